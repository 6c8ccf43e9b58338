"""Shortest Hamiltonian paths between two given points, by LKH-3 where it is installed."""

import shutil
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np

from planner.paper.allowance import Allowance
from planner.search.kernels.state import KNOWN
from planner.search.limit import Limit
from planner.search.search import Search
from planner.search.task import Detours, Legs, Salesman
from planner.types import Floats, Ints

TourSolver = Callable[[Ints], list[int]]
"""From symmetric costs (n, n) to a closed tour, each node once."""

_LONGEST_EDGE = 100_000  # LKH works in 32-bit integers, and multiplies them by 100
_TRIALS_PER_POINT = 20


def find_lkh() -> TourSolver | None:
    if find_spec("lkh") and shutil.which("LKH"):
        return _lkh_binary
    return _elkai if find_spec("elkai") else None


class Tours:
    """Counts the paths that LKH did not solve, so that the plan can say so."""

    def __init__(self, seed: int) -> None:
        self._lkh, self._seed = find_lkh(), seed
        self._searched = 0

    @property
    def notes(self) -> tuple[str, ...]:
        if self._lkh is None:
            return ("LKH is not installed (the `lkh` extra), so Covey's own search solved the tours.",)
        if self._searched:
            return (
                f"Time was too short for LKH, so Covey's own search solved {self._searched} of the tours.",
            )
        return ()

    def path(self, costs: Floats, first: int, last: int, allowance: Allowance) -> Ints:
        """Every node of symmetric `costs` (n, n) once, from `first` to `last`."""
        if len(costs) == 1:
            return np.array([first])
        middle = np.setdiff1d(np.arange(len(costs)), [first, last])
        nodes = np.r_[middle, first, last]
        ordered = costs[np.ix_(nodes, nodes)]
        if len(middle) < 2 or not ordered.any():
            order = list(range(len(middle)))
        elif self._lkh is None or allowance.is_over or allowance.seconds_left < lkh_seconds(len(costs)):
            self._searched += 1
            order = _own_search(ordered, self._seed)
        else:
            order = _through_dummy(ordered, self._lkh)
        return np.array([first, *middle[order], last], np.int64)


def lkh_seconds(points: int) -> float:
    """A generous guess at one run, which cannot be stopped once it has begun."""
    return (points / 180) ** 3


def _through_dummy(costs: Floats, solve: TourSolver) -> list[int]:
    """The order of all but the last two nodes, which are the path's ends.

    A dummy node joined only to those ends turns the path into a tour.
    """
    first, last, dummy = len(costs) - 2, len(costs) - 1, len(costs)
    # Moving an end of a path changes a few edges, so this is dear enough to stand for "not joined".
    matrix = np.full((dummy + 1, dummy + 1), 5 * _LONGEST_EDGE, np.int64)
    matrix[:dummy, :dummy] = np.rint(costs * (_LONGEST_EDGE / costs.max()))
    matrix[dummy, first:] = matrix[first:, dummy] = 0
    tour = solve(matrix)
    path = tour[tour.index(dummy) + 1 :] + tour[: tour.index(dummy)]
    if path.index(first) > path.index(last):
        path.reverse()
    return [node for node in path if node < first]


def _elkai(matrix: Ints) -> list[int]:
    import elkai

    return list(elkai.DistanceMatrix(matrix.tolist()).solve_tsp(runs=1)[:-1])


def _lkh_binary(matrix: Ints) -> list[int]:
    import lkh

    problem = lkh.LKHProblem(
        type="TSP",
        dimension=len(matrix),
        edge_weight_type="EXPLICIT",
        edge_weight_format="FULL_MATRIX",
        edge_weights=matrix.tolist(),
    )
    return [node - 1 for route in lkh.solve("LKH", problem=problem, runs=1) for node in route]


def _own_search(costs: Floats, seed: int) -> list[int]:
    """As `_through_dummy`. The whole matrix goes in as detours between points that coincide."""
    nodes, stops = len(costs), len(costs) - 2
    to_stops = np.full((nodes, max(stops, KNOWN)), np.inf)
    to_stops[:, :stops] = costs[:, :stops]
    to_stops[np.diag_indices(stops)] = np.inf
    near = np.argsort(to_stops, axis=1, kind="stable")[:, :KNOWN]
    near_costs = np.take_along_axis(to_stops, near, axis=1)
    detours = Detours(np.arange(nodes), costs.astype(np.float32))
    legs = Legs(np.zeros((nodes, 3)), np.where(np.isfinite(near_costs), near, -1), near_costs, detours)
    search = Search(legs, [Salesman()], Limit(trials=100 + _TRIALS_PER_POINT * stops), seed=seed)
    search.start()
    return search.run()[0]
