import numpy as np
import pytest

from gcs.screens.map.canvas import Canvas
from gcs.screens.map.relief import Relief
from gcs.screens.map.viewport import PLAN, SIDES, Viewport
from gcs.screens.themes import DARK
from tests.support.recorded_flight import hall

EXTENT = np.array([[-30.0, -30, 0], [30, 30, 30]])
COLOURS = DARK.to_color_system().generate() | DARK.variables


def rows(canvas):
    return [strip.text for strip in canvas.strips(COLOURS)]


def test_north_is_up_and_east_is_right():
    canvas = Canvas(Viewport(PLAN, (0, 0, 0), 1.0, 11, 5), None)
    for point, letter in (((0, 8, 0), "N"), ((8, 0, 0), "E"), ((0, 0, 50), "o"), ((99, 0, 0), "x")):
        canvas.marks([(np.array([point], dtype=float), "$soft")], letter)
    assert [row.rstrip() for row in rows(canvas)] == ["     N", "", "     o   E", "", ""]


def test_a_line_is_one_dot_wide_however_far_it_runs_outside():
    canvas = Canvas(Viewport(PLAN, (0, 0, 0), 1.0, 6, 1), None)
    canvas.lines([(np.array([[[-1e7, 1.5, 0], [1e7, 1.5, 0]], [[0, 50, 0], [9, 50, 0]]]), "$soft")])
    assert rows(canvas) == ["⠉" * 6]


@pytest.mark.parametrize(("side", "area"), list(zip(SIDES, (800, 560, 320, 560, 320), strict=True)))
def test_the_structure_covers_its_true_outline_from_each_side(side, area):
    depth = Relief(hall(), side, EXTENT).sample(Viewport(side, (0, 0, 10), 0.25, 120, 40))
    assert np.isfinite(depth).sum() * 0.25**2 == pytest.approx(area, rel=0.02)


def test_an_elevation_hides_what_is_behind_the_structure():
    south = SIDES[1]
    canvas = Canvas(Viewport(south, (0, 0, 6), 1.0, 30, 8), Relief(hall(), south, EXTENT))
    canvas.marks([(np.array([[-8.0, -16, 6]]), "$soft")], "F")
    canvas.marks([(np.array([[8.0, 16, 6]]), "$soft")], "B")
    assert {"F", "B"} & set("".join(rows(canvas))) == {"F"}


def test_keep_out_airspace_shows_without_colour_and_reaches_in_from_outside():
    canvas = Canvas(Viewport(PLAN, (0, 0, 0), 1.0, 20, 6), None)
    canvas.keep_out(np.array([[[-23.0, -99, 5], [-23, 99, 5]]]), 9)
    hatched = {column for row in rows(canvas) for column, glyph in enumerate(row) if glyph == "╱"}
    assert hatched == {0, 1, 2}
