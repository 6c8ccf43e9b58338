"""Panels of a few lines that change often. Text goes in as `Content`, so it is never read as markup."""

import re
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from rich.segment import Segment
from rich.style import Style
from textual.content import Content
from textual.geometry import Size
from textual.strip import Strip

from gcs.report.phrases import printable
from gcs.screens.themes import drone_style
from gcs.screens.widgets.painted import Painted


def text(words: object, style: str = "") -> Content:
    return Content.styled(printable(str(words)), style)


def spaced(*parts: Content | str, gap: str = " ") -> Content:
    return Content(gap).join(part if isinstance(part, Content) else text(part) for part in parts if part)


def drone_name(name: str, index: int) -> Content:
    short = text(name, f"bold {drone_style(index)}").truncate(14, ellipsis=True)
    return spaced(text(f"{index + 1:>2}", drone_style(index)), short)


def gauge(share: float, width: int, style: str) -> Content:
    """Full only when all is done."""
    full = int(min(max(share, 0), 1) * width)
    return text("━" * full, style) + text("┄" * (width - full), "$rule")


def ends(left: Content, right: Content, width: int) -> Content:
    """One line with a part at each end. The left one is cut when both do not fit."""
    return left.truncate(max(width - right.cell_length - 1, 1), ellipsis=True, pad=True) + " " + right


def fact(name: str, value: str, more: str, width: int) -> list[Content]:
    """A named figure and a remark on it, wrapped beside the name."""
    first, *rest = spaced(text(value, "bold"), text(more, "$soft"), gap="  ").wrap(max(width - 11, 8))
    return [text(f"{name:<11}", "$soft") + first, *(line.pad_left(11) for line in rest)]


@dataclass(frozen=True)
class Column:
    heading: str
    width: int = 0  # at least, so that changing figures do not shift the table
    right: bool = True
    spare: int = 0  # when room is short, the highest goes first; 0 always stays


def tabulate(columns: Sequence[Column], rows: Sequence[Sequence[Content | str]], width: int) -> list[Content]:
    cells = [[text(column.heading, "$soft") for column in columns]]
    cells += [[cell if isinstance(cell, Content) else text(cell) for cell in row] for row in rows]
    widths = {
        i: max(column.width, *(row[i].cell_length for row in cells)) for i, column in enumerate(columns)
    }
    for i in sorted(widths, key=lambda i: -columns[i].spare):
        if columns[i].spare and sum(widths.values()) + 2 * (len(widths) - 1) > width:
            del widths[i]
    gap = " " * min(max((width - sum(widths.values())) // max(len(widths) - 1, 1), 1), 4)

    def aligned(cell: Content, i: int) -> Content:
        room = widths[i] - cell.cell_length
        return cell.pad_left(room) if columns[i].right else cell.pad_right(room)

    return [Content(gap).join(aligned(row[i], i) for i in widths) for row in cells]


def fleet_rows(table: Sequence[Content], selected: int | None, most: int) -> list[Content]:
    """A table of one row per drone under its heading, with the selected drone marked and in view."""
    heading, *rows = table
    rows = [
        (text("▸", "bold") + row).stylize_before("on $panel") if index == selected else row.pad_left(1)
        for index, row in enumerate(rows)
    ]
    if len(rows) > most:
        first = max(0, (selected or 0) - most + 2)
        rows = [
            *rows[first : first + most - 1],
            text(f"   {len(rows) - most + 1} more: tab steps on", "$soft"),
        ]
    return [heading.pad_left(1), *rows]


class Lines(Painted):
    """Shows what `source` gives for the room available, and repaints only when that changed."""

    def __init__(
        self, source: Callable[[Size], Sequence[Content]], id: str, title: str = "", fill: bool = False
    ) -> None:
        """It is as tall as its lines, unless it is to `fill` the height that the stylesheet gives it."""
        super().__init__(id=id, classes="panel" if title else "")
        self.border_title = text(title) if title else None
        self._source, self._fill = source, fill
        self._lines: Sequence[Content] = ()
        self._strips: dict[int, Strip] = {}
        self._looks: dict[str, Style] = {}

    def redraw(self) -> None:
        before, self._lines = self._lines, self._source(self.size if self.size.width else self.app.size)
        kept = {y for y, (old, new) in enumerate(zip(before, self._lines, strict=False)) if old.is_same(new)}
        if not len(kept) == len(before) == len(self._lines):
            self._strips = {y: strip for y, strip in self._strips.items() if y in kept}
            self.refresh()
        if not self._fill:  # `height: auto` can miss a change that comes during a layout, and hide an alarm
            self.styles.height = len(self._lines) + self.styles.gutter.height

    def on_mount(self) -> None:
        self.redraw()

    def on_resize(self) -> None:
        self._strips = {}
        self.redraw()

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._strips, self._looks = {}, {}

    def render_line(self, y: int) -> Strip:
        if y not in self._strips:
            line = self._lines[y] if y < len(self._lines) else Content()
            self._strips[y] = self._strip(line.truncate(self.size.width, ellipsis=True, pad=True))
        return self._strips[y]

    def _strip(self, line: Content) -> Strip:
        """Textual's own rendering also prepares links and selections, and takes several times as long."""
        cuts = sorted({0, len(line), *(cut for span in line.spans for cut in span[:2])})
        styles = dict.fromkeys(cuts, "")
        for start, end, style in line.spans:
            for cut in cuts[bisect_left(cuts, start) : bisect_left(cuts, end)]:
                styles[cut] += f" {style}"
        for words in set(styles.values()) - self._looks.keys():
            colours = re.sub(r"\$([\w-]+)", lambda name: self.app.theme_variables[name[1]], words)
            self._looks[words] = self.paper + Style.parse(colours)
        return Strip([Segment(line.plain[a:b], self._looks[styles[a]]) for a, b in pairwise(cuts)])
