"""Flies a site on real firmware as shipped, and judges it by the firmware's own logs.

python benchmarks/firmware.py MISSION.yaml OUT --autopilot px4 --drones 2 [--capture stop moving]

Needs COVEY_ARDUCOPTER or COVEY_PX4. Exits 1 on any shortfall.
"""

import argparse
import csv
import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import numpy as np

from gcs.cli.main import main as covey
from gcs.output.folder import load_output
from gcs.record.entries import Became, Cleared, Launched, Routed
from gcs.record.journal import read_journal
from gcs.runtime.simulation import fleet_spec
from mavlink_io.missions.encoding import encode
from planner.inputs.mission_file import load_mission, revise
from tests.support.missions import write_mission
from tests.support.true_coverage import true_coverage
from tests.support.truth import audit, read_tracks

METRES, DEGREES = 1.0, 5.0  # these are counted; a flight is judged by what its photos show
TIME_SHARE, COVERAGE_LOST = 0.1, 0.01


def write_job(options, capture, out):
    mission = load_mission(options.mission)
    fleet = [
        drone.model_dump() | {"autopilot": options.autopilot} for drone in mission.fleet[: options.drones]
    ]
    changes = {"fleet": fleet, "inspection": {"capture": capture or mission.inspection.capture}}
    if options.wind:
        changes["planning"] = {"wind": options.wind}
    if options.overlap:
        changes["inspection"]["overlap"] = options.overlap
    if options.region:
        changes["inspection"]["region"] = (options.region[:3], options.region[3:])
    out.mkdir(parents=True, exist_ok=True)
    return write_mission(out, revise(mission, changes))


def photo_errors(plan, tracks):
    """Metres and degrees (n, 2) from each viewpoint to its best photo. Straight down may be either way up."""
    wanted = np.array([(*view.position, view.yaw, view.pitch) for view in plan.survey.viewpoints])
    photos = np.vstack([track[track[:, 6] == 1, 1:6] for track in tracks.values()])
    difference = photos[:, None] - wanted
    metres = np.linalg.norm(difference[..., :3], axis=2)
    full_turn = np.where(wanted[:, 4] == -90, 180, 360)
    turn = np.abs((difference[..., 3] + full_turn / 2) % full_turn - full_turn / 2)
    degrees = np.maximum(turn, np.abs(difference[..., 4]))
    best, columns = (metres + degrees / 20).argmin(axis=0), np.arange(len(wanted))
    return np.column_stack([metres[best, columns], degrees[best, columns]])


def timed_flights(folder):
    """(drone, what, predicted, flown) for each sortie that was flown to its landing.

    One that replaced another in the air counts from its start. Seconds for which the station held the
    drone are taken off, because no plan predicts them; the rest is by the firmware's log.
    """
    landings = defaultdict(list)
    with (folder / "flights.csv").open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            landings[row["drone"]].append((float(row["armed"]), float(row["disarmed"])))
    entries = read_journal(folder)
    for drone, spans in landings.items():
        own = [
            entry
            for entry in entries
            if isinstance(entry, Routed | Became | Launched) and entry.drone == drone
        ]
        for armed, disarmed in spans:
            routes = [entry for entry in own if isinstance(entry, Routed) and entry.sorties]
            sortie = [entry for entry in routes if entry.time <= armed][-1].sorties[0]
            start = armed
            for entry in routes:
                first = entry.sorties[0]
                if armed < entry.time < disarmed and first.airborne and first.path != sortie.path:
                    sortie, start = first, entry.time
            flown = disarmed - start - held_seconds(own, start, disarmed)
            what = "replaced in the air" if sortie.airborne else "from the pad"
            yield drone, f"{len(sortie.viewpoints)} photos, {what}", sortie.duration, flown


def held_seconds(entries, start, end):
    phases = [entry for entry in entries if isinstance(entry, Became)]
    ends = [entry.time for entry in phases[1:]] + [end]
    return sum(
        max(0, min(until, end) - max(phase.time, start))
        for phase, until in zip(phases, ends, strict=True)
        if phase.phase in ("giving way", "held", "evading", "re-planning", "uploading")
    )


