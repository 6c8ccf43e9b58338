from dataclasses import replace

from gcs.record.entries import Photographed
from gcs.record.journal import read_journal
from gcs.screens.flight.summary import SummaryScreen
from planner.plan_store import load_plan
from tests.support.pictured_flight import write_card, write_flight
from tests.support.screens import SMALL, ScriptedFlight, app_for, shown, until


async def test_a_card_is_brought_in_from_the_summary(tmp_path):
    out = tmp_path / "out"
    write_card(tmp_path / "card", write_flight(out), "alpha")
    entries = [
        replace(entry, confirmed=entry.drone == "bravo") if isinstance(entry, Photographed) else entry
        for entry in read_journal(out)
    ]
    flight = ScriptedFlight(out, load_plan(out / "plan.json"), entries, launched=False)
    flight.advance(1000)
    app = app_for(flight, SummaryScreen)
    app.session.catch_up()
    async with app.run_test(size=SMALL) as pilot:
        await until(pilot, "Triggered  30 of 30")
        assert "Confirmed  15  by the camera" in shown(app)
        await pilot.press("i", "q", "enter")
        await until(pilot, "q is not a folder")
        app.screen.focused.value = f"'{tmp_path / 'card'}' "
        await pilot.press("enter")
        await until(pilot, "15 images placed and tagged", seconds=120)
        await pilot.press("escape")
        await until(pilot, "RETAKES  15 photos without a good image")
        assert "COMPLETE" not in shown(app) and "Pictures   15 good" in shown(app)
