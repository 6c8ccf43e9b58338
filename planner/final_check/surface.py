"""Distances and rays by libigl."""

import weakref

import igl
import numpy as np

from planner.types import Bools, Floats, Ints

TOLERANCE = 1e-3  # metres by which a leg may be nearer than a limit and still pass
_SLIVER = 1e-6  # a triangle's height, as a share of its longest edge


class Surface:
    def __init__(self, vertices: Floats, elements: Ints) -> None:
        """`elements` are triangles (f, 3) or segments (f, 2), as indices into `vertices` (v, 3)."""
        self._mesh = vertices, elements = np.ascontiguousarray(vertices, np.float64), np.asarray(elements)
        self._parts: list[tuple[igl.AABB, Ints]] = []
        for part in _with_slivers_as_edges(vertices, elements):
            if len(part):
                self._parts.append((igl.AABB(), np.ascontiguousarray(part, np.int64)))
                self._parts[-1][0].init(vertices, self._parts[-1][1])
        weakref.finalize(self, self._parts.clear)  # libigl prints a leak report for a tree alive at exit

    def __reduce__(self) -> tuple[type["Surface"], tuple[Floats, Ints]]:
        """libigl's tree cannot be pickled, so another process builds its own."""
        return Surface, self._mesh

    @classmethod
    def of(cls, corners: Floats) -> "Surface":
        """From triangles (f, 3, 3) or segments (f, 2, 3)."""
        return cls(corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(corners.shape[:2]))

    def distance(self, points: Floats) -> Floats:
        """Metres (n,) from `points` (n, 3)."""
        points, squared = np.ascontiguousarray(points), np.full(len(points), np.inf)
        for tree, elements in self._parts:
            squared = np.minimum(squared, tree.squared_distance(self._mesh[0], elements, points)[0])
        metres: Floats = np.sqrt(squared)
        return metres

    def too_near(self, a: Floats, b: Floats, limits: Floats) -> Bools:
        """Which legs from `a` to `b` (n, 3) come nearer than their `limits` (n,).

        libigl measures from points. Empty balls round both ends of a piece of leg hold an empty tube,
        so pieces are halved until each tube is wide enough, or an end is too near.
        """
        near, leg = np.zeros(len(a), np.bool_), np.arange(len(a))
        at_a, at_b = self.distance(a), self.distance(b)
        while len(leg):
            least = np.minimum(at_a, at_b)
            near[leg[~(least >= limits[leg] - TOLERANCE / 2)]] = True
            tube = np.sqrt(np.maximum(least**2 - ((b - a) ** 2).sum(axis=1) / 4, 0))
            doubt = ~near[leg] & (tube < limits[leg] - TOLERANCE)
            a, b, at_a, at_b, leg = a[doubt], b[doubt], at_a[doubt], at_b[doubt], leg[doubt]
            if len(leg):
                middle = (a + b) / 2
                at_middle = self.distance(middle)
                a, at_a = np.vstack([a, middle]), np.concatenate([at_a, at_middle])
                b, at_b = np.vstack([middle, b]), np.concatenate([at_middle, at_b])
                leg = np.tile(leg, 2)
        return near

    def is_hit(self, origins: Floats, directions: Floats) -> Bools:
        """Which rays meet a triangle. Both arrays broadcast to (n, 3)."""
        rays = [np.array(array, np.float64, order="C") for array in np.broadcast_arrays(origins, directions)]
        hit = np.zeros(len(rays[0]), np.bool_)
        for tree, elements in self._parts:
            if elements.shape[1] == 3:
                hit |= tree.intersect_ray_first(self._mesh[0], elements, *rays)[0] >= 0
        return hit


def _with_slivers_as_edges(vertices: Floats, elements: Ints) -> list[Ints]:
    """libigl can overstate the distance to a triangle with no area, as which CAD files draw cables."""
    if elements.shape[1] == 2:
        return [elements]
    first, second = (vertices[elements[:, corner]] - vertices[elements[:, 0]] for corner in (1, 2))
    longest_squared = np.maximum((first**2).sum(axis=1), (second**2).sum(axis=1))
    thin = np.linalg.norm(np.cross(first, second), axis=1) <= _SLIVER * longest_squared
    return [elements[~thin], elements[thin][:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)]
