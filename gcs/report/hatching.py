"""What was taken for solid, as lines that leave the structure behind them in view."""

from collections.abc import Sequence

import numpy as np

from planner.solids.sweep import Sweep
from planner.types import Floats

_BORDER = 30.0  # metres round the routes
_CUTS = 28  # across the longer side
_MOST_LINES = 20_000


def hatching(solids: Sequence[Sweep], routes: Floats) -> Floats:
    """Lines (n, 2, 3) where upright planes cut the solids' surfaces, near `routes` (r, 3)."""
    if not solids:
        return np.empty((0, 2, 3))
    triangles = np.concatenate(
        [part for s in solids for part in (s.added_surface, s.faces[: len(s.faces) * s.modelled])]
    )
    low, high = routes.min(axis=0) - _BORDER, routes.max(axis=0) + _BORDER
    low[2] += _BORDER - 2
    step = float((high - low)[:2].max()) / _CUTS
    lines = np.concatenate(
        [
            _cut(triangles, axis, at)
            for axis in (0, 1)
            for at in np.arange(low[axis] + 0.013, high[axis], step)
        ]
    )
    lines = _clipped(lines, low, high)
    return lines[:: 1 + len(lines) // _MOST_LINES]


def _cut(triangles: Floats, axis: int, at: float) -> Floats:
    side = triangles[:, :, axis] - at
    crossed = (side > 0) != np.roll(side > 0, -1, axis=1)
    start, end = triangles[crossed], np.roll(triangles, -1, axis=1)[crossed]
    share = (at - start[:, axis]) / (end[:, axis] - start[:, axis])
    return np.asarray(start + share[:, None] * (end - start)).reshape(-1, 2, 3)


def _clipped(lines: Floats, low: Floats, high: Floats) -> Floats:
    start, along = lines[:, 0], lines[:, 1] - lines[:, 0]
    crossings = (np.array([low, high])[:, None] - start) / np.where(along == 0, 1e-12, along)
    enters, leaves = (
        crossings.min(axis=0).max(axis=1).clip(0),
        crossings.max(axis=0).min(axis=1).clip(None, 1),
    )
    ends = start[:, None] + np.column_stack([enters, leaves])[:, :, None] * along[:, None]
    return np.asarray(ends[enters < leaves])
