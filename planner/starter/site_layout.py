"""A first guess at what to inspect in a bare model, and where the pads can go."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from planner.domain.structure import Structure
from planner.geometry.shapes import UP, face_vectors, heights_at, lengths, touching_rectangles, unit
from planner.geometry.sight import Sight
from planner.geometry.triangle_tree import TriangleTree
from planner.solids.assumed_ground import feet_of_walls, plane_through
from planner.solids.one_sided import behind
from planner.solids.sheets import THIN, Sheets
from planner.solids.verdicts import floorless_roofs
from planner.starter.frame import guess_ground
from planner.starter.guess import Guess
from planner.types import Bools, Floats, Vec3

_PAD_SPACING = 8.0  # metres
_PAD_ROOM = 10.0  # metres from a pad to any wall
_ADJOINING = 1.5  # metres: walls about this near are one building
_NEIGHBOURS = 15.0  # metres: buildings this near are inspected together,
_COMPARABLE = 0.25  # if they have this share of the largest one's walls
_KERB = 1.5  # metres: a lower wall is only the edge of a ground plate
_UPRIGHT = 0.5  # cosine: in a scan, a face steeper than 60 degrees is a wall
_SCANNED_WALL = 1.5  # metres that the skin of a single surface may be thick
_NARROW = 3.0  # metres: a narrower face is a post or a sign
_STEEP = 0.88  # cosine: over 28 degrees, no pad can stand on it


@dataclass(frozen=True, eq=False)
class Layout:
    """In the model's coordinates: metres, z up."""

    low: Floats  # (3,) corner of the main structure
    high: Floats
    area: float  # square metres of faces there, inner ones included
    others: int  # things with walls that are outside it
    ground: Guess[float]
    pads: tuple[Vec3, ...]
    pad_heights: Guess[None]
    lone_face: bool  # it is one surface, with no back
    one_sided: bool  # and the whole model faces the pads as it does, which that key needs


def lay_out(model: Structure, drones: int, ground: Guess[float] | None, everything: bool) -> Layout:
    """`ground` is given if it is known. With `everything`, no structure is left out."""
    sheets = Sheets(model, TriangleTree(model.vertices[model.faces]), np.ones(len(model.faces), np.bool_))
    triangles, alone = sheets.triangles, sheets.alone()
    roofs = floorless_roofs(sheets, alone)
    areas, lows, highs = lengths(face_vectors(triangles)), triangles.min(axis=1), triangles.max(axis=1)
    walls = (sheets.plan_areas < _STEEP * areas) & (highs[:, 2] > lows[:, 2].min() + _KERB)
    if not walls.any():
        walls[:] = True
    land = sheets.as_wide_as_land(alone & ~roofs)[sheets.body]
    built = walls & ~land
    main, others = _main_walls(
        lows, highs, areas, built if areas[built].sum() > 0.1 * areas[walls].sum() else walls, everything
    )

    low, high, inside = _box_round(triangles, main)
    front = None if (land & ~walls).any() else _front_of_lone_face(triangles[main], sheets.sight, THIN)
    earth = triangles[land if front is None else land & ~main]
    middle = (low + high) / 2
    spots = itertools.product(*np.linspace(low[:2], high[:2], 5).T) if len(earth) else ()
    under = [float(z.max()) for x, y in spots if len(z := heights_at(earth, x, y))]
    ground = ground or guess_ground(triangles[inside.any(axis=1)], min(under, default=None))

    row = _pad_row(low, high, lows[walls], highs[walls], drones, front)
    own_roofs = np.intersect1d(sheets.faces_in(roofs), np.flatnonzero(inside.any(axis=1)))
    feet = np.vstack(
        [np.empty((0, 3)), *feet_of_walls(sheets, [own_roofs] if len(own_roofs) else [], middle[None])]
    )
    pads, reason = _pads(row, triangles, earth, feet, ground.value)
    area = float(areas[inside.any(axis=1)].sum())
    one_sided = _faces_one_way(triangles, pads, front, scanned=False)
    return Layout(low, high, area, others, ground, pads, reason, front is not None, one_sided)


def lay_out_scan(
    skin: Floats, land: Floats, drones: int, ground: Guess[float] | None, everything: bool
) -> Layout:
    """Of a point cloud's `skin` (f, 3, 3), over the `land` (l, 3, 3) that it shows, if any."""
    vectors, lows, highs = face_vectors(skin), skin.min(axis=1), skin.max(axis=1)
    areas, above = lengths(vectors), lows[:, 2] - lows[:, 2].min()
    if len(land):
        corners = land.reshape(-1, 3)
        above = lows[:, 2] - corners[KDTree(corners[:, :2]).query(lows[:, :2])[1], 2]
    walls = (np.abs(vectors[:, 2]) < _UPRIGHT * areas) & (above > _KERB)
    if not walls.any():
        walls[:] = True
    main, others = _main_walls(lows, highs, areas, walls, everything)
    low, high, inside = _box_round(skin, main)
    ground = ground or Guess(
        float(low[2]), "the ground is taken to be at the lowest point there", not len(land)
    )
    front = _front_of_lone_face(skin[main], Sight(skin), _SCANNED_WALL)
    if front is not None and areas @ (lows - lows[main].mean(axis=0)) @ front < 0:
        front = -front  # the scanner stood where the rest of the cloud is
    row = _pad_row(low, high, lows[walls], highs[walls], drones, front)
    pads, reason = _pads(row, skin, land, np.empty((0, 3)), ground.value)
    area, one_sided = float(areas[inside.any(axis=1)].sum()), _faces_one_way(skin, pads, front, scanned=True)
    return Layout(low, high, area, others, ground, pads, reason, front is not None, one_sided)


