"""The structure as a depth picture, made once per side so that zooming costs the same for any mesh."""

import numpy as np

from gcs.screens.map.viewport import Side, Viewport
from planner.domain.structure import Structure
from planner.geometry.runs import runs
from planner.types import Floats

PIXELS = 900  # along the longer edge
BATCH = 1 << 17  # pixels filled at a time, which bounds the memory


class Relief:
    def __init__(self, structure: Structure, side: Side, extent: Floats) -> None:
        """Draws what lies in and around `extent` (2, 3), the corners of the job."""
        vertices, corners = structure.vertices @ side.axes.T, extent @ side.axes[:2].T
        margin = 0.6 * np.ptp(corners, axis=0).max()
        self._low = np.maximum(corners.min(axis=0) - margin, vertices[:, :2].min(axis=0))
        high = np.maximum(np.minimum(corners.max(axis=0) + margin, vertices[:, :2].max(axis=0)), self._low)
        self._pixel = max(float((high - self._low).max()) / PIXELS, 1e-3)
        self._low -= 2 * self._pixel  # an empty rim, which stands for everything beyond
        width, height = ((high - self._low) / self._pixel).astype(int) + 3
        self._depth = np.full((height, width), -np.inf)
        vertices[:, :2] = (vertices[:, :2] - self._low) / self._pixel
        for start in range(0, len(structure.faces), 1 << 13):
            self._fill(vertices[structure.faces[start : start + (1 << 13)]])
        self._depth[[0, -1]] = self._depth[:, [0, -1]] = -np.inf
        solid = self._depth[np.isfinite(self._depth)]
        self.far, self.near = (float(solid.min()), float(solid.max())) if len(solid) else (0.0, 0.0)

    def sample(self, viewport: Viewport) -> Floats:
        """(4 * rows, 2 * columns): how near the structure is at each dot, or -inf."""
        x, y = (
            np.clip((along - low) / self._pixel, 0, size - 1).astype(int)
            for along, low, size in zip(viewport.grid(), self._low, self._depth.shape[::-1], strict=True)
        )
        depth: Floats = self._depth[np.ix_(y, x)]
        return depth

    def _fill(self, triangles: Floats) -> None:
        """Scan-convert triangles (t, 3, 3). Every row gets a pixel, so thin beams and bare walls show."""
        height, width = self._depth.shape
        order = np.argsort(triangles[:, :, 1], axis=1)
        triangles = np.take_along_axis(triangles, order[:, :, None], axis=1)
        first = np.clip(np.floor(triangles[:, 0, 1]), 0, height).astype(int)
        last = np.clip(np.floor(triangles[:, 2, 1]), -1, height - 1).astype(int)
        owner, step = runs(np.maximum(last - first + 1, 0))
        row, (low, middle, high) = first[owner] + step, triangles[owner].transpose(1, 0, 2)
        y = np.clip(row + 0.5, low[:, 1], high[:, 1])
        below = (y <= middle[:, 1])[:, None]
        a = _at_height(low, high, y)
        b = _at_height(np.where(below, middle, high), np.where(below, low, middle), y)
        left = np.clip(np.floor(np.minimum(a[:, 0], b[:, 0])), 0, width).astype(int)
        right = np.clip(np.floor(np.maximum(a[:, 0], b[:, 0])), -1, width - 1).astype(int)
        lengths = np.maximum(right - left + 1, 0)
        across = np.where(a[:, 0] == b[:, 0], 1.0, b[:, 0] - a[:, 0])
        start, end = (
            a[:, 2] + (b[:, 2] - a[:, 2]) * np.clip((x + 0.5 - a[:, 0]) / across, 0, 1) for x in (left, right)
        )
        slope, pixel = (end - start) / np.maximum(lengths - 1, 1), row * width + left
        for rows in np.array_split(np.arange(len(row)), lengths.sum() // BATCH + 1):
            owner, step = runs(lengths[rows])
            nearness = start[rows][owner] + slope[rows][owner] * step
            np.maximum.at(self._depth.reshape(-1), pixel[rows][owner] + step, nearness)


def _at_height(start: Floats, end: Floats, y: Floats) -> Floats:
    rise = end[:, 1] - start[:, 1]
    t = np.divide(y - start[:, 1], rise, out=np.zeros(len(y)), where=rise != 0)
    point: Floats = start + t[:, None] * (end - start)
    return point
