"""Everywhere that a drone out of Covey's control may be, and until when."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from gcs.record.entries import KeepOut
from gcs.supervisor.aircraft import Aircraft
from gcs.supervisor.fleet import seconds_left
from mavlink_io.failsafe import Action
from planner.domain.mission import Safety
from planner.domain.sortie import Sortie
from planner.flight_model import flight_model, leg_seconds
from planner.types import Segment, Vec3, vec3

PILOT_ROOM = 4.0  # metres that a pilot may move before the keep-out space moves too
_FASTEST = 1.35  # times the predicted speed
_BATTERY_SURPRISE = 1.5  # times the stated endurance
_GAUGE_DOUBT = 0.02  # of a battery
_SLACK_SECONDS = 15.0
_SPACING = 2.0  # metres between the places from which a failsafe's path is drawn


def reserve(craft: Aircraft, safety: Safety, now: float, unwatched: float = 0.0) -> KeepOut:
    """`unwatched` is how long it has flown on since its last report, beyond the link timeout."""
    mode = craft.status.mode if craft.status else "hold"
    doubt = safety.link_timeout + unwatched
    if mode == "manual" or (craft.custody == "pilot" and mode == "hold"):
        segments, seconds = _around(craft.position), math.inf
        if craft.custody == "silent":  # the pilot may hand it back unseen, to its mission or to a hold
            told, seconds = _as_last_told(replace(craft, may_fly=True, may_hover=True), doubt)
            segments += told
    elif mode in ("return", "land") and not (mode == "land" and craft.on_last_leg):
        segments, seconds = _under_failsafe(craft, mode)
    else:
        segments, seconds = _as_last_told(craft, doubt)
    unique = tuple(dict.fromkeys(segments))
    if craft.custody != "silent":
        return KeepOut(now, craft.name, unique, None)
    # It may have stalled, or its pilot may have stopped it, so only its battery proves that it is down.
    until = craft.heard_at + _BATTERY_SURPRISE * craft.gauge.seconds_left + _SLACK_SECONDS
    return KeepOut(now, craft.name, unique, until, min(until, craft.heard_at + seconds + _SLACK_SECONDS))


def route_ahead(craft: Aircraft, seconds: float = math.inf) -> list[Vec3]:
    """From where it was last seen, the waypoints that it could reach in so long."""
    path = [craft.position]
    if craft.underway is not None:
        ahead = craft.underway.waypoints[craft.leg :]
        for previous, waypoint in zip(ahead[:1] + ahead, ahead, strict=False):
            if previous.arrive - ahead[0].arrive > _FASTEST * seconds:
                break
            path.append(waypoint.position)
    return path


def legs_of(path: Sequence[Vec3]) -> list[Segment]:
    return list(pairwise(path)) or [(path[0], path[0])]


def _around(centre: Vec3) -> list[Segment]:
    return [(vec3(np.array(centre) - arm), vec3(np.array(centre) + arm)) for arm in PILOT_ROOM * np.eye(3)]


def _under_failsafe(craft: Aircraft, mode: Action) -> tuple[list[Segment], float]:
    failsafe = craft.failsafe
    segments, seconds = _follow(craft, mode, [craft.position])
    if mode == "return" and "retrace" in (failsafe.in_mission, failsafe.in_hold, failsafe.low_battery):
        retraced, retrace_seconds = _follow(craft, "retrace", [craft.position])
        return segments + retraced, max(seconds, retrace_seconds)
    return segments, seconds


def _as_last_told(craft: Aircraft, doubt: float) -> tuple[list[Segment], float]:
    """`doubt` is the seconds after its last report in which an instruction could still have reached it."""
    failsafe = craft.failsafe
    segments, seconds = legs_of([craft.position]), 0.0
    stops: list[tuple[Action, list[Vec3]]] = []
    if craft.may_fly and craft.underway is not None:
        segments, seconds = (
            legs_of(route_ahead(craft)),
            craft.gauge.pace * seconds_left(craft.underway, craft.leg),
        )
        if failsafe.in_mission != "none":
            stops.append((failsafe.in_mission, route_ahead(craft, failsafe.delay + doubt)))
        if failsafe.low_battery != "none" and (tail := _on_low_battery(craft, craft.underway)):
            segments += _follow(craft, failsafe.low_battery, tail)[0]
    if craft.may_hover or not craft.may_fly:
        places = route_ahead(craft, doubt) if craft.may_fly else [craft.position]
        stops.append((failsafe.in_hold, places + ([craft.refuge] if craft.refuge else [])))
    for action, places in stops:
        more, homing = _follow(craft, action, places)
        segments += legs_of(places) + more
        seconds = max(seconds, doubt + failsafe.delay + homing)
    return segments, seconds


def _on_low_battery(craft: Aircraft, sortie: Sortie) -> list[Vec3]:
    """The end of its route, from where its battery failsafe should act at the drain and pace seen so far."""
    gauge, ahead = craft.gauge, sortie.waypoints[max(craft.leg - 1, 0) : -1]
    share = gauge.level - craft.failsafe.low_charge - _GAUGE_DOUBT
    acts_at = ahead[0].depart + share * gauge.endurance / (gauge.thirst * max(gauge.pace, 1))
    first = next((index for index, waypoint in enumerate(ahead) if waypoint.depart > acts_at), None)
    return [] if first is None else [waypoint.position for waypoint in ahead[max(first - 1, 0) :]]


def _follow(craft: Aircraft, action: Action, places: list[Vec3]) -> tuple[list[Segment], float]:
    """The paths of a failsafe that begins anywhere along these places, and how long it should take."""
    if action in ("none", "hold"):  # hovers until the battery runs low, and at worst then falls
        last_resort = craft.failsafe.low_battery
        return _follow(craft, "land" if last_resort in ("none", "hold") else last_resort, places)[0], math.inf
    if action == "retrace" and craft.underway is not None:
        # ArduPilot retraces the whole flight, so also what was flown before a re-plan.
        paths = [*craft.earlier_paths, craft.underway.path]
        seconds = sum(_seconds(craft, path) for path in paths)
        return [leg for path in paths for leg in legs_of(path)], seconds
    pad = craft.drone.pad
    paths = []
    for x, y, z in _sampled(places):
        top = max(z, craft.failsafe.return_altitude)
        home = [(x, y, top), (pad[0], pad[1], top), pad]
        paths.append(
            [(x, y, z), *([(x, y, min(pad[2], z, craft.lowest_ground))] if action == "land" else home)]
        )
    return [leg for path in paths for leg in legs_of(path)], max(_seconds(craft, path) for path in paths)


def _sampled(places: list[Vec3]) -> list[Vec3]:
    lines = (np.linspace(a, b, 2 + int(math.dist(a, b) / _SPACING)) for a, b in legs_of(places))
    return list(dict.fromkeys(vec3(point) for line in lines for point in line))


def _seconds(craft: Aircraft, path: Sequence[Vec3]) -> float:
    model = flight_model(craft.drone)
    flying = sum(leg_seconds(model, math.dist(a[:2], b[:2]), b[2] - a[2]) for a, b in pairwise(path))
    # Both autopilots slow down from 10 m above home, however far below that the ground is.
    slow_last_metres = (
        min(max(z for _, _, z in path), craft.drone.pad[2] + 10) - path[-1][2]
    ) / model.landing_rate
    return flying + slow_last_metres + model.landing_extra
