"""Notices when a held drone has stopped, and brings it back if it drifts."""

import math

import numpy as np

from gcs.supervisor.drone import Stay, SupervisedDrone
from gcs.supervisor.evasion import traffic_round
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.messages import GoTo, Load
from gcs.supervisor.state import Cause, Motion
from mavlink_io.reports import Status
from planner.traffic.segments import distance_to
from planner.traffic.track import WANDER
from planner.types import Vec3

_STILL = 0.35  # m/s
_TURNING = 0.7  # seconds; a drone that has overshot is still for less than this before it swings back
_ARRIVED = 0.45  # metres
GETTING_ON = 2.0  # metres of flight that end a wait
_WALL_SLACK = 0.25  # metres of clearance that a hovering drone may lose
_FURTHEST = 4.0  # metres that it may drift into open air while an upload finishes
_STRAY_REPORTS = 2
_ALARM_SPACING = 30.0  # seconds


def on_status(fleet: Fleet, drone: SupervisedDrone, status: Status) -> None:
    hover, motion = drone.hover, drone.state.motion
    if not drone.flown_by_us or fleet.is_held(drone):
        hover.waiting = Stay(status.position, status.time)
    elif motion is Motion.FLYING:
        hover.waiting.follow(status.position, status.time, GETTING_ON + drone.noise)

    if status.speed >= _STILL:
        hover.moving_at = status.time
    if motion is Motion.FLYING:
        hover.station = None
    elif motion is Motion.BRAKING and status.mode == "hold" and status.time - hover.moving_at > _TURNING:
        settle(fleet, drone)
    elif hover.station is None or status.mode != "hold":
        return
    elif motion is Motion.MOVING_ASIDE:
        arrived = math.dist(status.position, hover.station) < _ARRIVED + drone.noise
        if drone.commands.pending is None and arrived:
            fleet.change(drone, Cause.ARRIVED)
    elif motion is Motion.HOVERING and drone.controlled:
        hover.strays = hover.strays + 1 if _has_drifted(fleet, drone, hover.station) else 0
        if hover.strays >= _STRAY_REPORTS:
            _bring_back(fleet, drone, hover.station)


def settle(fleet: Fleet, drone: SupervisedDrone) -> None:
    hover = drone.hover
    if hover.station is None or math.dist(drone.position, hover.station) > WANDER + drone.noise:
        hover.station = drone.position
    hover.strays = 0
    fleet.change(drone, Cause.SETTLED)


def _has_drifted(fleet: Fleet, drone: SupervisedDrone, station: Vec3) -> bool:
    safety, off = fleet.mission.safety, math.dist(drone.position, station) - 2 * drone.noise
    if off < 2 * _WALL_SLACK:
        return False
    here, there = fleet.airspace.distance(np.array([drone.position, station]))
    if here < min(safety.clearance, there) - _WALL_SLACK:
        return True
    if off <= WANDER or not isinstance(drone.commands.pending, Load) or off > _FURTHEST:
        return off > WANDER
    # Moving it would spoil the upload, and without one it never gets home.
    from_others = distance_to(np.array([drone.position]), traffic_round(fleet, drone, with_keep_out=True))[0]
    return bool(here < safety.clearance or from_others < safety.separation + WANDER)


def _bring_back(fleet: Fleet, drone: SupervisedDrone, station: Vec3) -> None:
    """Along the way that it drifted. It needs more room if that spoils an upload, and a halt finds some."""
    hover, uploading = drone.hover, isinstance(drone.commands.pending, Load)
    if drone.may_alarm("drift", fleet.now, _ALARM_SPACING):
        off = math.dist(drone.position, station)
        fleet.say("alarm", f"{drone.name} has drifted {off:.1f} m while held. It is brought back.", drone)
    hover.drifts, hover.strays = hover.drifts + 1, 0
    fleet.cancel(drone)
    fleet.instruct(drone, GoTo(drone.name, station))
    if hover.drifts == 2:
        fleet.say("warning", f"{drone.name} does not hold its position, and gets no more work.", drone)
        fleet.bring_home(drone, Cause.RETIRED)
    if uploading and hover.drifts >= 2 and drone.may_alarm("room", fleet.now, _ALARM_SPACING):
        fleet.want_replan(halt=True)
