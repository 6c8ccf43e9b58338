"""Each screen as plain text. After a wanted change, run with COVEY_SNAPSHOTS=update and read the diff."""

import os
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from gcs.screens import jobs
from gcs.screens.app import CoveyApp
from gcs.screens.flight.replay import ReplayScreen
from gcs.screens.picker.screen import PickerScreen
from gcs.screens.preflight import PreflightScreen
from gcs.screens.widgets import steps
from tests.support.recorded_flight import LOST, hall, make_entries, make_plan
from tests.support.screens import LARGE, SMALL, ScriptedFlight, app_for, settled, until, write_hall_mission

SNAPSHOTS = Path(__file__).parent / "snapshots"
pytestmark = pytest.mark.parametrize("size", [SMALL, LARGE], ids=["80x24", "160x48"])


@pytest.fixture
def compare(size):
    async def compare(pilot, name):
        path, picture = SNAPSHOTS / f"{name}-{size[0]}x{size[1]}.txt", await settled(pilot)
        if os.environ.get("COVEY_SNAPSHOTS") == "update":
            path.write_text(picture, encoding="utf-8", newline="\n")
        assert picture == path.read_text(encoding="utf-8")

    return compare


async def test_from_the_picker_to_the_review(size, compare, tmp_path, monkeypatch):
    planned = threading.Event()

    def make_job(mission, folder, progress):
        progress("Reading the model")
        progress("Searching for routes")
        planned.wait(60)
        return SimpleNamespace(plan=make_plan(), structure=hall())

    start = write_hall_mission(tmp_path / "site" / "hall.yaml").parent
    monkeypatch.chdir(start)
    monkeypatch.setattr(jobs, "make_job", make_job)
    monkeypatch.setattr(steps, "time", SimpleNamespace(monotonic=lambda: 0.0))
    async with CoveyApp(PickerScreen(start)).run_test(size=size) as pilot:
        await until(pilot, "Enter plans it")
        await compare(pilot, "picker")
        await pilot.press("enter")
        await until(pilot, "Searching for routes")
        await compare(pilot, "planning")
        planned.set()
        await until(pilot, "[Review]")
        await compare(pilot, "review")
        await pilot.press("e")
        await compare(pilot, "change")
        await pilot.press("escape", "f")
        await compare(pilot, "fly")


async def test_from_preflight_to_the_summary(size, compare):
    flight = ScriptedFlight(Path("covey-out"), launched=False)
    async with app_for(flight, PreflightScreen).run_test(size=size) as pilot:
        await until(pilot, "NOT READY")
        await compare(pilot, "preflight")
        await pilot.press("f", "y")
        await until(pilot, "✓ READY")
        await pilot.press("l", "y")
        flight.advance(LOST + 7)
        await until(pilot, "d Down")
        await compare(pilot, "flight")
        await pilot.press("question_mark")
        await compare(pilot, "help")
        flight.advance(1000)
        await until(pilot, "COMPLETE")
        await compare(pilot, "summary")


async def test_replay(size, compare, tmp_path):
    plan = make_plan()
    async with CoveyApp(ReplayScreen(tmp_path, plan, hall(), make_entries(plan))).run_test(
        size=size
    ) as pilot:
        await pilot.press("space", "home", "n", "v", "1")
        await compare(pilot, "replay")
