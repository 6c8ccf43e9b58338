import re

import pytest

from planner import InfeasibleError, plan_mission
from planner.contingency.charge import visiting_orders
from planner.job import PlanOptions, plan_job
from planner.routing.problem import Budget
from tests.support.histories import site_job
from tests.support.missions import box_mission
from tests.support.rough_world import windy_job
from tests.support.world import World

QUICK = PlanOptions(budget=Budget(iterations=100))


def test_each_drones_whole_work_is_taken_over_by_the_others():
    plan = site_job("hall").plan
    own = visiting_orders(plan.sorties)
    assert {recovery.lost for recovery in plan.recoveries} == set(own)
    for recovery in plan.recoveries:
        assert recovery.lost not in recovery.takeover
        assert sorted(v for share in recovery.takeover.values() for v in share) == sorted(own[recovery.lost])
        assert recovery.margin > 0


def pair(endurance, batteries=1, **planning):
    return box_mission(
        2, (18, 12, 12), each={"endurance": endurance, "batteries": batteries}, planning=planning
    )


def test_a_job_that_fits_but_cannot_survive_a_loss_is_refused_with_a_cure_that_works():
    assert plan_mission(pair(420, robust=False), iterations=100).recoveries == ()
    with pytest.raises(InfeasibleError, match="would not survive the loss of") as refusal:
        plan_mission(pair(420), iterations=100)
    extra = int(re.search(r"each drone (\d+) more", str(refusal.value))[1])
    assert len(plan_mission(pair(420, 1 + extra), iterations=100).recoveries) == 2


def test_one_drone_cannot_be_robust():
    with pytest.raises(InfeasibleError, match="Add a drone"):
        plan_mission(box_mission(1, planning={"robust": True}), iterations=10)


def test_the_tightest_proven_plan_really_survives_a_loss_at_any_time():
    refused, proven = 400, 1200
    while proven - refused > 10:
        middle = (refused + proven) // 2
        try:
            job, proven = plan_job(pair(middle), QUICK), middle
        except InfeasibleError:
            refused = middle
    assert min(recovery.margin for recovery in job.plan.recoveries) < 30
    for share in (0.05, 0.3, 0.55, 0.8):
        for name, kind in (("alpha", "crash"), ("bravo", "link")):
            outcome = World(job, [(20 + share * job.plan.duration, kind, name)], lookout=False).run()
            assert (outcome.finished, outcome.unreported, outcome.missing) == (True, [], set())
            assert outcome.battery > 0.1


def test_least_total_flight_does_not_spend_what_an_interruption_needs():
    mission = box_mission(4, (30, 18, 13), each={"endurance": 480, "batteries": 1})
    plan = plan_mission(mission, objective="total", iterations=200)
    assert len(plan.recoveries) >= 2
    assert min(recovery.margin for recovery in plan.recoveries) >= 0


def test_an_interruption_that_outlasts_one_small_battery_is_paid_from_several():
    assert windy_job("swaps", 8).plan.recoveries
