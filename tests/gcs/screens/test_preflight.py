import pytest

from gcs.orders import Order
from gcs.screens import preflight
from gcs.screens.app import CoveyApp, run_flight
from gcs.screens.flight import summary
from gcs.screens.preflight import PreflightScreen
from mavlink_io.preflight.result import Check, Preflight
from planner.errors import CoveyError
from tests.support.screens import SMALL, ScriptedFlight, app_for, shown, until


@pytest.fixture
def flight(tmp_path):
    return ScriptedFlight(tmp_path, launched=False, simulated=False)


@pytest.fixture
def headless(monkeypatch):
    run = CoveyApp.run
    monkeypatch.setattr(CoveyApp, "run", lambda app: run(app, headless=True))
    monkeypatch.setattr(preflight, "DEMO_PAUSE", 0.01)
    monkeypatch.setattr(summary, "DEMO_STAY", 0.01)


def unreachable(progress):
    raise CoveyError("bravo was not heard. Check its radio.")


async def test_nothing_is_set_or_launched_without_consent(flight):
    async with app_for(flight, PreflightScreen).run_test(size=SMALL) as pilot:
        await until(pilot, "Raise the return height")
        await pilot.press("l", "y", "f")
        await until(pilot, "RTL_ALT=2500")
        await pilot.press("enter")
        assert (flight.calls, flight.orders) == (["connect"], [])
        await pilot.press("f", "y")
        await until(pilot, "✓ READY")
        await pilot.press("l")
        await until(pilot, "Launch 3 REAL drones?")
        await pilot.press("space", "enter")
        assert (flight.calls, flight.orders) == (["connect", "fix"], [])
        await pilot.press("l", "y")
        await until(pilot, "HOLD ALL")
    assert flight.orders == [Order("launch")]


async def test_a_long_question_scrolls_and_answers_to_the_mouse(flight):
    check = Check("alpha", "speed", "warn", "", "Set them.", {f"PARAMETER_{n}": n for n in range(99)})
    flight.preflight = lambda: Preflight((check,), {})
    async with app_for(flight, PreflightScreen).run_test(size=SMALL) as pilot:
        await until(pilot, "1 warning")
        await pilot.press("f")
        await until(pilot, "Set 99 parameters on 1 drone?")
        assert "PARAMETER_98" not in shown(pilot.app)
        await pilot.press("end")
        await until(pilot, "PARAMETER_98=98")
        rows = shown(pilot.app).splitlines()
        await pilot.click(offset=next((row.index("[y]"), y) for y, row in enumerate(rows) if "[y]" in row))
        await until(pilot, lambda: "fix" in flight.calls)


async def test_a_failed_connection_says_why_and_can_be_tried_again(flight):
    flight.connect = unreachable
    async with app_for(flight, PreflightScreen).run_test(size=SMALL) as pilot:
        await until(pilot, "Check its radio")
        del flight.connect
        await pilot.press("r")
        await until(pilot, "NOT READY")
        await pilot.press("escape")
        await until(pilot, lambda: pilot.app.return_code == 0)
    assert flight.calls == ["connect", "close"]


async def test_a_resumed_flight_goes_straight_to_the_flight_screen(tmp_path):
    flight = ScriptedFlight(tmp_path)
    flight.advance(30)
    async with app_for(flight, PreflightScreen).run_test(size=SMALL) as pilot:
        await until(pilot, "T+0:30")
    assert flight.orders == []


def test_the_demo_consents_launches_and_leaves_by_itself(flight, headless):
    order = flight.order
    flight.order = lambda given: (order(given), flight.advance(1000))
    assert run_flight(flight, launch=True) == 0
    assert (flight.calls, flight.orders) == (["connect", "fix", "close"], [Order("launch")])


def test_a_demo_that_cannot_connect_closes_and_says_why(flight, headless):
    flight.connect = unreachable
    with pytest.raises(CoveyError, match="Check its radio"):
        run_flight(flight, launch=True)
    assert flight.calls == ["close"]
