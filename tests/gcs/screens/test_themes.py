from textual.color import Color

from gcs.screens.app import CoveyApp
from gcs.screens.flight.replay import ReplayScreen
from gcs.screens.picker.screen import PickerScreen
from gcs.screens.themes import DARK, LIGHT
from tests.support.recorded_flight import hall, make_entries, make_plan
from tests.support.screens import LARGE, settled


def replay(folder):
    plan = make_plan()
    return ReplayScreen(folder, plan, hall(), make_entries(plan))


async def coloured(pilot):
    await settled(pilot)
    return [list(strip.simplify()) for strip in pilot.app.screen._compositor.render_strips()]


async def test_every_cell_follows_the_theme_there_and_back(tmp_path):
    async with CoveyApp(replay(tmp_path)).run_test(size=LARGE) as pilot:
        await pilot.press("space", "home", "n")
        dark = await coloured(pilot)
        await pilot.press("t")
        light = await coloured(pilot)
        await pilot.press("t")
        assert await coloured(pilot) == dark
    papers = {segment.style.bgcolor.triplet.hex for row in light for segment in row}
    assert LIGHT.background in papers
    assert papers.isdisjoint({DARK.background, DARK.panel, DARK.variables["wall-near"]})


async def test_a_page_that_was_hidden_at_the_switch_comes_back_in_the_new_theme(tmp_path):
    async with CoveyApp(picker := PickerScreen(tmp_path)).run_test(size=LARGE) as pilot:
        await pilot.app.push_screen(replay(tmp_path))
        await pilot.press("t")
        await pilot.app.pop_screen()
        await settled(pilot)
        assert picker.styles.background == Color.parse(LIGHT.background)
        assert picker.query_one("#keys").styles.background == Color.parse(LIGHT.panel)
