"""Drones leaving Covey's control and coming back, and the airspace that they hold meanwhile."""

import math

from gcs.record.entries import KeepOut
from gcs.report.phrases import clock
from gcs.supervisor.aircraft import Aircraft, Custody
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.messages import AskLastExposure, Hold, SetHeartbeats
from gcs.supervisor.reservation import PILOT_ROOM, reserve
from mavlink_io.reports import Status
from planner.traffic.segments import as_legs, legs_to, near_pairs
from planner.types import Vec3

PROBE_SECONDS = 10.0  # between holds sent only to learn whether the drone still obeys
_BOOT_SECONDS = 90.0  # a vehicle is switched off for a battery swap
_MODE_LAG = 2.0  # reports from before a confirmed change of mode may still arrive


def give_up(fleet: Fleet, craft: Aircraft, custody: Custody, why: str) -> None:
    """Take the drone's work away, and keep the others out of wherever it may go."""
    was_ours = craft.custody == "ours"
    craft.custody, craft.unanswered_since = custody, None
    fleet.cancel(craft)
    fleet.say("alarm", why, craft)
    if custody in ("silent", "abandoned") and craft.aloft:
        fleet.outbox.append(SetHeartbeats(craft.name, on=False))
    if custody in ("pilot", "failsafe"):
        craft.retired = True
    if craft.aloft:
        update_keep_out(fleet, craft)
    if was_ours:
        fleet.interlock.leave(craft.name)
        fleet.want_replan(halt=craft.aloft)


def update_keep_out(fleet: Fleet, craft: Aircraft) -> None:
    safety = fleet.mission.safety
    unwatched = max(0.0, fleet.now - craft.heard_at - safety.link_timeout)
    craft.keep_out, craft.overdue = reserve(craft, safety, fleet.now, unwatched), False
    fleet.outbox.append(craft.keep_out)
    if craft.keep_out.expected is not None:
        due = clock(craft.keep_out.expected - fleet.now)
        text = f"{craft.name} may still be flying, so its airspace is kept clear. It should be down in {due}."
        fleet.say("warning", text, craft)
    check_crossings(fleet)


def check_crossings(fleet: Fleet) -> None:
    """Re-plan if a drone, or a route that is going to be flown, is in keep-out space."""
    keep_out, radius = as_legs(fleet.keep_out), fleet.mission.safety.separation - 0.01

    def crosses(path: list[Vec3]) -> bool:
        return len(near_pairs(legs_to(path), keep_out, radius)[0]) > 0

    for craft in fleet:
        if craft.flown_by_us:
            ahead = craft.in_hand.path[craft.leg_in_hand :] if craft.in_hand and not fleet.halting else []
            if crosses([craft.position, *ahead]):
                fleet.want_replan(halt=True)
        later = craft.queue[craft.aloft :] if craft.custody == "ours" and not fleet.replan_wanted else []
        if any(crosses(sortie.path) for sortie in later):
            fleet.want_replan(halt=False)


def release(fleet: Fleet, craft: Aircraft) -> None:
    if craft.keep_out is not None:
        craft.keep_out = None
        fleet.outbox.append(KeepOut(fleet.now, craft.name, (), None))


def regain(fleet: Fleet, craft: Aircraft) -> None:
    if craft.custody in ("silent", "abandoned"):
        fleet.outbox.append(SetHeartbeats(craft.name, on=True))
    craft.custody, craft.refuge = "ours", None
    craft.unanswered_since, craft.failures = None, 0
    release(fleet, craft)
    fleet.assign(craft, [])
    fleet.outbox.append(AskLastExposure(craft.name))
    fleet.want_replan(halt=craft.aloft)


def write_off(fleet: Fleet, craft: Aircraft, why: str) -> None:
    """The drone is on the ground and out of the job."""
    craft.custody = "silent" if craft.custody == "silent" else "down"
    craft.aloft = False
    fleet.outbox.append(SetHeartbeats(craft.name, on=True))
    fleet.cancel(craft)
    fleet.interlock.leave(craft.name)
    release(fleet, craft)
    fleet.say("warning", why, craft)
    fleet.want_replan(halt=False)


def on_tick(fleet: Fleet, craft: Aircraft) -> None:
    now, timeout = fleet.now, fleet.mission.safety.link_timeout
    switched_off = craft.awaits_swap or now < craft.swapped_at + _BOOT_SECONDS
    needed = craft.aloft or (craft.custody == "ours" and bool(craft.queue) and not switched_off)
    if needed and craft.custody != "silent" and now - max(craft.heard_at, craft.listening_since) > timeout:
        where = "in the air" if craft.aloft else "on the ground"
        give_up(
            fleet, craft, "silent", f"Link to {craft.name} lost {where}: nothing heard for {timeout:g} s."
        )
        fleet.note_mishap(craft)
    elif craft.flown_by_us and now - (craft.unanswered_since or now) > timeout + _MODE_LAG:
        give_up(fleet, craft, "deaf", f"{craft.name} is heard, but does not answer commands.")
        craft.obeyed = False
        fleet.note_mishap(craft)
    elif craft.keep_out is not None and craft.custody == "silent":
        _wait_for_silent(fleet, craft, craft.keep_out)
    elif _worth_a_probe(craft, now):
        fleet.instruct(craft, Hold(craft.name))


