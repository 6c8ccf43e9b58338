"""Flies random legs on real firmware, and compares the photos and the times with the flight model.

python benchmarks/flight_model.py --autopilot px4 [--speeds 2 4 7] [--stops 40] [--fit]

Needs COVEY_ARDUCOPTER or COVEY_PX4.
"""

import argparse
import math
import sys
import tempfile
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import numpy as np
from scipy.optimize import least_squares

from mavlink_io.missions import px4_items
from planner.flight_model import flight_model, leg_seconds
from tests.support.missions import box_mission
from tests.support.truth import read_tracks
from tests.support.vehicles import distances_to_path, rig, sortie_through

FITTED = ("acceleration", "jerk", "yaw_rate", "photo_stay", "corner_stay")


def random_stops(seed, count):
    """Level, vertical and sloping legs of 1 to 35 m, with turns of up to 180 degrees and some corners."""
    random, here, yaw, pitch, stops = np.random.default_rng(seed), np.array([0, -10, 30.0]), 0, 0, []
    while len(stops) < count:
        slope = random.choice([0, 0, math.pi / 2, -math.pi / 2, *random.uniform(-1.4, 1.4, 2)])
        bearing, length = random.uniform(0, math.tau), random.choice([1, 2, 3, 3, 4, 4, 5, 7, 10, 20, 35])
        step = np.array(
            [math.cos(slope) * math.cos(bearing), math.cos(slope) * math.sin(bearing), math.sin(slope)]
        )
        there = here + length * step
        if 15 < there[2] < 45 and np.abs(there[:2]).max() < 35:
            here = there
            yaw = int(yaw + random.choice([0] * 6 + [20, -45, 90, -90, 180])) % 360
            pitch = int(random.choice([pitch] * 8 + [0, -45, -90, 20]))
            position = tuple(here.round(2).tolist())
            stops.append(position if random.random() < 0.15 else (position, yaw, pitch))
    return stops


def climbs(count):
    """Up 5 m, across 3 m, down 5 m, across 3 m, as along a wall."""
    return [((3 * (n // 2) - 15, -10, 20 + 5 * ((n + 1) // 2 % 2)), 0, 0) for n in range(count)]


def fly(options, speed, seed):
    """Prints the errors. Returns, from each photo to the next, the model, the legs and the seconds flown."""
    mission = box_mission(1, autopilot=options.autopilot, each={"speed": speed})
    stops = climbs(options.stops) if options.climbs else random_stops(seed, options.stops)
    sortie = sortie_through(mission, stops)
    with tempfile.TemporaryDirectory() as folder:
        with rig(mission, Path(folder), real=True, speedup=options.speedup) as flight:
            flight.prepare(sortie)
            flight.start(sortie)
            for waypoint in range(2, len(sortie.waypoints)):
                flight.until(lambda status, waypoint=waypoint: status.waypoint >= waypoint)
            flight.landed()
        track = read_tracks(folder)["alpha"]
        armed, disarmed = np.loadtxt(Path(folder) / "flights.csv", delimiter=",", skiprows=1, usecols=(1, 2))
    photos = track[track[:, 6] == 1]
    places = [n for n, waypoint in enumerate(sortie.waypoints) if waypoint.viewpoint is not None]
    wanted = np.array([(*w.position, w.yaw, w.pitch) for w in sortie.waypoints if w.viewpoint is not None])
    metres = np.linalg.norm(photos[:, 1:4] - wanted[:, :3], axis=1)
    degrees = np.abs((photos[:, 4:6] - wanted[:, 3:] + 180) % 360 - 180)
    spans, off_leg = [], 0
    for (a, b), (start, end) in zip(pairwise(places), pairwise(photos[:, 0]), strict=True):
        path = sortie.path[a : b + 1]
        legs = [[math.dist(p[:2], q[:2]), q[2] - p[2], 0] for p, q in pairwise(path)]
        legs[-1][2] = (sortie.waypoints[b].yaw - sortie.waypoints[a].yaw + 180) % 360 - 180
        spans.append((flight_model(mission.fleet[0]), legs, end - start))
        off_leg = max(
            off_leg, distances_to_path(track[(track[:, 0] >= start) & (track[:, 0] <= end), 1:4], path).max()
        )
    print(
        f"{speed:g} m/s: {len(photos)} photos, mean {metres.mean():.2f} m, worst {metres.max():.2f} m and "
        f"{degrees.max():.1f}°; {off_leg:.2f} m off a leg; predicted {sortie.duration:.0f} s, "
        f"flown {disarmed - armed:.0f} s ({(disarmed - armed) / sortie.duration - 1:+.1%})"
    )
    return spans


def errors(values, spans):
    def predicted(model, legs):
        model = replace(model, **dict(zip(FITTED, values, strict=True)))
        return (
            sum(leg_seconds(model, *leg) for leg in legs)
            + (len(legs) - 1) * model.corner_stay
            + model.photo_stay
        )

    return np.array([predicted(model, legs) - seconds for model, legs, seconds in spans])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--autopilot", choices=["ardupilot", "px4"], required=True)
    parser.add_argument("--speeds", type=float, nargs="+", default=[2, 4, 7])
    parser.add_argument("--stops", type=int, default=40)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--speedup", type=float, default=8)
    parser.add_argument("--fit", action="store_true", help="also print the constants that fit these flights")
    parser.add_argument("--px4-radius", type=float, help="try another acceptance radius, metres")
    parser.add_argument("--climbs", action="store_true", help="fly up and down a wall instead")
    options = parser.parse_args()
    px4_items.RADIUS = options.px4_radius or px4_items.RADIUS

    spans = [span for n, speed in enumerate(options.speeds) for span in fly(options, speed, options.seed + n)]
    values = [getattr(spans[0][0], name) for name in FITTED]
    print(f"from photo to photo: {np.sqrt(np.mean(errors(values, spans) ** 2)):.2f} s of error (rms)")
    if options.fit:
        best = least_squares(errors, values, bounds=(0.1, [5, 20, 90, 5, 5]), args=(spans,)).x
        print(*(f"{name}={value:.2f}" for name, value in zip(FITTED, best, strict=True)), sep=", ")


if __name__ == "__main__":
    main()
