"""Follows each drone along its sortie, and notices when it leaves it."""

import math
from itertools import pairwise
from operator import mul

from gcs.supervisor.drone import Stay, SupervisedDrone
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.monitors import camera
from gcs.supervisor.state import Motion
from mavlink_io.reports import Status
from planner.domain.sortie import Sortie
from planner.types import Vec3

_STRAY_REPORTS = 3


def on_status(fleet: Fleet, drone: SupervisedDrone, status: Status) -> None:
    """`status` is as it was reported, and not steadied."""
    route = drone.route
    if route.underway is None or route.underway is not route.loaded or status.waypoint is None:
        return
    leg = min(max(route.leg, status.waypoint), len(route.underway.waypoints) - 1)
    # One that was told to hold slides past photos without taking them.
    shooting = status.mode == "mission" and (drone.state.motion is Motion.FLYING or not drone.controlled)
    while route.has_passed(leg, status.position) and (
        shooting or route.underway.waypoints[leg].viewpoint in fleet.photos.done
    ):
        leg += 1
    if leg > route.leg and status.armed:
        _reach_leg(fleet, drone, route.underway, leg, status.time)
        camera.on_new_leg(fleet, drone, route.underway)
    if drone.controlled and drone.state.motion is Motion.FLYING:
        _check_route(fleet, drone, route.underway, status)


def _reach_leg(fleet: Fleet, drone: SupervisedDrone, sortie: Sortie, leg: int, time: float) -> None:
    route, waypoints = drone.route, sortie.waypoints
    if route.leg_timed and route.leg > 1:
        drone.gauge.time_leg(
            time - route.leg_since, waypoints[leg - 1].depart - waypoints[route.leg - 1].depart
        )
    route.leg, route.leg_since, route.leg_timed = leg, time, drone.flown_by_us and not drone.may_hover
    if leg > 1:
        drone.hover.waiting = Stay(drone.position, time)
    if route.on_last_leg and drone.controlled:  # however long its landing takes, it is in nobody's way
        fleet.interlock.leave(drone.name)


def _check_route(fleet: Fleet, drone: SupervisedDrone, sortie: Sortie, status: Status) -> None:
    route = drone.route
    nearby = [waypoint.position for waypoint in sortie.waypoints[max(route.leg - 2, 0) : route.leg + 2]]
    offset = min(
        (_offset(status.position, a, b) for a, b in pairwise(nearby)), key=lambda each: math.hypot(*each)
    )
    safety = fleet.mission.safety
    stood = safety.pad_radius if route.taking_off else 0.0  # it sets out from wherever it last landed
    off, limit = math.hypot(*offset), max(1.0, 0.6 * safety.clearance, stood) + 2 * drone.noise
    drone.reports.scatter.learn(offset)
    route.strays = route.strays + 1 if off > limit and drone.reports.scatter.known else 0
    if route.strays == _STRAY_REPORTS and not route.landing:
        fleet.say("alarm", f"{drone.name} is {off:.1f} m off its route.", drone)
        fleet.drop_route(drone)


def _offset(point: Vec3, a: Vec3, b: Vec3) -> Vec3:
    """From the nearest point of the leg."""
    leg, away = [q - p for p, q in zip(a, b, strict=True)], [q - p for p, q in zip(a, point, strict=True)]
    along = sum(map(mul, leg, away)) / max(sum(map(mul, leg, leg)), 1e-12)
    x, y, z = (each - min(max(along, 0.0), 1.0) * step for each, step in zip(away, leg, strict=True))
    return x, y, z
