"""Rebuilds the supervisor's state from a journal, after the station died."""

from collections.abc import Sequence

from gcs.record.entries import (
    Became,
    Captured,
    Cleared,
    Entry,
    Finished,
    Launched,
    Photographed,
    Routed,
    Swapped,
)
from gcs.supervisor.authority import update_keep_out
from gcs.supervisor.drone import SupervisedDrone
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.messages import AskLastExposure
from gcs.supervisor.monitors import camera
from gcs.supervisor.monitors.hover import GETTING_ON
from gcs.supervisor.state import Cause
from mavlink_io.reports import Status

_DUTIES = {"recalled": Cause.RECALLED, "retired": Cause.RETIRED}
_FLOWN_BY = {"pilot": Cause.PILOT_SEEN, "failsafe": Cause.FAILSAFE_SEEN}


def restore(fleet: Fleet, entries: Sequence[Entry]) -> None:
    """Nothing on board is trusted: drones in the air are held, and all the work is planned afresh."""
    for entry in entries:
        _apply(fleet, entry)
    for drone in fleet:
        reports = drone.reports
        reports.heard_at = reports.status.time if reports.status else fleet.now
        reports.listening_since = reports.at_rest.since = fleet.now
        fleet.change(drone, Cause.RESTARTED)
        fleet.assign(drone, [])
        fleet.outbox.append(AskLastExposure(drone.name))
    _restore_standing(fleet, entries)
    aloft = any(drone.aloft for drone in fleet)
    fleet.started, fleet.held_since = aloft, fleet.now if aloft else None
    fleet.want_replan(halt=True)
    done, total = len(fleet.photos.done), len(fleet.plan.survey.viewpoints)
    held = " Drones in the air are held until you resume." if aloft else ""
    fleet.say("warning", f"Picked up from the journal with {done} of {total} photos taken.{held}")


def _restore_standing(fleet: Fleet, entries: Sequence[Entry]) -> None:
    """Who was recalled or retired, and who was being flown by someone else."""
    became = [entry for entry in entries if isinstance(entry, Became)]
    duties = {entry.drone: entry.duty for entry in became}
    phases = {entry.drone: entry.phase for entry in became if entry.phase != "lost"}
    marks = [entry for entry in entries if isinstance(entry, Launched | Finished)]
    # To resume a job that has ended is to ask for more flying. If no drone is left for that, all are meant.
    if marks and isinstance(marks[-1], Finished) and all(duty in _DUTIES for duty in duties.values()):
        duties = {}
    for drone in fleet:
        if (duty := duties.get(drone.name)) in _DUTIES:
            fleet.change(drone, _DUTIES[duty])
            fleet.say("warning", f"{drone.name} was {duty}, and gets no work unless you rejoin it.", drone)
        if drone.aloft and (phase := phases.get(drone.name)) in _FLOWN_BY:
            fleet.change(drone, _FLOWN_BY[phase])
            update_keep_out(fleet, drone)


def _apply(fleet: Fleet, entry: Entry) -> None:
    if not isinstance(
        entry, Became | Captured | Cleared | Status | Routed | Launched | Swapped | Photographed
    ):
        return
    drone = fleet.drones[entry.drone]
    match entry:
        case Became(phase="down") if drone.aloft and _was_silent(fleet, drone, entry.time):  # and was found
            fleet.change(drone, Cause.TIMED_OUT)
            fleet.change(drone, Cause.PRESUMED_DOWN)
            drone.route.underway = None
        case Cleared():
            drone.failsafe, drone.accuracy.budget = entry.failsafe, entry.budget
        case Captured(stored=False):
            fleet.photos.forget(entry.drone, [entry.viewpoint])
        case Routed():
            drone.route.queue = list(entry.sorties)
        case Launched():
            drone.route.begin(drone.route.queue[0])
            fleet.photos.begin(drone.route.queue[0])
            fleet.change(drone, Cause.LAUNCH_SENT)
            drone.commands.answered_at = entry.time
        case Swapped():
            drone.pad.spare_batteries = max(0, drone.pad.spare_batteries - 1)
        case Photographed():
            fleet.photos.restore(entry)
        case Status():
            _apply_status(fleet, drone, entry)


def _was_silent(fleet: Fleet, drone: SupervisedDrone, time: float) -> bool:
    status = drone.reports.status
    return status is not None and time - status.time > fleet.mission.safety.link_timeout


def _apply_status(fleet: Fleet, drone: SupervisedDrone, status: Status) -> None:
    route, drone.reports.status = drone.route, status
    camera.on_status(fleet, drone, status)
    drone.gauge.read(status.time, status.battery, status.armed)
    if route.underway is not None and route.underway is route.in_hand and status.waypoint is not None:
        route.leg = min(max(route.leg, status.waypoint), len(route.underway.waypoints) - 1)
        while route.has_passed(route.leg, status.position):
            route.leg += 1
    drone.hover.waiting.follow(status.position, status.time, GETTING_ON if status.armed else -1)
    if status.armed:
        fleet.change(drone, Cause.SEEN_FLYING)
    elif not (route.taking_off and drone.aloft):
        fleet.change(drone, Cause.PRESUMED_DOWN)
        route.underway = None
