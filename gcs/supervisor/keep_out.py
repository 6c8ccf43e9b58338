"""Everywhere that a drone out of Covey's control may be, and until when."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gcs.record.entries import KeepOut
from gcs.supervisor.drone import SupervisedDrone
from gcs.supervisor.fleet import seconds_left
from gcs.supervisor.state import Authority, Link, Motion
from mavlink_io.failsafe import Action
from planner.domain.mission import Safety
from planner.domain.sortie import Sortie
from planner.flight_model import flight_model, leg_seconds
from planner.passes.corridor import swings_ahead
from planner.types import Segment, Vec3, vec3

PILOT_ROOM = 4.0  # metres that a pilot may move before the keep-out space moves too
_FASTEST = 1.35  # times the predicted speed
_BATTERY_SURPRISE = 1.5  # times the stated endurance
_GAUGE_DOUBT = 0.02  # of a battery
_SLACK_SECONDS = 15.0
_SPACING = 1.5  # metres between the places from which a failsafe's path is drawn


def keep_out_for(drone: SupervisedDrone, safety: Safety, now: float, unwatched: float = 0.0) -> KeepOut:
    """`unwatched` is how long it has flown on since its last report, beyond the link timeout."""
    mode = drone.mode
    doubt = safety.link_timeout + unwatched
    if mode == "manual" or (drone.state.authority is Authority.PILOT and mode == "hold"):
        segments, seconds = _around(drone.position), math.inf
        if drone.state.link is Link.LOST:  # the pilot may hand it back unseen, to its mission or to a hold
            told, seconds = _as_last_told(drone, doubt, may_fly=True, may_hover=True)
            segments += told
    elif mode in ("return", "land") and not (mode == "land" and drone.route.on_last_leg):
        segments, seconds = _under_failsafe(drone, mode)
    else:
        segments, seconds = _as_last_told(drone, doubt, drone.may_fly, drone.may_hover)
    unique = tuple(dict.fromkeys(segments))
    if drone.state.link is not Link.LOST:
        return KeepOut(now, drone.name, unique, None)
    # It may have stalled, or its pilot may have stopped it, so only its battery proves that it is down.
    until = drone.reports.heard_at + _BATTERY_SURPRISE * drone.gauge.seconds_left + _SLACK_SECONDS
    return KeepOut(
        now, drone.name, unique, until, min(until, drone.reports.heard_at + seconds + _SLACK_SECONDS)
    )


def route_ahead(drone: SupervisedDrone, seconds: float = math.inf) -> list[Vec3]:
    """From where it was last seen, the waypoints that it could reach in so long."""
    path = [drone.position]
    if drone.route.underway is not None:
        ahead = drone.route.underway.waypoints[drone.route.leg :]
        for previous, waypoint in zip(ahead[:1] + ahead, ahead, strict=False):
            if previous.arrive - ahead[0].arrive > _FASTEST * drone.slowed_by * seconds:
                break
            path.append(waypoint.position)
    return path


def legs_of(path: Sequence[Vec3]) -> list[Segment]:
    return list(pairwise(path)) or [(path[0], path[0])]


def _around(centre: Vec3) -> list[Segment]:
    return [(vec3(np.array(centre) - arm), vec3(np.array(centre) + arm)) for arm in PILOT_ROOM * np.eye(3)]


def _under_failsafe(drone: SupervisedDrone, mode: Action) -> tuple[list[Segment], float]:
    failsafe = drone.failsafe
    segments, seconds = _follow(drone, mode, [drone.position])
    actions = failsafe.in_mission, failsafe.in_hold, failsafe.low_battery
    if mode == "return" and any(action.startswith("retrace") for action in actions):
        retraced, retrace_seconds = _follow(drone, "retrace", [drone.position])
        return segments + retraced, max(seconds, retrace_seconds)
    return segments, seconds


def _as_last_told(
    drone: SupervisedDrone, doubt: float, may_fly: bool, may_hover: bool
) -> tuple[list[Segment], float]:
    """`doubt` is the seconds after its last report in which an instruction could still have reached it."""
    failsafe = drone.failsafe
    segments, seconds = legs_of([drone.position]), 0.0
    stops: list[tuple[Action, list[Vec3]]] = []
    if may_fly and drone.route.underway is not None:
        segments, seconds = (
            legs_of(route_ahead(drone)),
            drone.gauge.pace * seconds_left(drone.route.underway, drone.route.leg),
        )
        segments += [(vec3(a), vec3(b)) for a, b in swings_ahead(drone.route.underway, drone.route.leg - 1)]
        if failsafe.in_mission != "none":
            stops.append((failsafe.in_mission, route_ahead(drone, failsafe.delay + doubt)))
        if failsafe.low_battery != "none" and (tail := _on_low_battery(drone, drone.route.underway)):
            segments += _follow(drone, failsafe.low_battery, tail)[0]
    if may_hover or not may_fly:
        places = route_ahead(drone, doubt) if may_fly else [drone.position]
        sent_to = drone.hover.station if drone.state.motion is Motion.MOVING_ASIDE else None
        stops.append((failsafe.in_hold, places + ([sent_to] if sent_to else [])))
    for action, places in stops:
        more, homing = _follow(drone, action, places)
        segments += legs_of(places) + more
        seconds = max(seconds, doubt + failsafe.delay + homing)
    return segments, seconds


def _on_low_battery(drone: SupervisedDrone, sortie: Sortie) -> list[Vec3]:
    """The end of its route, from where its battery failsafe should act at the drain and pace seen so far."""
    gauge, ahead = drone.gauge, sortie.waypoints[max(drone.route.leg - 1, 0) : -1]
    share = gauge.level - gauge.sag - drone.failsafe.low_charge - _GAUGE_DOUBT
    acts_at = ahead[0].depart + share / gauge.share_in(max(gauge.pace, 1))
    first = next((index for index, waypoint in enumerate(ahead) if waypoint.depart > acts_at), None)
    return [] if first is None else [waypoint.position for waypoint in ahead[max(first - 1, 0) :]]


def _follow(drone: SupervisedDrone, action: Action, places: list[Vec3]) -> tuple[list[Segment], float]:
    """The paths of a failsafe that begins anywhere along these places, and how long it should take."""
    if action in ("none", "hold"):  # hovers until the battery runs low, and at worst then falls
        last_resort = drone.failsafe.low_battery
        return _follow(drone, "land" if last_resort in ("none", "hold") else last_resort, places)[0], math.inf
    if action == "retrace or return":
        (back, long), (over, short) = _follow(drone, "retrace", places), _follow(drone, "return", places)
        return back + over, max(long, short)
    if action == "retrace" and drone.route.underway is not None:
        # ArduPilot retraces the whole flight, so also what was flown before a re-plan.
        paths = [*drone.route.earlier_paths, drone.route.underway.path]
        seconds = sum(_seconds(drone, path) for path in paths)
        return [leg for path in paths for leg in legs_of(path)], seconds
    pad = drone.spec.pad
    paths = []
    for x, y, z in _sampled(places):
        top = max(z, drone.failsafe.return_altitude)
        home = [(x, y, top), (pad[0], pad[1], top), pad]
        paths.append(
            [(x, y, z), *([(x, y, min(pad[2], z, drone.lowest_ground))] if action == "land" else home)]
        )
    return [leg for path in paths for leg in legs_of(path)], max(_seconds(drone, path) for path in paths)


def _sampled(places: list[Vec3]) -> list[Vec3]:
    lines = (np.linspace(a, b, 2 + int(math.dist(a, b) / _SPACING)) for a, b in legs_of(places))
    return list(dict.fromkeys(vec3(point) for line in lines for point in line))


def _seconds(drone: SupervisedDrone, path: Sequence[Vec3]) -> float:
    model = flight_model(drone.spec)
    flying = sum(leg_seconds(model, math.dist(a[:2], b[:2]), b[2] - a[2]) for a, b in pairwise(path))
    # Both autopilots slow down from 10 m above home, however far below that the ground is.
    slow_last_metres = (
        min(max(z for _, _, z in path), drone.spec.pad[2] + 10) - path[-1][2]
    ) / model.landing_rate
    return flying + slow_last_metres + model.landing_extra
