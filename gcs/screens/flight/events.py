"""The event log."""

from functools import cache, partial

from textual.content import Content
from textual.geometry import Size

from gcs.record.board import Board
from gcs.record.entries import Event
from gcs.report.phrases import clock
from gcs.screens.widgets.lines import text
from gcs.screens.widgets.overlay import Sheet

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


def event_log(board: Board, at_end: bool) -> Sheet:
    """Every event so far; it grows while it is open."""
    wrapped = cache(partial(event_lines, board))
    return Sheet(
        "Events", lambda width: [line for e in board.events for line in wrapped(e, width)], at_end=at_end
    )
