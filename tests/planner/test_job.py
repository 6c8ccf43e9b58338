import re

import pytest

import planner
from planner import InfeasibleError, plan_mission
from planner.contingency.charge import charges_left, fully_charged
from planner.fingerprint import fingerprint
from planner.inputs.mission_file import revise
from tests.support.histories import SITES, site_job
from tests.support.missions import box_mission
from tests.support.sorties import closest_approach


@pytest.mark.parametrize("site", SITES)
def test_a_plan_keeps_separation_and_pays_for_its_waits(site):
    job = site_job(site)
    mission = job.plan.mission
    assert closest_approach(job.plan.sorties) >= mission.safety.separation
    for drone in mission.fleet:
        left = charges_left(job.router, fully_charged(mission, drone), job.plan.sorties)
        assert min(left) >= 0
        assert len(left) <= drone.batteries


def test_a_seed_and_an_iteration_limit_repeat_a_plan():
    first, second = (plan_mission(box_mission(3, (20, 12, 10)), iterations=200, seed=4) for _ in range(2))
    assert first == second


def tall(**each):
    return box_mission(2, (20, 20, 30), each=each, planning={"robust": False})


def test_too_few_batteries_are_refused_with_the_number_that_would_do():
    with pytest.raises(InfeasibleError, match=r"Bring \d+ more batter") as refusal:
        plan_mission(tall(endurance=300, batteries=1), iterations=100)
    needed = max(map(int, re.findall(r"(?:alpha|bravo) (\d+)", str(refusal.value))))
    assert any(
        s.fresh_battery for s in plan_mission(tall(endurance=300, batteries=needed), iterations=500).sorties
    )


def test_a_battery_too_small_for_one_trip_is_not_blamed_on_their_number():
    with pytest.raises(InfeasibleError, match="More batteries would not help"):
        plan_mission(tall(endurance=70, batteries=2), iterations=20)


def test_the_fingerprint_follows_contents_and_ignores_links_and_folders(tmp_path):
    def with_points(name, text):
        (tmp_path / name).write_text(text)
        return box_mission(inspection={"points": tmp_path / name})

    mission = with_points("a.csv", "x,y,z\n0,-9,5\n")
    assert fingerprint(mission) == fingerprint(with_points("b.csv", "x,y,z\n0,-9,5\n"))
    assert fingerprint(mission) != fingerprint(with_points("c.csv", "x,y,z\n0,-9,6\n"))
    assert fingerprint(mission) != fingerprint(revise(mission, {"safety": {"clearance": 2}}))
    assert fingerprint(box_mission(1)) == fingerprint(
        box_mission(1, each={"link": "udpin://127.0.0.1:14550"})
    )


def test_the_public_names_exist_and_no_others():
    assert all(callable(getattr(planner, name)) for name in planner.__all__)
    assert not hasattr(planner, "plan_job")
    with pytest.raises(ValueError, match="fast, paper"):
        plan_mission(box_mission(), method="quick")
