import math
from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np
import pytest

from planner.paper import programme
from planner.paper.allowance import Allowance
from planner.paper.assignment import Assignment, Judge
from planner.paper.incumbent import guess_orders
from planner.paper.programme import solve_assignment


def lengths_between(points, speeds, weights=0):
    """Point 0 is the start."""
    points = np.array(points, float)
    lengths = (
        np.linalg.norm(points[:, None] - points, axis=2) + np.r_[0, np.broadcast_to(weights, len(points) - 1)]
    )
    lengths[range(1, len(points)), range(1, len(points))] = np.inf
    return lengths / np.array(speeds, float)[:, None, None]


def random_case(seed, objective, clusters=5):
    """Unequal drones, some of them already in the air."""
    random = np.random.default_rng(seed)
    drones = 2 + seed % 2
    points = np.vstack([(0, 0), random.uniform(20, 80, (clusters, 2))])
    lengths = lengths_between(points, random.uniform(0.8, 1.2, drones), random.uniform(5, 40, clusters))
    if seed % 3 == 0:
        lengths[0, 0] = random.uniform(10, 90, clusters + 1)
    capacities, delays = random.uniform(220, 420, drones), random.uniform(0, 30, drones)
    return Assignment(lengths, capacities, objective, delays, every_drone=seed % 4 == 1)


def value(case, orders):
    """Straight from the paper's equations; infinite if a constraint is broken."""
    loads = [
        sum(own[edge] for edge in pairwise([0, *order, 0]))
        for own, order in zip(case.lengths, orders, strict=True)
    ]
    working = np.array([len(order) > 0 for order in orders])
    if (loads > case.capacities)[working].any() or sum(loads) > case.most_total:
        return math.inf
    if case.every_drone and not working.all():
        return math.inf
    return sum(loads) if case.objective == "total" else max(loads + case.delays * working)


def brute_force(case):
    drones, nodes, _ = case.lengths.shape
    return min(
        value(case, [order[low:high] for low, high in pairwise([0, *cuts, nodes])])
        for order in permutations(range(1, nodes))
        for cuts in product(range(nodes), repeat=drones - 1)
        if list(cuts) == sorted(cuts)
    )


@pytest.mark.parametrize("objective", ["total", "longest"])
@pytest.mark.parametrize("seed", range(6))
def test_it_matches_brute_force(seed, objective):
    case = random_case(seed, objective, clusters=5 - seed % 2)
    case = case.robust() if seed >= 4 else case
    answer, best = solve_assignment(case, Allowance()), brute_force(case)
    assert answer.proven
    if math.isinf(best):
        assert answer.orders is None
    else:
        assert sorted(node for order in answer.orders for node in order) == list(
            range(1, len(case.lengths[0]))
        )
        assert value(case, answer.orders) == pytest.approx(best, rel=2e-4)


def test_it_improves_on_a_poor_known_answer():
    case = replace(random_case(2, "longest", clusters=4), capacities=np.full(2, np.inf))
    answer = solve_assignment(case, Allowance(), known=[[1, 2, 3, 4], []])
    assert answer.proven
    assert value(case, answer.orders) == pytest.approx(brute_force(case), rel=2e-4)


def test_a_far_loop_is_cut():
    case = Assignment(lengths_between([(0, 0), (1, 0), (50, 0), (51, 0)], [1]), np.array([200.0]), "total")
    answer = solve_assignment(case, Allowance())
    assert answer.rounds > 1
    assert case.loads(answer.orders) == pytest.approx([102])


def test_constraint_14_changes_the_answer():
    # Sharing shortens the longest route, but two drones then fly 400 m, which one alone could not.
    case = Assignment(lengths_between([(0, 0), (100, 0), (0, 100)], [1, 1]), np.full(2, 380.0), "longest")
    assert case.loads(solve_assignment(case, Allowance()).orders) == pytest.approx([200, 200])
    spare = case.with_spare_drone()
    assert spare.most_total == 380
    assert sorted(case.loads(solve_assignment(spare, Allowance()).orders)) == pytest.approx(
        [0, 341.42], abs=0.01
    )


def test_constraint_15_changes_the_answer():
    # One route of 341 m is shortest, but leaves less than the 100 m that it may take to fly home.
    case = Assignment(lengths_between([(0, 0), (100, 0), (0, 100)], [1, 1]), np.full(2, 380.0), "total")
    assert sorted(case.loads(solve_assignment(case, Allowance()).orders)) == pytest.approx(
        [0, 341.42], abs=0.01
    )
    homing = case.with_room_to_fly_home()
    assert homing.capacities == pytest.approx([280, 280])
    assert case.loads(solve_assignment(homing, Allowance()).orders) == pytest.approx([200, 200])


def test_with_unequal_drones_14_allows_for_losing_the_largest():
    case = Assignment(lengths_between([(0, 0), (1, 0)], [1, 1, 1]), np.array([100.0, 500, 200]), "total")
    assert case.with_spare_drone().most_total == 300


@pytest.mark.parametrize(
    "allowance", [Allowance(deadline=0), Allowance(nodes=1), Allowance(interrupted=lambda: True)]
)
def test_at_its_limit_it_keeps_a_valid_answer_and_claims_no_proof(allowance):
    case = replace(random_case(5, "total", clusters=9), capacities=np.full(3, 350.0))
    answer = solve_assignment(case, allowance, guess_orders(case, 0, allowance))
    assert not answer.proven
    assert Judge(case).is_valid(answer.orders) and math.isfinite(value(case, answer.orders))


def test_with_edges_dropped_it_claims_no_proof(monkeypatch):
    monkeypatch.setattr(programme, "_MOST_VARIABLES", 1)
    points = [(10 * index, index % 2) for index in range(8)]
    answer = solve_assignment(
        Assignment(lengths_between(points, [1]), np.array([999.0]), "total"), Allowance()
    )
    assert sorted(answer.orders[0]) == list(range(1, 8))
    assert not answer.proven
