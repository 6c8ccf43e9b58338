"""Puts the fleet's state into the operator's terms."""

from gcs.record.entries import Forecast, Outlook, Phase
from gcs.supervisor.drone import SupervisedDrone
from gcs.supervisor.fleet import Fleet, seconds_left
from gcs.supervisor.messages import Load
from gcs.supervisor.state import Authority, Link, Motion

_FLOWN_BY: dict[Authority, Phase] = {
    Authority.COVEY: "lost",  # and yet not under control
    Authority.PILOT: "pilot",
    Authority.FAILSAFE: "failsafe",
    Authority.ABANDONED: "failsafe",
    Authority.NOBODY: "down",
}


def phase_of(fleet: Fleet, drone: SupervisedDrone) -> Phase:
    if drone.state.link is Link.LOST:
        return "down" if not drone.aloft and drone.route.underway is not None else "lost"
    if not drone.controlled:
        return _FLOWN_BY[drone.state.authority]
    if isinstance(drone.commands.pending, Load):
        return "uploading"
    return _in_the_air(fleet, drone) if drone.aloft else _on_the_pad(fleet, drone)


def _in_the_air(fleet: Fleet, drone: SupervisedDrone) -> Phase:
    route = drone.route
    if drone.state.motion is Motion.MOVING_ASIDE:
        return "evading"
    if fleet.is_held(drone) or drone.name in fleet.stranded:
        return "held"
    if drone.hover.giving_way_since is not None:
        return "giving way"
    replaced = route.in_hand is None or (drone.may_hover and route.loaded is not route.underway)
    if replaced or (fleet.halting and not route.landing):
        return "re-planning"
    return "launching" if route.taking_off else "flying"


def _on_the_pad(fleet: Fleet, drone: SupervisedDrone) -> Phase:
    if not drone.route.queue:
        more_may_come = drone.working and any(other.keep_out or other.route.queue for other in fleet)
        return "on pad" if more_may_come or fleet.replan_wanted or not fleet.started else "done"
    if drone.pad.awaits_swap:
        return "needs battery"
    return "ready" if not drone.pad.cleared and drone.route.loaded is drone.route.in_hand else "on pad"


def forecast(fleet: Fleet) -> Forecast:
    drones = {drone.name: _outlook(fleet, drone) for drone in fleet}
    finish = fleet.now + max(outlook.seconds_left for outlook in drones.values())
    due_back = [drone.keep_out.expected or 0.0 for drone in fleet if drone.keep_out]
    if due_back:
        finish = max(finish, max(fleet.now, *due_back) + _waiting_work(fleet))
    return Forecast(fleet.now, finish, drones, fleet.held_since is not None)


def _outlook(fleet: Fleet, drone: SupervisedDrone) -> Outlook:
    route, sortie = drone.route, drone.route.in_hand
    if sortie is None or not drone.controlled:
        return Outlook(0.0, 0.0)
    flying = seconds_left(sortie, route.leg_in_hand) + route.queue[-1].landing - sortie.landing
    waiting = 0.0 if drone.aloft else max(0.0, sortie.launch + fleet.slip - fleet.now)
    return Outlook(fleet.battery_needed(drone), waiting + drone.gauge.pace * flying)


def _waiting_work(fleet: Fleet) -> float:
    """Roughly the seconds for the photos that wait for keep-out space, at the plan's own rate."""
    plan = fleet.plan
    waiting = len(plan.survey.viewpoints) - len(fleet.photos.done | fleet.assigned)
    workers = sum(drone.controlled and drone.working for drone in fleet)
    per_photo = sum(sortie.duration for sortie in plan.sorties) / len(plan.survey.viewpoints)
    return waiting * per_photo / max(workers, 1)
