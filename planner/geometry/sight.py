"""Lines of sight, by ray casting."""

import numpy as np
from embreex.mesh_construction import TriangleMesh
from embreex.rtcore_scene import EmbreeScene

from planner.geometry.shapes import lengths, unit
from planner.types import Bools, Floats, Ints


class Sight:
    """Rays start at `points` of the surface, on the side that `normals` point to. All arrays are (n, 3)."""

    def __init__(self, triangles: Floats) -> None:
        """`triangles` is (f, 3, 3)."""
        # Rays start this far off their surface, to miss it and any double of it in single precision.
        self._lift = 1e-3 + 1e-6 * float(np.abs(triangles).max())
        self._scene = EmbreeScene(robust=True)
        TriangleMesh(self._scene, triangles.astype(np.float32))

    def free_length(self, points: Floats, normals: Floats, directions: Floats) -> Floats:
        """Metres (n,) along unit `directions` to the next surface; huge if there is none."""
        return np.asarray(self._cast(points, normals, directions, query="DISTANCE"), np.float64)

    def escapes(self, points: Floats, normals: Floats, directions: Floats) -> Bools:
        """Which rays along unit `directions` meet nothing."""
        return np.asarray(self._cast(points, normals, directions, query="OCCLUDED") == -1, np.bool_)

    def sees(self, points: Floats, normals: Floats, eyes: Floats) -> Bools:
        """Whether nothing stands between each point and its eye."""
        reach = lengths(eyes - points).astype(np.float32)
        hits = self._cast(points, normals, unit(eyes - points), query="OCCLUDED", dists=reach)
        return np.asarray(hits == -1, np.bool_)

    def first_hits(self, origins: Floats, directions: Floats) -> tuple[Floats, Ints]:
        """From `origins`, along unit `directions` (or just one): metres and face (n,), or inf and -1."""
        if len(origins) == 0:
            return np.empty(0), np.empty(0, np.int64)
        directions = np.ascontiguousarray(np.broadcast_to(directions, origins.shape), np.float32)
        hits = self._scene.run(origins.astype(np.float32), directions, output=1)
        faces = hits["primID"].astype(np.int64)
        return np.where(faces < 0, np.inf, hits["tfar"].astype(np.float64)), faces

    def _cast(self, points: Floats, normals: Floats, directions: Floats, **options: object) -> object:
        origins = (points + self._lift * normals).astype(np.float32)
        return self._scene.run(origins, np.ascontiguousarray(directions, np.float32), **options)
