"""Two chains anneal side by side. Near the end, both go on from the better one's routes."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from planner.search.chain import Chain, Ground, Split
from planner.search.cooling import MEETINGS, TOUR_SHARE, TOURING, Cooling
from planner.search.limit import Limit
from planner.search.task import Forecast, Legs, Orders, Salesman

_CHAINS = 2  # whatever the machine has, so that a seed gives the same answer everywhere
_BRIEF = 5000  # trials; below that a second thread would cost more than it brings
_SLICE = 2048  # trials between looks at the clock, at most
_SLICE_WORK = 3_000_000  # and trials times stops, since long routes make trials slow
_SLICES = 32  # steps in which the temperature falls, at least
_GOLDEN = 0.618  # its multiples spread evenly, however many are taken
_SETTLING = 2000  # trials
_ROTATIONS, _BRIEF_ROTATIONS = 16, 4
_LEAST_TOUR = 0.5  # trials per stop that the tour gets however little time is left: it repays them at once


class Search:
    """Call one of the `start` methods, then `run` once or in stages."""

    def __init__(
        self,
        legs: Legs,
        salesmen: Sequence[Salesman],
        limit: Limit,
        *,
        balance: bool = True,
        seed: int = 0,
        attempt: int = 0,
        show: Callable[[float], None] = lambda _: None,
    ) -> None:
        """With `balance` the latest finish is lowered; without, the sum. `show` gets the share used.

        Each `attempt` at the same problem starts its tours elsewhere, and draws other random numbers.
        """
        ground = Ground.of(legs, len(salesmen))
        self._brief = limit.likely_trials < _BRIEF
        indices = range(1 if self._brief else _CHAINS)
        self._chains = [
            Chain(ground, salesmen, balance, (seed, attempt * _CHAINS + index)) for index in indices
        ]
        self._chains[0].choose_near()
        self._coolings = [Cooling.of_chain(index, limit.likely_trials / ground.stops) for index in indices]
        self._trials = [0 for _ in indices]
        self._stops, self._limit, self._show = ground.stops, limit, show
        self._slice = 1 + int(min(_SLICE, _SLICE_WORK / ground.stops, limit.likely_trials / _SLICES))
        self._offset = attempt * _GOLDEN % 1
        self._splits: dict[int, Split] = {}
        self._stopped = False
        self._shown = 0

    @property
    def score(self) -> float:
        """Of the best routes so far."""
        return min(chain.score for chain in self._chains)

    def start(self, known: Orders | None = None) -> None:
        """Cut first routes from a tour. One chain takes the `known` ones instead, if they are better."""
        self._on_each(self._start_from_tour)
        self._prefer(known)

    def start_like(self, earlier: "Search", known: Orders) -> None:
        """Cut an earlier search's tour anew, for salesmen that cost otherwise but keep their territories."""
        leader = min(sorted(earlier._splits), key=lambda index: earlier._chains[index].score)
        for chain in self._chains:
            chain.split(earlier._splits[leader])
        self._prefer(known)

    def start_from(self, orders: Orders) -> None:
        for chain in self._chains:
            chain.load(orders, unsettled=True)

    def run(self, until: float = 1.0) -> Orders:
        """Search until this share of the limit is used, and return the best routes."""
        used = self._limit.used(min(self._trials))
        for goal in [*(meeting for meeting in MEETINGS if used < meeting < until), until]:
            self._on_each(partial(self._cool, goal))
            best = min(self._chains, key=lambda chain: chain.score).best()
            for chain in self._chains if goal >= MEETINGS[0] else ():
                chain.load(best)
        return best

    def settle(self) -> Orders:
        """After the limit: a few cold trials, enough to bring overloaded routes back within theirs."""
        chain = self._chains[0]
        chain.anneal(_SETTLING, *self._coolings[0].at(1.0))
        return chain.best()

    def equip(self, salesmen: Sequence[Salesman]) -> None:
        """Go on with salesmen that cost otherwise."""
        for chain in self._chains:
            chain.equip(salesmen)
            chain.load(chain.best())

    def foresee(self, orders: Orders) -> Forecast:
        chain = self._chains[0]
        own = chain.best()
        chain.load(orders)
        foreseen = chain.loaded()
        chain.load(own)
        return foreseen

    def _prefer(self, known: Orders | None) -> None:
        if known is not None:
            chain = self._chains[0]
            own, own_score = chain.best(), chain.score
            chain.load(known)
            if chain.score > own_score:
                chain.load(own)

    def _start_from_tour(self, index: int) -> None:
        chain = self._chains[index]
        chain.start_tour(int((index + self._offset) * self._stops / _CHAINS))
        for _ in range(1 + int(_LEAST_TOUR * self._stops) // self._slice):
            chain.anneal(self._slice, *TOURING)
            if index == 0:
                self._look_around(0.0)
            if self._stopped:
                break
        self._advance(index, TOUR_SHARE, lambda _: TOURING)
        self._splits[index] = chain.split_tour(_BRIEF_ROTATIONS if self._brief else _ROTATIONS)

    def _cool(self, goal: float, index: int) -> None:
        self._advance(index, goal, self._coolings[index].at)

    def _advance(self, index: int, goal: float, climate: Callable[[float], tuple[float, float]]) -> None:
        while not self._stopped and (used := self._limit.used(self._trials[index])) < goal:
            self._chains[index].anneal(self._slice, *climate(used))
            self._trials[index] += self._slice
            if index == 0:
                self._look_around(used)

    def _look_around(self, used: float) -> None:
        if self._limit.interrupted():
            self._stopped = True
        if int(used * 10) > self._shown:
            self._shown = int(used * 10)
            self._show(self._shown / 10)

    def _on_each(self, work: Callable[[int], None]) -> None:
        """The first chain runs on the calling thread, so callbacks and Ctrl-C stay there."""
        with ThreadPoolExecutor(thread_name_prefix="search") as pool:
            others = [pool.submit(work, index) for index in range(1, len(self._chains))]
            try:
                work(0)
                for other in others:
                    other.result()
            except BaseException:
                self._stopped = True
                raise
