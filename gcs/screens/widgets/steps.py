"""The progress of slow work in another thread."""

import re
import time

from textual.content import Content
from textual.geometry import Size

from gcs.report.phrases import clock
from gcs.screens.widgets.lines import Lines, spaced, text

SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏"
SHOWN = 8


def _gist(step: str) -> str:
    return re.sub(r"[\W\d]+", "", step)


class Cancelled(BaseException):
    """Raised in the working thread, at its next word of progress, when nobody waits for it any more."""


class Steps(Lines):
    def __init__(self) -> None:
        super().__init__(self._describe, "steps")
        self._steps: list[str] = []
        self._began = time.monotonic()
        self._cancelled = False

    def on_mount(self) -> None:
        self.set_interval(0.1, self.redraw)

    def on_unmount(self) -> None:
        self.cancel()

    def cancel(self) -> None:
        self._cancelled = True

    def restart(self, step: str) -> None:
        self._steps, self._began = [step], time.monotonic()
        self.redraw()

    def report(self, step: str) -> None:
        """The `Progress` to hand to the work. A step that differs only in its figures replaces the last."""
        if self._cancelled:
            raise Cancelled
        earlier = [other for other in self._steps if _gist(other) != _gist(step)]
        self._steps = [*earlier[1 - SHOWN :], step]

    def _describe(self, _: Size) -> list[Content]:
        steps, seconds = [step[:1].upper() + step[1:] for step in self._steps], time.monotonic() - self._began
        spinner = text(SPINNER[int(seconds * 10) % len(SPINNER)], "$primary")
        return [
            *(spaced(text("✓", "$success"), text(step, "$soft")) for step in steps[:-1]),
            *(spaced(spinner, text(step, "bold"), text(clock(seconds), "$soft")) for step in steps[-1:]),
        ]
