"""Rebuilds the supervisor's state from a journal, after the station died."""

from collections.abc import Sequence

from gcs.record.entries import Cleared, Entry, Launched, Photographed, Routed, Swapped
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.messages import AskLastExposure
from mavlink_io.reports import Status


def restore(fleet: Fleet, entries: Sequence[Entry]) -> None:
    """Nothing on board is trusted: drones in the air are held, and all the work is planned afresh."""
    for entry in entries:
        _apply(fleet, entry)
    for craft in fleet:
        # The last instruction may or may not have arrived.
        craft.may_fly = craft.may_hover = craft.aloft
        craft.heard_at = craft.status.time if craft.status else fleet.now
        craft.listening_since = fleet.now
        fleet.assign(craft, [])
        fleet.outbox.append(AskLastExposure(craft.name))
    aloft = any(craft.aloft for craft in fleet)
    fleet.started = fleet.held = aloft
    fleet.want_replan(halt=True)
    done, total = len(fleet.photos.done), len(fleet.plan.survey.viewpoints)
    held = " Drones in the air are held until you resume." if aloft else ""
    fleet.say("warning", f"Picked up from the journal with {done} of {total} photos taken.{held}")


def _apply(fleet: Fleet, entry: Entry) -> None:
    if not isinstance(entry, Cleared | Status | Routed | Launched | Swapped | Photographed):
        return
    craft = fleet.aircraft[entry.drone]
    match entry:
        case Cleared():
            craft.failsafe = entry.failsafe
        case Routed():
            craft.queue = list(entry.sorties)
        case Launched():
            craft.begin(craft.queue[0])
            fleet.photos.begin(craft.queue[0])
            craft.aloft, craft.answered_at = True, entry.time
        case Swapped():
            craft.spare_batteries = max(0, craft.spare_batteries - 1)
        case Photographed():
            fleet.photos.restore(entry)
        case Status():
            craft.status = entry
            craft.gauge.read(entry.time, entry.battery, entry.armed)
            launching = craft.taking_off and craft.aloft
            craft.aloft = entry.armed or launching
            if craft.underway is not None and craft.underway is craft.in_hand and entry.waypoint is not None:
                craft.leg = min(max(craft.leg, entry.waypoint), len(craft.underway.waypoints) - 1)
            if not craft.aloft:
                craft.underway = None
