"""Two chains anneal side by side. Now and then both go on from the better one's routes."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from planner.search.chain import Chain, Ground
from planner.search.limit import Limit
from planner.search.task import Legs, Orders, Vehicle
from planner.types import Floats, Progress, quiet

_CHAINS = 2  # whatever the machine has, so that a seed gives the same answer everywhere
_ONE_CHAIN_BELOW = 5000  # trials; a thread would cost more than it brings
_SLICE = 128  # trials between looks at the clock
_TOUR_SHARE = 0.15
_TOUR_TEMPERATURE = 0.1
_ROTATIONS = 16
_MEETINGS = 10


class Search:
    """Call `start`, then `run` once or in stages."""

    def __init__(
        self,
        legs: Legs,
        vehicles: Sequence[Vehicle],
        limit: Limit,
        *,
        balance: bool = True,
        seed: int = 0,
        progress: Progress = quiet,
    ) -> None:
        """With `balance` the latest finish is lowered; without, the sum."""
        ground = Ground.of(legs, len(vehicles))
        brief = limit.trials is not None and limit.trials < _ONE_CHAIN_BELOW
        self._chains = [Chain(ground, vehicles, balance, (seed, n)) for n in range(1 if brief else _CHAINS)]
        self._chains[0].choose_near()
        self._trials = [0] * len(self._chains)
        self._stops, self._limit, self._progress = ground.stops, limit, progress
        self._rotations = 4 if brief else _ROTATIONS
        self._stopped = False
        self._shown = 0

    def start(self, known: Orders | None = None) -> None:
        """Build first routes, or take the `known` ones if they are better."""

        def from_tour(index: int) -> None:
            chain = self._chains[index]
            chain.start_tour(index * self._stops // _CHAINS)
            self._advance(index, _TOUR_SHARE, lambda _: (_TOUR_TEMPERATURE, 1.0))
            chain.split_tour(self._rotations)

        self._on_each(from_tour)
        if known is not None:
            chain = self._chains[-1]
            own, own_score = chain.best(), chain.score
            chain.load(known)
            if chain.score > own_score:
                chain.load(own)

    def run(self, until: float = 1.0) -> Orders:
        """Search until this share of the limit is used, and return the best routes."""
        while not self._stopped and (used := self._limit.used(min(self._trials))) < until:
            meeting = (math.floor(used * _MEETINGS + 1e-9) + 1) / _MEETINGS
            goal = min(until, meeting) if len(self._chains) > 1 else until
            self._on_each(lambda index, goal=goal: self._advance(index, goal, _cooling))  # type: ignore[misc]
            leader, *others = sorted(self._chains, key=lambda chain: chain.score)
            for chain in others if goal >= 0.5 else ():
                chain.load(leader.best())
        return min(self._chains, key=lambda chain: chain.score).best()

    def revise(self, vehicles: Sequence[Vehicle], orders: Orders) -> tuple[Floats, Floats]:
        """Go on with these vehicles from these routes. Returns each one's cost of legs, and its finish."""
        for chain in self._chains:
            chain.equip(vehicles)
            chain.load(orders)
        return self._chains[0].loaded()

    def _advance(self, index: int, goal: float, climate: Callable[[float], tuple[float, float]]) -> None:
        most = _SLICE if self._limit.trials is None else min(_SLICE, 1 + self._limit.trials // 16)
        while not self._stopped and (used := self._limit.used(self._trials[index])) < goal:
            self._chains[index].anneal(most, *climate(used))
            self._trials[index] += most
            if index == 0:
                self._look_around(used)

    def _look_around(self, used: float) -> None:
        self._stopped = self._limit.interrupted()
        if int(used * 10) > self._shown:
            self._shown = int(used * 10)
            self._progress(f"Searching for routes: {10 * self._shown} %")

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


def _cooling(used: float) -> tuple[float, float]:
    """Temperature and softness. Products only: powers differ in the last bit between machines."""
    left = (1 - used) / (1 - _TOUR_SHARE)
    return 0.02 + 0.5 * left * left, 2 + 20 * left * left
