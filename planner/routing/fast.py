"""The `fast` method: search on estimates, follow the result exactly, correct the estimates, search on."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.routing.estimates import Estimates
from planner.routing.follower import Follower, sortie_cost
from planner.routing.pace import Pace
from planner.routing.problem import Agent, Budget, Routes
from planner.search.cooling import MEETINGS, TOUR_SHARE
from planner.search.limit import Limit
from planner.search.search import Search
from planner.search.task import Orders, Vehicle
from planner.sortie import Sortie
from planner.types import Progress

# By the least trials per stop that pay for them: shares of the budget at which routes are followed exactly.
_STAGES = {150: (TOUR_SHARE, *MEETINGS, 1.0), 20: (MEETINGS[0], 1.0)}
_FEW_STOPS = 200  # following fewer takes about as long
_SPARE_STOPS = 1  # kept free in each upload, since a new order needs other items


def solve_fast(follower: Follower, budget: Budget, progress: Progress) -> Routes:
    started = time.perf_counter()
    seeded = follower.follow(follower.problem.seed_orders)
    agents = [agent for agent in follower.agents if agent.drone.name not in seeded.stranded]
    if not agents or not follower.open:
        return seeded
    progress("Searching for routes")
    solver = _Solver(follower, agents, budget, started, progress)
    solver.search.start(solver.orders_of(seeded) if follower.problem.seed_orders else None)
    best = seeded
    per_stop = solver.limit.likely_trials / max(len(follower.open), _FEW_STOPS)
    for stage in next((stages for least, stages in _STAGES.items() if per_stop >= least), (1.0,)):
        routes = solver.follow(solver.search.run(stage))
        best = min(best, routes, key=follower.badness)
        if budget.interrupted():
            best = replace(best, notes=("The search was interrupted: these are its best routes so far.",))
            break
        if stage < 1:
            solver.correct(routes)
    return _use_leftover_charge(follower, agents, best)


def _limit(budget: Budget, stops: int, spent: float) -> Limit:
    """What is left of the budget for the search itself."""
    if budget.seconds is None:
        usual = min(20_000 + 500 * stops, 200_000 + 25 * stops)
        return Limit(None, usual if budget.iterations is None else budget.iterations, budget.interrupted)
    exhaustive = 1000 + 100 * stops**2  # a small job is solved by then, and nobody should hover for longer
    trials = exhaustive if budget.iterations is None else budget.iterations
    return Limit(budget.seconds - spent, trials, budget.interrupted)


class _Solver:
    def __init__(
        self, follower: Follower, agents: Sequence[Agent], budget: Budget, started: float, progress: Progress
    ) -> None:
        self._follower, self._agents = follower, agents
        self._paces = [follower.paces[agent.drone.name] for agent in agents]
        yaws = np.array([follower.viewpoints[index].yaw for index in follower.open], float)
        estimates = Estimates(follower.sky, np.array(follower.open), yaws, agents, self._paces)
        self._vehicles = estimates.vehicles
        self._stop_of = {index: stop for stop, index in enumerate(follower.open)}
        balance = follower.problem.objective == "longest"
        self.limit = _limit(budget, len(follower.open), time.perf_counter() - started)
        self.search = Search(
            estimates.legs, self._vehicles, self.limit, balance=balance, seed=budget.seed, progress=progress
        )

    def follow(self, orders: Orders) -> Routes:
        named = zip(self._agents, orders, strict=True)
        return self._follower.follow(
            {a.drone.name: [self._follower.open[s] for s in order] for a, order in named}
        )

    def orders_of(self, routes: Routes) -> Orders:
        return [[self._stop_of[index] for index in _order(agent, routes)] for agent in self._agents]

    def correct(self, routes: Routes) -> None:
        """Make the vehicles cost, on these routes, what the sorties really do."""
        orders = self.orders_of(routes)
        legs, _ = self.search.foresee(orders)
        vehicles = [
            self._refit(vehicle, pace, _own(agent, routes), length)
            for vehicle, pace, agent, length in zip(
                self._vehicles, self._paces, self._agents, legs, strict=True
            )
        ]
        self.search.equip(vehicles)
        _, finishes = self.search.foresee(orders)
        # What is left is a sortie or a swap that the search does not foresee. It may go away, so half counts.
        late = [self._follower.finish(agent, routes) for agent in self._agents] - finishes
        corrected = [
            replace(each, delay=each.delay + lag / 2) for each, lag in zip(vehicles, late, strict=True)
        ]
        self._vehicles = vehicles
        self.search.equip(corrected)

    def _refit(self, vehicle: Vehicle, pace: Pace, sorties: list[Sortie], legs: float) -> Vehicle:
        stops = sum(len(sortie.viewpoints) for sortie in sorties)
        if stops == 0:
            return vehicle
        flown = sum(sortie_cost(self._follower.mission, sortie) for sortie in sorties)
        foreseen = vehicle.scale * legs + vehicle.service * stops + vehicle.trip * (len(sorties) - 1)
        items = sum(self._items(pace, sortie) for sortie in sorties)
        per_sortie = max(pace.free_items * stops / items - _SPARE_STOPS, 1)
        return replace(vehicle, fixed=flown - foreseen, stops_per_sortie=per_sortie)

    def _items(self, pace: Pace, sortie: Sortie) -> int:
        views = [self._follower.viewpoints[index] for index in sortie.viewpoints]
        corners = len(sortie.waypoints) - len(views) - (3 if sortie.airborne else 4)
        return corners * pace.model.corner_items + sum(map(pace.photo_items, [None, *views], views))


def _own(agent: Agent, routes: Routes) -> list[Sortie]:
    return [sortie for sortie in routes.sorties if sortie.drone == agent.drone.name]


def _order(agent: Agent, routes: Routes) -> list[int]:
    return [index for sortie in _own(agent, routes) for index in sortie.viewpoints]


def _use_leftover_charge(follower: Follower, agents: Sequence[Agent], routes: Routes) -> Routes:
    """Offer what is unserved to each agent in turn: the estimates may have been too careful."""
    for agent in agents:
        if routes.unserved:
            orders = {each.drone.name: _order(each, routes) for each in agents}
            orders[agent.drone.name] += routes.unserved
            routes = min(routes, replace(follower.follow(orders), notes=routes.notes), key=follower.badness)
    return routes
