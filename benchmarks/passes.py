"""Flies one drone's passes with no supervisor, as an exported file would, and compares them with the plan.

python benchmarks/passes.py --autopilot px4 [--mission MISSION.yaml] [--overlap 0.7] [--simulated] [--holds 6]

The default site is a small box. Needs COVEY_ARDUCOPTER or COVEY_PX4, unless it is `--simulated`.
"""

import argparse
import math
import sys
import tempfile
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import numpy as np

from mavlink_io.missions.encoding import encode
from mavlink_io.reports import Status
from planner.flight_model import is_steep, stopping_distance
from planner.inputs.mission_file import load_mission, revise
from planner.job import plan_job
from planner.passes.corridor import swings
from planner.passes.speed_limit import sharp_speeds
from planner.traffic.segments import beyond
from tests.support.missions import box_mission
from tests.support.truth import read_tracks
from tests.support.vehicles import distances_to_path, rig


def plan_for(options):
    mission = load_mission(options.mission) if options.mission else box_mission(1, (20, 12, 11))
    drone = mission.fleet[0].model_dump() | {"autopilot": options.autopilot, "batteries": 30}
    inspection = {"capture": "moving", "overlap": options.overlap, "camera": {"shutter": options.shutter}}
    return plan_job(revise(mission, {"fleet": [drone], "inspection": inspection})).plan


def fly(options, plan, sortie):
    """The true track, where it said that its photos were, and the seconds from arming to disarming."""
    with tempfile.TemporaryDirectory() as folder:
        with rig(plan.mission, Path(folder), real=not options.simulated, speedup=options.speedup) as flight:
            flight.prepare(sortie)
            flight.start(sortie)
            photos = [waypoint for waypoint in sortie.waypoints if waypoint.viewpoint is not None]
            for share in np.linspace(0, 1, options.holds + 2)[1:-1]:
                flight.until(lambda _, share=share: len(flight.exposures) >= share * len(photos))
                hold(flight, photos)
            for waypoint in range(2, len(sortie.waypoints)):
                flight.until(lambda status, waypoint=waypoint: status.waypoint >= waypoint)
            landed = flight.landed()
            armed = next(status for status in flight.of(Status) if status.armed)
        reported = np.array([exposure.position for exposure in flight.exposures])
        return read_tracks(folder)[sortie.drone], reported, landed.time - armed.time


def hold(flight, photos):
    """Holds it at speed. Then, as the supervisor would, takes it back to any photo that it slid past."""
    flight.until(lambda status: status.speed > 1.3)
    flight.vehicle.hold()
    seen = len(flight.of(Status))
    rest = flight.at_rest()
    statuses = flight.of(Status)
    last = next(status for status in reversed(statuses[:seen]) if status.mode == "mission")
    slid = max(math.dist(status.position, last.position) for status in statuses[seen:])
    before, due = photos[len(flight.exposures) - 1 : len(flight.exposures) + 1]
    print(
        f"held at {last.speed:.1f} m/s on the way to a {due.passage} photo: {slid:.1f} m on from its last "
        f"report in the mission, where the corridor allows {stopping_distance(last.speed):.1f} m"
    )
    if due.passage != "stop" and beyond(rest.position, before.position, due.position) > 0.2:
        flight.vehicle.go_to(due.position)
        flight.at_rest()
        flight.vehicle.hold()
    flight.vehicle.resume()


def kind_of(sortie, a, b):
    before, waypoint = sortie.waypoints[a], sortie.waypoints[b]
    level, rise = (
        np.linalg.norm(np.subtract(waypoint.position, before.position)[:2]),
        waypoint.position[2] - before.position[2],
    )
    way = "by a detour" if b > a + 1 else "steeply" if is_steep(level, rise) else "level"
    return f"{before.passage} to {waypoint.passage}, {way}"


def judge(plan, sortie, track, reported, seconds):
    places = [n for n, waypoint in enumerate(sortie.waypoints) if waypoint.viewpoint is not None]
    views = [plan.survey.viewpoints[index] for index in sortie.viewpoints]
    photos, steps = track[track[:, 6] == 1], track[track[:, 6] == 0]
    items = len(encode(sortie, plan.mission).items)
    print(
        f"{len(photos)} of {len(views)} photos, {items / len(views):.2f} items "
        f"and {seconds / len(views):.2f} s each"
    )
    print(f"predicted {sortie.duration:.0f} s, flown {seconds:.0f} s ({seconds / sortie.duration - 1:+.1%})")
    if len(photos) != len(views):
        return
    wanted = np.array([(*view.position, view.yaw, view.pitch) for view in views])
    metres = np.linalg.norm(photos[:, 1:4] - wanted[:, :3], axis=1)
    own = np.linalg.norm(reported - wanted[:, :3], axis=1) if len(reported) == len(views) else metres * np.nan
    degrees = np.abs((photos[:, 4:6] - wanted[:, 3:] + 180) % 360 - 180).max(axis=1)
    around = [
        [np.interp(photos[:, 0] + lag, steps[:, 0], steps[:, axis]) for axis in (1, 2, 3)]
        for lag in (-0.2, 0.2)
    ]
    blur = np.linalg.norm(np.subtract(*around), axis=0) / 0.4 / sharp_speeds(plan.mission, views)
    rows, allowed = defaultdict(list), swings(sortie)
    for n, (a, b) in enumerate(pairwise(places), 1):
        start, end = photos[n - 1 : n + 1, 0]
        flown = steps[(steps[:, 0] >= start) & (steps[:, 0] <= end), 1:4]
        off = distances_to_path(flown, sortie.path[a - 1 : b + 2]).max(initial=0)
        before, waypoint = sortie.waypoints[a], sortie.waypoints[b]
        predicted = waypoint.depart - before.depart
        rows[kind_of(sortie, a, b)].append(
            (predicted, end - start, metres[n], own[n], degrees[n], blur[n], off, allowed[b])
        )
    print(
        "| From photo to photo | Count | Predicted s | Flown s | Mean m | Worst m "
        "| By its own estimate m | Worst ° | Blur px | Off the path m | Allowed m |"
    )
    print("|" + "---|" * 11)
    for kind, found in sorted(rows.items()):
        means, worst = np.mean(found, axis=0), np.max(found, axis=0)
        print(f"| {kind} | {len(found)} |", *(f"{value:.2f} |" for value in (*means[:3], *worst[2:])))
    print(f"least time between photos: {np.diff(photos[:, 0]).min():.2f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--autopilot", choices=["ardupilot", "px4"], required=True)
    parser.add_argument("--mission", type=Path)
    parser.add_argument("--overlap", type=float, default=0.7)
    parser.add_argument("--shutter", type=float, default=0.001)
    parser.add_argument("--simulated", action="store_true", help="fly Covey's own simulator")
    parser.add_argument(
        "--holds", type=int, default=0, help="hold it so often, and measure how far it slides"
    )
    parser.add_argument("--speedup", type=float, default=8)
    options = parser.parse_args()
    plan = plan_for(options)
    judge(plan, plan.sorties[0], *fly(options, plan, plan.sorties[0]))


if __name__ == "__main__":
    main()
