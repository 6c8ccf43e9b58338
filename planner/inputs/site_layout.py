"""A first guess at what to inspect in a bare model, and where the pads can go."""

from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy import ndimage

from planner.types import Floats, Ints, Vec3

_PAD_SPACING = 8.0  # metres
_PAD_ROOM = 10.0  # metres from a pad to any wall
_NEIGHBOURS = 20.0  # metres: walls this near belong to one structure
_KERB = 1.5  # metres: a lower wall is only the edge of a ground plate


@dataclass(frozen=True, eq=False)
class Layout:
    """In the model's coordinates: metres, z up."""

    low: Floats  # (3,) corner of the main structure
    high: Floats
    area: float  # square metres of faces there, inner ones included
    pads: tuple[Vec3, ...]


def lay_out(triangles: Floats, drones: int) -> Layout:
    """From (f, 3, 3). The main structure is the group of neighbouring walls with the most area."""
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    areas = np.linalg.norm(normals, axis=1) / 2
    lows, highs = triangles.min(axis=1), triangles.max(axis=1)
    walls = (np.abs(normals[:, 2]) < 1.6 * areas) & (
        highs[:, 2] > lows[:, 2].min() + _KERB
    )  # over 37 degrees
    if not walls.any():
        walls[:] = True
    groups = _groups(lows[walls, :2], highs[walls, :2])
    main = groups == np.bincount(groups, areas[walls]).argmax()
    low, high = lows[walls][main].min(axis=0), highs[walls][main].max(axis=0)
    inside = ((triangles[..., :2] >= low[:2]) & (triangles[..., :2] <= high[:2])).all(axis=2)
    low[2], high[2] = triangles[inside][:, 2].min(), triangles[inside][:, 2].max()
    pads = _pad_row(low, high, lows[walls], highs[walls], drones)
    placed = tuple((x, y, _ground(triangles, x, y, float(low[2]))) for x, y in pads.tolist())
    return Layout(low, high, float(areas[inside.any(axis=1)].sum()), placed)


def _groups(lows: Floats, highs: Floats) -> Ints:
    """A label for each of (n, 2) rectangles, shared by those that are linked through neighbours."""
    first, last = (((corner - lows.min(axis=0)) // _NEIGHBOURS).astype(int) for corner in (lows, highs))
    taken = np.zeros(last.max(axis=0) + 1, bool)
    taken[tuple(first.T)] = True
    for x0, y0, x1, y1 in np.unique(np.hstack([first, last])[(first != last).any(axis=1)], axis=0):
        taken[x0 : x1 + 1, y0 : y1 + 1] = True
    return np.asarray(ndimage.label(taken, np.ones((3, 3)))[0][tuple(first.T)])


def _pad_row(low: Floats, high: Floats, wall_lows: Floats, wall_highs: Floats, drones: int) -> Floats:
    """(drones, 2): the nearest row that is clear of walls, along a long side if possible."""
    along = (np.arange(drones) - (drones - 1) / 2) * _PAD_SPACING
    axes = (1, 0) if high[0] - low[0] >= 0.7 * (high[1] - low[1]) else (0, 1)
    for gap in count(_PAD_ROOM + 1, _PAD_ROOM):
        for axis in axes:
            for offset in (low[axis] - gap, high[axis] + gap):
                row = np.tile((low[:2] + high[:2]) / 2, (drones, 1))
                row[:, axis] = offset
                row[:, 1 - axis] += along
                near = (wall_highs[:, :2] > row[0] - _PAD_ROOM) & (wall_lows[:, :2] < row[-1] + _PAD_ROOM)
                if not near.all(axis=1).any():
                    return np.round(row)
    raise AssertionError("far enough out, every row is clear")


def _ground(triangles: Floats, x: float, y: float, default: float) -> float:
    """The height of the model's top surface at a point, where it has one."""
    flat = triangles[:, :, :2] - (x, y)
    following, last = np.roll(flat, -1, axis=1), np.roll(flat, -2, axis=1)
    weights = following[..., 0] * last[..., 1] - following[..., 1] * last[..., 0]
    total = weights.sum(axis=1)
    under = (np.abs(total) > 1e-9) & (weights * total[:, None] >= 0).all(axis=1)
    heights = (weights[under] * triangles[under, :, 2]).sum(axis=1) / total[under]
    return float(heights.max()) if len(heights) else default
