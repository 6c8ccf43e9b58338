"""Polygons to triangles. A plain fan would roof over the notch of an L and fill a courtyard."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from planner.models.raw import check_geometry
from planner.types import Floats, Ints


def triangulate(path: Path, vertices: Floats, polygons: Iterable[Sequence[int]]) -> Ints:
    """(f, 3) from polygons without holes. Points and lines are passed over."""
    by_size = defaultdict(list)
    for polygon in polygons:
        by_size[len(polygon)].append(polygon)
    alike = (np.array(group, np.int64) for size, group in by_size.items() if size >= 3)
    return np.vstack([np.empty((0, 3), np.int64), *(triangulate_alike(path, vertices, p) for p in alike)])


def triangulate_surfaces(path: Path, vertices: Floats, surfaces: Sequence[Sequence[Sequence[int]]]) -> Ints:
    """(f, 3) from surfaces that are each an outline followed by its holes."""
    plain = triangulate(path, vertices, (rings[0] for rings in surfaces if len(rings) == 1))
    return np.vstack(
        [plain, *(triangulate_rings(path, vertices, rings) for rings in surfaces if len(rings) > 1)]
    )


def triangulate_alike(path: Path, vertices: Floats, polygons: Ints) -> Ints:
    """(f, 3) from (p, n): polygons that all have n corners."""
    check_geometry(path, vertices, polygons)
    if polygons.shape[1] == 3:
        return polygons
    fans = _fans(polygons)
    first, second, third = (vertices[fans[..., corner]] for corner in range(3))
    normals = np.cross(second - first, third - first)
    folded = ((normals * normals.sum(axis=1, keepdims=True)).sum(axis=2) < 0).any(axis=1)
    concave = (triangulate_rings(path, vertices, [polygon]) for polygon in polygons[folded].tolist())
    return np.vstack([fans[~folded].reshape(-1, 3), *concave])


def triangulate_rings(path: Path, vertices: Floats, rings: Sequence[Sequence[int]]) -> Ints:
    """(f, 3) from an outline followed by its holes."""
    import shapely

    if len(rings[0]) < 3:
        return np.empty((0, 3), np.int64)
    corners = [np.array(ring, np.int64) for ring in rings if len(ring) >= 3]
    check_geometry(path, vertices, np.concatenate(corners))
    outline = vertices[corners[0]] - vertices[corners[0][0]]
    normal = np.cross(outline, np.roll(outline, -1, axis=0)).sum(axis=0)
    plane = np.delete(np.arange(3), np.abs(normal).argmax())
    flat = [vertices[ring][:, plane] for ring in corners]
    index_at = dict(zip(map(tuple, np.vstack(flat).tolist()), np.concatenate(corners).tolist(), strict=True))
    # Formats without holes reach one by a slit from the outline, which is not valid as it stands.
    polygon = shapely.make_valid(shapely.Polygon(flat[0], flat[1:]), method="structure", keep_collapsed=False)
    points = shapely.get_coordinates(shapely.constrained_delaunay_triangles(polygon)).tolist()
    indices = [index_at.get(tuple(point), -1) for point in points]
    places = len(np.unique(vertices[np.concatenate(corners)], axis=0))
    if -1 not in indices and len(set(indices)) == places:
        return np.array(indices, np.int64).reshape(-1, 4)[:, :3]
    # It crosses itself or is far from flat. A fan covers all of it, which only adds margin.
    return _fans(corners[0][None]).reshape(-1, 3)


def _fans(polygons: Ints) -> Ints:
    """(p, n) -> (p, n - 2, 3)"""
    return np.stack(np.broadcast_arrays(polygons[:, :1], polygons[:, 1:-1], polygons[:, 2:]), axis=-1)
