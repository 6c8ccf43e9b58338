"""Lines of sight, by ray casting."""

import numpy as np
from embreex.mesh_construction import TriangleMesh
from embreex.rtcore_scene import EmbreeScene
from numpy.typing import NDArray

from planner.airspace.shapes import lengths, unit
from planner.types import Bools, Floats


class Sight:
    def __init__(self, triangles: Floats) -> None:
        """`triangles` is (f, 3, 3)."""
        # Rays start this far off their surface, to miss it and any double of it in single precision.
        self._lift = 2e-3 + 2e-6 * float(np.abs(triangles).max())
        self._scene = EmbreeScene(robust=True)
        TriangleMesh(self._scene, triangles.astype(np.float32))

    def free_length(self, points: Floats, directions: Floats) -> Floats:
        """Metres (n,) from surface `points` along unit `directions` (n, 3) to the next surface, or huge."""
        hits = self._scene.run(*self._rays(points, directions), query="DISTANCE")
        return np.asarray(hits, np.float64) + self._lift

    def escapes(self, points: Floats, directions: Floats) -> Bools:
        """Which rays from surface `points` along unit `directions` (n, 3) meet nothing."""
        return np.asarray(self._scene.run(*self._rays(points, directions), query="OCCLUDED") == -1, np.bool_)

    def sees(self, eyes: Floats, points: Floats) -> Bools:
        """Whether nothing stands between each of `eyes` and its surface point (n, 3)."""
        reach = (lengths(eyes - points) - self._lift).astype(np.float32)
        hits = self._scene.run(*self._rays(points, unit(eyes - points)), dists=reach, query="OCCLUDED")
        return np.asarray(hits == -1, np.bool_)

    def _rays(self, points: Floats, directions: Floats) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        return (points + self._lift * directions).astype(np.float32), np.ascontiguousarray(
            directions, np.float32
        )