def _wait_for_silent(fleet: Fleet, craft: Aircraft, keep_out: KeepOut) -> None:
    until = keep_out.until or math.inf
    if fleet.now >= until:
        write_off(fleet, craft, f"{craft.name}'s battery must be empty by now: its airspace is free.")
    elif not craft.overdue and fleet.now >= (keep_out.expected or math.inf):
        craft.overdue = True
        wait = f"Otherwise its airspace stays closed for {clock(until - fleet.now)}."
        fleet.say("warning", f"{craft.name} should be down by now. Look, and confirm it. {wait}", craft)


def _worth_a_probe(craft: Aircraft, now: float) -> bool:
    """A drone on a failsafe or in a pad's column is left to finish what it is doing."""
    status = craft.status
    if craft.custody != "deaf" or not craft.aloft or craft.instruction or craft.is_quiet(now) or not status:
        return False
    in_column = craft.taking_off or craft.on_last_leg
    obeys_us = status.mode == "hold" or (status.mode == "mission" and not in_column)
    return obeys_us and now - craft.answered_at >= PROBE_SECONDS


def on_status(fleet: Fleet, craft: Aircraft, status: Status, previous: Status | None) -> None:
    """Called with the drone's state already brought up to date."""
    if craft.custody == "silent":
        _heard_again(fleet, craft)
    elif craft.flown_by_us:
        _check_mode(fleet, craft, status)
    elif craft.aloft:
        _follow_stray(fleet, craft, status, previous)


def _heard_again(fleet: Fleet, craft: Aircraft) -> None:
    fleet.say("info", f"{craft.name} is heard again.", craft)
    if not craft.aloft:
        regain(fleet, craft)
        if not craft.is_on_pad:
            write_off(fleet, craft, f"{craft.name} is down away from its pad.")
        return
    # It counts as ours only once it has obeyed a hold.
    craft.custody, craft.answered_at = "deaf", -math.inf
    fleet.outbox += [SetHeartbeats(craft.name, on=True), AskLastExposure(craft.name)]
    _believe_mode(craft)
    update_keep_out(fleet, craft)


def _believe_mode(craft: Aircraft) -> None:
    mode = craft.status.mode if craft.status else "hold"
    craft.may_fly, craft.may_hover = mode == "mission", mode == "hold" or craft.instruction is not None


def _check_mode(fleet: Fleet, craft: Aircraft, status: Status) -> None:
    settled = craft.instruction is None and status.time > craft.answered_at + _MODE_LAG
    if not status.armed or (craft.taking_off and not settled):
        return
    name = craft.name
    if status.mode == "manual":
        give_up(fleet, craft, "pilot", f"A pilot has taken over {name}. Covey sends it nothing.")
    elif status.mode == "return" or (status.mode == "land" and not craft.landing):
        doing = "returning" if status.mode == "return" else "landing where it is"
        give_up(fleet, craft, "failsafe", f"{name} is {doing} by itself: a failsafe, or its pilot.")
    elif settled and status.mode == "hold" and not craft.may_hover and not craft.landing:
        why = f"{name} stopped without being told to. Rejoin it, or select its mission mode, to go on."
        give_up(fleet, craft, "pilot", why)
    elif settled and status.mode == "mission" and not craft.may_fly:
        fleet.say("warning", f"{name} flew on without being told to.", craft)
        craft.may_fly = True
        fleet.want_replan(halt=True)


def _follow_stray(fleet: Fleet, craft: Aircraft, status: Status, previous: Status | None) -> None:
    changed = previous is None or previous.mode != status.mode
    if status.mode == "manual" and craft.custody != "pilot":
        give_up(fleet, craft, "pilot", f"A pilot has taken over {craft.name}. Covey sends it nothing.")
    elif changed and status.mode == "mission" and craft.custody in ("pilot", "failsafe"):
        fleet.say("info", f"{craft.name} was handed back.", craft)
        craft.retired = craft.recalled
        _believe_mode(craft)
        regain(fleet, craft)
    elif changed or _has_left_its_room(craft):
        if changed and status.mode == "hold" and craft.custody == "pilot":
            fleet.say("warning", f"{craft.name} hovers. Rejoin it once its pilot has let go.", craft)
        _believe_mode(craft)
        update_keep_out(fleet, craft)


def _has_left_its_room(craft: Aircraft) -> bool:
    piloted = (
        craft.custody == "pilot" and craft.status is not None and craft.status.mode in ("manual", "hold")
    )
    if not piloted or craft.keep_out is None:
        return False
    a, b = craft.keep_out.segments[0]
    centre = [(low + high) / 2 for low, high in zip(a, b, strict=True)]
    return math.dist(craft.position, centre) > PILOT_ROOM / 2
