import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from mavlink_io.missions.encoding import encode
from planner.routing.problem import Budget, Problem
from tests.support.routing import assert_flyable, available, last_landing, ring_router, served

QUICK = Budget(iterations=600)
ALL = tuple(range(48))


@pytest.fixture
def router():
    return ring_router()


@pytest.fixture
def fleet(router):
    return router.mission.fleet


def solved(router, problem, budget=QUICK):
    routes = router.solve(problem, budget)
    assert_flyable(router, problem, routes)
    return routes


def test_equal_drones_land_together(router, fleet):
    routes = solved(router, Problem(tuple(map(available, fleet)), ALL), Budget(iterations=5000))
    landings = [sortie.landing for sortie in routes.sorties]
    assert len(served(routes)) == 48
    assert len(landings) == 3
    assert max(landings) < 1.08 * min(landings)


def test_a_slow_or_late_drone_takes_less(router, fleet):
    available_drones = available(fleet[0]), available(fleet[1], speed=0.7), available(fleet[2], ready_at=80)
    routes = solved(router, Problem(available_drones, ALL), Budget(iterations=5000))
    usual, slow, late = (len(sortie.viewpoints) for sortie in routes.sorties)
    assert max(slow, late) < usual
    assert last_landing(routes) < 1.08 * min(sortie.landing for sortie in routes.sorties)


def test_the_least_total_uses_one_drone(router, fleet):
    assert len(solved(router, Problem(tuple(map(available, fleet)), ALL, "total")).sorties) == 1


@pytest.mark.parametrize("cost", ["time", "length"])
def test_a_tiny_problem_is_solved_as_well_as_by_trying_everything(cost):
    router = ring_router(cost=cost)
    a, b = map(available, router.mission.fleet[:2])
    problem = Problem((a, b), (2, 9, 21, 30, 40))

    def longest(routes):
        return max(map(router.cost, routes.sorties))

    orders = (
        {"alpha": order[:n], "bravo": order[n:]} for order in permutations(problem.todo) for n in (1, 2, 3, 4)
    )
    best = min(longest(router.follow(problem, each)) for each in orders)
    assert longest(solved(router, problem)) <= 1.04 * best


def test_work_beyond_a_battery_needs_swaps(router, fleet):
    routes = solved(router, Problem((available(fleet[0], 200, spares=5),), ALL))
    assert len(served(routes)) == 48
    assert len(routes.sorties) > 1
    assert [sortie.fresh_battery for sortie in routes.sorties] == [False] + [True] * (len(routes.sorties) - 1)


@pytest.mark.parametrize("drone", [0, 1])
def test_work_beyond_an_upload_stays_on_one_battery(router, fleet, drone):
    routes = solved(router, Problem((available(fleet[drone], spares=2, max_items=70),), ALL))
    items = [len(encode(sortie, router.mission).items) for sortie in routes.sorties]
    assert len(served(routes)) == 48
    assert len(items) > 2
    assert max(items) <= 70
    assert not any(sortie.fresh_battery for sortie in routes.sorties)


def test_too_little_charge_is_used_up(router, fleet):
    routes = solved(
        router, Problem((available(fleet[0], 130), available(fleet[1], 130)), ALL), Budget(iterations=2000)
    )
    assert routes.unserved
    assert [router.cost(sortie) > 118 for sortie in routes.sorties] == [True, True]


def test_an_empty_battery_still_gets_a_way_home(router, fleet):
    routes = solved(router, Problem((available(fleet[0], -5, start=(0.0, 14.0, 4.0)),), ALL))
    assert routes.unserved == ALL
    assert len(routes.sorties) == 1


def test_a_low_drone_lands_swaps_and_goes_on(router, fleet):
    low = available(fleet[0], 1, spares=1, start=(0.0, 14.0, 4.0), spare_charge=2000)
    home, work = solved(router, Problem((low,), ALL)).sorties
    assert (home.viewpoints, len(work.viewpoints), work.fresh_battery) == ([], 48, True)


def test_nothing_to_do_leaves_the_grounded_alone(router, fleet):
    routes = solved(router, Problem((available(fleet[0]), available(fleet[1], start=(0.0, 14.0, 4.0))), ()))
    assert [sortie.drone for sortie in routes.sorties] == ["bravo"]


def test_keep_out_space_blocks_the_viewpoints_in_it(router, fleet):
    pole = ((0.0, 10.0, 0.0), (0.0, 10.0, 30.0))
    routes = solved(router, Problem(tuple(map(available, fleet[:2])), ALL, keep_out=(pole,)))
    inside = [i for i in ALL if np.hypot(*np.subtract(router.viewpoints[i].position[:2], (0, 10))) < 5]
    assert list(routes.blocked) == inside
    assert not routes.unserved


