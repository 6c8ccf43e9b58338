from dataclasses import replace
from itertools import groupby

import pytest

from planner.contingency.charge import charges_left, fully_charged, visiting_orders
from planner.errors import InfeasibleError
from planner.job import PlanOptions, plan_job
from planner.paper.method import solve_paper
from planner.routing.problem import Budget, Problem
from tests.support.missions import box_mission

BUDGET = Budget(iterations=60)


@pytest.fixture(scope="module")
def job():
    return plan_job(
        box_mission(3, (24, 16, 12), planning={"clusters": 5}), PlanOptions("paper", budget=BUDGET)
    )


def problem_of(job, **changes):
    mission = job.plan.mission
    available_drones = tuple(fully_charged(mission, drone) for drone in mission.fleet)
    return replace(Problem(available_drones, tuple(range(len(job.plan.clusters)))), **changes)


def solve(job, problem, robust=False):
    return solve_paper(job.router, problem, BUDGET, job.plan.clusters, robust)


def photos(routes):
    return sorted(index for sortie in routes.sorties for index in sortie.viewpoints)


def with_charge(problem, charge):
    available_drones = tuple(
        replace(a, charge=charge, spare_charge=charge, spare_batteries=0) for a in problem.available_drones
    )
    return replace(problem, available_drones=available_drones)


def test_each_cluster_is_flown_whole_by_one_drone(job):
    plan = job.plan
    assert photos(plan) == list(range(len(plan.clusters)))
    orders = visiting_orders(plan.sorties).values()
    visits = [label for order in orders for label, _ in groupby(plan.clusters[index] for index in order)]
    assert sorted(visits) == list(range(5))
    assert any("optimal" in note for note in plan.notes)


def test_each_objective_wins_by_its_own_measure(job):
    longest, total = (solve(job, problem_of(job, objective=name)).sorties for name in ("longest", "total"))
    assert max(s.landing for s in longest) < max(s.landing for s in total)
    assert sum(s.duration for s in total) < sum(s.duration for s in longest)


def test_an_iteration_limit_repeats_the_routes(job):
    assert solve(job, problem_of(job)) == solve(job, problem_of(job))


def test_with_no_time_it_gives_valid_routes_that_are_not_proven(job):
    problem = problem_of(job)
    routes = solve_paper(job.router, problem, Budget(seconds=0), job.plan.clusters, True)
    assert photos(routes) == list(problem.todo)
    assert "not proven optimal" in routes.notes[0]


def test_the_re_solve_starts_in_the_air_and_keeps_clear_of_the_lost_drone(job):
    positions = [viewpoint.position for viewpoint in job.plan.survey.viewpoints]
    todo = tuple(index for index, label in enumerate(job.plan.clusters) if label != 0)
    north = max((positions[index] for index in todo), key=lambda position: position[1])
    alpha, bravo, _ = problem_of(job).available_drones
    available_drones = replace(alpha, start=(-30, -5, 9), charge=150), replace(bravo, start=(30, -5, 9))
    problem = Problem(available_drones, todo, keep_out=((north, north),))
    routes = solve(job, problem)
    assert routes.blocked and not routes.unserved
    assert sorted([*photos(routes), *routes.blocked]) == list(todo)
    job.space.check(routes.sorties, problem.keep_out)
    for available in available_drones:
        first = next(sortie for sortie in routes.sorties if sortie.drone == available.drone.name)
        assert first.airborne and first.path[0] == available.start
        assert min(charges_left(job.router, available, routes.sorties)) >= 0


def test_with_too_little_charge_it_does_what_it_can_and_lists_the_rest(job):
    problem = with_charge(problem_of(job), 100)
    routes = solve(job, problem)
    assert photos(routes) and routes.unserved
    assert sorted([*photos(routes), *routes.unserved]) == list(problem.todo)


def test_one_cluster_that_fits_no_battery_is_split_with_a_note(job):
    one_cluster = [0] * len(job.plan.clusters)
    whole = solve_paper(job.router, problem_of(job), BUDGET, one_cluster, False)
    problem = with_charge(problem_of(job), 0.7 * sum(sortie.duration for sortie in whole.sorties))
    routes = solve_paper(job.router, problem, BUDGET, one_cluster, False)
    assert photos(routes) == list(problem.todo)
    assert "`fast` routes" in routes.notes[0]


def test_better_known_routes_are_kept(job):
    known = visiting_orders(job.router.solve(problem_of(job), Budget(iterations=500)).sorties)
    problem = problem_of(job, seed_orders=known)
    routes = solve_paper(job.router, problem, BUDGET, [0] * len(problem.todo), False)
    assert visiting_orders(routes.sorties) == known


def test_without_a_spare_drone_it_says_how_many_batteries_are_lacking(job):
    problem = with_charge(problem_of(job), 1.1 * max(sortie.duration for sortie in job.plan.sorties))
    assert not solve(job, problem).unserved
    with pytest.raises(InfeasibleError, match="Give each drone 1 more battery"):
        solve(job, problem, robust=True)
    richer = tuple(replace(available, spare_batteries=1) for available in problem.available_drones)
    assert not solve(job, replace(problem, available_drones=richer), robust=True).unserved
