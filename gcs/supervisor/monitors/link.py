"""Reads from each report whether the link is back, and who is flying the drone."""

import math

from gcs.supervisor.authority import lose_control, regain_control, update_keep_out
from gcs.supervisor.drone import SupervisedDrone
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.keep_out import PILOT_ROOM
from gcs.supervisor.messages import AskLastExposure
from gcs.supervisor.state import Authority, Cause, Link, Motion
from mavlink_io.reports import Status

MODE_LAG = 2.0  # seconds: reports from before a confirmed change of mode may still arrive
_SEEN = {"mission": Cause.SEEN_FLYING, "hold": Cause.SEEN_HOVERING}


def on_status(fleet: Fleet, drone: SupervisedDrone, status: Status, previous: Status | None) -> None:
    if not drone.aloft or not status.armed:
        return
    back = drone.state.link is Link.LOST
    if back:  # it counts as Covey's only once it has obeyed a hold
        fleet.say("info", f"{drone.name} is heard again.", drone)
        fleet.change(drone, Cause.HEARD)
        drone.commands.answered_at = -math.inf
        fleet.outbox.append(AskLastExposure(drone.name))
    changed = previous is None or previous.mode != status.mode
    handed_back = (
        changed
        and status.mode == "mission"
        and drone.state.authority in (Authority.PILOT, Authority.FAILSAFE)
    )
    takeover = _takeover(drone, status, back)
    if takeover or handed_back or (not drone.controlled and (back or changed)):
        _believe_mode(fleet, drone, status)
    if takeover:
        lose_control(fleet, drone, *takeover)
    elif handed_back:
        fleet.say("info", f"{drone.name} was handed back.", drone)
        if not (drone.route.taking_off or drone.route.on_last_leg):
            # It is flying its old route, which stays closed to the others until it has obeyed a hold.
            fleet.change(drone, Cause.UNANSWERED)
            drone.commands.answered_at = -math.inf
        regain_control(fleet, drone, Cause.HANDED_BACK)
    elif drone.controlled and status.mode == "mission" and not drone.may_fly and _is_settled(drone, status):
        fleet.say("warning", f"{drone.name} flew on without being told to.", drone)
        fleet.change(drone, Cause.SEEN_FLYING)
        fleet.assign(drone, [])
        fleet.want_replan(halt=True)
    if not drone.controlled and not takeover and (back or changed or _has_left_its_room(drone)):
        if changed and status.mode == "hold" and drone.state.authority is Authority.PILOT:
            fleet.say("warning", f"{drone.name} hovers. Rejoin it once its pilot has let go.", drone)
        update_keep_out(fleet, drone)


def _takeover(drone: SupervisedDrone, status: Status, back: bool) -> tuple[Cause, str] | None:
    """Who has taken the drone, if its mode shows that someone has."""
    name, route, authority = drone.name, drone.route, drone.state.authority
    settled = _is_settled(drone, status)
    if route.taking_off and drone.controlled and drone.may_fly and not settled:
        return None
    if status.mode == "manual" and authority is not Authority.PILOT:
        return Cause.PILOT_SEEN, f"A pilot has taken over {name}. Covey sends it nothing."
    if authority is not Authority.COVEY:
        return None
    if status.mode == "return" or (status.mode == "land" and not route.on_last_leg):
        doing = "returning" if status.mode == "return" else "landing where it is"
        return Cause.FAILSAFE_SEEN, f"{name} is {doing} by itself: a failsafe, or its pilot."
    station = drone.hover.station if back and drone.state.motion is Motion.HOVERING else None
    moved = station is not None and math.dist(status.position, station) > PILOT_ROOM
    if status.mode == "hold" and settled and not route.on_last_leg and (moved or not drone.may_hover):
        return (
            Cause.PILOT_SEEN,
            f"{name} stopped without being told to. Rejoin it, or select its mission mode.",
        )
    return None


def _is_settled(drone: SupervisedDrone, status: Status) -> bool:
    return drone.commands.pending is None and status.time > drone.commands.answered_at + MODE_LAG


def _believe_mode(fleet: Fleet, drone: SupervisedDrone, status: Status) -> None:
    # PX4 selects Hold as it touches down.
    if not (status.mode == "hold" and drone.route.on_last_leg and drone.state.motion is Motion.FLYING):
        fleet.change(drone, _SEEN.get(status.mode, Cause.SEEN_UNGUIDED))
    if status.mode == "mission" and drone.commands.pending is not None:
        fleet.change(drone, Cause.HOLD_SENT)


def _has_left_its_room(drone: SupervisedDrone) -> bool:
    if drone.keep_out is None:
        return False
    if drone.mode == "manual" or (drone.mode == "hold" and drone.state.authority is Authority.PILOT):
        a, b = drone.keep_out.segments[0]
        centre = [(low + high) / 2 for low, high in zip(a, b, strict=True)]
        return math.dist(drone.position, centre) > PILOT_ROOM / 2
    drifted = drone.state.motion is Motion.HOVERING and drone.mode == "hold"
    return drifted and math.dist(drone.position, drone.keep_out.segments[0][0]) > PILOT_ROOM / 4
