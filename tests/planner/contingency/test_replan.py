from dataclasses import replace

import numpy as np

from planner.contingency.charge import fully_charged, visiting_orders
from planner.contingency.replan import Situation
from planner.routing.problem import Budget, Problem
from planner.traffic.segments import as_legs, gaps, legs_to
from tests.support.histories import site_job
from tests.support.sorties import closest_approach

QUICK = Budget(iterations=50)


def hovering(job, name):
    (sortie,) = job.plan.sorties_of(name)
    start = sortie.path[len(sortie.path) // 2]
    return replace(fully_charged(job.plan.mission, job.plan.mission.drone(name)), start=start)


def test_every_viewpoint_is_routed_or_named_and_keep_out_space_is_avoided():
    job = site_job("hall")
    available, todo = hovering(job, "alpha"), tuple(range(len(job.plan.survey.viewpoints)))
    far = max(
        (view.position for view in job.plan.survey.viewpoints),
        key=lambda p: abs(p[0] - available.start[0]) + p[1],
    )
    keep_out = ((far, (*far[:2], 60.0)),)
    routes = job.replan(Situation(Problem((available,), todo, keep_out=keep_out)), QUICK).routes
    assert routes.blocked
    assert sorted([*visiting_orders(routes.sorties)["alpha"], *routes.blocked, *routes.unserved]) == list(
        todo
    )
    legs = np.concatenate([legs_to(sortie.path) for sortie in routes.sorties])
    assert gaps(legs[:, None], as_legs(keep_out)[None]).min() >= job.plan.mission.safety.separation - 0.01


def test_with_no_charge_left_everyone_still_gets_a_way_home():
    job = site_job("hall")
    available_drones = [
        replace(hovering(job, name), charge=-5, spare_batteries=0) for name in ("alpha", "bravo")
    ]
    routes = job.replan(
        Situation(Problem((available_drones[0],), (0, 1)), homing=(available_drones[1],)), QUICK
    ).routes
    assert {sortie.drone: sortie.path[-1] for sortie in routes.sorties} == {
        a.drone.name: a.drone.pad for a in available_drones
    }
    assert sorted(routes.unserved + routes.blocked) == [0, 1]


def test_drones_that_hover_on_each_others_way_home_go_round():
    job = site_job("pair")
    mission = job.plan.mission
    (left, y, _), (right, _, _) = (drone.pad for drone in mission.fleet)
    # Each hovers over the other's pad, so that the straight ways home cross at once.
    starts = (right + 8, y, 9.0), (left - 8, y, 9.0)
    available_drones = [
        replace(fully_charged(mission, d), start=s) for d, s in zip(mission.fleet, starts, strict=True)
    ]
    routes = job.replan(Situation(Problem((), ()), tuple(available_drones)), QUICK).routes
    assert len(routes.sorties) == 2
    assert closest_approach(routes.sorties) >= mission.safety.separation - 0.01
