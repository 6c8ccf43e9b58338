"""The flight screen's keys, pressed on a scripted flight."""

import pytest

from gcs.orders import Order
from gcs.record.entries import Became, Event, Forecast, Outlook
from tests.support.recorded_flight import HOSTILE, LOST, NAMES, START, make_hostile_plan, make_plan
from tests.support.screens import LARGE, SMALL, ScriptedFlight, app_for, settled, shown, until


@pytest.fixture
def flight(tmp_path):
    flight = ScriptedFlight(tmp_path)
    flight.advance(LOST + 5)
    return flight


async def test_space_holds_the_fleet_whatever_is_open(flight):
    async with app_for(flight).run_test(size=SMALL) as pilot:
        await pilot.press("space")
        await until(pilot, "HOLD SENT")
        dialogs = {
            "question_mark": "━ Keys",
            "e": "━ Events",
            "c": "Recall the",
            "d": "on the ground?",
            "q": "Quit while",
        }
        for key, title in dialogs.items():
            await pilot.press(key)
            await until(pilot, title)
            picture = await settled(pilot)
            assert "HOLD ALL" in picture and "LINK LOST" in picture
            await pilot.press("space", "escape")
        await pilot.press("r")
    assert flight.orders == [Order("hold")] * 6 + [Order("resume")]


async def test_recall_asks_first_and_takes_one_or_all(flight):
    async with app_for(flight).run_test(size=SMALL) as pilot:
        await pilot.press("c", "enter", "c", "y", "n")
        assert flight.orders == []
        await pilot.press("3", "c", "y", "c", "a")
    assert flight.orders == [Order("recall", "charlie"), Order("recall")]


@pytest.mark.parametrize(
    ("phase", "alert", "key", "kind"),
    [
        ("needs battery", "SWAP BATTERY", "b", "swapped"),
        ("ready", "can take off again", "l", "launch"),
        ("pilot", "manual control", "j", "rejoin"),
        ("lost", "LINK LOST", "d", "down"),
        ("down", "STILL ARMED", "x", "disarm"),
    ],
)
async def test_the_operator_vouches_for_a_drone(tmp_path, phase, alert, key, kind):
    flight = ScriptedFlight(tmp_path)
    flight.advance(20)
    async with app_for(flight).run_test(size=SMALL) as pilot:
        await pilot.press(key, "y")
        assert flight.orders == []
        flight.advance(21, Became(START + 21, "charlie", phase))
        await until(pilot, alert)
        await pilot.press(key, "y")
    assert flight.orders == [Order(kind, "charlie")]


async def test_a_drone_that_came_back_meanwhile_is_not_declared_down(flight):
    async with app_for(flight).run_test(size=SMALL) as pilot:
        await pilot.press("d")
        flight.advance(LOST + 6, Became(START + LOST + 6, "bravo", "flying"))
        await until(pilot, lambda: "LINK LOST" not in shown(pilot.app))
        await pilot.press("y")
    assert flight.orders == []


@pytest.mark.parametrize("key", ["q", "ctrl+c", "ctrl+q"])
async def test_quitting_in_flight_asks_first(flight, key):
    app = app_for(flight)
    async with app.run_test(size=SMALL) as pilot:
        await pilot.press("question_mark" if key != "q" else "v", key)
        await until(pilot, "The drones finish their sorties")
        await pilot.press("n")
        assert app.return_code is None and "Quit while" not in await settled(pilot)
        await pilot.press(key, "y")
        assert app.return_code == 0


async def test_the_end_closes_an_open_question_and_the_flight(flight):
    async with app_for(flight).run_test(size=SMALL) as pilot:
        await pilot.press("q")
        flight.advance(1000)
        await until(pilot, "✓ COMPLETE")
        await pilot.press("space", "q")
        assert pilot.app.return_code == 0
    assert (flight.calls, flight.orders) == (["close"], [])


async def test_ten_drones_and_many_alerts_fit_a_small_terminal(tmp_path):
    flight = ScriptedFlight(tmp_path, make_plan(NAMES, columns=100, rows=5, clusters=40))
    now = START + LOST
    swaps = [Became(now, name, "needs battery") for name in NAMES[5:]]
    flight.advance(LOST, *swaps, Forecast(now, now + 99, {"alpha": Outlook(0.99, 99)}, fleet_held=True))
    async with app_for(flight).run_test(size=SMALL) as pilot:
        picture = await settled(pilot)
    for wanted in (*NAMES, "FLEET HELD", "LINK LOST", "BATTERY LOW", "? Keys"):
        assert wanted.lower() in picture.lower()


@pytest.mark.parametrize("name", HOSTILE[1:])
async def test_names_and_a_vehicles_words_stay_text(tmp_path, name):
    flight = ScriptedFlight(tmp_path, make_hostile_plan(name))
    flight.advance(LOST, Event(START + LOST, "warning", "says \x1b[2J[red]hello"))
    async with app_for(flight).run_test(size=LARGE) as pilot:
        await pilot.press("1", "c")
        picture = await settled(pilot)
    for wanted in (
        f"Recall 1 {name}?",
        f"[y] Recall {name}",
        f"{name} takes 18",
        f" 1 {name} ",
        "[2J[red]hello",
    ):
        assert wanted in picture
    assert "\x1b" not in picture


async def test_it_survives_any_terminal_size_and_zoom(flight):
    async with app_for(flight).run_test(size=SMALL) as pilot:
        for size in ((20, 6), (45, 14), (250, 70), SMALL):
            await pilot.resize_terminal(*size)
        before = await settled(pilot)
        for _ in range(12):
            pilot.app.screen.action_zoom(1)
        await pilot.press("left")
        assert "▴2 LOST" in (await settled(pilot)).replace("◂", "▴").replace("▸", "▴")
        await pilot.press("z")
        assert await settled(pilot) == before
