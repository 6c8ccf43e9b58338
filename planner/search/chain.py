"""One line of search, for one thread: the kernels' memory and the calls into them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.search.kernels import annealing, starts
from planner.search.kernels import state as layout
from planner.search.task import Forecast, Legs, Orders, Salesman
from planner.types import Ints

_OUT_OF_REACH = layout.FORFEIT
_MOST_SPREAD = 2000  # usual legs across the whole job, so that sums of costs cannot overflow


@dataclass(frozen=True)
class Ground:
    """`Legs` in the kernels' form, with the pool's terminals added. Chains share it."""

    stops: int
    unit: float  # whole units per unit of cost
    base: float
    open_space: bool
    places: layout.Records
    detour: NDArray[np.float32]

    @classmethod
    def of(cls, legs: Legs, salesmen: int) -> "Ground":
        stops = len(legs.positions) - 2 * salesmen
        usual = legs.known_cost[:stops, 1:3]
        usual = usual[np.isfinite(usual) & (usual > 0)]
        spread = max(
            np.ptp(legs.positions, axis=0).max(), legs.known_cost.max(initial=0, where=legs.known >= 0)
        )
        typical = max(np.median(usual) if len(usual) else spread, spread / _MOST_SPREAD)
        unit = layout.TYPICAL / (float(np.float32(typical)) or 1.0)
        nodes = np.r_[: len(legs.positions), stops + 1, stops + 1]
        places = np.zeros(len(nodes), layout.PLACE)
        places["position"] = legs.positions[nodes] * unit
        places["near"] = places["known"] = layout.NONE
        known, width = legs.known[nodes], legs.known.shape[1]
        places["known"][:, :width] = known
        costs = np.where(known < 0, 0, legs.known_cost[nodes] * unit).astype(np.int64) << layout.COST_SHIFT
        if legs.tallies is not None:
            costs += legs.tallies[nodes] @ (1 << layout.TALLY_BITS, 1)
        places["known_cost"][:, :width] = costs
        places["reach"] = places["known_cost"].max(axis=1)
        if legs.detours is None:
            return cls(stops, unit, 0.0, True, places, np.zeros((1, 1), np.float32))
        places["hub"] = legs.detours.hub[nodes]
        detour = np.minimum(legs.detours.extra.take(nodes, axis=1) * unit, _OUT_OF_REACH, dtype=np.float32)
        return cls(stops, unit, legs.detours.base * unit, False, places, detour)


class Split(NamedTuple):
    """A way to cut a tour."""

    tour: Ints
    turn: Ints  # the salesmen, in the order in which they take their pieces
    even: bool  # so that they finish together; otherwise each takes all that it can


class Chain:
    def __init__(
        self, ground: Ground, salesmen: Sequence[Salesman], balance: bool, seed: Sequence[int]
    ) -> None:
        nodes = len(ground.places)
        self._ground = ground
        self._state = layout.State(
            nodes=np.zeros(nodes, layout.NODE),
            saved=np.zeros(nodes, layout.NODE),
            slots=np.zeros(nodes, layout.SLOT),
            routes=np.zeros(len(salesmen) + 1, layout.ROUTE),
            work=np.zeros(1, layout.WORK),
            memo=np.zeros((1 if ground.open_space else nodes * layout.MEMO, 2), np.int64),
            places=ground.places,
            detour=ground.detour,
        )
        work = self._work = self._state.work[0]
        work["stops"], work["base"], work["open_space"] = ground.stops, ground.base, ground.open_space
        work["balance"] = balance
        work["random"] = int(np.random.SeedSequence([abs(part) for part in seed]).generate_state(1)[0])
        self._state.routes[-1]["spares"] = -1  # marks the pool
        self.equip(salesmen)

    @property
    def score(self) -> float:
        """Of the best answer so far, in units of cost."""
        return float(self._work["best_score"]) / self._ground.unit

    def equip(self, salesmen: Sequence[Salesman]) -> None:
        """Scores are out of date until routes are loaded again."""
        for name in layout.SALESMAN_COSTS + layout.SALESMAN_NUMBERS:
            # Single precision hides the last bits, in which one machine's mathematics differs from another's.
            values = np.array([getattr(salesman, name) for salesman in salesmen], np.float32).astype(float)
            self._state.routes[name][:-1] = values * (
                self._ground.unit if name in layout.SALESMAN_COSTS else 1
            )

    def choose_near(self) -> None:
        """Completes the shared ground. One chain does it, before any other call."""
        starts.choose_near(self._state)

    def start_tour(self, first: int) -> None:
        """Begin on one tour through every stop, which `anneal` then shortens."""
        tour = np.roll(np.arange(self._ground.stops, dtype=np.int64), -first)
        starts.walk_nearest(self._state, tour, np.argsort(tour).astype(np.int64))
        self._work["touring"] = True
        self._load(tour, np.r_[np.zeros(len(self._state.routes), np.int64), len(tour)], True)

    def split_tour(self, rotations: int) -> Split:
        """Go on from the best way to cut the tour, of those that begin at evenly spaced places."""
        tour, _ = self._read()
        self._work["touring"] = False
        stops, salesmen = len(tour), len(self._state.routes) - 1
        met = np.argsort(tour)[self._ground.places["known"][stops : stops + 2 * salesmen : 2, 0]]
        tried = []
        for trial in range(rotations):
            shift = trial * stops // (rotations * max(1, salesmen // 2))
            turn = np.argsort((met - shift) % stops, kind="stable").astype(np.int64)
            split = Split(np.roll(tour, -shift), turn, even=bool(self._work["balance"]) or trial % 2 == 1)
            self.split(split, unsettled=False)
            tried.append((self.score, split))
        _, best = min(tried, key=lambda each: each[0])
        self.split(best)
        return best

    def split(self, split: Split, unsettled: bool = True) -> None:
        tour, turn, even = split
        along, counts = np.empty(len(tour), np.int64), np.empty(len(turn), np.int64)
        starts.split(self._state, tour, along, turn, even, counts)
        owner = np.repeat(np.r_[turn, len(turn)], np.r_[counts[turn], len(tour) - counts.sum()])
        self._load(tour[np.argsort(owner, kind="stable")], np.r_[0, np.cumsum(counts), len(tour)], unsettled)

    def load(self, orders: Orders, unsettled: bool = False) -> None:
        """Go on from these routes. If `unsettled`, look for improvements around every stop first."""
        served = np.array([stop for order in orders for stop in order], np.int64)
        left = np.ones(self._ground.stops, bool)
        left[served] = False
        bounds = np.cumsum([0, *map(len, orders), left.sum()], dtype=np.int64)
        self._load(np.r_[served, np.flatnonzero(left)], bounds, unsettled)

    def loaded(self) -> Forecast:
        """Valid straight after `load`."""
        routes = self._state.routes[:-1]
        legs, tallies = np.divmod(routes["length"], 1 << layout.COST_SHIFT)
        turns, tilts = np.divmod(tallies, 1 << layout.TALLY_BITS)
        return Forecast(legs / self._ground.unit, turns, tilts, routes["finish"] / self._ground.unit)

    def anneal(self, trials: int, temperature: float, softness: float) -> None:
        """`temperature` and `softness` count usual legs."""
        annealing.anneal(self._state, trials, temperature * layout.TYPICAL, softness * layout.TYPICAL)

    def best(self) -> Orders:
        stops, bounds = self._read()
        return [stops[low:high].tolist() for low, high in pairwise(bounds[:-1])]

    def _load(self, stops: Ints, bounds: Ints, unsettled: bool) -> None:
        starts.load(self._state, stops, bounds, unsettled)

    def _read(self) -> tuple[Ints, Ints]:
        stops, bounds = (
            np.empty(self._ground.stops, np.int64),
            np.empty(len(self._state.routes) + 1, np.int64),
        )
        starts.read_best(self._state, stops, bounds)
        return stops, bounds
