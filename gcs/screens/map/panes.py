"""The map: one view, or a plan and an elevation together, which zoom and pan as one."""

import asyncio
import math
from dataclasses import dataclass

import numpy as np
from textual import events
from textual.app import ComposeResult
from textual.containers import Container
from textual.content import Content
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip

from gcs.screens.map.canvas import Canvas
from gcs.screens.map.relief import Relief
from gcs.screens.map.scenes import Scene
from gcs.screens.map.viewport import PLAN, SIDES, Side, Viewport, fitting_dot
from gcs.screens.widgets.lines import spaced
from gcs.screens.widgets.painted import Painted
from planner.domain.structure import Structure
from planner.types import Floats, vec3

ZOOM_STEP, LEAST_ZOOM, MOST_ZOOM = 1.5, 0.4, 60.0


class Pane(Painted):
    @dataclass
    class Moved(Message):
        """The mouse dragged or wheeled the view."""

        shift: Floats
        zoom: int = 0

    def __init__(self, maps: "Maps", side: Side) -> None:
        super().__init__(classes="panel")
        self.maps, self.side = maps, side
        self._picture: Canvas | None = None
        self._strips: list[Strip] = []
        self._coloured_in = ""  # a theme
        self._kept: tuple[object, Canvas] | None = None

    @property
    def viewport(self) -> Viewport:
        maps, (columns, rows) = self.maps, self.size
        dot = fitting_dot(self.side, np.ptp(maps.scene.extent, axis=0), columns, rows) / maps.zoom
        return Viewport(self.side, vec3(maps.centre), dot, columns, rows)

    def redraw(self) -> None:
        if not (self.display and self.size.area):
            return
        self._picture = self._backdrop().copy()
        self.maps.scene.paint(self._picture)
        self._colour(self._picture)

    def _colour(self, picture: Canvas) -> None:
        """Repaints only the rows that changed."""
        before, self._coloured_in = self._strips, self.app.theme
        self._strips = picture.strips(self.app.theme_variables)
        if len(before) != len(self._strips):
            self.refresh()
        elif changed := [y for y, old in enumerate(before) if old != self._strips[y]]:
            self.refresh(*(Region(0, y, self.size.width, 1) for y in changed))

    def _backdrop(self) -> Canvas:
        view, relief, scene = self.viewport, self.maps.relief(self.side), self.maps.scene
        key = (view, relief, scene.keep_out())
        if self._kept is None or self._kept[0] != key:
            canvas = Canvas(view, relief)
            scene.paint_backdrop(canvas)
            canvas.write(0, view.columns - len(view.side.compass), view.side.compass, "bold $foreground")
            self._kept = key, canvas
            scale = Content.styled(_scale_bar(view), "$foreground")
            self.border_subtitle = spaced(scale, scene.legend if self is self.maps.main else "", gap="  ")
        return self._kept[1]

    def notify_style_update(self) -> None:
        super().notify_style_update()
        if self._picture is not None and self._coloured_in != self.app.theme:
            self._colour(self._picture)

    def on_resize(self) -> None:
        self.redraw()

    def render_line(self, y: int) -> Strip:
        strip = self._strips[y] if y < len(self._strips) else Strip([])
        return strip.adjust_cell_length(self.size.width, self.paper)

    def shift(self, columns: float, rows: float) -> Floats:
        """The move in the site that so many cells right and down stand for."""
        moved: Floats = np.array([2 * columns, -4 * rows, 0]) @ self.side.axes * self.viewport.dot
        return moved

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if event.button:
            self.post_message(self.Moved(self.shift(-event.delta_x, -event.delta_y)))

    def on_mouse_scroll_up(self) -> None:
        self.post_message(self.Moved(np.zeros(3), 1))

    def on_mouse_scroll_down(self) -> None:
        self.post_message(self.Moved(np.zeros(3), -1))


def _scale_bar(view: Viewport) -> str:
    most = 2 * view.dot * max(view.columns / 6, 3)
    length = next(n for m in (5, 2, 1) if (n := m * 10 ** math.floor(math.log10(most))) <= most)
    cells = round(length / (2 * view.dot))
    return f"├{'─' * (cells - 1)}┤{length:g} m"


class Maps(Container):
    def __init__(self, scene: Scene, structure: Structure) -> None:
        super().__init__()
        self.scene, self._structure = scene, structure
        self.centre, self.zoom = scene.extent.mean(axis=0), 1.0
        self._reliefs: dict[Side, Relief | None] = {}
        self.main, self.second = Pane(self, PLAN), Pane(self, SIDES[1])

    def compose(self) -> ComposeResult:
        self._name_panes()
        yield self.main
        yield self.second

    def on_resize(self) -> None:
        """Show both views when there is room, in whichever arrangement draws them larger."""
        (columns, rows), size = self.size, np.ptp(self.scene.extent, axis=0)
        beside, stacked = (
            math.prod(fitting_dot(side, size, *room) for side in SIDES[:2])
            for room in ((columns / 2 - 2, rows - 2), (columns - 2, rows / 2 - 2))
        )
        self.second.display = columns >= 76 and rows >= 16
        self.set_class(beside < stacked or rows < 28, "-beside")

    def relief(self, side: Side) -> Relief | None:
        """None until a worker has made it."""
        if side not in self._reliefs:
            self._reliefs[side] = None
            self.run_worker(self._make_relief(side))
        return self._reliefs[side]

    async def _make_relief(self, side: Side) -> None:
        self._reliefs[side] = await asyncio.to_thread(Relief, self._structure, side, self.scene.extent)
        self.redraw()

    def redraw(self) -> None:
        self.main.redraw()
        self.call_after_refresh(self.second.redraw)  # so that a key shows sooner

    def move(self, shift: Floats, zoom: int = 0) -> None:
        low, high = self.scene.extent
        self.centre = np.clip(self.centre + shift, 2 * low - high, 2 * high - low)
        self.zoom = min(max(self.zoom * ZOOM_STEP**zoom, LEAST_ZOOM), MOST_ZOOM)
        self.redraw()

    def pan(self, right: int, down: int) -> None:
        columns, rows = self.main.size
        self.move(self.main.shift(right * max(columns // 8, 1), down * max(rows // 6, 1)))

    def fit(self) -> None:
        self.centre, self.zoom = self.scene.extent.mean(axis=0), 1.0
        self.redraw()

    def turn(self) -> None:
        """Look from the next side. The second pane keeps whichever of plan and elevation the first lacks."""
        self.main.side = SIDES[(SIDES.index(self.main.side) + 1) % len(SIDES)]
        self.second.side = SIDES[1] if self.main.side is PLAN else PLAN
        self._name_panes()
        self.redraw()

    def on_pane_moved(self, moved: Pane.Moved) -> None:
        self.move(moved.shift, moved.zoom)

    def _name_panes(self) -> None:
        keys = Content.styled("  v turns, + - zoom", "not bold $soft")
        self.main.border_title = Content(self.main.side.title) + keys
        self.second.border_title = self.second.side.title