def test_a_drone_whose_pad_is_keep_out_stays_where_it_is(router, fleet):
    available_drones = available(fleet[0], start=(0.0, 14.0, 4.0)), available(fleet[2])
    x, y, _ = fleet[0].pad
    below_the_gate = (x, y, -4.0)
    routes = solved(router, Problem(available_drones, ALL, keep_out=((below_the_gate, below_the_gate),)))
    assert routes.stranded == ("alpha",)
    assert len(served(routes)) == 48


def test_the_answer_is_never_worse_than_the_seed(router, fleet):
    problem = Problem(tuple(map(available, fleet)), ALL)
    good = router.solve(problem, Budget(iterations=5000))
    seeded = replace(problem, seed_orders={sortie.drone: sortie.viewpoints for sortie in good.sorties})
    assert last_landing(solved(router, seeded, Budget(iterations=1))) <= last_landing(good)


def test_a_seed_repeats_and_an_interruption_keeps_a_whole_answer(router, fleet):
    problem = Problem(tuple(map(available, fleet)), ALL)
    assert router.solve(problem, Budget(iterations=5000, seed=7)) == router.solve(
        problem, Budget(iterations=5000, seed=7)
    )
    routes = solved(router, problem, Budget(seconds=1e6, interrupted=lambda: True))
    assert len(served(routes)) == 48
    assert "interrupted" in routes.notes[0]


def test_following_keeps_the_order_and_leaves_a_tail(router, fleet):
    problem = Problem((available(fleet[0], 150, spares=1),), ALL)
    routes = router.follow(problem, {"alpha": ALL})
    assert_flyable(router, problem, routes)
    assert 0 < len(routes.unserved) < 48
    assert (*served(routes), *routes.unserved) == ALL


def test_what_fitted_a_battery_exactly_still_fits(router, fleet):
    whole = router.follow(Problem((available(fleet[0]),), ALL[:20]), {"alpha": ALL}).sorties[0]
    routes = router.follow(Problem((available(fleet[0], router.cost(whole)),), ALL), {"alpha": ALL})
    assert served(routes) == list(ALL[:20])


def test_a_viewpoint_out_of_range_does_not_hold_up_the_rest():
    router = ring_router(heights=(4, 110), per_ring=8)
    problem = Problem((available(router.mission.fleet[0], 100, spares=8),), tuple(range(16)))
    assert served(router.follow(problem, {"alpha": [0, 8, 1, 9, 2]})) == [0, 1, 2]
    assert solved(router, problem).unserved == tuple(range(8, 16))


def test_distances_go_round_the_structure(router):
    north, south = 0, 8
    metres = router.distances(np.array([north]), np.array([north, 1, south]))
    assert metres[0, :2] == pytest.approx([0, 4.28], abs=0.01)
    assert metres[0, 2] > 22


@pytest.mark.parametrize("seed", range(40))
def test_any_situation_gets_flyable_routes(seed):
    dice = random.Random(seed)
    router = ring_router(cost=dice.choice(["time", "length"]))
    places = [view.position for view in router.viewpoints]
    available_drones = tuple(
        available(
            drone,
            dice.uniform(-20, 400),
            spares=dice.randrange(3),
            spare_charge=dice.uniform(30, 400),
            start=dice.choice([None, dice.choice(places), (dice.uniform(-9, 9), 15.0, dice.uniform(3, 20))]),
            ready_at=dice.choice([0.0, 30.0]),
            max_items=dice.choice([12, 40, 500]),
        )
        for drone in dice.sample(router.mission.fleet, dice.randint(1, 3))
    )
    problem = Problem(
        available_drones,
        tuple(dice.sample(ALL, dice.choice([1, 2, 5, 30, 48]))),
        dice.choice(["longest", "total"]),
        keep_out=tuple((dice.choice(places), dice.choice(places)) for _ in range(dice.randrange(3))),
        seed_orders={drone.name: dice.sample(ALL, 10) for drone in router.mission.fleet},
    )
    routes = solved(router, problem, Budget(iterations=dice.choice([0, 200, 5000]), seed=seed))
    assert len(served(routes)) >= len(served(router.follow(problem, problem.seed_orders)))


def test_searching_sortie_by_sortie_beats_cutting_up_one_good_tour(router, fleet):
    roomy = available(fleet[0], 5000)
    tour = served(router.solve(Problem((roomy,), ALL), Budget(iterations=5000)))
    routes = solved(router, Problem((available(fleet[0], 170, spares=5),), ALL), Budget(iterations=20_000))
    plain = router.follow(Problem((available(fleet[0], 170, spares=5),), ALL), {"alpha": tour})
    assert len(served(routes)) == 48
    assert last_landing(routes) < last_landing(plain)
