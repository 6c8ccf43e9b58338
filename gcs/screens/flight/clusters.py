"""Progress by cluster."""

from textual.content import Content

from gcs.record.board import Board
from gcs.screens.widgets.lines import gauge, spaced, text

BAR_WIDTH = 18  # the least for a cluster's number, bar and count
LEVELS = "▁▂▃▄▅▆▇"


def cluster_lines(board: Board, width: int, most: int) -> list[Content]:
    """A bar per cluster where they fit in `most` lines, else one sign per cluster."""
    clusters = [(c + 1, board.cluster_done[c], size) for c, size in sorted(board.cluster_sizes.items())]
    digits = len(str(max((size for *_, size in clusters), default=0)))
    across = max((width + 2) // (BAR_WIDTH + 2), 1)
    if len(clusters) <= across * most:
        across = 1 if len(clusters) <= most else across
        bar = (width + 2) // across - 2 * digits - 7
        cells = [
            spaced(
                text(f"{number:>2}", "$soft"),
                gauge(done / size, bar, "$success" if done == size else "$primary"),
                text(("✓" if done == size else f"{done}/{size}").rjust(2 * digits + 1)),
            )
            for number, done, size in clusters
        ]
        return [spaced(*cells[i : i + across], gap="  ") for i in range(0, len(cells), across)]
    signs = [_sign(done, size) for _, done, size in clusters]
    gap = " " if 2 * len(signs) <= width * (most - 1) else ""
    across = max(width // (1 + len(gap)), 1)
    finished = sum(done == size for _, done, size in clusters)
    rows = [spaced(*signs[i : i + across], gap=gap) for i in range(0, len(signs), across)]
    return [text(f"{finished} of {len(clusters)} finished", "$soft"), *rows[: most - 1]]


def _sign(done: int, size: int) -> Content:
    if done == size:
        return text("✓", "$success")
    return text(LEVELS[done * len(LEVELS) // size], "$primary") if done else text("·", "$soft")
