"""The outside surface as a cloud of points, each standing for an equal area."""

from dataclasses import dataclass

import numpy as np

from planner.geometry.shapes import face_vectors, in_box, unit
from planner.types import Bools, Floats, Ints
from planner.viewpoints.faces import areas
from planner.viewpoints.scene import Scene


@dataclass(frozen=True)
class Samples:
    points: Floats  # (n, 3)
    normals: Floats  # (n, 3), towards the side that is meant
    area: float  # square metres each

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, which: Ints | Bools) -> "Samples":
        return Samples(self.points[which], self.normals[which], self.area)


def sample_surface(triangles: Floats, box: Floats, count: int, rng: np.random.Generator) -> Samples:
    """About `count` points spread evenly over `triangles` (f, 3, 3), less those outside `box`."""
    totals = np.cumsum(areas(triangles))
    each = float(totals[-1]) / count
    marks = (np.arange(count) + rng.random(count)) * each
    face = np.minimum(np.searchsorted(totals, marks), len(totals) - 1)
    before = np.concatenate([[0.0], totals])[face]
    # The marks sweep each face from a corner, and the golden ratio spreads them across the sweep.
    out = np.sqrt(np.clip((marks - before) / (totals[face] - before), 0, 1))[:, None]
    across = ((np.arange(count) * 0.6180339887498949 + rng.random()) % 1)[:, None]
    p, q, r = triangles[face].transpose(1, 0, 2)
    points = p + out * (q + across * (r - q) - p)
    return Samples(points, unit(face_vectors(triangles[face])), each)[in_box(points, box)]


def outside_sides(samples: Samples, scene: Scene) -> Samples:
    """Each sample once for each of its sides that is outside: a free-standing sheet has two."""
    both = Samples(
        np.tile(samples.points, (2, 1)), np.vstack([samples.normals, -samples.normals]), samples.area
    )
    return both[scene.faces_outside(both.points, both.normals)]
