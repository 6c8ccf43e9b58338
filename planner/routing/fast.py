"""The `fast` method: search on estimates, follow the result exactly, correct the estimates, search on.

A first search has one route per drone, and only reckons with the sorties that it will be cut into. That
settles how many each drone flies. A second search has one route per sortie, with its own charge and items.
"""

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from planner.passes.finding import Passes
from planner.routing.estimates import Estimates
from planner.routing.problem import AvailableDrone, Budget, Routes
from planner.routing.sortie_builder import SortieBuilder
from planner.routing.sortie_slots import SortieSlots
from planner.search.cooling import TOUR_SHARE
from planner.search.limit import Limit
from planner.search.search import Search
from planner.search.task import Legs, Orders, Salesman
from planner.types import Progress

_BRIEF = 4000  # trials; a shorter search is followed only at its end
_FAIR, _AMPLE = 50, 150  # trials per stop that pay for the second search, and for correcting it often
_STAGES, _FEW_STAGES = (0.7, 0.85, 0.95, 1.0), (0.8, 1.0)  # shares of the second search
_REPAIRS = 3
_FEW_STOPS = 200  # following fewer takes about as long
_FIRST_SHARE = 0.35  # of the budget, for settling territories and the number of sorties
_ATTEMPTS = 3


def solve_fast(builder: SortieBuilder, passes: Passes, budget: Budget, progress: Progress) -> Routes:
    started = time.perf_counter()
    seeded = builder.follow(builder.problem.seed_orders)
    available_drones = [
        available for available in builder.available_drones if available.drone.name not in seeded.stranded
    ]
    if not available_drones or not builder.open:
        return seeded
    progress("Searching for routes")
    paces = [builder.paces[available.drone.name] for available in available_drones]
    views = [builder.viewpoints[index] for index in builder.open]
    angles = np.array([(view.yaw, view.pitch) for view in views], float)
    estimates = Estimates(builder.free_space, np.array(builder.open), angles, available_drones, paces, passes)
    limit = _limit(budget, len(builder.open), time.perf_counter() - started)
    best = _Solver(builder, available_drones, estimates, limit, budget, progress).improve(seeded)
    if budget.interrupted():
        return replace(best, notes=("The search was interrupted: these are its best routes so far.",))
    return best


def _limit(budget: Budget, stops: int, spent: float) -> Limit:
    """What is left of the budget for the search itself."""
    if budget.seconds is None:
        usual = min(20_000 + 500 * stops, 70_000 + 4 * stops)
        return Limit(None, usual if budget.iterations is None else budget.iterations, budget.interrupted)
    exhaustive = 1000 + 100 * stops**2  # a small job is solved by then, and nobody should hover for longer
    trials = exhaustive if budget.iterations is None else budget.iterations
    return Limit(budget.seconds - spent, trials, budget.interrupted)


