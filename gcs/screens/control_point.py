"""Asks which drone stands on which point of the model."""

import math

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import Button, Input, Label, Select, Static

from gcs.screens.widgets.dialogs import Dialog
from gcs.screens.widgets.lines import text
from planner.domain.mission import Mission
from planner.types import Vec3


class ControlPointDialog(Dialog[tuple[str, Vec3]]):
    AUTO_FOCUS = "#point"

    def __init__(self, mission: Mission) -> None:
        super().__init__(f"Record control point {len(mission.site.control_points) + 1}")
        self._names = [drone.name for drone in mission.fleet]

    def contents(self) -> ComposeResult:
        about = (
            "Stand a drone on a point that you can find in the model. Give that point's x, y and z in metres."
        )
        yield Static(text(about, "$soft"))
        with Horizontal(classes="row"):
            yield Label("Drone")
            yield Select([(text(name), name) for name in self._names], allow_blank=False, compact=True)
        with Horizontal(classes="row"):
            yield Label("Point")
            yield Input(placeholder="x y z", compact=True, id="point")
        yield Static(id="problem")
        with Horizontal(classes="buttons"):
            yield Button("Record it and plan again", compact=True, action="screen.record")

    def on_input_submitted(self) -> None:
        self.action_record()

    def action_record(self) -> None:
        try:
            x, y, z = map(float, self.query_one(Input).value.replace(",", " ").split())
        except ValueError:
            x = y = z = math.nan
        if math.isfinite(x + y + z):
            self.action_answer((str(self.query_one(Select).value), (x, y, z)))
        else:
            problem = "✗ Give three numbers with decimal points, such as 12.5 -4 0."
            self.query_one("#problem", Static).update(text(problem, "bold $error"))
