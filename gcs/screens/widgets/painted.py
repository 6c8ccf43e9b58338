"""The base of widgets that colour their own lines."""

from collections.abc import Sequence

from textual.filter import ANSIToTruecolor, LineFilter
from textual.widget import Widget


class Painted(Widget):
    ALLOW_SELECT = False

    def get_line_filters(self) -> Sequence[LineFilter]:
        """Their colours are true ones already, and checking that again would slow every picture."""
        return [each for each in super().get_line_filters() if not isinstance(each, ANSIToTruecolor)]
