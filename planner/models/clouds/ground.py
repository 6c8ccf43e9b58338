"""The ground that a cloud shows: its lowest points, without the roofs among them."""

import numpy as np
from scipy import ndimage

from planner.geometry.shapes import split_quads
from planner.models.clouds.cloud import Singles
from planner.types import Bools, Floats, Ints

_CELL, _MOST_CELLS = 1.5, 120  # metres at least, and along a side
_STEEPEST = 1.0  # rise over run; anything steeper may be a wall
_NOISE = 3.0  # metres below nearly all round it, at which a point is a false echo
_LONG = 30.0  # metres; a shorter high stretch of the edge is a tree, a roof or a gap in a wall


class Ground:
    """Heights on a coarse grid. They err low, so that the skin hides them."""

    def __init__(self, pieces: list[Singles], box: Floats) -> None:
        self._cell = cell = max(_CELL, float(np.ptp(box, axis=0)[:2].max()) / _MOST_CELLS)
        self._box = box
        lowest = np.full((np.ptp(box, axis=0)[:2] // cell).astype(np.int64) + 1, np.inf, np.float32)
        for piece in pieces:
            np.minimum.at(
                lowest.reshape(-1), np.ravel_multi_index(self._cells(piece), lowest.shape), piece[:, 2]
            )
        seen = ndimage.binary_closing(np.pad(np.isfinite(lowest), 2), np.ones((3, 3)))
        self._known = ndimage.binary_opening(seen, np.ones((3, 3)))[2:-2, 2:-2]  # not under a lone wire
        third = ndimage.rank_filter(lowest, 2, 5, mode="constant", cval=np.inf)
        lowest = np.where(lowest < third - _NOISE, np.where(np.isfinite(third), third, lowest), lowest)
        lowest = ndimage.minimum_filter(lowest, 3, mode="nearest")
        self._heights = heights = lowest.astype(np.float64)
        rise = _STEEPEST * cell * np.hypot(*np.indices((3, 3)) - 1)
        for _ in range(max(heights.shape)):
            heights[:] = ndimage.grey_erosion(heights, structure=-rise, mode="nearest")
        if self._known.any():
            self._raise_rim(lowest)

    def _raise_rim(self, lowest: Singles) -> None:
        """Where a long stretch of the cloud's edge is high, it may be a quarry's rim, with rock beyond it."""
        rim = self._known & ~ndimage.binary_erosion(self._known, np.ones((3, 3))) & np.isfinite(lowest)
        if not rim.any():
            return
        heights = lowest
        for spread, elsewhere in ((ndimage.minimum_filter, np.inf), (ndimage.maximum_filter, -np.inf)):
            for _ in range(round(_LONG / 2 / self._cell)):
                heights = spread(np.where(rim, heights, elsewhere), 3, mode="nearest")
        # A ridge that crosses the edge is as short as a roof, but the ground rises to it without a step.
        stretch = ndimage.label(rim & (lowest < self._heights + self._cell / 2), np.ones((3, 3)))[0]
        smooth = (stretch > 0) & (np.bincount(stretch.ravel())[stretch] * self._cell > _LONG)
        nearest = tuple(ndimage.distance_transform_edt(~rim, return_distances=False, return_indices=True))
        self._heights = np.where(
            rim | ~self._known, np.where(smooth, lowest, heights)[nearest], self._heights
        )

    def is_above(self, points: Floats) -> Bools:
        """Whether the ground is above each of `points` (n, 3)."""
        return np.asarray((points[:, 2] < self._heights[self._cells(points)]) & self._known.any())

    def triangles(self) -> Floats:
        """(g, 3, 3). None if the cloud is nowhere wide enough to show ground."""
        corners = ndimage.minimum_filter(np.pad(self._heights, ((0, 1), (0, 1)), "edge"), 2, mode="nearest")
        cells = np.argwhere(self._known)[:, None] + np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
        plan = np.minimum(self._box[0, :2] + cells * self._cell, self._box[1, :2])
        return split_quads(np.dstack([plan, corners[cells[..., 0], cells[..., 1]]]))

    def _cells(self, points: Floats | Singles) -> tuple[Ints, ...]:
        low, last = self._box[0], np.ptp(self._box, axis=0) // self._cell
        return tuple(
            np.clip((points[:, axis] - low[axis]) / self._cell, 0, last[axis]).astype(np.int64)
            for axis in (0, 1)
        )
