"""The error budget, the planned wind, the hidden sky and the wide way home."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from mavlink_io.preflight.budget_check import budget_verdict
from planner.contingency.replan import Situation
from planner.error_budget import error_budget
from planner.inputs.mission_file import revise
from planner.routing.problem import AvailableDrone, Problem
from planner.sky_view import hidden_sky, sky_warnings
from tests.support.histories import site_job
from tests.support.missions import box_mission
from tests.support.rough_world import windy_job
from tests.support.vehicles import airspace_of


def budget_of(accuracy=(0.3, 0.5), gnss_height=True, misplacement=None, **changes):
    plan = site_job("pair").plan
    plan = replace(plan, mission=revise(plan.mission, changes), misplacement=misplacement)
    return error_budget(plan, plan.mission.drone("bravo"), accuracy, gnss_height)


def test_each_term_counts_once():
    assert budget_of().total == pytest.approx(0.4 + 1 + 0.5 + 0.2)
    assert budget_of(site={"accuracy": 0.25}).placement == 0.25
    assert budget_of(site={"accuracy": 0.25}, misplacement=0.07).placement == 0.07
    assert budget_of(planning={"wind": 8}).tracking == pytest.approx(0.92)
    by_barometer, (sortie,) = budget_of(gnss_height=False), site_job("pair").plan.sorties_of("bravo")
    assert (by_barometer.position, by_barometer.drift) == (0.3, pytest.approx(0.003 * sortie.duration))


def test_a_budget_blocks_just_above_the_clearance_and_names_one_that_would_do():
    assert budget_verdict(budget_of(), 2.1, None)[0] == "pass"
    state, _, cure = budget_verdict(budget_of((0.3, 0.51)), 2.1, None)
    assert state == "fail"
    assert "of 2.2 would do" in cure


def test_a_consent_does_not_cover_a_budget_that_has_grown():
    assert budget_verdict(budget_of((0.3, 0.6)), 2, 2.1)[0] == "warn"
    assert budget_verdict(budget_of((0.3, 1.0)), 2, 2.1)[0] == "fail"


def test_wind_slows_the_flying_and_costs_battery():
    calm, windy = site_job("pair").plan, windy_job("pair", 4).plan
    assert sum(s.duration for s in windy.sorties) > 1.01 * sum(s.duration for s in calm.sorties)
    assert windy.mission.battery(windy.mission.fleet[0]) < 0.98 * calm.mission.battery(calm.mission.fleet[0])


def test_a_plan_for_wind_never_needs_the_gimbal_at_its_stop():
    calm, windy = site_job("pair").plan.survey, windy_job("pair", 8).plan.survey
    assert [min(view.pitch for view in survey.viewpoints) for survey in (calm, windy)] == [-90, -74]
    assert windy.coverage.share > calm.coverage.share - 0.01


def test_a_deck_hides_the_sky_and_one_wall_does_not():
    airspace = airspace_of(
        box_mission(1, (200, 8, 60), obstacles=[{"box": (40, 40, 1), "position": (0, 60, 9)}])
    )
    beside, beneath, above = np.array([[(0, -8, 10)], [(0, 60, 5)], [(0, 0, 65)]], float)
    assert hidden_sky(airspace, np.vstack([beside, beneath, above])) == pytest.approx([0.47, 1, 0], abs=0.06)
    assert sky_warnings(airspace, beside) == ()
    assert "from 1 of the viewpoints" in sky_warnings(airspace, np.vstack([beside, beneath]))[0]


@pytest.mark.parametrize("start", [(0, 8.6, 5), (11.7, 0, 3), (0, 0, 14.6), (-5, 12, 11)])
def test_a_drone_in_doubt_gains_room_at_once_and_keeps_it(start):
    job = site_job("pair")  # 18 by 12 by 12 m
    wary = AvailableDrone(job.plan.mission.fleet[0], start, 0, 0, 0, wary=True)
    (sortie,) = job.replan_without_search(Situation(Problem((), ()), (wary,))).routes.sorties
    points = np.concatenate([np.linspace(a, b, 50) for a, b in pairwise(sortie.path)])
    gaps = np.linalg.norm(np.maximum(np.abs(points - (0, 0, 6)) - (9, 6, 6), 0), axis=1)
    flown = np.cumsum(np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1))
    assert (gaps >= np.minimum(gaps[0] + 0.3 * flown, 6.3)).all()
