"""What every screen is framed in."""

from collections.abc import Callable, Sequence
from typing import ClassVar, TypeVar

from textual.content import Content
from textual.screen import Screen
from textual.widgets import Footer

from gcs.screens.widgets.lines import Lines, ends, spaced, text

T = TypeVar("T")
STAGES = ("Mission", "Review", "Preflight", "Flight", "Report")
Topic = tuple[str, Sequence[tuple[str, str]]]  # a heading, and keys with what they do


class Page(Screen[None]):
    """A whole screen, as opposed to a dialog."""

    TOPICS: ClassVar[tuple[Topic, ...]] = ()  # for the help

    def redraw(self) -> None:
        for panel in self.query(Lines):
            panel.redraw()

    def redraw_top(self) -> None:
        self.query_one("#top", Lines).redraw()

    async def ask(self, dialog: Screen[T | None]) -> T | None:
        """For workers. A key that repeats opens no second dialog."""
        return await self.app.push_screen_wait(dialog) if self.is_active else None

    async def uncover(self) -> None:
        """Close any dialogs, before this screen gives way to another."""
        while self.app.screen is not self:
            await self.app.pop_screen()


def top_bar(stage: str, subject: Callable[[], str]) -> Lines:
    """Where the operator is in the day's work."""
    trail = spaced(
        *(text(f"[{name}]", "bold $primary") if name == stage else text(name, "$soft") for name in STAGES),
        gap=" › ",
    )

    def line(width: int) -> Content:
        return ends(spaced(text("Covey", "bold $primary"), subject(), gap="  "), trail, width)

    return Lines(lambda size: [line(size.width)], "top")


def key_bar() -> Footer:
    return Footer(show_command_palette=False, compact=True)
