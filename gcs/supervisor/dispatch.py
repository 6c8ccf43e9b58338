"""Tells each drone under Covey's control the one thing that it should do next."""

import math
from dataclasses import replace

import numpy as np

from gcs.record.entries import Launched
from gcs.report.phrases import count
from gcs.supervisor.authority import regain_control
from gcs.supervisor.drone import Stay, SupervisedDrone
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.messages import Completed, Disarm, GoTo, Hold, Launch, Load, Resume
from gcs.supervisor.state import Authority, Cause, Link, Motion
from planner.domain.sortie import Sortie
from planner.traffic.segments import beyond, distance_to, distance_to_leg, legs_to, nearest_points
from planner.traffic.track import WANDER
from planner.types import Floats, vec3

_PROBE_SECONDS = 10.0  # between holds sent only to learn whether the drone still obeys
_STALLED = 15.0  # seconds at rest in a take-off
_RETRY_SECONDS = 3.0
_SWAP_SETTLES = 2.0  # seconds until reports show the new battery
_ON_THE_LEG = 0.5  # metres; a drone tracks no better
_PAST_A_PHOTO = 0.2  # metres
_SLID_PAST = 30  # waypoints at most, between a hold and its end
_MOST_CORRECTIONS = 3
_TELLING_UPLOAD = 10  # waypoints; a shorter upload's time is mostly overhead
_TRIES = 3


def on_tick(fleet: Fleet, drone: SupervisedDrone) -> None:
    sortie = drone.route.in_hand
    if drone.flown_by_us:
        _in_the_air(fleet, drone)
    elif drone.commands.pending is not None:
        return
    elif drone.controlled and sortie is not None and not fleet.replan_wanted:
        _on_the_pad(fleet, drone, sortie)
    elif _worth_a_probe(drone, fleet.now):
        fleet.instruct(drone, Hold(drone.name))


def on_completed(fleet: Fleet, completed: Completed) -> None:
    instruction = completed.instruction
    drone = fleet.drones[instruction.drone]
    commands = drone.commands
    if commands.pending is not instruction:
        return
    commands.pending, commands.answered_at, commands.obeyed = None, fleet.now, completed.error is None
    if completed.error is not None:
        _on_refusal(fleet, drone, completed)
        return
    commands.unanswered_since = None
    match instruction:
        case Load():
            drone.route.loaded = instruction.sortie
            if (waypoints := len(instruction.sortie.waypoints)) >= _TELLING_UPLOAD:
                commands.seconds_per_waypoint = (fleet.now - commands.sent_at) / waypoints
        case Launch() | Resume():
            fleet.change(drone, Cause.RESUME_CONFIRMED)
            drone.route.leg_since, commands.failures, drone.hover.corrections = fleet.now, 0, 0
        case Hold():
            fleet.change(drone, Cause.HOLD_CONFIRMED)
            if drone.state.link is Link.DEAF:
                fleet.say("info", f"{drone.name} answers again.", drone)
                regain_control(fleet, drone, Cause.ANSWERED)


def note_failure(fleet: Fleet, drone: SupervisedDrone, what: str) -> None:
    """An upload or a launch failed. It is tried three times."""
    drone.commands.failures += 1
    if drone.commands.failures < _TRIES:
        fleet.say("warning", f"{what}. Trying again.", drone)
        return
    fleet.say("alarm", f"{what}, three times.", drone)
    drone.commands.failures = 0
    drone.mishaps += 2
    fleet.bring_home(drone, Cause.RETIRED)


def _on_refusal(fleet: Fleet, drone: SupervisedDrone, completed: Completed) -> None:
    if isinstance(completed.instruction, Load):
        note_failure(fleet, drone, f"The upload to {drone.name} failed ({completed.error})")
    if isinstance(completed.instruction, Launch):
        fleet.say("warning", f"{drone.name} did not confirm its launch ({completed.error}).", drone)
    if isinstance(completed.instruction, Disarm):
        fleet.say("alarm", f"{drone.name} is still armed ({completed.error}). Disarm it by radio.", drone)
    if isinstance(completed.instruction, Load | GoTo) and drone.flown_by_us:
        fleet.instruct(drone, Hold(drone.name))  # learn at once whether it hears us at all


