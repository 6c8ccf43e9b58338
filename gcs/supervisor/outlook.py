"""Puts the fleet's state into the operator's terms."""

from gcs.record.entries import Forecast, Outlook, Phase
from gcs.supervisor.aircraft import Aircraft, Custody
from gcs.supervisor.fleet import Fleet, seconds_left
from gcs.supervisor.messages import Load

_OUT_OF_OUR_HANDS: dict[Custody, Phase] = {
    "silent": "lost", "deaf": "lost", "abandoned": "failsafe", "pilot": "pilot", "failsafe": "failsafe",
    "down": "down",
}  # fmt: skip


def phase_of(fleet: Fleet, craft: Aircraft) -> Phase:
    if craft.custody == "silent" and not craft.aloft and craft.underway is not None:
        return "down"
    if craft.custody != "ours":
        return _OUT_OF_OUR_HANDS[craft.custody]
    if isinstance(craft.instruction, Load):
        return "uploading"
    return _in_the_air(fleet, craft) if craft.aloft else _on_the_pad(fleet, craft)


def _in_the_air(fleet: Fleet, craft: Aircraft) -> Phase:
    if craft.refuge is not None:
        return "evading"
    if fleet.held and not craft.recalled:
        return "held"
    if craft.giving_way:
        return "giving way"
    if (craft.may_hover and craft.loaded is not craft.underway) or (fleet.halting and not craft.landing):
        return "re-planning"
    if craft.in_hand is None:
        return "held"
    return "launching" if craft.taking_off else "flying"


def _on_the_pad(fleet: Fleet, craft: Aircraft) -> Phase:
    if not craft.queue:
        more_may_come = not craft.retired and any(other.keep_out or other.queue for other in fleet)
        return "on pad" if more_may_come or fleet.replan_wanted or not fleet.started else "done"
    if craft.awaits_swap:
        return "needs battery"
    return "ready" if not craft.cleared and craft.loaded is craft.in_hand else "on pad"


def forecast(fleet: Fleet) -> Forecast:
    drones = {craft.name: _outlook(fleet, craft) for craft in fleet}
    finish = fleet.now + max(outlook.seconds_left for outlook in drones.values())
    due_back = [craft.keep_out.expected or 0.0 for craft in fleet if craft.keep_out]
    if due_back:
        finish = max(finish, max(fleet.now, *due_back) + _waiting_work(fleet))
    return Forecast(fleet.now, finish, drones, fleet.held)


def _outlook(fleet: Fleet, craft: Aircraft) -> Outlook:
    sortie = craft.in_hand
    if sortie is None or craft.custody != "ours":
        return Outlook(0.0, 0.0)
    flying = seconds_left(sortie, craft.leg_in_hand) + craft.queue[-1].landing - sortie.landing
    waiting = 0.0 if craft.aloft else max(0.0, sortie.launch + fleet.slip - fleet.now)
    return Outlook(fleet.battery_needed(craft), waiting + craft.gauge.pace * flying)


def _waiting_work(fleet: Fleet) -> float:
    """Roughly the seconds for the photos that wait for keep-out space, at the plan's own rate."""
    plan = fleet.plan
    waiting = len(plan.survey.viewpoints) - len(fleet.photos.done | fleet.assigned)
    workers = sum(craft.custody == "ours" and not craft.retired for craft in fleet)
    per_photo = sum(sortie.duration for sortie in plan.sorties) / len(plan.survey.viewpoints)
    return waiting * per_photo / max(workers, 1)
