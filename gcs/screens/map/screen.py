"""What every screen with a map has in common: its keys, and a selected drone."""

from typing import ClassVar

import numpy as np
from textual.binding import Binding, BindingType

from gcs.screens.map.panes import Maps
from gcs.screens.map.scenes import Scene
from gcs.screens.widgets.frame import Page
from planner.domain.structure import Structure


class MapScreen(Page):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("plus,equals_sign", "zoom(1)", show=False),
        Binding("minus", "zoom(-1)", show=False),
        Binding("left", "pan(-1, 0)", show=False),
        Binding("right", "pan(1, 0)", show=False),
        Binding("up", "pan(0, -1)", show=False),
        Binding("down", "pan(0, 1)", show=False),
        Binding("z", "fit", show=False),
        Binding("v", "turn", show=False),
        Binding("m", "enlarge", show=False),
        Binding("tab", "step(1)", show=False),
        Binding("shift+tab", "step(-1)", show=False),
        *(Binding(str((index + 1) % 10), f"select({index})", show=False) for index in range(10)),
    ]

    def __init__(self, scene: Scene, structure: Structure) -> None:
        super().__init__()
        self.scene, self.maps = scene, Maps(scene, structure)

    def redraw(self) -> None:
        self.redraw_panels()
        self.maps.redraw()

    @property
    def fleet_room(self) -> int:
        """Rows for drones in the table below the map."""
        return max(self.app.size.height * 5 // 12, 3)

    def action_zoom(self, steps: int) -> None:
        self.maps.move(np.zeros(3), steps)

    def action_pan(self, right: int, down: int) -> None:
        self.maps.pan(right, down)

    def action_fit(self) -> None:
        self.maps.fit()

    def action_turn(self) -> None:
        self.maps.turn()

    def action_enlarge(self) -> None:
        side = self.query_one("#side")
        side.display = not side.display

    def action_select(self, index: int) -> None:
        if index < len(self.scene.routes):
            self.scene.selected = None if self.scene.selected == index else index
            self.redraw()

    def action_step(self, step: int) -> None:
        choices = [None, *range(len(self.scene.routes))]
        self.scene.selected = choices[(choices.index(self.scene.selected) + step) % len(choices)]
        self.redraw()