def _worth_a_probe(drone: SupervisedDrone, now: float) -> bool:
    """A drone on a failsafe or in a pad's column is left to finish what it is doing."""
    state, route = drone.state, drone.route
    if state.link is not Link.DEAF or state.authority is not Authority.COVEY or not drone.aloft:
        return False
    climbing = route.taking_off and now - drone.reports.at_rest.since < _STALLED
    in_column = climbing or route.on_last_leg
    obeys_us = (drone.mode == "hold" and drone.may_hover) or (drone.mode == "mission" and not in_column)
    return obeys_us and not drone.is_quiet(now) and now - drone.commands.answered_at >= _PROBE_SECONDS


def _in_the_air(fleet: Fleet, drone: SupervisedDrone) -> None:
    route, name, motion = drone.route, drone.name, drone.state.motion
    sortie, go = route.in_hand, _may_proceed(fleet, drone)
    if drone.commands.pending is not None or drone.is_quiet(fleet.now) or motion is Motion.MOVING_ASIDE:
        return
    if go and sortie is not None:
        if drone.may_hover:
            _resume(fleet, drone, sortie)
    elif not drone.held:
        fleet.instruct(drone, Hold(name))
    elif sortie is not None and sortie is not route.loaded and not fleet.halting:
        fleet.instruct(drone, Load(name, sortie))
    elif fleet.now - drone.commands.answered_at >= _PROBE_SECONDS:
        fleet.instruct(drone, Hold(name))


def _may_proceed(fleet: Fleet, drone: SupervisedDrone) -> bool:
    route, hover = drone.route, drone.hover
    waiting_since, hover.giving_way_since = hover.giving_way_since, None
    if route.in_hand is None or route.in_hand is not route.loaded or fleet.is_held(drone):
        return False
    if route.landing:
        return True
    if fleet.halting:  # a take-off is finished first: nobody else comes near the column
        return route.taking_off and not drone.may_hover
    if _is_granted(fleet, drone, max(route.leg_in_hand, 1)):
        return True
    hover.giving_way_since = fleet.now if waiting_since is None else waiting_since
    return False


def _is_granted(fleet: Fleet, drone: SupervisedDrone, leg: int) -> bool:
    """Drones that must get home set off first, and of those the one that has waited longest."""
    interlock = fleet.interlock
    if interlock.step(drone.name) == 0 and (crossing := interlock.crossed_by(drone.name)):
        others = (fleet.drones[name] for name in crossing)
        first = [
            other
            for other in others
            if other.flown_by_us and other.route.queue and _goes_before(fleet, other, drone)
        ]
        # One that is in somebody's way must not wait for a drone that is itself waiting: neither might move.
        if first and (
            any(o.hover.giving_way_since is None for o in first) or not interlock.is_in_the_way(drone.name)
        ):
            return False
    return interlock.advance(drone.name, leg)


def _goes_before(fleet: Fleet, other: SupervisedDrone, drone: SupervisedDrone) -> bool:
    def is_urgent(each: SupervisedDrone) -> bool:
        return each.aloft and (not each.working or fleet.is_short_of_charge(each))

    if fleet.is_held(other) or not is_urgent(other):
        return False
    return not is_urgent(drone) or (other.may_hover and other.hover.waiting.since < drone.hover.waiting.since)


def _resume(fleet: Fleet, drone: SupervisedDrone, sortie: Sortie) -> None:
    """It flies straight from where it is to its next waypoint, so that line must be a checked one."""
    leg, here = max(drone.route.leg_in_hand, 1), drone.position
    path = [waypoint.position for waypoint in sortie.waypoints[leg - 1 : leg + 2]]
    off = distance_to_leg(here, *path[:2])
    if sortie.waypoints[leg].passage != "stop" and not drone.route.landing:
        # It would take its photo at once from beyond it, and a corner has room only for the way planned.
        slack = 2 * drone.noise + _ON_THE_LEG * drone.hover.corrections / _MOST_CORRECTIONS
        if beyond(here, *path[:2]) > _PAST_A_PHOTO + slack or off > _ON_THE_LEG + slack:
            ahead = legs_to([w.position for w in sortie.waypoints[leg - 1 : leg + _SLID_PAST]])
            _return_to_leg(fleet, drone, np.array(path[:2]), float(distance_to(np.array([here]), ahead)[0]))
            return
    elif (
        min(off, distance_to_leg(here, *path[-2:])) > _ON_THE_LEG + 2 * drone.noise
        and not drone.route.landing
    ):
        airspace = fleet.airspace.without(fleet.keep_out, fleet.mission.safety.separation)
        if off > WANDER or not airspace.legs_retreat(np.array([here]), np.array([path[1]]))[0]:
            _return_to_leg(fleet, drone, np.array(path[:2]), off)
            return
    _begin(fleet, drone, sortie)
    fleet.instruct(drone, Resume(drone.name))


