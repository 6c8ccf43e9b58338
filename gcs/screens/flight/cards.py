"""Bringing in the memory cards, from the summary."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.geometry import Size
from textual.widgets import Input, Label, Static

from gcs.record.album import Check
from gcs.record.board import Board
from gcs.screens.widgets.dialogs import Dialog
from gcs.screens.widgets.lines import Lines, drone_name, gauge, text
from gcs.screens.widgets.working import Working
from planner.types import Progress

Cards = Mapping[str, Sequence[Path]]  # none at all: draw simulated ones


@dataclass(frozen=True)
class BroughtIn:
    check: Check
    lines: list[str]


class CardsDialog(Dialog[Cards]):
    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "read", "Read the cards", priority=True),
        Binding("tab", "app.focus_next", "Next drone"),
    ]

    def __init__(self, board: Board) -> None:
        super().__init__("Pictures from the memory cards")
        self._board = board

    def contents(self) -> ComposeResult:
        advice = "Give the folder of each card. One at a time will do. Nothing on a card is changed."
        if self._board.simulated:
            advice = "This flight was simulated: leave all empty for pictures drawn from the model."
        yield Static(text(advice, "$soft"), id="advice")
        with VerticalScroll(id="body", can_focus=False):
            for drone in self._board.drones.values():
                with Horizontal(classes="row"):
                    yield Label(drone_name(drone.name, drone.index))
                    yield Input(compact=True)
        yield Static(id="problem")

    def action_read(self) -> None:
        typed = zip(self._board.drones, self.query(Input), strict=True)
        cards = {name: [_folder(field.value)] for name, field in typed if field.value.strip()}
        problems = [f"{path} is not a folder." for (path,) in cards.values() if not os.path.isdir(path)]  # noqa: PTH112
        if not cards and not self._board.simulated:
            problems.append("Give at least one folder.")
        if problems:
            self.query_one("#problem", Static).update(text(f"✗ {problems[0]}", "bold $error"))
        else:
            self.action_answer(cards)


def _folder(typed: str) -> Path:
    """A folder that is dropped on a terminal arrives in quotes."""
    return Path(os.path.expanduser(typed.strip().strip("'\"")))  # noqa: PTH111


class BringingIn(Working[BroughtIn]):
    """The steps, and a bar for any that counts its way. Escape stops it, and keeps the copies made."""

    def __init__(self, folder: Path, cards: Cards) -> None:
        super().__init__("Placing and checking the pictures", self._bring_in)
        self._folder, self._cards, self._share = folder, cards, 0.0
        self._bar = Lines(self._describe, "bar")

    def contents(self) -> ComposeResult:
        yield from super().contents()
        yield self._bar
        self.set_interval(0.1, self._bar.redraw)

    def _describe(self, size: Size) -> list[Content]:
        return [Content(), gauge(self._share, size.width - 6, "$primary") + text(f"{self._share:6.0%}")]

    def _bring_in(self, progress: Progress) -> BroughtIn:
        from gcs.pictures.collect import collect
        from gcs.pictures.outcome import outcome_lines
        from gcs.pictures.simulated import write_simulated_cards
        from gcs.pictures.visit import open_visit

        def counted(step: str) -> None:
            if figures := re.search(r": (\d+) of (\d+)$", step.replace(",", "")):
                self._share = int(figures[1]) / int(figures[2])
            progress(step)

        visit = open_visit(self._folder)
        collected = collect(visit, self._cards or write_simulated_cards(visit, counted), progress=counted)
        return BroughtIn(collected.album.check, outcome_lines(visit, collected))
