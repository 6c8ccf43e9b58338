"""From the picker to the report by keyboard, with the real planner, supervisor and simulated vehicles."""

import csv
import webbrowser

import yaml

from gcs.screens.app import CoveyApp
from gcs.screens.picker.screen import PickerScreen
from tests.support.missions import box_mission
from tests.support.screens import SMALL, until


async def test_a_flight_that_loses_a_link_ends_in_a_complete_report(tmp_path, monkeypatch):
    mission = box_mission(drones=2, box=(10, 8, 6)).model_dump(mode="json", exclude_defaults=True)
    (tmp_path / "shed.yaml").write_text(yaml.safe_dump(mission))
    opened = []
    monkeypatch.setattr(webbrowser, "open", opened.append)
    app = CoveyApp(PickerScreen(tmp_path))
    try:
        async with app.run_test(size=SMALL) as pilot:
            await until(pilot, "Enter plans it")
            await pilot.press("enter")
            await until(pilot, "[Review]", seconds=300)  # the first plan compiles the search
            await pilot.press("f", "tab", "enter", "down", "enter")  # rehearse a lost link
            await pilot.press("tab", "tab", "tab", "enter", "down", "enter", "s")  # at 20 times real time
            await until(pilot, "NOT READY", seconds=120)
            await pilot.press("f", "y")
            await until(pilot, "✓ READY", seconds=120)
            await pilot.press("l", "y")
            await until(pilot, "LINK LOST", seconds=120)
            await until(pilot, "✓ COMPLETE", seconds=300)
            await pilot.press("o")
            await until(pilot, lambda: opened)
            await pilot.press("p")
            await until(pilot, "REPLAY")
    finally:
        code = app.session.close() if app.session else None

    folder = tmp_path / "covey-out" / "shed"
    assert (code, opened) == (0, [(folder / "report.html").as_uri()])
    assert app.session.board.takeover.gains.keys() == {"alpha"}
    report = (folder / "report.html").read_text(encoding="utf-8")
    assert "Every planned photo taken" in report and "Link to bravo lost" in report
    with (folder / "photos.csv").open(encoding="utf-8", newline="") as file:
        taken = {int(row["viewpoint"]) for row in csv.DictReader(file)}
    assert taken == set(range(len(app.session.flight.plan.survey.viewpoints)))