def _return_to_leg(fleet: Fleet, drone: SupervisedDrone, leg: Floats, off: float) -> None:
    if drone.state.motion is not Motion.HOVERING:
        if not drone.held:
            fleet.instruct(drone, Hold(drone.name))
        return
    here = np.array(drone.position)
    target = nearest_points(np.array([here, here]), leg)[1]
    kept = min(float(fleet.airspace.distance(np.array([here, target])).min()), fleet.mission.safety.clearance)
    drone.hover.corrections += 1
    near = off < fleet.mission.safety.separation and drone.hover.corrections <= _MOST_CORRECTIONS
    if near and fleet.airspace.mesh_clear(here, target, kept - _ON_THE_LEG / 5)[0]:
        fleet.instruct(drone, GoTo(drone.name, vec3(target)))
        return
    fleet.say("alarm", f"{drone.name} hovers {off:.1f} m off its route, and needs a new one.", drone)
    fleet.drop_route(drone)


def _on_the_pad(fleet: Fleet, drone: SupervisedDrone, sortie: Sortie) -> None:
    now, pad, commands = fleet.now, drone.pad, drone.commands
    if sortie.fresh_battery:
        _ask_for_battery(fleet, drone, sortie)
    elif pad.awaits_swap or drone.is_quiet(now) or drone.reports.heard_at < pad.swapped_at + _SWAP_SETTLES:
        return
    elif fleet.is_short_of_charge(drone):
        fleet.say("warning", f"{drone.name} has too little battery for its sortie.", drone)
        fleet.want_replan(halt=False)
    elif drone.accuracy.trouble:
        return  # `deadlines.py` ends this wait
    elif sortie is not drone.route.loaded:
        if now - commands.answered_at >= _RETRY_SECONDS * bool(commands.failures):
            fleet.instruct(drone, Load(drone.name, sortie))
    elif pad.cleared and fleet.held_since is None and _is_due(fleet, drone, sortie):
        fleet.interlock.enter(sortie)
        if _is_granted(fleet, drone, 1):
            _launch(fleet, drone, sortie)


def _ask_for_battery(fleet: Fleet, drone: SupervisedDrone, sortie: Sortie) -> None:
    """Once asked for, the swap is waited for whatever the plan becomes: someone may be at the propellers."""
    drone.route.queue[0] = replace(sortie, fresh_battery=False)
    drone.pad.awaits_swap, drone.pad.cleared, drone.pad.waiting_since = True, False, fleet.now
    drone.pad.spare_batteries -= 1
    fleet.say("warning", f"{drone.name} needs a fresh battery. Confirm when its pad is clear.", drone)


def _is_due(fleet: Fleet, drone: SupervisedDrone, sortie: Sortie) -> bool:
    if any(other.flown_by_us for other in fleet):
        return fleet.now >= sortie.launch + fleet.slip
    # With nobody flying, the timetable starts again from its next launch.
    willing = (
        other for other in fleet if other.controlled and other.pad.cleared and not other.pad.awaits_swap
    )
    return drone is min(
        willing, key=lambda other: other.route.queue[0].launch if other.route.queue else math.inf
    )


def _launch(fleet: Fleet, drone: SupervisedDrone, sortie: Sortie) -> None:
    if not any(other.flown_by_us for other in fleet):
        fleet.slip = fleet.now - sortie.launch
    drone.pad.cleared, drone.pad.swapped_at = False, -math.inf
    drone.hover.waiting = Stay(drone.position, fleet.now)
    _begin(fleet, drone, sortie)
    photos = count(len(sortie.viewpoints), "photo")
    fleet.say("info", f"{drone.name} takes off on sortie {sortie.number}: {photos}.", drone)
    fleet.instruct(drone, Launch(drone.name))


def _begin(fleet: Fleet, drone: SupervisedDrone, sortie: Sortie) -> None:
    if drone.route.underway is not sortie:
        drone.route.begin(sortie)
        fleet.photos.begin(sortie)
        fleet.outbox.append(Launched(fleet.now, drone.name, sortie.number))
    drone.route.leg_since = fleet.now
