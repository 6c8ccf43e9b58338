from dataclasses import replace
from types import SimpleNamespace

import pytest

from gcs.screens import jobs
from gcs.screens.app import CoveyApp
from gcs.screens.jobs import HowToFly
from gcs.screens.review.screen import Draft, ReviewScreen
from planner.inputs.mission_file import load_mission
from sitl.spec import Fault
from tests.support.recorded_flight import hall, make_plan
from tests.support.screens import SMALL, ScriptedFlight, until, write_hall_mission


@pytest.fixture
def planned(monkeypatch):
    """The missions that were sent to the planner."""
    missions = []

    def make_job(mission, folder, progress):
        missions.append(mission)
        plan = make_plan([drone.name for drone in mission.fleet])
        return SimpleNamespace(plan=replace(plan, mission=mission), structure=hall())

    monkeypatch.setattr(jobs, "make_job", make_job)
    return missions


@pytest.fixture
def app(tmp_path):
    job = SimpleNamespace(plan=make_plan(), structure=hall())
    return CoveyApp(ReviewScreen(Draft(write_hall_mission(tmp_path / "hall.yaml"), tmp_path, tmp_path, job)))


async def test_changes_are_planned_and_saved_only_as_a_copy(app, planned, tmp_path):
    original = (tmp_path / "hall.yaml").read_bytes()
    async with app.run_test(size=SMALL) as pilot:
        await pilot.press("e", "5", "5", "tab", "tab", "space", "ctrl+n", "ctrl+s")
        await until(pilot, "hall.yaml (changed)")
        assert [path.name for path in tmp_path.iterdir()] == ["hall.yaml"]
        await pilot.press("s")
    [mission] = planned
    assert mission.inspection.overlap == 0.55
    assert [(d.name, d.pad[0]) for d in mission.fleet] == [("bravo", 0), ("charlie", 10), ("delta", 20)]
    assert load_mission(tmp_path / "hall-2.yaml") == mission
    assert (tmp_path / "hall.yaml").read_bytes() == original


async def test_a_bad_change_is_explained_and_not_planned(app, planned):
    mistakes = [
        (".overlap", "lots", "must be a number"),
        ("Input.pad", "1 2", "three numbers"),
        ("Input.pad", "-1 -28 0", "Move them apart"),
        ("Input.name", "=1+1", "not safe"),
    ]
    async with app.run_test(size=SMALL) as pilot:
        await pilot.press("e")
        for selector, written, complaint in mistakes:
            field = app.screen.query(selector).first()
            before, field.value = field.value, written
            await pilot.press("enter")
            await until(pilot, complaint)
            field.value = before
    assert planned == []


async def test_a_fault_can_be_rehearsed_but_no_drone_flies_for_real_without_a_link(app, monkeypatch):
    chosen = []
    monkeypatch.setattr(
        jobs,
        "make_flight",
        lambda job, folder, how: chosen.append(how) or ScriptedFlight(folder, launched=False),
    )
    async with app.run_test(size=SMALL) as pilot:
        await pilot.press("f", "r", "tab", "enter", "down", "enter", "tab", "tab", "4", "0", "enter")
        await until(pilot, "[Preflight]")
    assert chosen == [HowToFly(True, 10, (Fault("bravo", 40, "link"),))]