def judge(mission_file, folder):
    plan, _ = load_output(folder)
    tracks, flown, safety = read_tracks(folder), audit(mission_file, folder), plan.mission.safety
    errors = photo_errors(plan, tracks)
    planned, covered = true_coverage(mission_file, folder)
    budgets = [entry.budget for entry in read_journal(folder) if isinstance(entry, Cleared)]
    # The airframe's size and the model's place are no part of what a simulated point can lose.
    allowed = min(budget.position + budget.drift + budget.tracking for budget in budgets)
    gaps = np.concatenate([np.diff(track[track[:, 6] == 1, 0]) for track in tracks.values()])
    items = sum(len(encode(sortie, plan.mission).items) for sortie in plan.sorties)
    far, turned = (errors > (METRES, DEGREES)).sum(axis=0)
    print(f"{flown.viewpoints} viewpoints, {flown.photos} photos; {far} over 1 m off, {turned} over 5°")
    print(f"coverage: {covered:.3f} from the true poses, {planned:.3f} from the planned ones")
    print(
        "photo error: mean {:.2f} m, {:.1f}°; worst {:.2f} m, {:.1f}°".format(*errors.mean(0), *errors.max(0))
    )
    print(f"least clearance: {flown.clearance:.2f} m of {safety.clearance:g}")
    print(f"error budget: {min(b.total for b in budgets):.2f} m, of which {allowed:.2f} m for flying")
    print(f"least separation: {flown.separation:.2f} m of {safety.separation:g}")
    print(f"longest hover: {flown.hover:.0f} s")
    print(f"per photo: {np.median(gaps):.1f} s (median), {items / flown.viewpoints:.2f} items")
    print(f"first take-off to last landing: {flown.seconds:.0f} s")
    landed = {name: np.linalg.norm(track[-1, 1:4] - track[0, 1:4]) for name, track in tracks.items()}
    faults = [f"{name} ended {landed[name]:.2f} m from its pad" for name in flown.left_in_air]
    for drone, what, predicted, seconds in timed_flights(folder):
        share = seconds / predicted - 1
        print(f"{drone}, {what}: predicted {predicted:.0f} s, flown {seconds:.0f} s ({share:+.1%})")
        faults += [f"{drone}'s time is off"] * (abs(share) > TIME_SHARE)
    faults += ["coverage was lost"] * (covered < planned - COVERAGE_LOST)
    faults += ["too much clearance was lost"] * (flown.clearance < safety.clearance - allowed)
    return faults + ["a drone hovered for two minutes"] * (flown.hover >= 120), flown.seconds


def fly(command, parameters):
    """`covey fly`, with these parameters set on each vehicle before it boots."""

    def with_parameters(*arguments, **options):
        spec = fleet_spec(*arguments, **options)
        return replace(spec, vehicles=tuple(replace(each, parameters=parameters) for each in spec.vehicles))

    with patch("gcs.flight.fleet_spec", with_parameters):
        return covey([*map(str, command)])


def fly_and_judge(options, capture):
    out = options.out / (capture or "")
    mission_file, folder, code = write_job(options, capture, out), out / "flight", 0
    if not options.judge_only:
        command = ["fly", mission_file, "--out", folder, "--sim", "--firmware", "--headless"]
        command += ["--speedup", options.speedup, "--wind", options.wind, *["--noisy"] * options.noisy]
        command += ["--fail", options.fail] * (options.fail != "none")
        code = fly(command, {name: float(value) for name, value in (each.split("=") for each in options.set)})
    faults, seconds = judge(mission_file, folder)
    faults += [f"covey fly exited with {code}"] * bool(code)
    print(*faults or ["passed"], sep="\n", flush=True)
    return faults, seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("mission", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--autopilot", choices=["ardupilot", "px4"], required=True)
    parser.add_argument("--drones", type=int, default=2, help="the first so many of the mission's fleet")
    parser.add_argument("--region", type=float, nargs=6, metavar="M", help="two opposite corners")
    parser.add_argument(
        "--capture", nargs="+", choices=["stop", "moving"], default=[None], help="one flight for each"
    )
    parser.add_argument("--overlap", type=float)
    parser.add_argument("--fail", default="bravo@90:link", help="or none")
    parser.add_argument("--wind", type=float, default=0.0, help="in m/s: it blows, and is planned for")
    parser.add_argument("--noisy", action="store_true", help="ArduCopter's barometers drift")
    parser.add_argument(
        "--set", nargs="+", default=(), metavar="NAME=VALUE", help="such as the simulated wind"
    )
    parser.add_argument("--speedup", default="4")
    parser.add_argument("--judge-only", action="store_true", help="of the flight already in OUT")
    options = parser.parse_args()

    faults, seconds = zip(*(fly_and_judge(options, capture) for capture in options.capture), strict=True)
    if len(seconds) > 1:
        print(f"{options.capture[-1]} ends {seconds[0] / seconds[-1]:.2f} times sooner")
    return any(faults)


if __name__ == "__main__":
    sys.exit(main())
