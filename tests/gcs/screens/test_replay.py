from gcs.record.board import Board
from gcs.screens.app import CoveyApp
from gcs.screens.flight import playback
from gcs.screens.flight.replay import ReplayScreen
from tests.support.recorded_flight import START, hall, make_entries, make_plan
from tests.support.screens import SMALL, settled, until

PLAN = make_plan()
ENTRIES = make_entries(PLAN)


def test_seeking_either_way_gives_the_board_of_that_moment(monkeypatch):
    monkeypatch.setattr(playback, "BATCH", 50)
    player = playback.Playback(PLAN, ENTRIES)
    for second in (150, 40, 70, 0, 1000):
        player.seek(START + second)
        while not player.catch_up():
            pass
        assert player.board.drones == Board(PLAN, make_entries(PLAN, until=second)).drones


async def test_it_plays_pauses_and_seeks(tmp_path):
    async with CoveyApp(ReplayScreen(tmp_path, PLAN, hall(), ENTRIES)).run_test(size=SMALL) as pilot:
        await pilot.press(*"]]]]")
        await until(pilot, "ended   ×100")
        await pilot.press("space", "home", "n")
        assert "LINK LOST" in await settled(pilot)
        await pilot.press("comma")
        picture = await settled(pilot)
        assert "T+0:58" in picture and "LINK LOST" not in picture


async def test_a_flight_that_never_launched_can_be_opened(tmp_path):
    async with CoveyApp(ReplayScreen(tmp_path, PLAN, hall(), ENTRIES[:1])).run_test(size=SMALL) as pilot:
        await pilot.press("n", "full_stop")
        assert "0/72 triggered" in await settled(pilot)
