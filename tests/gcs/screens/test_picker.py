import threading

from gcs.record.entries import Launched, Opened
from gcs.record.journal import Journal
from gcs.screens import jobs
from gcs.screens.app import CoveyApp
from gcs.screens.picker.catalogue import find_items
from gcs.screens.picker.screen import PickerScreen
from gcs.screens.widgets.steps import Cancelled
from planner.errors import InfeasibleError
from tests.support.recorded_flight import UTC
from tests.support.screens import LARGE, SMALL, ScriptedFlight, settled, until, write_hall_mission


def record(folder, *entries):
    folder.mkdir(parents=True)
    journal = Journal(folder)
    journal.append(entries)
    journal.close()


def test_it_finds_missions_and_flights_and_nothing_else(tmp_path):
    mission = write_hall_mission(tmp_path / "a" / "b" / "hall.yml")
    (tmp_path / "wide.yaml").write_text(mission.read_text(), encoding="utf-16")
    (tmp_path / "compose.yaml").write_text("services: {}")
    write_hall_mission(tmp_path / ".venv" / "hidden.yaml")
    record(tmp_path / "out")
    found = [(item.kind, item.path.name) for item in find_items(tmp_path)]
    examples = [("example", f"{name}.yaml") for name in ("bridge", "building", "tower")]
    assert found == [("mission", "wide.yaml"), ("mission", "hall.yml"), *examples, ("flight", "out")]


async def test_a_mistake_shows_with_its_cure_and_a_file_name_stays_text(tmp_path):
    path = write_hall_mission(tmp_path / "[bold]=1+1.yaml")
    path.write_text(path.read_text().replace("overlap", "overlpa"))
    async with CoveyApp(PickerScreen(tmp_path)).run_test(size=LARGE) as pilot:
        await until(pilot, "overlpa")
        assert "╭─ [bold]=1+1.yaml " in await settled(pilot)
        await pilot.press("enter")
        await until(pilot, "Planning [bold]=1+1.yaml")


async def test_an_impossible_job_says_what_it_lacks(tmp_path, monkeypatch):
    def make_job(*_):
        raise InfeasibleError("Bring 2 more batteries.")

    monkeypatch.setattr(jobs, "make_job", make_job)
    async with CoveyApp(PickerScreen(tmp_path)).run_test(size=SMALL) as pilot:
        await until(pilot, "Enter plans it")
        await pilot.press("enter")
        await until(pilot, "Bring 2 more batteries.")


async def test_escape_stops_the_planner(tmp_path, monkeypatch):
    stopped = threading.Event()

    def make_job(mission, folder, progress):
        try:
            for _ in range(3000):
                progress("Searching")
                stopped.wait(0.02)
        except Cancelled:
            stopped.set()
            raise

    monkeypatch.setattr(jobs, "make_job", make_job)
    async with CoveyApp(PickerScreen(tmp_path)).run_test(size=SMALL) as pilot:
        await until(pilot, "Enter plans it")
        await pilot.press("enter")
        await until(pilot, "Searching")
        await pilot.press("escape")
        await until(pilot, stopped.is_set)
        assert "Planning" not in await settled(pilot)


async def test_an_unfinished_real_flight_can_be_picked_up(tmp_path, monkeypatch):
    record(tmp_path / "out", Opened(0, UTC, False), Launched(1, "alpha", 1))
    monkeypatch.setattr(jobs, "resume_flight", lambda folder, progress: ScriptedFlight(folder))
    async with CoveyApp(PickerScreen(tmp_path)).run_test(size=SMALL) as pilot:
        await until(pilot, "Enter plans it")
        await pilot.press("end")
        await until(pilot, "did not finish")
        await pilot.press("u")
        await until(pilot, "HOLD ALL")
