import math
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest

from planner.search.limit import Limit
from planner.search.open_space import open_legs
from planner.search.search import Search
from planner.search.task import Detours, Salesman


def search_for(stops, terminals, salesmen, trials=3000, legs=None, **options):
    search = Search(legs or open_legs(stops, terminals), salesmen, Limit(trials=trials), **options)
    search.start()
    return search


def length(stops, terminals, salesman, order):
    points = [terminals[2 * salesman], *stops[list(order)], terminals[2 * salesman + 1]]
    return sum(math.dist(a, b) for a, b in pairwise(points))


def scatter(seed, count, width=2):
    return np.random.default_rng(seed).uniform(0, 100, (count, width))


@pytest.mark.parametrize("balance", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_unlike_vehicles_with_their_own_ends_match_brute_force(seed, balance):
    stops, terminals = scatter(seed, 6), scatter(seed + 100, 4)
    salesmen = [Salesman(airborne=True, service=5), Salesman(airborne=True, scale=1.5, delay=20)]

    def objective(orders):
        finishes = [
            each.delay + each.scale * length(stops, terminals, index, order) + each.service * len(order)
            for index, (each, order) in enumerate(zip(salesmen, orders, strict=True))
        ]
        return max(finishes) if balance else sum(finishes)

    best = min(objective((order[:n], order[n:])) for order in permutations(range(6)) for n in range(7))
    assert objective(search_for(stops, terminals, salesmen, balance=balance).run()) == pytest.approx(
        best, rel=2e-3
    )


def test_a_grid_is_toured_at_its_optimum():
    grid = np.array([(x, y) for x in range(14) for y in range(14)], float)
    stops, terminals = grid[1:], grid[[0, 0]]
    (order,) = search_for(stops, terminals, [Salesman()], 40_000).run()
    assert length(stops, terminals, 0, order) == pytest.approx(196, abs=0.9)


@pytest.mark.parametrize("seed", range(6))
def test_the_search_keeps_true_books(seed):
    """The score that it kept up move by move is that of its routes, measured afresh."""
    stops, terminals = scatter(seed, 150, 3), scatter(seed + 100, 10, 3)
    search = search_for(stops, terminals, [Salesman(airborne=True)] * 5, balance=False, seed=seed)
    orders = search.run(0.6)
    assert sorted(stop for order in orders for stop in order) == list(range(150))
    total = sum(length(stops, terminals, index, order) for index, order in enumerate(orders))
    assert search._chains[0].score == pytest.approx(total, rel=2e-4)


def test_the_same_seed_gives_the_same_routes_on_two_threads():
    stops, terminals = scatter(1, 400), np.zeros((8, 2))
    first, again, other = (
        search_for(stops, terminals, [Salesman()] * 4, 6000, seed=n).run() for n in (3, 3, 4)
    )
    assert first == again != other


def test_a_short_charge_serves_the_most_stops():
    stops = np.array([(10.0 * step, 0.0) for step in (1, 2, 3, 4, 5, 6)] + [(-35.0, 0.0), (-36.0, 0.0)])
    (order,) = search_for(stops, np.zeros((2, 2)), [Salesman(charge=85)]).run()
    assert sorted(order) == [0, 1, 2, 3]


def test_turns_take_up_room():
    stops, terminals = scatter(2, 20), np.zeros((2, 2))
    plain = open_legs(stops, terminals)
    turning = np.arange(22)[:, None] % 2 != plain.known % 2
    legs = replace(
        plain,
        detours=Detours(np.zeros(22, np.int64), np.zeros((1, 22), np.float32)),
        tallies=np.stack([turning, 0 * turning], axis=2),
    )
    (order,) = search_for(stops, terminals, [Salesman(room=23, per_stop=1, per_turn=1)], legs=legs).run()
    assert len(order) == 20
    assert sum(a % 2 != b % 2 for a, b in pairwise(order)) <= 3


@pytest.mark.parametrize(
    "stops",
    [
        np.ones((1, 2)),
        np.zeros((30, 2)),
        np.arange(60.0).reshape(30, 2),
        np.r_[1e-9 * scatter(0, 30), [(1e7, 0)]],
    ],
    ids=["one", "all at the depot", "in a line", "a far outlier"],
)
def test_odd_layouts_are_served_whole(stops):
    orders = search_for(stops, np.zeros((6, 2)), [Salesman()] * 3, 500).run()
    assert sorted(stop for order in orders for stop in order) == list(range(len(stops)))


def test_a_failing_callback_stops_both_threads():
    def ctrl_c():
        raise KeyboardInterrupt

    search = Search(open_legs(scatter(0, 50), np.zeros((2, 2))), [Salesman()], Limit(1e6, interrupted=ctrl_c))
    with pytest.raises(KeyboardInterrupt):
        search.start()
