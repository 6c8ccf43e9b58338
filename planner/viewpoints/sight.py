"""Lines of sight, by ray casting."""

import numpy as np
from embreex.mesh_construction import TriangleMesh
from embreex.rtcore_scene import EmbreeScene
from numpy.typing import NDArray

from planner.airspace.shapes import lengths, unit
from planner.types import Bools, Floats

LIFT = 0.02  # metres that a ray starts off its surface, so that it misses that face and any double of it


class Sight:
    def __init__(self, triangles: Floats) -> None:
        """`triangles` is (f, 3, 3)."""
        self._scene = EmbreeScene(robust=True)
        TriangleMesh(self._scene, triangles.astype(np.float32))

    def free_length(self, points: Floats, directions: Floats) -> Floats:
        """Metres (n,) from surface `points` along unit `directions` (n, 3) to the next surface; huge if none."""
        hits = self._scene.run(*_rays(points, directions), query="DISTANCE")
        return np.asarray(hits, np.float64) + LIFT

    def escapes(self, points: Floats, directions: Floats) -> Bools:
        """Which rays from surface `points` along unit `directions` (n, 3) meet nothing."""
        return np.asarray(self._scene.run(*_rays(points, directions), query="OCCLUDED") == -1, np.bool_)

    def sees(self, eyes: Floats, points: Floats) -> Bools:
        """Whether nothing stands between each of `eyes` and its surface point (n, 3)."""
        reach = (lengths(eyes - points) - LIFT).astype(np.float32)
        hits = self._scene.run(*_rays(points, unit(eyes - points)), dists=reach, query="OCCLUDED")
        return np.asarray(hits == -1, np.bool_)


def _rays(points: Floats, directions: Floats) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    return (points + LIFT * directions).astype(np.float32), np.ascontiguousarray(directions, np.float32)
