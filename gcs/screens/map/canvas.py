"""A grid of character cells to draw the site on. Each cell has one glyph, one ink and one paper."""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from scipy.ndimage import distance_transform_edt
from textual.color import Color
from textual.strip import Strip

from gcs.screens.map.relief import Relief
from gcs.screens.map.viewport import PLAN, Viewport
from planner.geometry.runs import runs
from planner.types import Bools, Floats, Ints

BRAILLE = 0x2800
DOT_BITS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
SHADES = 4  # papers 1 to 4 are the structure, from far to near; 0 is open air
KEEP_OUT = SHADES + 1  # added to a paper in keep-out space
Stroke = tuple[Floats, str]  # shapes, and their ink


class Canvas:
    """An ink is a theme variable, optionally after `bold` or `reverse`. Later strokes cover earlier ones."""

    def __init__(self, viewport: Viewport, relief: Relief | None) -> None:
        self.viewport = viewport
        self._shape = (viewport.rows, viewport.columns)
        self._glyphs = np.full(self._shape, ord(" "), dtype="<u4")
        self._bits = np.zeros(self._shape, dtype=int)
        self._ink = np.zeros(self._shape, dtype=int)
        self._paper = np.zeros(self._shape, dtype=int)
        self._inks = {"$wall-edge": 0}
        self._hiding: Floats | None = None  # in an elevation, the depth that hides what is behind it
        if relief is not None:
            self._draw_structure(relief)

    def copy(self) -> "Canvas":
        other = copy(self)
        other._glyphs, other._bits, other._ink = self._glyphs.copy(), self._bits.copy(), self._ink.copy()
        other._paper, other._inks = self._paper.copy(), self._inks.copy()
        return other

    def lines(self, strokes: Sequence[Stroke], every: int = 1) -> None:
        """Strokes of segments (k, 2, 3), dotted when `every` is above 1."""
        segments, inks = self._joined(strokes)
        dots, owner = _trace(segments, 2 * self._shape[1], 4 * self._shape[0])
        x, y, inks = self._visible(dots[::every], inks[owner[::every]])
        cells = (y // 4, x // 2)
        np.bitwise_or.at(self._bits, cells, DOT_BITS[y % 4, x % 2])
        self._glyphs[cells] = BRAILLE + self._bits[cells]
        self._ink[cells] = inks

    def marks(self, strokes: Sequence[Stroke], glyph: str) -> None:
        """Strokes of points (n, 3)."""
        x, y, inks = self._visible(*self._joined(strokes))
        cells = (y // 4, x // 2)
        self._glyphs[cells], self._bits[cells], self._ink[cells] = ord(glyph), 0, inks

    def keep_out(self, segments: Floats, radius: float) -> None:
        """Hatch everything within `radius` of the segments (k, 2, 3), but for walls that stand in front."""
        reach = radius / self.viewport.dot
        rim = min(math.ceil(reach / 4) + 1, 100)  # rows around the panel, from which the zone can reach in
        rows, columns = self._shape[0] + 2 * rim, self._shape[1] + 4 * rim
        shifted = self.viewport.project(segments) + np.array([4 * rim, 4 * rim, 0])
        dots, _ = _trace(shifted, 2 * columns - 1, 4 * rows - 1)
        if not len(dots):
            return
        nearness = np.full((rows, columns), -np.inf)
        np.maximum.at(nearness, (dots[:, 1].astype(int) // 4, dots[:, 0].astype(int) // 2), dots[:, 2])
        distance, nearest = distance_transform_edt(np.isinf(nearness), sampling=(4, 2), return_indices=True)
        panel = (slice(rim, -rim), slice(2 * rim, -2 * rim))
        zone = distance[panel] <= reach
        if self._hiding is not None:
            zone &= nearness[tuple(nearest)][panel] > self._hiding[2::4, 1::2]
        self._paper[zone] += KEEP_OUT
        zone &= (self._glyphs == ord(" ")) & (np.indices(self._shape).sum(axis=0) % 3 == 0)
        self._glyphs[zone], self._ink[zone] = ord("╱"), self._number("$keep-out-hatch")

    def label(self, point: ArrayLike, text: str, ink: str, pinned: bool = False) -> None:
        """Text that starts at a point. A pinned label waits at the nearest edge when it is out of view."""
        x, y, _ = self.viewport.project(np.asarray(point, dtype=float))
        row, column = math.floor(y / 4), math.floor(x / 2)
        rows, columns = self._shape
        if pinned and not (0 <= row < rows and 0 <= column < columns):
            pointer = "◂" if column < 0 else "▸" if column >= columns else "▴" if row < 0 else "▾"
            text, row, column = pointer + text, min(max(row, 0), rows - 1), min(max(column, 0), columns - 1)
        if 0 <= column < columns:
            self.write(row, min(column, columns - len(text)), text, ink)

    def write(self, row: int, column: int, text: str, ink: str) -> None:
        if 0 <= row < self._shape[0] and 0 <= column <= self._shape[1] - len(text):
            cells = (row, slice(column, column + len(text)))
            self._glyphs[cells] = [ord(c if cell_len(c) == 1 else "?") for c in text]
            self._ink[cells] = self._number(ink)

    def strips(self, colours: Mapping[str, str]) -> list[Strip]:
        """The picture in a theme's colours."""
        papers = _papers(*(colours[name] for name in ("background", "wall-far", "wall-near", "keep-out")))
        inks = [f"{effect}{colours[name]}" for effect, name in (ink.split("$") for ink in self._inks)]
        kinds = self._ink * len(papers) + self._paper
        changes = np.diff(kinds, prepend=-1) != 0  # true at the start of every row
        cuts, kind = np.flatnonzero(changes).tolist(), kinds[changes].tolist()
        styles = {k: Style.parse(f"{inks[k // len(papers)]} on {papers[k % len(papers)]}") for k in set(kind)}
        text = self._glyphs.tobytes().decode("utf-32-le")
        segments = [
            Segment(text[a:b], styles[k])
            for (a, b), k in zip(pairwise([*cuts, len(text)]), kind, strict=True)
        ]
        rows = pairwise([0, *changes.sum(axis=1).cumsum().tolist()])
        return [Strip(segments[first:end], self._shape[1]) for first, end in rows]

    def _number(self, ink: str) -> int:
        return self._inks.setdefault(ink, len(self._inks))

    def _joined(self, strokes: Sequence[Stroke]) -> tuple[Floats, Ints]:
        """All projected at once: a numpy call per drone would wait on the planner's thread for each."""
        inks = np.repeat([self._number(ink) for _, ink in strokes], [len(shapes) for shapes, _ in strokes])
        return self.viewport.project(np.concatenate([shapes for shapes, _ in strokes])), inks

    def _visible(self, dots: Floats, inks: Ints) -> tuple[Ints, Ints, Ints]:
        x, y = np.floor(dots[:, :2]).astype(int).T
        shown = (x >= 0) & (x < 2 * self._shape[1]) & (y >= 0) & (y < 4 * self._shape[0])
        if self._hiding is not None:
            shown[shown] = dots[shown, 2] > self._hiding[y[shown], x[shown]] - 1 - self.viewport.dot
        return x[shown], y[shown], inks[shown]

    def _draw_structure(self, relief: Relief) -> None:
        depth = relief.sample(self.viewport)
        if self.viewport.side is not PLAN:
            self._hiding = depth
        solid, by_cell = np.isfinite(depth), (self._shape[0], 4, self._shape[1], 2)
        nearness = (np.where(solid, depth, relief.far) - relief.far) / max(relief.near - relief.far, 1.0)
        shade = 1 + np.rint(nearness.reshape(by_cell).max(axis=(1, 3)) * (SHADES - 1)).astype(int)
        self._paper = np.where(solid.reshape(by_cell).sum(axis=(1, 3)) > 4, shade, 0)
        edges = _edges(np.where(solid, depth, relief.far - 1e3), max(1.5, 3 * self.viewport.dot))
        bits = (edges.reshape(by_cell) * DOT_BITS[None, :, None, :]).sum(axis=(1, 3))
        self._glyphs[bits > 0] = BRAILLE + bits[bits > 0]


def _edges(depth: Floats, step: float) -> Bools:
    """The dots where a surface ends more than `step` in front of what is beside it."""
    around = np.pad(depth, 1, mode="edge")
    bend = 2 * depth - np.minimum(around[:-2, 1:-1] + around[2:, 1:-1], around[1:-1, :-2] + around[1:-1, 2:])
    return bend > step


def _trace(segments: Floats, width: int, height: int) -> tuple[Floats, Ints]:
    """A point per dot along the projected segments (k, 2, 3), within the panel, and the segment of each."""
    start, run = segments[:, 0], segments[:, 1] - segments[:, 0]
    flat = np.where(run[:, :2] == 0, 1e-9, run[:, :2])
    a, b = -start[:, :2] / flat, (np.array([width, height]) - start[:, :2]) / flat
    enter, leave = np.maximum(np.minimum(a, b).max(axis=1), 0), np.minimum(np.maximum(a, b).min(axis=1), 1)
    inside = np.where(leave >= enter, leave - enter, 0)
    steps = np.ceil(inside * np.abs(flat).max(axis=1)).astype(int)
    owner, step = runs(steps)
    points: Floats = (
        start[owner] + run[owner] * (enter[owner] + inside[owner] * (step + 0.5) / steps[owner])[:, None]
    )
    return points, owner


@lru_cache(maxsize=4)
def _papers(background: str, far: str, near: str, keep_out: str) -> list[str]:
    shades = (Color.parse(far).blend(Color.parse(near), i / (SHADES - 1)).hex for i in range(SHADES))
    papers = [background, *shades]
    return papers + [(Color.parse(paper) + Color.parse(keep_out)).hex for paper in papers]
