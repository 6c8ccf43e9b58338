"""The wait for a plan, or any other slow step that reports progress."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import ClassVar, TypeVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from gcs.screens.session import CURABLE
from gcs.screens.widgets.dialogs import Dialog
from gcs.screens.widgets.lines import text
from gcs.screens.widgets.steps import Cancelled, Steps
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

    def _start(self) -> Future[T]:
        """In a thread that quitting does not wait for."""
        outcome: Future[T] = Future()
        outcome.set_running_or_notify_cancel()

        def run() -> None:
            try:
                outcome.set_result(self._blocking(self._steps.report))
            except Cancelled:
                pass
            except Exception as error:
                outcome.set_exception(error)

        threading.Thread(target=run, daemon=True).start()
        return outcome

    @work
    async def on_mount(self) -> None:
        self._steps.restart("Starting")
        try:
            result = await asyncio.wrap_future(self._start())
        except CURABLE as error:
            self._steps.display = False
            problem = text("✗ ", "bold $error") + text(error)
            await self.query_one("#dialog").mount(Static(problem))
        else:
            self.action_answer(result)
