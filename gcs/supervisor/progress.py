"""Follows each drone along its sortie, from take-off to landing, and notices what goes wrong on the way."""

from itertools import pairwise

from gcs.record.entries import Routed
from gcs.supervisor import custody
from gcs.supervisor.aircraft import Aircraft
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.messages import AskLastExposure, Launch
from mavlink_io.reports import Status
from planner.domain.sortie import Sortie
from planner.traffic.segments import distance_to_leg

_LATE_REPORTS = 4.0  # seconds after a landing in which the last photos may still be reported
_STALL_FACTOR, _STALL_SECONDS = 1.6, 15.0
_STRAY_REPORTS = 3
_BLANKS_OF_A_DEAD_CAMERA = 5
_BATTERY_REPLAN_SECONDS = 20.0


def on_status(fleet: Fleet, craft: Aircraft, status: Status) -> None:
    launching = isinstance(craft.instruction, Launch) or status.time <= craft.answered_at + 1
    if status.armed and not craft.aloft:
        craft.aloft = True
        if craft.custody != "silent":
            custody.give_up(fleet, craft, "pilot", f"{craft.name} was armed, and not by Covey.")
    elif not status.armed and craft.aloft and not launching:
        _touch_down(fleet, craft, status)
    elif craft.underway is not None and craft.underway is craft.loaded and status.waypoint is not None:
        if status.waypoint > craft.leg and status.armed:
            _reach_leg(fleet, craft, craft.underway, status.waypoint, status.time)
        if craft.flown_by_us and craft.may_fly and not fleet.halting:
            _check_route(fleet, craft, craft.underway, status)


def on_tick(fleet: Fleet, craft: Aircraft) -> None:
    if craft.flown_by_us and craft.in_hand is not None and not fleet.halting:
        _check_progress(fleet, craft)
        _check_battery(fleet, craft, craft.in_hand)


def _reach_leg(fleet: Fleet, craft: Aircraft, sortie: Sortie, leg: int, time: float) -> None:
    waypoints, leg = sortie.waypoints, min(leg, len(sortie.waypoints) - 1)
    if craft.leg_timed and craft.leg > 1:
        craft.gauge.time_leg(
            time - craft.leg_since, waypoints[leg - 1].depart - waypoints[craft.leg - 1].depart
        )
    craft.leg, craft.leg_since, craft.leg_timed = leg, time, craft.flown_by_us and not craft.may_hover
    passed = [waypoint.viewpoint for waypoint in waypoints[: leg - 1] if waypoint.viewpoint is not None]
    latest = passed[-_BLANKS_OF_A_DEAD_CAMERA:]
    blank = len(latest) == _BLANKS_OF_A_DEAD_CAMERA and fleet.photos.done.isdisjoint(latest)
    if blank and craft.flown_by_us and not craft.retired:
        fleet.say(
            "alarm", f"{craft.name} reported none of its last {len(latest)} photos: it comes home.", craft
        )
        craft.retired = True
        fleet.want_replan(halt=True)


def _check_route(fleet: Fleet, craft: Aircraft, sortie: Sortie, status: Status) -> None:
    nearby = [waypoint.position for waypoint in sortie.waypoints[max(craft.leg - 2, 0) : craft.leg + 2]]
    off = min(distance_to_leg(status.position, a, b) for a, b in pairwise(nearby))
    craft.strays = craft.strays + 1 if off > max(1.0, 0.6 * fleet.mission.safety.clearance) else 0
    if craft.strays == _STRAY_REPORTS and not craft.landing:
        fleet.say("alarm", f"{craft.name} is {off:.1f} m off its route.", craft)
        fleet.note_mishap(craft)
        fleet.want_replan(halt=True)


