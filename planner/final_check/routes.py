"""The whole check, of a plan and of a re-plan."""

import math
from collections import Counter
from collections.abc import Sequence

from planner.domain.plan import Plan
from planner.domain.sortie import Sortie
from planner.final_check.fault import UnsafeRouteError, unsafe
from planner.final_check.passes import check_passes
from planner.final_check.space import Space
from planner.final_check.timetable import check_separation, check_times
from planner.final_check.work import check_batteries, check_items, check_photos
from planner.routing.problem import AvailableDrone, Problem, Routes
from planner.types import Segment


def check_plan(plan: Plan, space: Space) -> None:
    mission = plan.mission
    if _visits(plan.sorties) != Counter(range(len(plan.survey.viewpoints))):
        raise UnsafeRouteError("The plan does not take each photo exactly once")
    usable = {d: mission.battery(d) * (1 - mission.planning.reserve) for d in mission.fleet}
    available_drones = [
        AvailableDrone(drone, None, charge, drone.batteries - 1, charge) for drone, charge in usable.items()
    ]
    _check_sorties(plan, space, available_drones, plan.sorties, (), waits_may_use=0.0)


def check_replan(
    plan: Plan, space: Space, problem: Problem, homing: Sequence[AvailableDrone], routes: Routes
) -> None:
    """Waits may use the reserve here: in flight the battery is watched, and sorties can be cut short."""
    if _visits(routes.sorties) + Counter([*routes.blocked, *routes.unserved]) != Counter(set(problem.todo)):
        raise UnsafeRouteError("The new routes do not account for each photo exactly once")
    available_drones = [*problem.available_drones, *homing]
    _check_sorties(
        plan, space, available_drones, routes.sorties, problem.keep_out, plan.mission.planning.reserve
    )


def _visits(sorties: Sequence[Sortie]) -> Counter[int]:
    return Counter(viewpoint for sortie in sorties for viewpoint in sortie.viewpoints)


def _check_sorties(
    plan: Plan,
    space: Space,
    available_drones: Sequence[AvailableDrone],
    sorties: Sequence[Sortie],
    keep_out: Sequence[Segment],
    waits_may_use: float,
) -> None:
    mission, starts = plan.mission, {available.drone.name: available.start for available in available_drones}
    for sortie in sorties:
        if sortie.drone not in starts:
            raise unsafe(sortie, "is for a drone that cannot be used")
        if len(sortie.waypoints) < 3 or not all(math.isfinite(x) for point in sortie.path for x in point):
            raise unsafe(sortie, "is not a route")
        if starts[sortie.drone] != (sortie.path[0] if sortie.airborne else None):
            raise unsafe(sortie, "does not start where the drone is")
        starts[sortie.drone] = None
    space.check(sorties, keep_out)
    for sortie in sorties:
        check_photos(sortie, plan.survey.viewpoints)
        check_passes(mission, sortie, plan.survey.viewpoints)
        check_items(mission, sortie)
    check_times(mission, sorties)
    for available in available_drones:
        check_batteries(mission, available, sorties, waits_may_use)
    check_separation(mission, sorties)
