"""Questions, help and the event log, laid over a screen.

One panel is kept ready for them: a modal screen takes too long to open while drones fly.
"""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from textual import events
from textual.content import Content
from textual.geometry import Size

from gcs.screens.widgets.lines import Lines, ends, spaced, text

TOP = 4  # rows left clear for the status line and the alarms
SCROLLS = {"up": -1, "down": 1, "pageup": -10, "pagedown": 10, "home": -(10**9), "end": 10**9}


@dataclass(frozen=True)
class Choice:
    key: str
    label: str


@dataclass(frozen=True)
class Sheet:
    heading: str
    lines: Callable[[int], Sequence[Content]]  # for a width
    choices: Sequence[Choice] = ()  # with none it is only to be read
    at_end: bool = False  # open at the last line


def question(heading: str, body: Sequence[Content | str], *choices: Choice) -> Sheet:
    """Only a choice's own key agrees. Enter cancels, so that a stray one does nothing."""
    whole = Content("\n").join(part if isinstance(part, Content) else text(part) for part in body)
    return Sheet(heading, whole.wrap, (*choices, Choice("n", "Cancel")))


class Overlay(Lines):
    def __init__(self) -> None:
        super().__init__(self._describe, "overlay")
        self.sheet: Sheet | None = None
        self._answer: asyncio.Future[str | None] | None = None
        self._width = 0
        self._first, self._last_first = 0, 0  # the top line in view, and the most that it can be
        self.display = False

    def show(self, sheet: Sheet) -> "asyncio.Future[str | None]":
        """The future gives the key of the choice, or None. A sheet that was open is cancelled."""
        self.close()
        self.sheet, self._answer = sheet, asyncio.get_running_loop().create_future()
        self._first, self._last_first = SCROLLS["end"] if sheet.at_end else 0, 0
        self.border_title, self.display = text(sheet.heading), True
        self.redraw()
        self.screen.refresh_bindings()
        return self._answer

    def close(self, key: str | None = None) -> None:
        if self.sheet is None:
            return
        if self._answer is not None and not self._answer.done():
            self._answer.set_result(key)
        self.sheet, self.display = None, False
        self.screen.refresh_bindings()

    def press(self, key: str) -> None:
        choices = self.sheet.choices if self.sheet else ()
        if key in ("escape", "enter", "n", "N") or (not choices and key in ("q", "e", "question_mark")):
            self.close()
        elif any(choice.key == key.lower() for choice in choices):
            self.close(key.lower())
        elif key in SCROLLS:
            self._first = max(self._first + SCROLLS[key], 0)
            self._last_first = SCROLLS["end"]
            self.redraw()

    def on_mouse_scroll_up(self) -> None:
        self.press("up")

    def on_mouse_scroll_down(self) -> None:
        self.press("down")

    def on_click(self, event: events.Click) -> None:
        spot = event.get_content_offset(self)
        if self.sheet and spot and spot.y == self.size.height - 1:
            start = self._width
            for choice in reversed(self.sheet.choices):
                start -= _button(choice).cell_length + 2
                if spot.x > start:
                    self.press(choice.key)
                    return

    def _describe(self, _: Size) -> list[Content]:
        if (sheet := self.sheet) is None:
            return []
        screen, gutter = self.app.size, self.styles.gutter
        outer = min(screen.width, 68 if sheet.choices else 80)
        self._width = max(outer - gutter.width, 8)
        lines = sheet.lines(self._width)
        room = max(screen.height - TOP - 1 - gutter.height - (2 if sheet.choices else 0), 1)
        following = sheet.at_end and self._first >= self._last_first
        self._last_first = max(len(lines) - room, 0)
        self._first = self._last_first if following else min(self._first, self._last_first)
        shown = list(lines[self._first : self._first + room]) or [text("Nothing yet.", "$soft")]
        above, below = self._first, self._last_first - self._first
        more = spaced(f"↑ {above} more" * bool(above), f"↓ {below} more" * bool(below), gap="  ")
        if self.border_subtitle != (more.plain or None):
            self.border_subtitle = more or None
        if sheet.choices:
            shown += [Content(), ends(Content(), spaced(*map(_button, sheet.choices), gap="  "), self._width)]
        top = max((screen.height - len(shown) - gutter.height) // 2, TOP)
        self.styles.width, self.styles.offset = outer, ((screen.width - outer) // 2, top)
        return shown


def _button(choice: Choice) -> Content:
    return text(
        f" [{choice.key}] {choice.label} ", "bold on $panel" if choice.key == "n" else "bold reverse $warning"
    )
