"""The first screen."""

import asyncio
import os
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.geometry import Size
from textual.widgets import Input, Label, OptionList
from textual.widgets.option_list import Option

from gcs.screens import jobs
from gcs.screens.flight.replay import ReplayScreen
from gcs.screens.picker.catalogue import Item, find_items
from gcs.screens.picker.preview import Preview, preview
from gcs.screens.picker.start_screen import StartScreen
from gcs.screens.picker.starting import start_from
from gcs.screens.review.screen import Draft, ReviewScreen
from gcs.screens.session import CURABLE, FlightChosen
from gcs.screens.widgets.browser import open_report
from gcs.screens.widgets.dialogs import Dialog
from gcs.screens.widgets.frame import Page, top_bar
from gcs.screens.widgets.lines import Lines, fact, text
from gcs.screens.widgets.working import Working
from planner.inputs.mission_file import load_mission
from planner.models.suffixes import FORMATS

GROUPS = {"mission": "Your missions", "model": "Models", "example": "Examples", "flight": "Recorded flights"}


class PathDialog(Dialog[str]):
    def contents(self) -> ComposeResult:
        yield Label("A mission, a model, a recorded flight, or a folder to look in:")
        yield Input(compact=True)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.action_answer(event.value.strip().strip("'\""))  # a dropped file comes in quotes


class Catalogue(OptionList):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "select", "Open")]


class PickerScreen(Page):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("u", "resume", "Pick up"),
        Binding("o", "report", "Report"),
        Binding("p", "path", "Other path"),
        Binding("r", "search", "Refresh"),
    ]
    TOPICS = (
        (
            "Missions",
            [
                ("up, down", "Choose"),
                ("enter", "Plan the mission, start one from the model, or replay the flight"),
                ("o", "Open a recorded flight's report"),
                ("u", "Pick up a real flight that did not finish"),
                ("p", "Type the path of a mission, a model or another folder"),
                ("r", "Look again, after you edited or added a file"),
            ],
        ),
    )

    def __init__(self, start: Path) -> None:
        super().__init__()
        self._start = self._searched = start.absolute()
        self._items: list[Item | None] = []  # per row of the list; None for a heading
        self._item: Item | None = None
        self._preview: Preview | Exception = Preview([], "")

    def contents(self) -> ComposeResult:
        yield top_bar("Mission", lambda: "")
        with Horizontal(id="middle"):
            yield Catalogue(classes="panel")
            yield VerticalScroll(Lines(self._describe, "facts"), id="about", classes="panel", can_focus=False)

    def on_screen_resume(self) -> None:
        self.action_search()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "resume":
            return isinstance(self._preview, Preview) and self._preview.unfinished
        return action != "report" or (self._item is not None and self._item.kind == "flight")

    @work(exclusive=True, group="search")
    async def action_search(self) -> None:
        found = await asyncio.to_thread(find_items, self._searched)
        rows: list[tuple[Item | None, Content]] = []
        for kind, heading in GROUPS.items():
            items = [item for item in found if item.kind == kind]
            if items or kind == "mission":
                rows += [(None, Content())] * bool(rows) + [(None, text(heading, "bold $primary"))]
                rows += [(item, text(f"  {self._label(item)}")) for item in items]
            if not items and kind == "mission":
                has_models = any(item.kind == "model" for item in found)
                advice = (
                    ("None yet. Start one", "from a model.")
                    if has_models
                    else ("None here. Make one with", "covey init MODEL")
                )
                rows += [(None, text(f"  {line}", "$soft")) for line in advice]
        self._items = [item for item, _ in rows]
        catalogue = self.query_one(Catalogue)
        catalogue.border_title = text(self._searched.name or self._searched)
        catalogue.set_options(Option(label, disabled=item is None) for item, label in rows)
        catalogue.highlighted = self._items.index(self._item if self._item in found else found[0])

    def _label(self, item: Item) -> str:
        if item.kind == "example":
            return item.path.stem
        return (
            item.path.name
            if item.path == self._searched
            else item.path.relative_to(self._searched).as_posix()
        )

    @work(exclusive=True, group="preview")
    async def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        self._item = item = self._items[event.option_index]
        self._preview = Preview([], "")
        if item is not None:
            try:
                self._preview = await asyncio.to_thread(preview, item)
            except CURABLE as error:
                self._preview = error
            self.query_one("#about").border_title = text(item.path.name)
            self.refresh_bindings()
            self.redraw_panels()

    def _describe(self, size: Size) -> list[Content]:
        if isinstance(self._preview, Exception):
            return (text("✗ ", "bold $error") + text(self._preview)).wrap(max(size.width, 8))
        lines = [line for parts in self._preview.facts for line in fact(*parts, size.width)]
        hint = text(self._preview.hint, "bold $warning" if self._preview.unfinished else "$primary")
        return [*lines, Content(), *hint.wrap(max(size.width, 8))]

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if item := self._items[event.option_index]:
            self._open(item)

    @work
    async def _open(self, item: Item) -> None:
        path = item.path
        if item.kind == "flight":
            reading = Working(f"Reading {path.name}", lambda _: jobs.load_recording(path))
            if recording := await self.ask(reading):
                self.app.push_screen(ReplayScreen(path, *recording))
            return
        if item.kind == "model":
            if (written := await self._start_mission(path)) is None:
                return
            path, self._item = written, Item("mission", written)
        folder = self._start / jobs.OUTPUT / path.stem
        planning = Working(
            f"Planning {path.name}", lambda tell: jobs.make_job(load_mission(path), folder, tell)
        )
        if job := await self.ask(planning):
            self.app.push_screen(ReviewScreen(Draft(path, self._start, folder, job)))

    async def _start_mission(self, model: Path) -> Path | None:
        start = await self.ask(Working(f"Reading {model.name}", partial(start_from, model)))
        if start is None:
            return None
        await self.ask(screen := StartScreen(start))
        return screen.written

    @work
    async def action_resume(self) -> None:
        if self._item:
            waiting = Working("Picking up the flight", partial(jobs.resume_flight, self._item.path))
            if flight := await self.ask(waiting):
                self.post_message(FlightChosen(flight))

    @work
    async def action_path(self) -> None:
        if written := await self.ask(PathDialog("Open")):
            path = self._start / os.path.expanduser(written)  # noqa: PTH111 (Path's raises on ~name)
            if os.path.isdir(path):  # noqa: PTH112 (Path's raises on a name that is too long)
                self._searched = path.resolve()
                self.action_search()
            else:
                self._open(Item("model" if path.suffix.lower() in FORMATS else "mission", path))

    @work
    async def action_report(self) -> None:
        if self._item:
            await open_report(self, self._item.path)
