"""Hands a run of viewpoints to other drones without a search."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from planner.contingency.charge import total_charge
from planner.routing.problem import Agent, Problem, Routes
from planner.routing.router import Router


def share_out(router: Router, agents: Sequence[Agent], order: Sequence[int]) -> Routes:
    """Cut the order into one stretch per agent: in proportion to their charge if that fits."""
    bounds = [0.0, *accumulate(total_charge(agent) for agent in agents)]
    if bounds[-1] <= 0:
        return Routes((), unserved=tuple(order))
    cuts = [round(len(order) * bound / bounds[-1]) for bound in bounds]
    orders = {agent.drone.name: order[a:b] for agent, (a, b) in zip(agents, pairwise(cuts), strict=True)}
    routes = router.follow(Problem(tuple(agents), tuple(order)), orders)
    return _fill_in_turn(router, agents, order) if routes.unserved else routes


def _fill_in_turn(router: Router, agents: Sequence[Agent], order: Sequence[int]) -> Routes:
    routes = Routes((), unserved=tuple(order))
    for agent in agents:
        if routes.unserved:
            own = router.follow(Problem((agent,), routes.unserved), {agent.drone.name: routes.unserved})
            taken = {viewpoint for sortie in own.sorties for viewpoint in sortie.viewpoints}
            left = tuple(viewpoint for viewpoint in routes.unserved if viewpoint not in taken)
            routes = Routes(routes.sorties + own.sorties, unserved=left)
    return routes
