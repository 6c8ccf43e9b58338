"""The base of widgets that colour their own lines."""

from collections.abc import Sequence

from rich.style import Style
from textual.filter import ANSIToTruecolor, LineFilter
from textual.widget import Widget


class Painted(Widget):
    ALLOW_SELECT = False
    _paper: Style | None = None

    @property
    def paper(self) -> Style:
        """Textual works `rich_style` out anew each time, which would take a third of a whole picture."""
        if self._paper is None:
            self._paper = self.rich_style
        return self._paper

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._paper = None

    def get_line_filters(self) -> Sequence[LineFilter]:
        """Their colours are true ones already, and checking that again would slow every picture."""
        return [each for each in super().get_line_filters() if not isinstance(each, ANSIToTruecolor)]
