"""Flies a site on real firmware with one link cut, and judges it by the firmware's own logs.

python benchmarks/firmware.py MISSION.yaml OUT --autopilot px4 --drones 2 [--region X Y Z X Y Z]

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
from gcs.record.entries import Became, Launched, Routed
from gcs.record.journal import read_journal
from gcs.runtime.simulation import fleet_spec
from mavlink_io.missions.encoding import encode
from planner.inputs.mission_file import load_mission, revise
from tests.support.missions import write_mission
from tests.support.truth import audit, read_tracks

METRES, DEGREES, TIME_SHARE = 1.0, 5.0, 0.1


def write_job(options):
    mission = load_mission(options.mission)
    fleet = [
        drone.model_dump() | {"autopilot": options.autopilot} for drone in mission.fleet[: options.drones]
    ]
    changes = {"fleet": fleet}
    if options.region:
        changes["inspection"] = {"region": (options.region[:3], options.region[3:])}
    options.out.mkdir(parents=True, exist_ok=True)
    return write_mission(options.out, revise(mission, changes))


def photo_errors(plan, tracks):
    """Metres and degrees (n, 2) from each photo to its viewpoint, and how many viewpoints have none."""
    wanted = np.array([(*view.position, view.yaw, view.pitch) for view in plan.survey.viewpoints])
    photos = np.vstack([track[track[:, 6] == 1, 1:6] for track in tracks.values()])
    difference = photos[:, None] - wanted
    metres = np.linalg.norm(difference[..., :3], axis=2)
    degrees = np.abs((difference[..., 3:] + 180) % 360 - 180).max(axis=2)
    nearest = np.maximum(metres / METRES, degrees / DEGREES).argmin(axis=1)
    missing = int((~((metres <= METRES) & (degrees <= DEGREES)).any(axis=0)).sum())
    rows = np.arange(len(photos))
    return np.column_stack([metres[rows, nearest], degrees[rows, nearest]]), missing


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
    errors, missing = photo_errors(plan, tracks)
    gaps = np.concatenate([np.diff(track[track[:, 6] == 1, 0]) for track in tracks.values()])
    items = sum(len(encode(sortie, plan.mission).items) for sortie in plan.sorties)
    print(f"{flown.viewpoints} viewpoints, {flown.photos} photos, {missing} viewpoints without a good one")
    print(
        "photo error: mean {:.2f} m, {:.1f}°; worst {:.2f} m, {:.1f}°".format(*errors.mean(0), *errors.max(0))
    )
    print(f"least clearance: {flown.clearance:.2f} m of {safety.clearance:g}")
    print(f"least separation: {flown.separation:.2f} m of {safety.separation:g}")
    print(f"longest hover: {flown.hover:.0f} s")
    print(f"per photo: {np.median(gaps):.1f} s (median), {items / flown.viewpoints:.2f} items")
    faults = [f"{name} did not end on its pad" for name in flown.left_in_air]
    for drone, what, predicted, seconds in timed_flights(folder):
        share = seconds / predicted - 1
        print(f"{drone}, {what}: predicted {predicted:.0f} s, flown {seconds:.0f} s ({share:+.1%})")
        faults += [f"{drone}'s time is off"] * (abs(share) > TIME_SHARE)
    faults += ["a photo is missing or off"] * bool(missing or (errors > (METRES, DEGREES)).any())
    faults += ["too much clearance was lost"] * (flown.clearance < safety.clearance - METRES)
    return faults + ["a drone hovered for two minutes"] * (flown.hover >= 120)


def fly(command, parameters):
    """`covey fly`, with these parameters set on each vehicle before it boots."""

    def with_parameters(*arguments):
        spec = fleet_spec(*arguments)
        return replace(spec, vehicles=tuple(replace(each, parameters=parameters) for each in spec.vehicles))

    with patch("gcs.flight.fleet_spec", with_parameters):
        return covey([*map(str, command)])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("mission", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--autopilot", choices=["ardupilot", "px4"], required=True)
    parser.add_argument("--drones", type=int, default=2, help="the first so many of the mission's fleet")
    parser.add_argument("--region", type=float, nargs=6, metavar="M", help="two opposite corners")
    parser.add_argument("--fail", default="bravo@90:link")
    parser.add_argument(
        "--set", nargs="+", default=(), metavar="NAME=VALUE", help="such as the simulated wind"
    )
    parser.add_argument("--speedup", default="4")
    parser.add_argument("--judge-only", action="store_true", help="of the flight already in OUT")
    options = parser.parse_args()

    mission_file, folder, faults = write_job(options), options.out / "flight", []
    if not options.judge_only:
        command = ["fly", mission_file, "--out", folder, "--sim", "--firmware", "--headless"]
        command += ["--speedup", options.speedup, "--fail", options.fail]
        code = fly(command, {name: float(value) for name, value in (each.split("=") for each in options.set)})
        faults += [f"covey fly exited with {code}"] * bool(code)
    faults += judge(mission_file, folder)
    print(*faults or ["passed"], sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