def _faces_one_way(triangles: Floats, pads: tuple[Vec3, ...], front: Floats | None, scanned: bool) -> bool:
    """Whether `one_sided` would make the solid lie behind the `front`, or under it."""
    if front is None or (solid := behind(triangles, np.array(pads), 0.0, scanned)) is None:
        return False
    return bool(solid.direction @ UP != 0 or solid.direction @ front < -_UPRIGHT)


def _box_round(triangles: Floats, main: Bools) -> tuple[Floats, Floats, Bools]:
    """The corners of all that is in the plan of the `main` faces, and which corners (f, 3) are in it."""
    low, high = triangles[main].min(axis=(0, 1)), triangles[main].max(axis=(0, 1))
    inside = ((triangles[..., :2] >= low[:2]) & (triangles[..., :2] <= high[:2])).all(axis=2)
    low[2], high[2] = triangles[inside][:, 2].min(), triangles[inside][:, 2].max()
    return low, high, inside


def _pads(
    row: Floats, triangles: Floats, land: Floats, feet: Floats, ground: float
) -> tuple[tuple[Vec3, ...], Guess[None]]:
    heights, reasons = zip(*(_pad_height(triangles, land, feet, ground, x, y) for x, y in row), strict=True)
    pads = tuple((float(x), float(y), z) for (x, y), z in zip(row, heights, strict=True))
    return pads, max(reasons, key=lambda reason: reason.doubtful)


def _main_walls(
    lows: Floats, highs: Floats, areas: Floats, walls: Bools, everything: bool
) -> tuple[Bools, int]:
    """The building with the most wall, and its large neighbours; and how many other things there are."""
    if everything:
        return walls, 0
    things = touching_rectangles(lows[walls, :2], highs[walls, :2], _ADJOINING)
    sizes = np.bincount(things, areas[walls])
    large = sizes[things] >= _COMPARABLE * sizes.max()
    groups = touching_rectangles(lows[walls][large, :2], highs[walls][large, :2], _NEIGHBOURS)
    main = np.zeros(len(walls), np.bool_)
    main[np.flatnonzero(walls)[large][groups == np.bincount(groups, areas[walls][large]).argmax()]] = True
    low, high = lows[main, :2].min(axis=0), highs[main, :2].max(axis=0)
    within = ((lows[walls, :2] >= low) & (highs[walls, :2] <= high)).all(axis=1)
    return main, len(np.unique(things[~within]))


def _front_of_lone_face(walls: Floats, sight: Sight, thickness: float) -> Floats | None:
    """If `walls` (f, 3, 3) face one way with nothing behind: the level way (3,) that they lean back from."""
    walls = walls[:: 1 + len(walls) // 20_000]
    normals, centres, weights = unit(face_vectors(walls)), walls.mean(axis=1), lengths(face_vectors(walls))
    spread, axes = np.linalg.eigh(normals.T * weights @ normals / weights.sum())
    front = axes[:, -1] * (-1 if axes[2, -1] < 0 else 1)
    if spread[-1] < 0.6 or abs(front @ UP) > _STEEP:
        return None
    if np.ptp(walls @ unit(np.cross(front, UP))) < _NARROW:
        return None
    clear = [sight.first_hits(centres + thickness * side, side)[1] < 0 for side in (front, -front)]
    return unit(front * (1, 1, 0)) if weights[clear[0] & clear[1]].sum() > 0.6 * weights.sum() else None


def _pad_row(
    low: Floats, high: Floats, wall_lows: Floats, wall_highs: Floats, drones: int, front: Floats | None
) -> Floats:
    """(drones, 2): the nearest row that is clear of walls, along a long side if possible."""
    along = (np.arange(drones) - (drones - 1) / 2) * _PAD_SPACING
    axes = (1, 0) if high[0] - low[0] >= 0.7 * (high[1] - low[1]) else (0, 1)
    sides = [(axis, sign) for axis in axes for sign in (-1, 1)]
    if front is not None:
        sides = [max(sides, key=lambda side: side[1] * front[side[0]])]
    for gap in itertools.count(_PAD_ROOM + 1, _PAD_ROOM):
        for axis, sign in sides:
            row = np.tile((low[:2] + high[:2]) / 2, (drones, 1))
            row[:, axis] = (low if sign < 0 else high)[axis] + sign * gap
            row[:, 1 - axis] += along
            near = (wall_highs[:, :2] > row[0] - _PAD_ROOM) & (wall_lows[:, :2] < row[-1] + _PAD_ROOM)
            if not near.all(axis=1).any():
                return np.round(row)
    raise AssertionError("far enough out, every row is clear")


def _pad_height(
    triangles: Floats, land: Floats, feet: Floats, ground: float, x: float, y: float
) -> tuple[float, Guess[None]]:
    if len(under := heights_at(triangles, x, y)):
        return float(under.max()), Guess(None, "each z is the model's surface there")
    if len(land):
        return _height_near(land, x, y), Guess(
            None, "they are past the model's edge, and as high as it", True
        )
    if len(feet) and np.ptp(feet[:, 2]) > _KERB:
        reason = "the ground slopes and is not modelled, so they follow the walls' feet"
        return float(plane_through(feet) @ (x, y, 1)), Guess(None, reason, doubtful=True)
    return ground, Guess(None, "the ground is taken to be level")


def _height_near(land: Floats, x: float, y: float) -> float:
    """Of the land at a place, or at its nearest edge."""
    nearest = TriangleTree(land * (1, 1, 0)).nearest(np.array([[x, y, 0.0]]))[1][0]
    for step in (0, *(1e-3 * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)]))):
        if len(under := heights_at(land, *(nearest[:2] + step))):
            return float(under.max())
    corners = land.reshape(-1, 3)
    return float(corners[lengths(corners[:, :2] - (x, y)).argmin(), 2])
