"""Small constructions on arrays of points."""

import itertools

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from planner.types import Bools, Floats, Ints

UP = np.array([0.0, 0.0, 1.0])
CUBE_CORNERS = np.array(list(itertools.product((-1.0, 1.0), repeat=3)))
_CUBE_SIDES = np.array([[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]])


def as_points(points: Floats) -> Floats:
    return np.asarray(points, np.float64).reshape(-1, 3)


def dot(p: Floats, q: Floats) -> Floats:
    """Along the last axis."""
    products: Floats = np.einsum("...i,...i->...", p, q)
    return products


def lengths(vectors: Floats) -> Floats:
    """Along the last axis."""
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Floats) -> Floats:
    """Along the last axis. A zero vector stays zero."""
    return vectors / np.maximum(lengths(vectors), 1e-300)[..., None]


def spread_directions(count: int) -> Floats:
    """Unit vectors (count, 3) spread evenly over the sphere, from straight up to straight down."""
    z = np.linspace(1, -1, count)
    turn = np.arange(count) * np.pi * (3 - np.sqrt(5))
    radius = np.sqrt(1 - z**2)
    return np.column_stack([radius * np.cos(turn), radius * np.sin(turn), z])


def split_quads(quads: Floats) -> Floats:
    """Two triangles (2n, 3, 3) for each of `quads` (n, 4, 3)."""
    return np.concatenate([quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]])


def box_triangles(box: Floats) -> Floats:
    """The surface (12, 3, 3) of a box (2, 3) given as its low and high corner."""
    return split_quads(np.where(CUBE_CORNERS > 0, box[1], box[0])[_CUBE_SIDES])


def in_box(points: NDArray[np.floating], box: Floats) -> Bools:
    """Which of `points` (n, 3) lie in a box (2, 3) given as its low and high corner."""
    inside: Bools = np.all((points >= box[0]) & (points <= box[1]), axis=1)
    return inside


def face_vectors(triangles: Floats) -> Floats:
    """For `triangles` (f, 3, 3): normals (f, 3) as long as each face's area. Their sign means nothing."""
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2


def heights_at(triangles: Floats, x: float, y: float) -> Floats:
    """The z of each of `triangles` (f, 3, 3) that the vertical line through a place meets."""
    flat = triangles[:, :, :2] - (x, y)
    following, last = np.roll(flat, -1, axis=1), np.roll(flat, -2, axis=1)
    weights = following[..., 0] * last[..., 1] - following[..., 1] * last[..., 0]
    total = weights.sum(axis=1)
    under = (np.abs(total) > 1e-9) & (weights * total[:, None] >= 0).all(axis=1)
    return np.asarray((weights[under] * triangles[under, :, 2]).sum(axis=1) / total[under])


def linked_groups(count: int, pairs: Ints) -> Ints:
    """A label (count,) for each item, shared by all that `pairs` (e, 2) link, directly or not."""
    links = coo_array((np.ones(len(pairs), np.bool_), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1], np.int64)


def touching_rectangles(lows: Floats, highs: Floats, cell: float) -> Ints:
    """A label from 0 for each rectangle (n, 2), shared by those that touching grid cells link."""
    cell = max(cell, float((highs.max(axis=0) - lows.min(axis=0)).max()) / 2000)
    first, last = (((corner - lows.min(axis=0)) // cell).astype(np.int64) for corner in (lows, highs))
    taken = np.zeros(last.max(axis=0) + 1, np.bool_)
    taken[tuple(first.T)] = True
    for x0, y0, x1, y1 in np.unique(np.hstack([first, last])[(first != last).any(axis=1)], axis=0):
        taken[x0 : x1 + 1, y0 : y1 + 1] = True
    return np.asarray(ndimage.label(taken, np.ones((3, 3)))[0][tuple(first.T)] - 1, np.int64)


def row_labels(rows: Floats | Ints) -> Ints:
    """A label (n,) from 0 for each distinct row of the whole numbers in `rows` (n, k)."""
    order = np.lexsort(rows.T)
    labels = np.zeros(len(rows), np.int64)
    labels[order[1:]] = np.cumsum(np.diff(rows[order], axis=0).any(axis=1))
    return labels


def members(labels: Ints) -> list[Ints]:
    """The indices that carry each label, for the labels in rising order."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(labels) else []


def nearby_groups(points: Floats, cell: float, least: int = 1) -> list[Ints]:
    """The indices of `points` (n, k), in groups of at least `least` whose grid cells of this size touch."""
    if len(points) == 0:
        return []
    cells = np.floor(points / cell)
    labels = row_labels(cells)
    occupied = cells[np.unique(labels, return_index=True)[1]]
    touching = KDTree(occupied).query_pairs(1.5, p=np.inf, output_type="ndarray")
    groups = linked_groups(len(occupied), touching)[labels]
    large = np.flatnonzero(np.bincount(groups)[groups] >= least)
    return [large[group] for group in members(groups[large])]
