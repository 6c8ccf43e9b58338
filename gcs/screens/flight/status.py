"""The top line in flight: the state, the clock, the photos and the finish."""

from textual.content import Content

from gcs.record.board import Board
from gcs.report.phrases import clock
from gcs.screens.widgets.lines import ends, gauge, spaced, text


def state_of(board: Board) -> str:
    if board.finished:
        return "FINISHED"
    if board.held:
        return "HELD"
    return "READY" if board.started is None else "FLYING"


def status_line(board: Board, now: float, state: str, source: str, width: int) -> Content:
    """`source` says when these are not real vehicles flying now."""
    left = spaced(
        text(f" {state} ", "bold reverse $primary"),
        text(source, "bold $warning"),
        f"T+{clock(board.elapsed(now))}",
        gap="  ",
    )
    finish = Content()
    if board.forecast and board.started is not None and not board.finished:
        finish = text("finish ", "$soft") + text(clock(board.elapsed(board.forecast.finish)), "bold")
        if width >= 110:
            more = f" (in {clock(board.forecast.finish - now)}; planned {clock(board.plan.duration)})"
            finish += text(more, "$soft")
    photos = text(f"{board.done:,}/{board.total:,}", "bold") + text(" triggered", "$soft")
    if width >= 110 or board.confirmed:
        photos += text(f", {board.confirmed:,} confirmed", "$soft")
    room = min(
        width - left.cell_length - photos.cell_length - finish.cell_length - 8, 10 if width < 110 else 30
    )
    progress = gauge(board.done / max(board.total, 1), room, "$success") if room >= 5 else Content()
    return ends(left, spaced(progress, photos, finish, gap="  "), width)
