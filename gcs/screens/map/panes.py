"""The map: one view, or a plan and an elevation together, which zoom and pan as one."""

import asyncio
import math
from dataclasses import dataclass

import numpy as np
from textual import events
from textual.app import ComposeResult
from textual.containers import Container
from textual.content import Content
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from gcs.screens.map.canvas import Canvas
from gcs.screens.map.relief import Relief
from gcs.screens.map.scenes import Scene
from gcs.screens.map.viewport import PLAN, SIDES, Side, Viewport, fitting_dot
from planner.structure import Structure
from planner.types import Floats, vec3

ZOOM_STEP, LEAST_ZOOM, MOST_ZOOM = 1.5, 0.4, 60.0


class Pane(Widget):
    ALLOW_SELECT = False

    @dataclass
    class Moved(Message):
        """The mouse dragged or wheeled the view."""

        shift: Floats
        zoom: int = 0

    def __init__(self, maps: "Maps", side: Side) -> None:
        super().__init__(classes="panel")
        self.maps, self.side = maps, side
        self._strips: list[Strip] = []
        self._stale = True

    @property
    def viewport(self) -> Viewport:
        maps, (columns, rows) = self.maps, self.size
        dot = fitting_dot(self.side, np.ptp(maps.scene.extent, axis=0), columns, rows) / maps.zoom
        return Viewport(self.side, vec3(maps.centre), dot, columns, rows)

    def redraw(self) -> None:
        self._stale = True
        self.refresh()

    def on_resize(self) -> None:
        self.redraw()

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._stale = True

    def render_line(self, y: int) -> Strip:
        if self._stale or len(self._strips) != self.size.height:
            canvas = Canvas(self.viewport, self.maps.relief(self.side))
            _draw_scale(canvas)
            self.maps.scene.paint(canvas)
            self._strips, self._stale = canvas.strips(self.app.theme_variables), False
        return self._strips[y]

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


def _draw_scale(canvas: Canvas) -> None:
    view = canvas.viewport
    most = 2 * view.dot * max(view.columns / 5, 3)
    length = next(n for m in (5, 2, 1) if (n := m * 10 ** math.floor(math.log10(most))) <= most)
    cells = round(length / (2 * view.dot))
    canvas.write(view.rows - 1, 0, f"├{'─' * (cells - 1)}┤{length:g} m", "$soft")
    canvas.write(0, view.columns - len(view.side.compass), view.side.compass, "bold $foreground")


class Maps(Container):
    def __init__(self, scene: Scene, structure: Structure) -> None:
        super().__init__()
        self.scene, self._structure = scene, structure
        self.centre, self.zoom = scene.extent.mean(axis=0), 1.0
        self._reliefs: dict[Side, Relief | None] = {}
        self._main, self._second = Pane(self, PLAN), Pane(self, SIDES[1])

    def compose(self) -> ComposeResult:
        self._main.border_subtitle = Content(self.scene.legend)
        self._name_panes()
        yield self._main
        yield self._second

    def on_resize(self) -> None:
        """Show both views when there is room, in whichever arrangement draws them larger."""
        (columns, rows), size = self.size, np.ptp(self.scene.extent, axis=0)
        beside, stacked = (
            math.prod(fitting_dot(side, size, *room) for side in SIDES[:2])
            for room in ((columns / 2 - 2, rows - 2), (columns - 2, rows / 2 - 2))
        )
        self._second.display = columns >= 76 and rows >= 16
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
        self._main.redraw()
        self._second.redraw()

    def move(self, shift: Floats, zoom: int = 0) -> None:
        low, high = self.scene.extent
        self.centre = np.clip(self.centre + shift, 2 * low - high, 2 * high - low)
        self.zoom = min(max(self.zoom * ZOOM_STEP**zoom, LEAST_ZOOM), MOST_ZOOM)
        self.redraw()

    def pan(self, right: int, down: int) -> None:
        columns, rows = self._main.size
        self.move(self._main.shift(right * max(columns // 8, 1), down * max(rows // 6, 1)))

    def fit(self) -> None:
        self.centre, self.zoom = self.scene.extent.mean(axis=0), 1.0
        self.redraw()

    def turn(self) -> None:
        """Look from the next side. The second pane keeps whichever of plan and elevation the first lacks."""
        self._main.side = SIDES[(SIDES.index(self._main.side) + 1) % len(SIDES)]
        self._second.side = SIDES[1] if self._main.side is PLAN else PLAN
        self._name_panes()
        self.redraw()

    def on_pane_moved(self, moved: Pane.Moved) -> None:
        self.move(moved.shift, moved.zoom)

    def _name_panes(self) -> None:
        keys = Content.styled("  v turns, + - zoom", "not bold $soft")
        self._main.border_title = Content(self._main.side.title) + keys
        self._second.border_title = self._second.side.title
