"""Hands a run of viewpoints to other drones without a search."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from planner.contingency.charge import total_charge
from planner.routing.problem import AvailableDrone, Problem, Routes
from planner.routing.router import Router
from planner.types import Segment


def share_out(
    router: Router,
    available_drones: Sequence[AvailableDrone],
    order: Sequence[int],
    keep_out: tuple[Segment, ...] = (),
) -> Routes:
    """Cut the order into one stretch per drone: in proportion to their charge if that fits."""
    bounds = [0.0, *accumulate(total_charge(available) for available in available_drones)]
    if bounds[-1] <= 0:
        return Routes((), unserved=tuple(order))
    cuts = [round(len(order) * bound / bounds[-1]) for bound in bounds]
    orders = {
        available.drone.name: order[a:b]
        for available, (a, b) in zip(available_drones, pairwise(cuts), strict=True)
    }
    routes = router.follow(Problem(tuple(available_drones), tuple(order), keep_out=keep_out), orders)
    return _fill_in_turn(router, available_drones, order, keep_out) if routes.unserved else routes


def _fill_in_turn(
    router: Router,
    available_drones: Sequence[AvailableDrone],
    order: Sequence[int],
    keep_out: tuple[Segment, ...] = (),
) -> Routes:
    routes = Routes((), unserved=tuple(order))
    for available in available_drones:
        if routes.unserved:
            own = router.follow(
                Problem((available,), routes.unserved, keep_out=keep_out),
                {available.drone.name: routes.unserved},
            )
            taken = {viewpoint for sortie in own.sorties for viewpoint in sortie.viewpoints}
            left = tuple(viewpoint for viewpoint in routes.unserved if viewpoint not in taken)
            routes = Routes(routes.sorties + own.sorties, unserved=left)
    return routes
