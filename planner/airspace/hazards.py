"""The things that a leg must keep away from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from planner.geometry.shapes import box_triangles, in_box, lengths
from planner.geometry.triangle_tree import FAR, TriangleTree
from planner.solids.sweep import Sweep
from planner.types import Bools, Floats

SAME_PLACE = 1e-6  # metres


class Shape(Protocol):
    def gaps(self, a: Floats, b: Floats, floor: float = 0.0, limit: float = FAR) -> Floats:
        """As `TriangleTree.gaps`."""


@dataclass(frozen=True)
class Hazard:
    shape: Shape
    distance: float  # metres to keep from it
    reason: str  # why a position nearer than that is not flown to


class SolidBoxes:
    def __init__(self, boxes: Floats) -> None:
        """`boxes` is (k, 2, 3): low and high corners."""
        self._boxes = boxes
        self.surface = TriangleTree(np.concatenate([box_triangles(box) for box in boxes]))

    def gaps(self, a: Floats, b: Floats, floor: float = 0.0, limit: float = FAR) -> Floats:
        gaps = self.surface.gaps(a, b, floor, limit)
        for box in self._boxes:
            gaps[in_box(a, box)] = 0.0
        return gaps


class SweptSolids:
    def __init__(self, sweeps: Sequence[Sweep]) -> None:
        self.kind = sweeps[0].kind
        self._sweeps = [(sweep, TriangleTree(sweep.faces)) for sweep in sweeps]
        self.surface = TriangleTree(np.concatenate([sweep.added_surface for sweep in sweeps]))

    def holds(self, points: Floats) -> Bools:
        inside = np.zeros(len(points), np.bool_)
        for sweep, faces in self._sweeps:
            depth = points @ sweep.direction
            behind = depth - (faces.bounds * sweep.direction).min(axis=0).sum()
            tried = np.flatnonzero((behind > 0) & (depth < sweep.end))
            ahead = points[tried] - np.outer(behind[tried], sweep.direction)
            inside[tried] |= faces.gaps(points[tried], ahead, SAME_PLACE, 2 * SAME_PLACE) < SAME_PLACE
        return inside

    def gaps(self, a: Floats, b: Floats, floor: float = 0.0, limit: float = FAR) -> Floats:
        """From the added surface. The model's own faces are a hazard already."""
        gaps = self.surface.gaps(a, b, floor, limit)
        clear = np.flatnonzero(gaps >= floor)
        gaps[clear[self.holds(a[clear])]] = 0.0
        return gaps


class PadColumns:
    """The lines from each pad up to its gate. A leg to or from a gate does not see that gate's column."""

    def __init__(self, pads: Floats, gates: Floats) -> None:
        """Both are (drones, 3)."""
        columns = np.stack([pads, gates], axis=1)
        self._gates = gates
        self.all = TriangleTree.of_segments(columns)
        self._each = [TriangleTree.of_segments(column[None]) for column in columns]

    def gaps(self, a: Floats, b: Floats, floor: float = 0.0, limit: float = FAR) -> Floats:
        gaps = self.all.gaps(a, b, max(floor, 2 * SAME_PLACE), limit)
        touching = np.flatnonzero(gaps < max(floor, 2 * SAME_PLACE))
        if len(touching):
            a, b = a[touching], b[touching]
            least = np.full(len(touching), limit)
            for gate, column in zip(self._gates, self._each, strict=True):
                exempt = np.minimum(lengths(a - gate), lengths(b - gate)) < SAME_PLACE
                least = np.where(exempt, least, np.minimum(least, column.gaps(a, b, floor, limit)))
            gaps[touching] = least
        return gaps
