"""Gives one hovering drone a checked way home while the others fly on. The solver is not asked."""

from gcs.supervisor.drone import SupervisedDrone
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.state import Motion
from planner.contingency.replan import HOME_UPLOAD_SECONDS, Situation
from planner.errors import CoveyError
from planner.routing.problem import AvailableDrone, Problem
from planner.types import Vec3

_LOOK_AGAIN = 5.0  # seconds, for a drone whose way was closed


def hover_place(drone: SupervisedDrone) -> Vec3:
    """Where it is kept, and not where it has drifted to: else each new route would start nearer the wall."""
    return drone.hover.station or drone.position


def homeward(drone: SupervisedDrone) -> AvailableDrone:
    return AvailableDrone(
        drone.spec, hover_place(drone), 0.0, 0, 0.0, HOME_UPLOAD_SECONDS, wary=drone.accuracy.spent
    )


def lacks_route(drone: SupervisedDrone) -> bool:
    return drone.flown_by_us and not drone.route.queue


def on_tick(fleet: Fleet, drone: SupervisedDrone) -> None:
    if fleet.halting or not lacks_route(drone) or drone.state.motion is not Motion.HOVERING:
        return
    if drone.name in fleet.stranded:
        if fleet.now < fleet.stranded[drone.name] + _LOOK_AGAIN:
            return
        fleet.stranded[drone.name] = fleet.now
    others = [other for other in fleet if other is not drone and other.flown_by_us]
    # The interlock knows nothing of a drone with no route, so its place is closed outright.
    unrouted = tuple((other.position, other.position) for other in others if not other.route.queue)
    waiting = tuple(other.position for other in others if other.may_hover)
    problem = Problem((), (), keep_out=fleet.keep_out + unrouted)
    try:
        routes = fleet.job.replan_without_search(
            Situation(problem, (homeward(drone),), waiting=waiting)
        ).routes
    except CoveyError:
        routes = None
    if routes and routes.sorties and fleet.interlock.admits(routes.sorties[0]):
        fleet.assign(drone, list(routes.sorties))
        fleet.want_replan(halt=False)
    elif drone.name not in fleet.stranded or (routes and routes.sorties):
        fleet.want_replan(halt=True)  # the others must make room
