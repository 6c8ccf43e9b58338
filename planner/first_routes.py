"""Routes for a whole job from the pads, scheduled, with every wait paid for."""

from dataclasses import replace

from planner.errors import InfeasibleError
from planner.reserve.charge import charges_left, hold_back, in_words, visiting_orders
from planner.reserve.replan import Solver
from planner.routing.problem import Agent, Budget, Problem, Routes
from planner.routing.router import Router
from planner.sortie import Sortie
from planner.traffic.arrangement import arrange
from planner.traffic.schedule import schedule

_RECUTS = 3
_PLENTY = 100  # batteries, to learn how many the job needs


def first_routes(router: Router, problem: Problem, solve: Solver, budget: Budget) -> Routes:
    """Raises `InfeasibleError`, with what would make it possible, unless every viewpoint fits."""
    mission, agents, objective = router.mission, problem.agents, problem.objective
    routes = solve(problem, budget)
    if routes.unserved or routes.blocked:
        raise InfeasibleError(_what_is_lacking(router, problem, routes))
    if mission.planning.cost == "time" and objective == "longest":
        routes = replace(routes, sorties=arrange(router, problem, routes.sorties))
    orders, held_back = visiting_orders(routes.sorties), problem
    for _ in range(_RECUTS):
        timed = schedule(routes.sorties, mission.safety)
        overdrawn = [-min(0, *charges_left(router, agent, timed)) for agent in agents]
        if max(overdrawn) < 1e-6:
            return replace(routes, sorties=timed)
        held_back = hold_back(held_back, overdrawn)
        recut = router.follow(held_back, orders)
        if recut.unserved:
            break
        routes = replace(recut, notes=routes.notes)
    return replace(routes, sorties=_wait_on_the_ground(router, agents, routes))


def _wait_on_the_ground(router: Router, agents: tuple[Agent, ...], routes: Routes) -> tuple[Sortie, ...]:
    """Give drones that cannot afford to wait in the air the sky to themselves."""
    alone: set[str] = set()
    while True:
        timed = schedule(routes.sorties, router.mission.safety, alone=alone)
        overdrawn = {agent.drone.name for agent in agents if min(charges_left(router, agent, timed)) < -1e-6}
        if overdrawn <= alone:
            return timed
        alone |= overdrawn


def _what_is_lacking(router: Router, problem: Problem, routes: Routes) -> str:
    left = len(routes.unserved) + len(routes.blocked)
    short = f"The batteries do not last: {left} of {len(problem.todo)} photos are left over."
    for extra in (*range(1, 5), *range(5, _PLENTY, 5), _PLENTY):
        agents = tuple(replace(a, spare_batteries=a.spare_batteries + extra) for a in problem.agents)
        richer = replace(problem, agents=agents, seed_orders=visiting_orders(routes.sorties))
        before, routes = left, router.solve(richer, Budget(iterations=500))
        left = len(routes.unserved) + len(routes.blocked)
        if not left:
            needs = {a.drone: len(charges_left(router, a, routes.sorties)) for a in agents}
            more = sum(max(0, need - drone.batteries) for drone, need in needs.items())
            counts = ", ".join(f"{drone.name} {max(need, drone.batteries)}" for drone, need in needs.items())
            return (
                f"{short} Bring {more} more {'battery' if more == 1 else 'batteries'} "
                f"(`batteries`: {counts}), add a drone, or inspect less."
            )
        if left >= before:
            break
    longest = in_words(router.mission, max(agent.spare_charge for agent in problem.agents))
    return (
        f"{short} More batteries would not help: {left} cannot be reached and left again on one battery "
        f"({longest} after the reserve) or in one upload. Use longer-lasting batteries, move the pads "
        "nearer, or raise `max_items`."
    )
