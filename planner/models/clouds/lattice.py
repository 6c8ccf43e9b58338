"""A regular lattice of nodes round some points, and which nodes have points nearest to them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from planner.models.clouds.cloud import Singles
from planner.types import Bools, Floats, Ints

MARGIN = 4  # nodes beyond the points, so that the skin closes within the lattice


@dataclass(frozen=True, eq=False)
class Lattice:
    corner: Floats  # (3,), of node 0
    cell: float  # metres between nodes
    shape: tuple[int, ...]

    @classmethod
    def round(cls, box: Floats, cell: float) -> Self:
        """`box` is the points' low and high corner (2, 3)."""
        shape = np.ceil((box[1] - box[0]) / cell).astype(np.int64) + 2 * MARGIN + 1
        return cls(box[0] - MARGIN * cell, cell, tuple(shape.tolist()))

    def nearest(self, points: Floats | Singles) -> Ints:
        """The flat index (n,) of the node nearest to each point (n, 3)."""
        index = np.zeros(len(points), np.int64)
        for axis, size in enumerate(self.shape):
            index *= size
            index += ((points[:, axis] - self.corner[axis]) / self.cell + 0.5).astype(np.int64)
        return index

    def occupied(self, pieces: list[Singles]) -> Bools:
        taken = np.zeros(self.shape, np.bool_)
        for piece in pieces:
            taken.reshape(-1)[self.nearest(piece)] = True
        return taken

    def nodes_across(self, metres: float) -> int:
        """An odd number, at least 3, for a filter that is to span so much."""
        return max(3, 2 * round(min(metres / self.cell / 2, max(self.shape))) + 1)


def bounds(pieces: list[Singles]) -> Floats:
    """The low and high corner (2, 3)."""
    ends = np.array([[(axis.min(), axis.max()) for axis in piece.T] for piece in pieces], np.float64)
    return np.array([ends[:, :, 0].min(axis=0), ends[:, :, 1].max(axis=0)])
