"""Tells each drone under Covey's control the one thing that it should do next."""

import math
from dataclasses import replace

from gcs.record.entries import Launched
from gcs.report.phrases import count
from gcs.supervisor import custody, progress
from gcs.supervisor.aircraft import Aircraft
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.messages import Completed, GoTo, Hold, Launch, Load, Resume
from planner.domain.sortie import Sortie

_RETRY_SECONDS = 3.0
_SWAP_SETTLES = 2.0  # seconds until reports show the new battery


def on_tick(fleet: Fleet, craft: Aircraft) -> None:
    if craft.custody != "ours":
        return
    if craft.aloft:
        _in_the_air(fleet, craft)
    elif craft.in_hand is not None and not fleet.replan_wanted and craft.instruction is None:
        _on_the_pad(fleet, craft, craft.in_hand)


def on_completed(fleet: Fleet, completed: Completed) -> None:
    instruction = completed.instruction
    craft = fleet.aircraft[instruction.drone]
    if craft.instruction is not instruction:
        return
    craft.instruction, craft.answered_at, craft.obeyed = None, fleet.now, completed.error is None
    if completed.error is not None:
        _on_refusal(fleet, craft, completed)
        return
    craft.unanswered_since = None
    if isinstance(instruction, Load):
        craft.loaded = instruction.sortie
        craft.upload_seconds = max(craft.upload_seconds, fleet.now - craft.instructed_at)
    elif isinstance(instruction, Launch | Resume):
        craft.may_hover, craft.leg_since, craft.failures = False, fleet.now, 0
    else:
        craft.may_fly = False
        if craft.custody == "deaf":
            fleet.say("info", f"{craft.name} answers again.", craft)
            custody.regain(fleet, craft)


def _on_refusal(fleet: Fleet, craft: Aircraft, completed: Completed) -> None:
    match completed.instruction:
        case Load():
            progress.fail(fleet, craft, f"The upload to {craft.name} failed ({completed.error})")
            if craft.flown_by_us:  # learn at once whether it hears us at all
                fleet.instruct(craft, Hold(craft.name))
        case Launch():
            fleet.say("warning", f"{craft.name} did not confirm its launch ({completed.error}).", craft)
        case GoTo():
            craft.refuge = None


def _in_the_air(fleet: Fleet, craft: Aircraft) -> None:
    go = _may_proceed(fleet, craft)
    if craft.instruction is not None or craft.is_quiet(fleet.now):
        return
    sortie, name = craft.in_hand, craft.name
    if go and sortie is not None:
        if craft.may_hover:
            _begin(fleet, craft, sortie)
            fleet.instruct(craft, Resume(name))
    elif not craft.held:
        fleet.instruct(craft, Hold(name))
    elif craft.refuge is not None:
        return
    elif sortie is not None and sortie is not craft.loaded and not fleet.halting:
        fleet.instruct(craft, Load(name, sortie))
    elif fleet.now - craft.answered_at >= custody.PROBE_SECONDS:
        fleet.instruct(craft, Hold(name))


def _may_proceed(fleet: Fleet, craft: Aircraft) -> bool:
    sortie, craft.giving_way = craft.in_hand, False
    if sortie is None or sortie is not craft.loaded or (fleet.held and not craft.recalled):
        return False
    if craft.landing:
        return True
    if fleet.halting:  # a take-off is finished first: nobody else comes near the column
        return craft.taking_off and not craft.may_hover
    craft.giving_way = not _is_granted(fleet, craft, max(craft.leg_in_hand, 1))
    return not craft.giving_way


def _is_granted(fleet: Fleet, craft: Aircraft, leg: int) -> bool:
    """A drone that is short of charge sets off first, unless the others have to move out of its way."""
    if fleet.interlock.step(craft.name) == 0 and not fleet.is_short_of_charge(craft):
        free = (c for c in fleet if c.flown_by_us and c.in_hand and not c.giving_way and not c.landing)
        urgent = {other.name for other in free if fleet.is_short_of_charge(other)}
        if urgent and not craft.recalled and urgent & fleet.interlock.crossed_by(craft.name):
            return False
    return fleet.interlock.advance(craft.name, leg)


def _on_the_pad(fleet: Fleet, craft: Aircraft, sortie: Sortie) -> None:
    now = fleet.now
    if sortie.fresh_battery:
        _ask_for_battery(fleet, craft, sortie)
    elif craft.awaits_swap or craft.is_quiet(now) or craft.heard_at < craft.swapped_at + _SWAP_SETTLES:
        return
    elif fleet.is_short_of_charge(craft):
        fleet.say("warning", f"{craft.name} has too little battery for its sortie.", craft)
        fleet.want_replan(halt=False)
    elif sortie is not craft.loaded:
        if now - craft.answered_at >= _RETRY_SECONDS * bool(craft.failures):
            fleet.instruct(craft, Load(craft.name, sortie))
    elif craft.cleared and not fleet.held and _is_due(fleet, craft, sortie):
        fleet.interlock.enter(sortie)
        if _is_granted(fleet, craft, 1):
            _launch(fleet, craft, sortie)


def _ask_for_battery(fleet: Fleet, craft: Aircraft, sortie: Sortie) -> None:
    """Once asked for, the swap is waited for whatever the plan becomes: someone may be at the propellers."""
    craft.queue[0] = replace(sortie, fresh_battery=False)
    craft.awaits_swap, craft.cleared = True, False
    craft.spare_batteries -= 1
    fleet.say("warning", f"{craft.name} needs a fresh battery. Confirm when its pad is clear.", craft)


def _is_due(fleet: Fleet, craft: Aircraft, sortie: Sortie) -> bool:
    if any(other.flown_by_us for other in fleet):
        return fleet.now >= sortie.launch + fleet.slip
    # With the sky empty, the timetable starts again from its next launch.
    willing = (
        other for other in fleet if other.custody == "ours" and other.cleared and not other.awaits_swap
    )
    return craft is min(willing, key=lambda other: other.in_hand.launch if other.in_hand else math.inf)


def _launch(fleet: Fleet, craft: Aircraft, sortie: Sortie) -> None:
    if not any(other.flown_by_us for other in fleet):
        fleet.slip = fleet.now - sortie.launch
    craft.aloft, craft.cleared, craft.swapped_at = True, False, -math.inf
    _begin(fleet, craft, sortie)
    photos = count(len(sortie.viewpoints), "photo")
    fleet.say("info", f"{craft.name} takes off on sortie {sortie.number}: {photos}.", craft)
    fleet.instruct(craft, Launch(craft.name))


def _begin(fleet: Fleet, craft: Aircraft, sortie: Sortie) -> None:
    if craft.underway is not sortie:
        craft.begin(sortie)
        fleet.photos.begin(sortie)
        fleet.outbox.append(Launched(fleet.now, craft.name, sortie.number))
    craft.leg_since = fleet.now
