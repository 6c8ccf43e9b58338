import shutil
from importlib.util import find_spec
from itertools import permutations

import numpy as np
import pytest

from planner.paper import tours
from planner.paper.allowance import Allowance
from planner.paper.tours import Tours

SOLVERS = [
    pytest.param(None, id="own"),
    pytest.param(tours._elkai, marks=pytest.mark.skipif(not find_spec("elkai"), reason="no elkai")),
    pytest.param(
        tours._lkh_binary,
        marks=pytest.mark.skipif(not (find_spec("lkh") and shutil.which("LKH")), reason="no lkh, or no LKH"),
    ),
]


def length(costs, path):
    return costs[path[:-1], path[1:]].sum()


def distances(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("count", [2, 3, 4, 5, 8])
def test_the_path_is_the_shortest_between_its_ends(solver, count, monkeypatch):
    monkeypatch.setattr(tours, "find_lkh", lambda: solver)
    costs, finder = distances(np.random.default_rng(count).uniform(0, 50, (count, 3))), Tours(0)
    path = finder.path(costs, 1, 0, Allowance())
    assert (path[0], path[-1], sorted(path)) == (1, 0, list(range(count)))
    best = min(length(costs, [1, *middle, 0]) for middle in permutations(range(2, count)))
    assert length(costs, path) == pytest.approx(best, rel=1e-4)
    assert any("own search" in note for note in finder.notes) == (solver is None)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_grid_is_swept_without_a_wasted_step(solver, monkeypatch):
    monkeypatch.setattr(tours, "find_lkh", lambda: solver)
    costs = distances(np.argwhere(np.ones((7, 7))).astype(float))
    assert length(costs, Tours(0).path(costs, 0, 48, Allowance())) == pytest.approx(48, rel=0.02)


def test_out_of_time_it_uses_the_own_search_and_says_so(monkeypatch):
    monkeypatch.setattr(tours, "find_lkh", lambda: lambda _: pytest.fail("LKH cannot be stopped"))
    finder = Tours(0)
    path = finder.path(distances(np.arange(6.0)[:, None]), 0, 5, Allowance(deadline=0))
    assert path.tolist() == [0, 1, 2, 3, 4, 5]
    assert "too short" in finder.notes[0]
