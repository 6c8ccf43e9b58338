"""The zero level of a field as triangles, closed from below and no larger than the points' own box."""

from itertools import permutations

import numpy as np

from planner.geometry.shapes import face_vectors, lengths, split_quads
from planner.models.clouds.cloud import Singles
from planner.models.clouds.lattice import Lattice
from planner.types import Bools, Floats

# By the number of corners inside, with those first: the edges that each triangle's corners lie on.
_CUTS = {
    1: [[(0, 1), (0, 2), (0, 3)]],
    2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
    3: [[(0, 3), (1, 3), (2, 3)]],
}


def zero_level(lattice: Lattice, field: Singles) -> Floats:
    """Triangles (f, 3, 3). They are open only where the field is negative at the lattice's bottom."""
    some = every = field < 0
    for axis in range(3):
        low, high = ((slice(None),) * axis + (part,) for part in (slice(None, -1), slice(1, None)))
        some, every = some[low] | some[high], every[low] & every[high]
    cubes = np.ravel_multi_index(np.nonzero(some & ~every), field.shape)
    strides, values, triangles = np.array(field.strides) // field.itemsize, field.reshape(-1), []
    for order in permutations(strides.tolist()):
        corners = cubes[:, None] + np.cumsum([0, *order])
        outside = values[corners] >= 0
        corners = np.take_along_axis(corners, np.argsort(outside, axis=1, kind="stable"), axis=1)
        for inside, cuts in _CUTS.items():
            edges = corners[outside.sum(axis=1) == 4 - inside][:, np.array(cuts)].reshape(-1, 3, 2)
            ends = np.stack(np.unravel_index(edges, field.shape), axis=-1)
            inner, outer = values[edges].astype(np.float64).transpose(2, 0, 1)
            share = (inner / (inner - outer))[..., None]
            triangles.append(ends[:, :, 0] + share * (ends[:, :, 1] - ends[:, :, 0]))
    return np.asarray(np.concatenate(triangles) * lattice.cell + lattice.corner)


def bottom(lattice: Lattice, field: Singles) -> Floats:
    """Triangles (f, 3, 3) of strips that cover where the zero level is open."""
    inside = field[:, :, 0] < 0
    cells = inside[:-1, :-1] | inside[1:, :-1] | inside[:-1, 1:] | inside[1:, 1:]
    x, y = np.nonzero(np.diff(np.pad(cells, ((0, 0), (1, 1))), axis=1))
    x, start, end = x[::2], y[::2], y[1::2]
    strips = np.array([(x, start, 0 * x), (x + 1, start, 0 * x), (x + 1, end, 0 * x), (x, end, 0 * x)])
    return split_quads(strips.transpose(2, 0, 1) * lattice.cell + lattice.corner)


def pressed_into(box: Floats, triangles: Floats) -> Floats:
    """What lies beyond a side of `box` (2, 3) is laid flat on it. What was enclosed in it still is."""
    for axis in range(3):
        for limit, sign in ((box[0, axis], -1), (box[1, axis], 1)):
            beyond = sign * (triangles[:, :, axis] - limit) > 0
            crossing = beyond.any(axis=1) & ~beyond.all(axis=1)
            cut = _cut(triangles[crossing], beyond[crossing], axis, limit)
            triangles = np.concatenate([triangles[~crossing], cut])
            along = triangles[:, :, axis]
            along[sign * (along - limit) > 0] = limit
    return np.asarray(triangles[lengths(face_vectors(triangles)) > 1e-12])


def _cut(triangles: Floats, beyond: Bools, axis: int, limit: float) -> Floats:
    """Three for each, none of which crosses the limit."""
    alone = (beyond ^ (beyond.sum(axis=1) == 2)[:, None]).argmax(axis=1)
    a, b, c = triangles[np.arange(len(triangles))[:, None], (alone[:, None] + np.arange(3)) % 3].swapaxes(
        0, 1
    )
    p, q = (a + (end - a) * ((limit - a[:, axis]) / (end - a)[:, axis])[:, None] for end in (b, c))
    return np.concatenate([np.stack(corners, axis=1) for corners in ((a, p, q), (p, b, c), (p, c, q))])
