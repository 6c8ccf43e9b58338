"""Joins sparse points to their neighbours, so that a wire is a line and a thinly scanned wall a mesh."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import KDTree

from planner.geometry.runs import runs
from planner.geometry.shapes import lengths, unit
from planner.models.clouds.cloud import Singles
from planner.models.clouds.lattice import MARGIN, Lattice
from planner.types import Bools, Floats, Ints

LONGEST_LINK = 8.0  # metres
_NEIGHBOURS = 6
_CROWDED = 7  # of the 27 nodes round one: so many are taken only in a surface with no gaps to speak of
_THIN = 40  # of the 729 round one: a wire takes up to 36, and the edge of a surface 45
_IN_LINE = 0.95  # how nearly a point's neighbours must lie along one line
_ROW = 32  # points searched for the next row
_AIM = 2  # nodes by which the line of a wire may miss what it runs on to
_MOST_POINTS = 3_000_000


def links(lattice: Lattice, pieces: list[Singles], taken: Bools) -> tuple[Singles, float]:
    """Points (n, 3) along the links, and the usual metres between the cloud's points, at least a cell."""
    lonely, thin = taken & (_crowd(taken, 3) < _CROWDED), taken & (_crowd(taken, 9) <= _THIN)
    either = lonely | thin
    points = _middles(lattice, pieces, either)
    sparse, wires = points[lonely[either]], points[thin[either]]
    reach, other = _neighbours(sparse, _NEIGHBOURS)
    mostly_sparse = 2 * len(sparse) > np.count_nonzero(taken)
    spacing = min(float(np.median(reach[:, 3])), LONGEST_LINK) if mostly_sparse else lattice.cell
    one, rank = np.nonzero(np.isfinite(reach))
    # The nearest points may all lie on this side of a gap, so wires are also followed across it.
    offsets = wires[_neighbours(wires, _NEIGHBOURS)[1]] - wires[:, None]
    ends = [
        sparse[_each_once(one, other[one, rank])],
        _past_loose_ends(lattice, taken, wires, offsets),
        _between_rows(wires, offsets),
    ]
    return _points_along(np.concatenate(ends), lattice.cell), max(spacing, lattice.cell)


def _crowd(taken: Bools, width: int) -> NDArray[np.uint16]:
    """How many nodes are taken in the cube round each."""
    crowd = taken.astype(np.uint16)
    for axis in range(3):
        crowd = ndimage.correlate1d(crowd, np.ones(width), axis, mode="constant")
    return crowd


def _middles(lattice: Lattice, pieces: list[Singles], chosen: Bools) -> Floats:
    """The mean (n, 3) of the points at each chosen node."""
    nodes = np.flatnonzero(chosen)
    sums = np.zeros((4, len(nodes)))
    for piece in pieces if len(nodes) else ():
        index = lattice.nearest(piece)
        own = chosen.reshape(-1)[index]
        slots = np.searchsorted(nodes, index[own])
        sums += [np.bincount(slots, weights, len(nodes)) for weights in (*piece[own].T, None)]
    return np.asarray((sums[:3] / sums[3]).T)


def _neighbours(points: Floats, count: int) -> tuple[Floats, Ints]:
    """Distances and indices (n, count), nearest first. Where too few are in reach: inf, and its own."""
    reach, other = KDTree(points).query(points, range(2, count + 2), distance_upper_bound=LONGEST_LINK)
    return reach, np.where(np.isfinite(reach), other, np.arange(len(points))[:, None])


def _each_once(one: Ints, other: Ints) -> Ints:
    return np.unique(np.sort(np.column_stack([one, other]), axis=1), axis=0)


def _past_loose_ends(lattice: Lattice, taken: Bools, points: Floats, offsets: Floats) -> Floats:
    """Links (l, 2, 3) from where a wire's points stop, straight on to whatever was scanned next."""
    # Two neighbours tell a wire from those beside it, and all of them tell its way where it is noisy.
    nearest_two = offsets * (np.arange(_NEIGHBOURS) < 2)[:, None]
    starts, behind = np.vstack([points, points]), np.vstack([nearest_two, offsets])
    pull = behind.sum(axis=1)
    loose = lengths(pull) > np.maximum(_IN_LINE * np.linalg.norm(behind, axis=2).sum(axis=1), lattice.cell)
    starts, ways = starts[loose], -unit(pull[loose])
    near = ndimage.maximum_filter(taken, 2 * _AIM + 1).reshape(-1)
    low, high = lattice.corner + lattice.cell * np.array([[MARGIN] * 3, np.add(lattice.shape, -MARGIN - 1)])
    found = [np.empty((0, 2, 3))]
    first = 3 * _AIM  # nodes, to be clear of its own points
    last = min(round(LONGEST_LINK / lattice.cell), sum(lattice.shape))
    for step in range(first, max(first, last) + 1):
        ahead = starts + step * lattice.cell * ways
        within = np.clip(ahead, low, high)
        hit = near[lattice.nearest(within)] & (np.abs(ahead - within).max(axis=1) < lattice.cell)
        reached = np.clip(ahead[hit] + _AIM * lattice.cell * ways[hit], low, high)
        found.append(np.stack([starts[hit], reached], axis=1))
        starts, ways = starts[~hit], ways[~hit]
    return np.concatenate(found)


def _between_rows(points: Floats, offsets: Floats) -> Floats:
    """Links (l, 2, 3) from each row of points to the next on both sides: a scanner sweeps across wires."""
    spread, axes = np.linalg.eigh(offsets.swapaxes(1, 2) @ offsets)
    in_row = spread[:, -1] > _IN_LINE * spread.sum(axis=1)
    points, axes = points[in_row], axes[in_row, :, -1]
    reach, other = _neighbours(points, _ROW)
    offsets, every = points[other] - points[:, None], np.arange(len(points))
    across = np.isfinite(reach) & (np.abs(np.einsum("nki,ni->nk", offsets, axes)) < reach / 2)
    opposite = across & (np.einsum("nki,ni->nk", offsets, offsets[every, across.argmax(axis=1)]) < 0)
    ends = [
        np.where(side.any(axis=1), other[every, side.argmax(axis=1)], every) for side in (across, opposite)
    ]
    return np.asarray(points[_each_once(np.tile(every, 2), np.concatenate(ends))])


def _points_along(ends: Floats, cell: float) -> Singles:
    """Two to a cell, on each link (l, 2, 3) that is long enough to leave a node out."""
    ends = ends[lengths(ends[:, 1] - ends[:, 0]) > 1.5 * cell]
    start, run = ends[:, 0], ends[:, 1] - ends[:, 0]
    steps = np.ceil(lengths(run) / (cell / 2))
    steps = np.ceil(steps * min(1.0, _MOST_POINTS / max(steps.sum(), 1))).astype(np.int64)
    link, step = runs(steps)
    return np.asarray(start[link] + run[link] * ((step + 0.5) / steps[link])[:, None], np.float32)
