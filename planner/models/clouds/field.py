"""A field on the lattice that is negative at every point of the cloud, and smooth where the cloud is.

Each cube is cut into six tetrahedra along its diagonal, and the field is linear in each. So its zero level is
exactly a mesh of triangles, and a point at which it is negative is exactly inside that mesh.
"""

import numpy as np
from scipy import ndimage
from scipy.special import ndtri

from planner.kernel import kernel
from planner.models.clouds.cloud import Singles
from planner.models.clouds.lattice import MARGIN, Lattice
from planner.types import Bools, Floats

_BLUR = 1.0  # nodes
_FITS = 3
_INSIDE = 0.01  # cells by which every point is inside, which is far more than rounding
_CAREFUL = (0.5, 0.5, 1.0)  # shares of what is lacking; neighbouring points mend each other's faults


def enclosing_field(lattice: Lattice, solid: Bools, pieces: list[Singles]) -> Singles:
    """About the cells from each node to the skin; negative inside."""
    # Above and beside the points there is only air, or the skin would be open at the lattice's sides.
    solid = np.pad(
        solid[MARGIN:-MARGIN, MARGIN:-MARGIN, :-MARGIN], ((MARGIN, MARGIN), (MARGIN, MARGIN), (0, MARGIN))
    )
    share = ndimage.gaussian_filter(solid, _BLUR, output=np.float32, mode="nearest", truncate=3)
    field: Singles = -_BLUR * ndtri(np.clip(share, 0.005, 0.995))  # undoes the blur of a flat face
    for _ in range(_FITS):
        _draw_to_points(lattice, field, pieces)
    for part in _CAREFUL:  # lowering the field never uncovers a point, so the last pass settles all
        drops = np.zeros_like(field)
        for piece in pieces:
            _measure(field, piece, lattice.corner, lattice.cell, drops, True)
        field -= part * drops
    assert min(field[[0, -1]].min(), field[:, [0, -1]].min(), field[:, :, -1].min()) > 0, "the skin is open"
    return field


def _draw_to_points(lattice: Lattice, field: Singles, pieces: list[Singles]) -> None:
    """Moves the skin smoothly to the outermost points near it. Solid nodes only place it to half a cell."""
    highest = np.full_like(field, -np.inf)
    for piece in pieces:
        _measure(field, piece, lattice.corner, lattice.cell, highest, False)
    near = highest > -1
    # Only inwards: a corner or a wire that stands out would otherwise push out all that is round it.
    slack = np.where(near, np.minimum(ndimage.maximum_filter(highest, 3) + _INSIDE, 0), np.float32(0))
    weight = ndimage.gaussian_filter(near, 1.5 * _BLUR, output=np.float32, truncate=2.5)
    field -= ndimage.gaussian_filter(slack, 1.5 * _BLUR, truncate=2.5) / (weight + np.float32(0.002))


@kernel
def _measure(field: Singles, points: Singles, corner: Floats, cell: float, out: Singles, drops: bool) -> None:
    """Raises `out` at each point's nearest node to the field there, or at its four to the `drops` needed."""
    flat, result = field.reshape(-1), out.reshape(-1)
    across, along = field.shape[1] * field.shape[2], field.shape[2]
    for index in range(len(points)):
        a = (points[index, 0] - corner[0]) / cell
        b = (points[index, 1] - corner[1]) / cell
        c = (points[index, 2] - corner[2]) / cell
        node = int(a) * across + int(b) * along + int(c)
        nearest = int(a + 0.5) * across + int(b + 0.5) * along + int(c + 0.5)
        a, b, c = a - int(a), b - int(b), c - int(c)
        p, q, r = across, along, 1  # the tetrahedron's edges follow the axes, from the largest fraction down
        if a < b:
            a, b, p, q = b, a, q, p
        if b < c:
            b, c, q, r = c, b, r, q
        if a < b:
            a, b, p, q = b, a, q, p
        nodes, weights = (node, node + p, node + p + q, node + p + q + r), (1 - a, a - b, b - c, c)
        value = squares = 0.0
        for k in range(4):
            value += weights[k] * flat[nodes[k]]
            squares += weights[k] ** 2
        if not drops:
            result[nearest] = max(result[nearest], value)
        elif value > -_INSIDE:
            for k in range(4):
                result[nodes[k]] = max(result[nodes[k]], (value + _INSIDE) * weights[k] / squares)
