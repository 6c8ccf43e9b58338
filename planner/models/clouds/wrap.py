"""A closed mesh round a point cloud. No point is outside it, so a leg that clears it clears every point."""

from pathlib import Path

import numpy as np

from planner.domain.mission import Placed
from planner.errors import InputError
from planner.geometry.shapes import in_box, row_labels
from planner.limits import MAX_REACH
from planner.models.clouds.cloud import Cloud, Singles
from planner.models.clouds.field import enclosing_field
from planner.models.clouds.filling import solid_nodes
from planner.models.clouds.ground import Ground
from planner.models.clouds.lattice import MARGIN, Lattice, bounds
from planner.models.clouds.links import LONGEST_LINK, links
from planner.models.clouds.skin import bottom, pressed_into, zero_level
from planner.models.grids import on_map
from planner.models.raw import UPRIGHT, RawModel, Scan
from planner.models.size import METRES
from planner.types import Bools, Floats

FINEST = 0.4  # metres between nodes
MOST_NODES = 12_000_000
MOST_SIDES = 110_000  # between solid and air nodes; each makes about six faces
_COARSE = 1.0  # metres between nodes, from which cropping is advised
_STRAYS = 0.01  # share of the points beyond each side of the dense part
_BORDER = 10.0  # metres kept round the dense part
_ROUNDING = 1e-6  # of the cloud's size


def wrap_cloud(path: Path, cloud: Cloud, settings: Placed) -> RawModel:
    """In the file's own units and axes. The settings say what a metre is, and which way is up."""
    if cloud.frame and cloud.frame.converted and settings.units:
        raise InputError(path, "", "its reference system fixes its units", "Remove `units`.")
    unit = METRES[settings.units] if settings.units else cloud.unit or 1.0
    matrix = np.array(UPRIGHT[settings.up or "z"], np.float64).T * unit * settings.scale
    pieces = (
        cloud.pieces if (matrix == np.eye(3)).all() else [p @ matrix.astype(np.float32) for p in cloud.pieces]
    )
    box = bounds(pieces)
    if not np.isfinite(box).all():
        raise InputError(path, "", "a coordinate is beyond all measure", "Export the cloud again.")
    if not np.ptp(box, axis=0).any():
        raise InputError(path, "", "all its points are in one place", "Export the cloud again.")
    dense = _dense_part((cloud.sample() - cloud.origin) @ matrix, box)
    if 4 * np.ptp(dense, axis=0).max() < MAX_REACH < np.ptp(box, axis=0).max():
        problem = f"a few of its points lie up to {np.ptp(box, axis=0).max() / 1000:,.0f} km from the rest"
        raise InputError(path, "", problem, "Crop the cloud to the site.")
    if _cell_for(box) > 1.5 * _cell_for(dense):  # stray points must not make all of it coarse
        wider = dense + np.array([[-LONGEST_LINK], [LONGEST_LINK]])  # for the links that cross its sides
        inner = [own for piece in pieces if len(own := piece[in_box(piece, wider)])]
        skin, cell = _skin(inner, bounds(inner))
        skin = np.concatenate([skin, _skin(pieces, box, dense)[0]])
    else:
        skin, cell = _skin(pieces, box)
    ground = Ground(pieces, box)
    # The top of the skin can be a little under the ground's coarse steps, but never its whole height.
    buried = ground.is_above(skin.max(axis=1)) | (skin[:, :, 2].max(axis=1) < box[0, 2])
    corners = np.concatenate([skin[~buried], skin[buried]]).reshape(-1, 3)
    labels = row_labels(np.round(corners / (cell * _ROUNDING)))
    vertices = np.empty((labels.max() + 1, 3))
    vertices[labels] = corners
    back = np.linalg.inv(matrix)
    note = f"{path.name}: its {cloud.count:,} points are wrapped in a skin that shows detail of {cell:.2g} m."
    model = RawModel(
        vertices @ back + cloud.origin,
        labels.reshape(-1, 3),
        cloud.unit,
        notes=(*cloud.notes, note + " Crop the cloud to the site for a closer one." * (cell > _COARSE)),
        up_stated=cloud.up_stated,
        scan=Scan(int(buried.sum()), ground.triangles() @ back + cloud.origin),
    )
    return on_map(path, model, cloud.frame) if cloud.frame else model


def _dense_part(sample: Floats, box: Floats) -> Floats:
    low, high = np.quantile(sample, [_STRAYS, 1 - _STRAYS], axis=0)
    border = _BORDER + 0.1 * (high - low)
    return np.array([np.maximum(low - border, box[0]), np.minimum(high + border, box[1])])


def _cell_for(box: Floats) -> float:
    size = np.ptp(box, axis=0)
    cell = float(np.clip(size.max() / 30, 1e-6, FINEST))
    while np.prod(size / cell + 2 * MARGIN + 2) > MOST_NODES or size.max() / cell > 20_000:
        cell *= 1.05
    return cell


def _skin(pieces: list[Singles], box: Floats, wrapped: Floats | None = None) -> tuple[Floats, float]:
    """Triangles (f, 3, 3) round the points, but for those in a box already `wrapped`; and the cell."""
    cell = _cell_for(box)
    while True:
        lattice = Lattice.round(box, cell)
        taken = lattice.occupied(pieces)
        along, spacing = links(lattice, pieces, taken)
        solid = solid_nodes(lattice, taken | lattice.occupied([along]), spacing)
        if wrapped is not None:
            first, last = np.round((wrapped - lattice.corner) / cell).astype(np.int64)
            # Its sides only: under the wrapped part there is still ground.
            solid[first[0] + 1 : last[0], first[1] + 1 : last[1], first[2] + 1 : last[2] + 2] = False
        excess = _sides(solid) / (MOST_SIDES if wrapped is None else MOST_SIDES / 3)
        if excess <= 1:
            break
        cell *= 1.05 * float(np.sqrt(excess))
    pieces = [*pieces, along]
    if wrapped is not None:
        pieces = [piece[~in_box(piece, wrapped)] for piece in pieces]
    field = enclosing_field(lattice, solid, pieces)
    slack = 1e-4 + _ROUNDING * float(np.abs(box).max())
    triangles = np.concatenate([zero_level(lattice, field), bottom(lattice, field)])
    return pressed_into(box + np.array([[-slack], [slack]]), triangles), cell


def _sides(solid: Bools) -> int:
    return sum(int(np.count_nonzero(np.diff(solid, axis=axis))) for axis in range(3))
