"""Exact distances from points and whole legs to a set of triangles."""

from typing import Self

import numpy as np

from planner.geometry.distance_kernels import build_tree, search_tree
from planner.types import Floats

FAR = 1e9  # metres; stands for "nothing there"


class TriangleTree:
    """A bounding-box tree. Queries release the GIL and may run in several threads at once."""

    def __init__(self, triangles: Floats) -> None:
        """`triangles` is (f, 3, 3), with f at least 1. They may be as thin as a segment or a point."""
        p, q, r = np.asarray(triangles, np.float64).transpose(1, 0, 2)
        extents = np.hstack([np.minimum(np.minimum(p, q), r), np.maximum(np.maximum(p, q), r)])
        self.bounds: Floats = np.array([extents[:, :3].min(axis=0), extents[:, 3:].max(axis=0)])
        order = np.arange(len(p), dtype=np.int64)
        boxes, spans = np.empty((2 * len(p), 6)), np.empty((2 * len(p), 2), np.int64)
        size = build_tree(np.ascontiguousarray(extents), order, boxes, spans)
        self._boxes, self._spans = boxes[:size].copy(), spans[:size].copy()
        self._triangles = np.ascontiguousarray(triangles[order], np.float64).reshape(-1, 9)

    @classmethod
    def of_segments(cls, segments: Floats) -> Self:
        """`segments` is (k, 2, 3)."""
        return cls(segments[:, [0, 1, 1]])

    def gaps(self, a: Floats, b: Floats, floor: float = 0.0, limit: float = FAR) -> Floats:
        """Distance (n,) from each leg a..b (n, 3), exact between `floor` and `limit`.

        Beyond `limit` it is `limit`; under `floor` it is some value under `floor`. A narrow band is quicker.
        """
        return self._search(a, b, max(floor, 0.0), limit)[:, 0]

    def nearest(self, points: Floats, limit: float = FAR) -> tuple[Floats, Floats]:
        """For `points` (n, 3): the distance (n,) to the triangles, and the nearest point (n, 3) on them.

        With nothing within `limit`, they are `limit` and the point itself.
        """
        found = self._search(points, points, 0.0, limit)
        return found[:, 0], found[:, 1:]

    def top_within(self, low: Floats, high: Floats) -> float:
        """The highest corner of the triangles that may reach between two corners in plan; or -inf."""
        corners = self._triangles.reshape(-1, 3, 3)
        within = ((corners.max(axis=1) >= low) & (corners.min(axis=1) <= high))[:, :2].all(axis=1)
        return float(corners[within, :, 2].max(initial=-np.inf))

    def _search(self, a: Floats, b: Floats, floor: float, limit: float) -> Floats:
        legs, found = np.empty((len(a), 6)), np.empty((len(a), 4))
        legs[:, :3], legs[:, 3:] = a, b
        search_tree(self._boxes, self._spans, self._triangles, legs, float(floor), float(limit), found)
        if not np.isfinite(legs).all():  # NaN compares as far from everything
            found[~np.isfinite(legs).all(axis=1), 0] = 0.0
        return found
