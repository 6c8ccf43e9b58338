"""Flies a small site over real sockets with each kind of fault, on each autopilot, early, midway and late.

python benchmarks/faults_over_sockets.py OUT [--kind link]... [--when early]... [--capture moving]
"""

import argparse
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import numpy as np

from planner.inputs.mission_file import load_mission, revise
from sitl.spec import FAULT_KINDS
from tests.support.flights import SHED, console, finish, kill_after_photos, start_covey, start_flight
from tests.support.missions import write_mission
from tests.support.truth import Audit, audit

WHEN = {"early": 0.12, "midway": 0.45, "late": 0.75}  # shares of the drone's planned flight
KINDS = (*FAULT_KINDS, "station")  # the last kills the station, and resumes
EVIDENCE = {"photo": "misfired", "upload": "MAV_MISSION_ERROR"}  # in the log, once such a fault has bitten


class Case(NamedTuple):
    kind: str
    autopilot: str
    when: str

    def __str__(self):
        return "-".join(self)


class Result(NamedTuple):
    case: Case
    flown: Audit | None
    problems: list[str]


def planned_seconds(plan, drone):
    rows = np.genfromtxt(plan / "schedule.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
    times = rows["t"][rows["drone"] == drone]
    return times.min(), times.max()


def fault_options(case, drone, plan):
    start, end = planned_seconds(plan, drone)
    at = round(start + WHEN[case.when] * (end - start))
    faults = [f"{drone}@{0 if case.kind == 'takeoff-stall' else at}:{case.kind}"]
    if case.kind in ("upload", "drift"):  # a stall makes sure that this drone is held, and sent a new mission
        faults.append(f"{drone}@{at}:stall")
    return [word for fault in faults for word in ("--fail", fault)]


def fly(case, arguments):
    mission, plan, folder = arguments.mission, arguments.out / "plan", arguments.out / str(case)
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(plan, folder)
    options = ["--radio"] if arguments.radio else []
    drone = None
    if case.kind == "station":
        photos = len((plan / "viewpoints.csv").read_text(encoding="utf-8").splitlines()) * WHEN[case.when]
        kill_after_photos(start_flight(mission, folder, *options, speedup=arguments.speedup), folder, photos)
        options.append("--resume")
    else:
        fleet = load_mission(mission).fleet
        drone = next(each.name for each in fleet if each.autopilot == case.autopilot)
        options += fault_options(case, drone, plan)
    code = finish(
        start_flight(mission, folder, *options, speedup=arguments.speedup), folder, arguments.timeout
    )
    if not (folder / "truth.csv").exists():
        return Result(case, None, [console(folder)])
    flown = audit(mission, folder)
    problems = flown.faults(crashed=[drone] if case.kind == "crash" else [])
    if code != 0:
        problems.append("it never ended" if code is None else f"exit code {code}")
    evidence = EVIDENCE.get(case.kind, f"fault: {case.kind}")
    if drone and evidence not in (folder / "simulation.log").read_text(encoding="utf-8"):
        problems.append("the fault never struck")
    print(f"{case}: {flown}", *(f"  FAILED: {problem}" for problem in problems), sep="\n", flush=True)
    return Result(case, flown, problems)


def print_table(results):
    print("\n| Fault | Passed | Worst photo | Least clearance | Least separation | Longest job |")
    print("|---|---|---|---|---|---|")
    for kind in dict.fromkeys(result.case.kind for result in results):
        runs = [result for result in results if result.case.kind == kind]
        if flown := [run.flown for run in runs if run.flown]:
            print(
                f"| `{kind}` | {sum(not run.problems for run in runs)} of {len(runs)} "
                f"| {max(each.worst_position for each in flown):.2f} m, "
                f"{max(each.worst_angle for each in flown):.1f}° "
                f"| {min(each.clearance for each in flown):.2f} m "
                f"| {min(each.separation for each in flown):.2f} m "
                f"| {max(each.seconds for each in flown):.0f} s |"
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("out", type=Path, help="gets one folder per flight")
    parser.add_argument("--mission", type=Path, default=SHED, help="needs both autopilots")
    parser.add_argument("--kind", action="append", choices=KINDS)
    parser.add_argument("--when", action="append", choices=list(WHEN))
    parser.add_argument("--capture", choices=("stop", "moving"), help="`moving` also raises the overlap")
    parser.add_argument("--radio", action="store_true")
    parser.add_argument("--speedup", type=float, default=30)
    parser.add_argument("--jobs", type=int, default=2, help="flights at once")
    parser.add_argument("--timeout", type=float, default=300, help="wall seconds for one flight")
    arguments = parser.parse_args()
    plan = arguments.out / "plan"
    if arguments.capture:
        inspection = {"capture": arguments.capture} | (
            {"overlap": 0.7} if arguments.capture == "moving" else {}
        )
        arguments.out.mkdir(parents=True, exist_ok=True)
        mission = revise(load_mission(arguments.mission), {"inspection": inspection})
        arguments.mission = write_mission(arguments.out, mission)
    if start_covey(plan, "plan", arguments.mission).wait() != 0:
        sys.exit(console(plan))
    cases = [
        Case(kind, autopilot, when)
        for kind in arguments.kind or KINDS
        for autopilot in (["both"] if kind == "station" else ["px4", "ardupilot"])
        for when in (["early"] if kind == "takeoff-stall" else arguments.when or WHEN)
    ]
    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = list(pool.map(lambda case: fly(case, arguments), cases))
    print_table(results)
    failed = [str(result.case) for result in results if result.problems]
    print(f"\n{len(results) - len(failed)} of {len(results)} flights passed.", *failed)
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
