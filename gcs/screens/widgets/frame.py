"""What every screen is framed in."""

from collections.abc import Callable, Sequence
from typing import ClassVar, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.content import Content
from textual.message import Message
from textual.screen import Screen

from gcs.screens.widgets.keys import KeyBar
from gcs.screens.widgets.lines import Lines, ends, spaced, text
from gcs.screens.widgets.overlay import Overlay

T = TypeVar("T")
STAGES = ("Mission", "Review", "Preflight", "Flight", "Report")
Topic = tuple[str, Sequence[tuple[str, str]]]  # a heading, and keys with what they do


class Page(Screen[None]):
    """A whole screen, as opposed to a dialog."""

    TOPICS: ClassVar[tuple[Topic, ...]] = ()  # for the help

    class Shown(Message):
        """For the first time, or again."""

    def __init__(self) -> None:
        super().__init__()
        self.overlay = Overlay()
        self._styled_in: str | None = None  # a theme

    def contents(self) -> ComposeResult:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        yield from self.contents()
        yield KeyBar(self.overlay)
        yield self.overlay

    def on_key(self, event: events.Key) -> None:
        if self.overlay.sheet is not None:
            event.stop()
            self.overlay.press(event.key)

    def on_screen_resume(self) -> None:
        if self._styled_in not in (None, self.app.theme):
            self.restyle()
        self._styled_in = self.app.theme
        self.call_after_refresh(self.post_message, self.Shown())

    def restyle(self) -> None:
        self._styled_in = self.app.theme
        self.app.stylesheet.update(self)
        self.refresh()

    def on_resize(self) -> None:
        self.redraw_panels()

    def redraw_panels(self) -> None:
        for panel in self.query(Lines).exclude("#keys"):
            panel.redraw()

    def redraw_top(self) -> None:
        self.query_one("#top", Lines).redraw()

    async def ask(self, dialog: Screen[T | None]) -> T | None:
        """For workers. A key that repeats opens no second dialog."""
        return await self.app.push_screen_wait(dialog) if self.is_active else None


def top_bar(stage: str, subject: Callable[[], str]) -> Lines:
    """Where the operator is in the day's work."""
    trail = spaced(
        *(text(f"[{name}]", "bold $primary") if name == stage else text(name, "$soft") for name in STAGES),
        gap=" › ",
    )

    def line(width: int) -> Content:
        return ends(spaced(text("Covey", "bold $primary"), subject(), gap="  "), trail, width)

    return Lines(lambda size: [line(size.width)], "top")
