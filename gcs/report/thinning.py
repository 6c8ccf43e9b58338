"""A lighter mesh, for display only."""

import numpy as np

from planner.types import Floats, Ints

FINEST_GRID = 512  # cells along the longest side


def thin(vertices: Floats, faces: Ints, limit: int) -> tuple[Floats, Ints]:
    """Merge vertices (v, 3) on ever coarser grids until at most `limit` of the faces (f, 3) remain.

    A beam thinner than the grid survives as a face with two equal corners, to be drawn as a line.
    """
    cells = float(FINEST_GRID)
    while len(faces) > limit:
        vertices, faces = _merge(vertices, faces, cells)
        cells *= min(max((limit / max(len(faces), 1)) ** 0.5, 0.5), 0.85)
    used, renumbered = np.unique(faces, return_inverse=True)
    return vertices[used], renumbered.reshape(-1, 3)


def _merge(vertices: Floats, faces: Ints, cells: float) -> tuple[Floats, Ints]:
    cell = max(float(np.ptp(vertices, axis=0).max()), 1e-9) / cells
    grid = ((vertices - vertices.min(axis=0)) / cell).astype(np.int64)
    _, merged, sizes = np.unique(grid @ [1 << 40, 1 << 20, 1], return_inverse=True, return_counts=True)
    centres = np.column_stack([np.bincount(merged, axis) for axis in vertices.T]) / sizes[:, None]
    a, b, c = np.sort(merged[faces], axis=1).T
    base = len(centres)
    whole = (a < b) & (b < c)
    order = np.lexsort((c[whole], a[whole] * base + b[whole]))
    triangles = np.column_stack([a, b, c])[whole][order]
    triangles = triangles[np.diff(triangles, axis=0, prepend=-1).any(axis=1)]
    edges = triangles[:, [0, 1, 0]] * base + triangles[:, [1, 2, 2]]
    start, end = np.divmod(np.setdiff1d((a * base + c)[~whole & (a < c)], edges), base)
    return centres, np.vstack([triangles, np.column_stack([start, end, end])])
