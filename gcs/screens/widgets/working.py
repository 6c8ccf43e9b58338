"""The wait for a plan, or any other slow step that reports progress."""

import asyncio
from collections.abc import Callable
from typing import ClassVar, TypeVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from gcs.screens.session import CURABLE
from gcs.screens.widgets.dialogs import Dialog
from gcs.screens.widgets.lines import text
from gcs.screens.widgets.steps import Steps
from planner.types import Progress

T = TypeVar("T")


class Working(Dialog[T]):
    """Answers with the result, or None when it was cancelled or its failure has been read."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "answer(None)", "Cancel")]

    def __init__(self, heading: str, blocking: Callable[[Progress], T]) -> None:
        super().__init__(heading)
        self._blocking, self._steps = blocking, Steps()

    def contents(self) -> ComposeResult:
        yield self._steps

    @work
    async def on_mount(self) -> None:
        self._steps.restart("Starting")
        try:
            result = await asyncio.to_thread(self._blocking, self._steps.report)
        except CURABLE as error:
            self._steps.display = False
            problem = text("✗ ", "bold $error") + text(error)
            await self.query_one("#dialog").mount(Static(problem))
        else:
            self.action_answer(result)
