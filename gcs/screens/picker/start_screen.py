"""Starting a mission from a model file, with the map in view."""

from functools import partial
from pathlib import Path
from typing import ClassVar

import numpy as np
from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Checkbox, Input, Select, Static

from gcs.screens.map.canvas import Canvas
from gcs.screens.map.panes import Maps
from gcs.screens.map.scenes import Scene
from gcs.screens.picker.form import AS_DECLARED, Form
from gcs.screens.picker.starting import Start, answered, write_mission
from gcs.screens.themes import drone_style
from gcs.screens.widgets.frame import Page, top_bar
from gcs.screens.widgets.lines import text
from gcs.screens.widgets.working import Working
from planner.errors import CoveyError
from planner.starter.answers import Answers


class LayoutScene(Scene):
    """There is no plan yet: only the pads, the site origin and the box to inspect."""

    legend = "H pad  + origin"

    def __init__(self, start: Start) -> None:
        self._pads, self._region = start.draft.pads, start.draft.guesses["region"].value
        corners = np.vstack([self._pads, self._region])
        self.extent = np.array([corners.min(axis=0), corners.max(axis=0)])

    def paint(self, canvas: Canvas) -> None:
        for index, pad in enumerate(self._pads):
            canvas.label(pad, f"H{index + 1}", f"bold {drone_style(index)}")
        canvas.label((0, 0, 0), "+", "bold $warning")

    def paint_backdrop(self, canvas: Canvas) -> None:
        low, high = self._region
        ring = np.array(
            [low, (high[0], low[1], low[2]), (high[0], high[1], low[2]), (low[0], high[1], low[2])]
        )
        top = np.column_stack([ring[:, :2], np.full(4, high[2])])
        edges = [(ring, np.roll(ring, 1, axis=0)), (top, np.roll(top, 1, axis=0)), (ring, top)]
        canvas.lines([(np.concatenate([np.stack(ends, axis=1) for ends in edges]), "$primary")], every=2)


class StartScreen(Page):
    AUTO_FOCUS = "Input, Select, Tick"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+s", "write", "Save and plan"),
        Binding("tab", "app.focus_next", "Next field"),
        Binding("escape", "leave", "Back"),
        Binding("plus,equals_sign", "zoom(1)", show=False),
        Binding("minus", "zoom(-1)", show=False),
        Binding("v", "turn", show=False, priority=True),  # no typed value has a v in it
    ]
    TOPICS = (
        (
            "A new mission",
            [
                ("tab", "Go to the next question"),
                ("enter", "Show what was typed on the map"),
                ("v", "Look from the next side"),
                ("ctrl+s", "Write the mission file beside the model, and plan it"),
            ],
        ),
    )

    def __init__(self, start: Start) -> None:
        super().__init__()
        self._start = start
        self.written: Path | None = None

    def contents(self) -> ComposeResult:
        yield top_bar("Mission", lambda: self._start.model.name)
        with Horizontal(id="middle"):
            yield from self._panels()

    def _panels(self) -> ComposeResult:
        yield Maps(LayoutScene(self._start), self._start.structure)
        size = text("Measures   ", "$soft") + text(self._start.draft.size, "bold")
        side = Vertical(Static(size), Form(self._start), Static(id="problem"), id="side", classes="panel")
        side.border_title = "New mission"
        yield side

    def action_zoom(self, steps: int) -> None:
        self.query_one(Maps).move(np.zeros(3), steps)

    def action_turn(self) -> None:
        self.query_one(Maps).turn()

    def action_leave(self) -> None:
        if self.is_active:
            self.dismiss(None)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if event.input.id in ("latitude", "longitude", "altitude"):  # they do not show on the map
            self.focus_next()
        else:
            self._show_answers()

    def on_select_changed(self, event: Select.Changed) -> None:
        if event.value != (self._start.draft.guesses[str(event.select.id)].value or AS_DECLARED):
            self._show_answers()

    def on_checkbox_changed(self, _: Checkbox.Changed) -> None:
        self._show_answers()

    def _answers(self, complete: bool) -> Answers | None:
        try:
            answers = self.query_one(Form).answers()
            if complete and "height" in self._start.doubts and answers.height is None:
                raise CoveyError("Give the height. The map shows a guess.")
        except CoveyError as error:
            self.query_one("#problem", Static).update(text(f"✗ {error}", "bold $error"))
            return None
        return answers

    @work
    async def _show_answers(self) -> None:
        if (answers := self._answers(complete=False)) is None:
            return
        focused = self.focused and self.focused.id
        if start := await self.ask(Working("Looking again", partial(answered, self._start, answers))):
            self._start, middle = start, self.query_one("#middle")
            await middle.remove_children()
            await middle.mount_all(self._panels())
            self.query(f"#{focused}").focus()

    @work
    async def action_write(self) -> None:
        if (answers := self._answers(complete=True)) is not None:
            self.written = await self.ask(
                Working("Writing the mission", partial(write_mission, self._start, answers))
            )
            if self.written:
                self.action_leave()
