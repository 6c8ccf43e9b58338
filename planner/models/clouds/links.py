"""Joins sparse points to their neighbours, so that a wire is a line and a thinly scanned wall a mesh."""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from planner.geometry.runs import runs
from planner.geometry.shapes import lengths
from planner.models.clouds.cloud import Singles
from planner.models.clouds.lattice import Lattice
from planner.types import Bools

LONGEST_LINK = 8.0  # metres
_NEIGHBOURS = 6
_CROWDED = 7  # of the 27 nodes round one: so many are taken only in a surface with no gaps to speak of
_MOST_POINTS = 3_000_000


def links(lattice: Lattice, pieces: list[Singles], taken: Bools) -> tuple[Singles, float]:
    """Points (n, 3) along the links, and the usual metres between the cloud's points, at least a cell."""
    crowd = taken.astype(np.uint8)
    for axis in range(3):
        crowd = ndimage.correlate1d(crowd, np.ones(3), axis)
    lonely = (taken & (crowd < _CROWDED)).reshape(-1)
    nodes = np.flatnonzero(lonely)
    if len(nodes) < 2:
        return np.empty((0, 3), np.float32), lattice.cell
    sums = np.zeros((4, len(nodes)))
    for piece in pieces:
        index = lattice.nearest(piece)
        own = lonely[index]
        slots = np.searchsorted(nodes, index[own])
        sums += [np.bincount(slots, weights, len(nodes)) for weights in (*piece[own].T, None)]
    points = (sums[:3] / sums[3]).T
    reach, other = KDTree(points).query(points, _NEIGHBOURS + 1, distance_upper_bound=LONGEST_LINK)
    mostly_sparse = 2 * len(nodes) > np.count_nonzero(taken)
    spacing = min(float(np.median(reach[:, 4])), LONGEST_LINK) if mostly_sparse else lattice.cell
    one, rank = np.nonzero(np.isfinite(reach) & (reach > 1.5 * lattice.cell))
    pairs = np.unique(np.sort(np.column_stack([one, other[one, rank]]), axis=1), axis=0)
    start, run = points[pairs[:, 0]], points[pairs[:, 1]] - points[pairs[:, 0]]
    steps = np.ceil(lengths(run) / (lattice.cell / 2))
    steps = np.ceil(steps * min(1.0, _MOST_POINTS / max(steps.sum(), 1))).astype(np.int64)
    link, step = runs(steps)
    along = start[link] + run[link] * ((step + 0.5) / steps[link])[:, None]
    return along.astype(np.float32), max(spacing, lattice.cell)