class _Solver:
    def __init__(
        self,
        builder: SortieBuilder,
        available_drones: Sequence[AvailableDrone],
        estimates: Estimates,
        limit: Limit,
        budget: Budget,
        progress: Progress,
    ) -> None:
        self._builder, self._available_drones, self._estimates = builder, available_drones, estimates
        self._limit, self._budget, self._progress = limit, budget, progress
        self._found: list[Routes] = []

    @property
    def _effort(self) -> float:
        """Trials per stop."""
        return self._limit.likely_trials / max(len(self._builder.open), _FEW_STOPS)

    def improve(self, seeded: Routes) -> Routes:
        self._found = [seeded]
        seed = SortieSlots.of(self._builder, self._available_drones, seeded).per_drone()
        self._search_twice(seed if any(seed) else None)
        return self._use_leftover_charge(min(self._found, key=self._builder.badness))

    def _search_twice(self, seed: Orders | None) -> None:
        legs, salesmen = self._estimates.legs, self._estimates.salesmen
        first = self._search(legs, salesmen, 0.0, 1.0)
        first.start(seed)
        brief = self._limit.likely_trials < _BRIEF
        sortie_slots = self._follow(first.run(1.0 if brief else TOUR_SHARE))
        if brief or self._limit.interrupted():
            return
        if not sortie_slots.has_several_sorties:
            begin = TOUR_SHARE
            if self._effort >= _AMPLE and len(salesmen) > 1:
                sortie_slots, begin = self._follow(self._best_of_attempts(first, sortie_slots)), _FIRST_SHARE
            self._search_sorties(sortie_slots, sortie_slots, begin)
            return
        if self._budget.seconds is None and self._budget.iterations is None:  # enough for both searches
            self._limit = replace(self._limit, trials=round(2.5 * self._limit.likely_trials))
        salesmen = sortie_slots.refit(salesmen, first.foresee(sortie_slots.per_drone()).legs)
        refitted = self._search(legs, salesmen, TOUR_SHARE, _FIRST_SHARE if self._effort >= _FAIR else 1.0)
        refitted.start_like(first, sortie_slots.per_drone())
        sortie_slots = self._follow(refitted.run())
        if self._effort >= _FAIR and not self._limit.interrupted():
            foreseen = refitted.foresee(sortie_slots.per_drone()).finishes
            self._search_sorties(sortie_slots.without_spills(salesmen, foreseen), sortie_slots, _FIRST_SHARE)

    def _best_of_attempts(self, first: Search, sortie_slots: SortieSlots) -> Orders:
        """Short searches from different tours. Territories seldom change later, however long it goes on."""
        legs, salesmen, found = self._estimates.legs, self._estimates.salesmen, []
        shares = np.linspace(TOUR_SHARE, _FIRST_SHARE, _ATTEMPTS + 1).tolist()
        for attempt, (begin, end) in enumerate(pairwise(shares)):
            search = self._search(legs, salesmen, begin, end, attempt)
            if attempt:
                search.start()
            else:
                search.start_like(first, sortie_slots.per_drone())
            orders = search.run()
            found.append((search.score, orders))
            if self._limit.interrupted():
                break
        return min(found, key=lambda each: each[0])[1]

    def _search_sorties(self, hoped: SortieSlots, safe: SortieSlots, begin: float) -> None:
        """If not everything fits the `hoped` sorties, falls back on the `safe` ones."""
        sortie_slots, search = hoped, self._resume(hoped, begin)
        for stage in _STAGES if self._effort >= _AMPLE else _FEW_STAGES:
            sortie_slots = sortie_slots.with_orders(search.run(stage))
            self._found.append(sortie_slots.routes)
            if self._limit.interrupted():
                return
            if sortie_slots.stops < safe.stops and hoped is not safe and stage < 1:
                self._search_sorties(safe, safe, begin + stage * (1 - begin))
                return
            self._equip(search, sortie_slots)
        for _ in range(_REPAIRS if self._effort >= _AMPLE else 0):
            if sortie_slots.fits:
                return
            sortie_slots = sortie_slots.with_orders(search.settle())
            self._found.append(sortie_slots.routes)
            self._equip(search, sortie_slots)

    def _resume(self, sortie_slots: SortieSlots, begin: float) -> Search:
        salesmen = [self._estimates.salesmen[slot.owner] for slot in sortie_slots.slots]
        search = self._search(
            self._estimates.legs.between(len(self._builder.open), sortie_slots.terminals),
            salesmen,
            begin,
            1.0,
        )
        search.start_from(sortie_slots.orders)
        self._equip(search, sortie_slots)
        return search

    def _equip(self, search: Search, sortie_slots: SortieSlots) -> None:
        search.equip(sortie_slots.salesmen(self._estimates.salesmen, search.foresee(sortie_slots.orders)))

    def _search(
        self, legs: Legs, salesmen: Sequence[Salesman], begin: float, end: float, attempt: int = 0
    ) -> Search:
        def show(used: float) -> None:
            self._progress(f"Searching for routes: {begin + used * (end - begin):.0%}")

        balance = self._builder.problem.objective == "longest"
        limit = self._limit.portion(begin, end)
        return Search(
            legs, salesmen, limit, balance=balance, seed=self._budget.seed, attempt=attempt, show=show
        )

    def _follow(self, orders: Orders) -> SortieSlots:
        builder, named = self._builder, zip(self._available_drones, orders, strict=True)
        visits = {available.drone.name: [builder.open[stop] for stop in order] for available, order in named}
        routes, needs = builder.follow_cuts(visits, {})
        self._found.append(routes)
        return SortieSlots.of(builder, self._available_drones, routes, needs)

    def _use_leftover_charge(self, routes: Routes) -> Routes:
        """Offer what is unserved to each drone in turn: the estimates may have been too careful."""
        for available in self._available_drones:
            if routes.unserved and not self._limit.interrupted():
                orders: dict[str, list[int]] = {each.drone.name: [] for each in self._available_drones}
                for sortie in routes.sorties:
                    orders[sortie.drone] += sortie.viewpoints
                orders[available.drone.name] += routes.unserved
                routes = min(routes, self._builder.follow(orders), key=self._builder.badness)
        return routes
