"""The event log."""

from textual.content import Content
from textual.geometry import Size

from gcs.record.board import Board
from gcs.record.entries import Event
from gcs.report.phrases import clock
from gcs.screens.widgets.lines import Lines, text

MARKS = {"info": ("", ""), "warning": ("! ", "$warning"), "alarm": ("!! ", "bold $error")}


def event_lines(board: Board, event: Event, width: int) -> list[Content]:
    mark, style = MARKS[event.level]
    stamp = f"{clock(board.elapsed(event.time)):>5} "
    first, *rest = text(mark + event.text, style).wrap(max(width - len(stamp), 8))
    return [text(stamp, "$soft") + first, *(line.pad_left(len(stamp)) for line in rest)]


def latest_events(board: Board, size: Size) -> list[Content]:
    """As many whole events as fit, the newest last."""
    lines: list[Content] = []
    for event in reversed(board.events):
        more = event_lines(board, event, size.width)
        if len(lines) + len(more) > size.height:
            return lines or more[: size.height]
        lines = more + lines
    return lines


class EventLog(Lines):
    """Every event so far; it grows while it is open."""

    def __init__(self, board: Board) -> None:
        super().__init__(self._all, "log")
        self._board = board
        self._width, self._count = 0, 0
        self._wrapped: list[Content] = []

    def on_mount(self) -> None:
        self.set_interval(0.5, self.redraw)

    def _all(self, size: Size) -> list[Content]:
        if size.width != self._width:
            self._width, self._count, self._wrapped = size.width, 0, []
        new, self._count = self._board.events[self._count :], len(self._board.events)
        self._wrapped = self._wrapped + [
            line for e in new for line in event_lines(self._board, e, size.width)
        ]
        return self._wrapped
