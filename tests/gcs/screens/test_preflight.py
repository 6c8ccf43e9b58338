from dataclasses import replace

import pytest

from gcs.orders import Order
from gcs.screens import preflight
from gcs.screens.app import CoveyApp, run_flight
from gcs.screens.flight import summary
from gcs.screens.preflight import PreflightScreen
from mavlink_io.preflight.result import BUDGET, Check, Preflight
from planner.error_budget import ErrorBudget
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


async def test_an_error_budget_needs_a_consent_of_its_own(flight):
    budget = ErrorBudget(0.4, 1, 1.5, 0.9, 0.2, gnss_height=False)
    failed = Check("alpha", BUDGET, "fail", "4.00 m of the 2.5 m clearance")
    flight.preflight = lambda: Preflight((failed,), {}, {"alpha": budget})
    flight.overrule_budget = lambda: Preflight((replace(failed, state="warn"),), {})
    async with app_for(flight, PreflightScreen).run_test(size=SMALL) as pilot:
        await until(pilot, "o overrules the budget")
        await pilot.press("l", "y", "o")
        await until(pilot, "alpha: 4.0 m")
        await pilot.press("y")
        await until(pilot, "✓ READY")
    assert flight.orders == []


async def test_a_control_point_is_typed_and_the_new_plan_is_shown(flight):
    def record(drone, point, progress):
        flight.calls.append((drone, point))
        flight.plan = replace(flight.plan, notes=("Control points move the model 1.20 m.",))
        flight.connected, flight.mission_copy = True, "mission-2.yaml"
        return flight.preflight()

    flight.record_control_point = record
    async with app_for(flight, PreflightScreen).run_test(size=SMALL) as pilot:
        await until(pilot, "NOT READY")
        await pilot.press("m")
        await until(pilot, "Record control point 1")
        await pilot.press(*"1 2", "enter")
        await until(pilot, "Give three numbers")
        await pilot.press(*" -3.5", "enter")
        await until(pilot, "move the model 1.20 m")
    assert flight.calls == ["connect", ("alpha", (1, 2, -3.5))]


async def test_after_the_flight_the_vehicles_can_be_put_back(tmp_path):
    flight = ScriptedFlight(tmp_path, simulated=False)
    flight.changed_vehicles, flight.restore_vehicles = True, lambda: ["alpha is as it was."]
    async with app_for(flight).run_test(size=SMALL) as pilot:
        flight.advance(9999)
        await until(pilot, "Put the vehicles back as they were?")
        await pilot.press("y")
        await until(pilot, "alpha is as it was.")
        await pilot.press("y")
        await until(pilot, lambda: "close" in flight.calls)
