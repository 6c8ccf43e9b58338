"""From a model file to a mission, on the screens."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from gcs.screens import jobs
from gcs.screens.app import CoveyApp
from gcs.screens.picker.catalogue import find_items
from gcs.screens.picker.screen import PickerScreen
from gcs.screens.picker.starting import answered, start_from
from planner.inputs.mission_file import load_mission
from planner.starter.answers import Answers
from planner.types import quiet
from tests.gcs.screens.test_snapshots import compare  # noqa: F401 (a fixture)
from tests.support.clouds import house, write_xyz
from tests.support.recorded_flight import hall, make_plan
from tests.support.screens import LARGE, SMALL, settled, until

CASES = Path(__file__).parents[2] / "cases"


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.setattr(jobs, "make_job", lambda *_: SimpleNamespace(plan=make_plan(), structure=hall()))
    (tmp_path / "site").mkdir()
    return tmp_path / "site"


def test_the_picker_lists_models_and_no_other_json_or_output(site):
    shutil.copy(CASES / "wide_city_tile" / "tile.city.json", site)
    for name in ("scan.LAZ", "package.json", "plan.json", "structure.stl", "notes.txt"):
        (site / name).write_text("{}")
    assert [item.path.name for item in find_items(site) if item.kind == "model"] == [
        "scan.LAZ",
        "tile.city.json",
    ]


async def test_an_outline_is_asked_only_for_its_height_and_altitude(site):
    outline = json.loads((CASES / "footprint" / "hall.geojson").read_text()) | {"properties": {}}
    (site / "hall.geojson").write_text(json.dumps(outline))
    (site / "hall.yaml").write_text("kept")
    async with CoveyApp(PickerScreen(site)).run_test(size=SMALL) as pilot:
        await until(pilot, "Enter starts a mission")
        await pilot.press("enter")
        await until(pilot, "New mission")
        assert [field.id for field in pilot.app.screen.query("Input, Select, Tick")] == ["height", "altitude"]
        await pilot.press("ctrl+s")
        await until(pilot, "Give the height")
        await pilot.press(*"40ft", "enter")
        await until(pilot, "x 12.2 m")
        await pilot.press("tab", *"430", "ctrl+s")
        await until(pilot, "[Review]")
    mission = load_mission(site / "hall-2.yaml")
    assert (mission.structure.height, mission.site.altitude) == (12.192, 430)
    assert (site / "hall.yaml").read_text() == "kept"


def test_a_cloud_is_wrapped_again_only_for_an_answer_that_changes_it(site):
    start = start_from(write_xyz(site / "shed.xyz", house((4, 4, 3), spacing=0.5)), quiet)
    assert answered(start, Answers(heading=30), quiet).draft.raw is start.draft.raw
    assert answered(start, Answers(units="ft"), quiet).draft.size == "1.22 x 1.22 x 0.915 m"


@pytest.mark.parametrize("size", [SMALL, LARGE], ids=["80x24", "160x48"])
async def test_a_guessed_axis_shows_on_the_map_and_can_be_changed(site, size, compare):  # noqa: F811
    shutil.copy(CASES / "y_up_obj" / "chimney.obj", site)
    async with CoveyApp(PickerScreen(site)).run_test(size=size) as pilot:
        await until(pilot, "Enter starts a mission")
        await pilot.press("enter")
        await until(pilot, "x 40 m")
        await compare(pilot, "start")
        if size == LARGE:
            return
        await pilot.press("tab", *"33 51S", "tab", *"151.2", "tab", *"9999", "ctrl+s")
        await until(pilot, "Altitude must be")
        await pilot.press("backspace", "backspace", *["shift+tab"] * 3, "enter", "down", "down", "enter")
        await until(pilot, "x 40 x")
        await settled(pilot)
        await pilot.press("ctrl+s")
        await until(pilot, "[Review]")
    mission = load_mission(site / "chimney.yaml")
    assert (mission.structure.up, mission.site.latitude, mission.site.altitude) == ("z", -33.85, 99)
