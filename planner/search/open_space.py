"""Legs between points with nothing in the way."""

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from planner.search.kernels.state import KNOWN
from planner.search.task import Legs
from planner.types import Floats


def open_legs(stops: Floats, terminals: Floats) -> Legs:
    """For stops (n, 2 or 3) and terminals (2 per salesman, the same width): each start, then its end."""
    points = np.vstack([stops, terminals])
    nearest = KDTree(stops).query(points, k=list(range(1, min(KNOWN + 1, len(stops)) + 1)))[1]
    known = np.full((len(points), KNOWN), -1)
    for node, (near, across) in enumerate(
        zip(nearest.tolist(), _across_gaps(stops, len(points)), strict=True)
    ):
        row = [stop for stop in dict.fromkeys(across + near) if stop != node][:KNOWN]
        known[node, : len(row)] = row
    cost = np.where(known < 0, np.inf, np.linalg.norm(points[known] - points[:, None], axis=2))
    order = np.argsort(cost, axis=1, kind="stable")
    positions = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    return Legs(positions, np.take_along_axis(known, order, 1), np.take_along_axis(cost, order, 1))


def _across_gaps(stops: Floats, nodes: int) -> list[list[int]]:
    """Delaunay neighbours. They bridge the gaps between groups, which nearest neighbours never do."""
    try:
        rows, neighbours = Delaunay(stops).vertex_neighbor_vertices
    except QhullError:  # too few points, or all in one line or plane
        return [[]] * nodes
    lists = [neighbours[rows[stop] : rows[stop + 1]][: KNOWN // 2].tolist() for stop in range(len(stops))]
    return lists + [[]] * (nodes - len(stops))