def _check_progress(fleet: Fleet, craft: Aircraft) -> None:
    sortie = craft.underway
    if (
        sortie is None
        or not craft.may_fly
        or craft.may_hover
        or craft.instruction
        or craft.is_quiet(fleet.now)
    ):
        return
    predicted = sortie.waypoints[craft.leg].depart - sortie.waypoints[craft.leg - 1].depart
    if fleet.now - craft.leg_since > _STALL_FACTOR * predicted + _STALL_SECONDS:
        fleet.say("alarm", f"{craft.name} makes no progress towards waypoint {craft.leg}.", craft)
        craft.leg_since = fleet.now
        if not craft.landing:  # stopping a slow landing would help nobody
            fleet.assign(craft, [])
            fleet.note_mishap(craft)
            fleet.want_replan(halt=True)


def _check_battery(fleet: Fleet, craft: Aircraft, sortie: Sortie) -> None:
    if fleet.now - craft.battery_warned_at < _BATTERY_REPLAN_SECONDS or craft.landing:
        return
    if not fleet.is_short_of_charge(craft):
        return
    level, needed = craft.gauge.level, fleet.battery_needed(craft)
    craft.battery_warned_at = fleet.now
    state = f"{craft.name} has {level:.0%} battery and needs {needed:.0%}"
    if any(waypoint.viewpoint is not None for waypoint in sortie.waypoints[craft.leg_in_hand :]):
        fleet.say("warning", f"{state}: its sortie is cut short.", craft)
        fleet.want_replan(halt=True)
    elif fleet.held and not craft.recalled:
        fleet.say("alarm", f"{state} to get home. Resume, or recall it, now.", craft)
    else:
        fleet.say("alarm" if level < needed else "warning", f"{state} to get home.", craft)


def _touch_down(fleet: Fleet, craft: Aircraft, status: Status) -> None:
    sortie = craft.underway
    never_left = craft.taking_off and craft.custody == "ours" and sortie is craft.loaded
    craft.aloft = craft.may_fly = craft.may_hover = craft.giving_way = False
    craft.underway = craft.loaded = craft.refuge = craft.unanswered_since = None
    fleet.cancel(craft)
    fleet.interlock.leave(craft.name)
    if not craft.is_on_pad:
        x, y, z = status.position
        craft.custody = "down"
        custody.write_off(
            fleet, craft, f"{craft.name} is down away from its pad, at {x:.0f}, {y:.0f}, {z:.0f}."
        )
    elif never_left:
        craft.sorties_begun -= 1
        craft.cleared = True
        fail(fleet, craft, f"{craft.name} did not take off")
    elif craft.custody != "ours" or sortie is None or sortie is not craft.in_hand:
        craft.retired |= craft.custody == "deaf" and not craft.obeyed
        idle = " It gets no more work unless you rejoin it." if craft.retired else ""
        fleet.say("info", f"{craft.name} is on its pad.{idle}", craft)
        custody.regain(fleet, craft)
    else:
        _finish_sortie(fleet, craft, sortie)
    fleet.review_at = fleet.now + _LATE_REPORTS


def _finish_sortie(fleet: Fleet, craft: Aircraft, sortie: Sortie) -> None:
    craft.queue.pop(0)
    fleet.outbox += [Routed(fleet.now, craft.name, tuple(craft.queue)), AskLastExposure(craft.name)]
    fleet.say(
        "info", f"{craft.name} landed after sortie {sortie.number}, {craft.gauge.level:.0%} left.", craft
    )
    for viewpoint in sortie.viewpoints:
        if viewpoint not in fleet.photos.done:
            next_step = "it will be flown again" if fleet.photos.miss(viewpoint) else "giving it up"
            fleet.say("warning", f"No photo was reported at viewpoint {viewpoint}: {next_step}.", craft)


def fail(fleet: Fleet, craft: Aircraft, what: str) -> None:
    """An upload or a launch failed. It is tried three times."""
    craft.failures += 1
    if craft.failures < 3:
        fleet.say("warning", f"{what}. Trying again.", craft)
        return
    fleet.say("alarm", f"{what}, three times.", craft)
    craft.failures, craft.retired = 0, True
    craft.mishaps += 2
    fleet.want_replan(halt=craft.aloft)
