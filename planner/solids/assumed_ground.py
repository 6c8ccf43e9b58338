"""The ground where the model has none, drawn through the places where its height is known.

Those are the edge of the land, the feet of what stands off it, and the pads. Further out it runs on level.
"""

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import ConvexHull, Delaunay, KDTree, QhullError

from planner.geometry.runs import runs
from planner.geometry.shapes import UP, lengths, row_labels, touching_rectangles, unit
from planner.geometry.sight import Sight
from planner.solids.sheets import LEVEL, Sheets
from planner.solids.sweep import DOWN, outline
from planner.types import Bools, Floats, Ints

RUN_ON = 20.0  # metres beyond the land's edge for which its profile is kept exactly
FAR = 300.0  # metres beyond the model that the ground is drawn
MOST_RIM_POINTS = 3000
MOST_ROOMS = 500  # nearest the pads; the others stand on their lowest point
STEEPEST_SITE = np.cos(np.radians(40))  # under a floorless building; a steeper line from its feet is eaves
STANDING = (3.0, 3.0, 2.0)  # metres: anything smaller may hang in the air, and says nothing of the ground
FOOT = 0.3  # metres above a body's lowest point


def assume_ground(
    sheets: Sheets, land: Floats, floorless: list[Ints], may_stand: Bools, pads: Floats
) -> Floats:
    """Triangles (t, 3, 3) beside `land` (l, 3, 3). `floorless` are roofs; `may_stand` is per face."""
    cover = _Cover(land)
    walls = feet_of_walls(sheets, floorless, pads)
    feet = np.vstack([_lowest_points(sheets, may_stand), *walls])
    on_nothing = sheets.sight.first_hits(pads + FOOT * UP, DOWN)[1] < 0
    known = np.vstack([feet, pads[on_nothing]])
    rim, outward = _outer_rim(land, cover)
    known = np.vstack([known[~cover.holds(known)], rim])
    if len(known) == 0:
        return np.empty((0, 3, 3))
    slopes = np.vstack([known[:0], *(_uphill(each, known) for each in walls)])
    known = np.vstack([known, slopes[~cover.holds(slopes)]])
    beyond = rim + RUN_ON * outward
    beyond = beyond[(KDTree(known[:, :2]).query(beyond[:, :2])[0] > 0.9 * RUN_ON) & ~cover.holds(beyond)]
    points = np.vstack([known, beyond, _horizon(known, np.vstack([sheets.mesh.bounds, pads]))])
    # A pad on a roof or a slab only shows that the ground is no higher.
    others = pads[~on_nothing & ~cover.holds(pads)]
    buried = LinearNDInterpolator(points[:, :2], points[:, 2])(others[:, :2]) > others[:, 2]
    points = _highest_of_each_place(np.vstack([points, others[buried]]))
    triangles: Floats = points[Delaunay(points[:, :2]).simplices]
    return triangles[~cover.holds(triangles.mean(axis=1))]


class _Cover:
    """The land, as seen from above."""

    def __init__(self, land: Floats) -> None:
        self._flat = Sight(land * (1, 1, 0)) if len(land) else None

    def holds(self, points: Floats) -> Bools:
        if self._flat is None:
            return np.zeros(len(points), np.bool_)
        return self._flat.first_hits(points * (1, 1, 0) + UP, DOWN)[1] >= 0


def _outer_rim(land: Floats, cover: _Cover) -> tuple[Floats, Floats]:
    """Points (n, 3) along the edges with no land beyond them, and the level way outwards at each."""
    rim = outline(land, DOWN)
    along = (rim[:, 1] - rim[:, 0]) * (1, 1, 0)
    outward = np.cross(unit(along), UP)
    spacing = max(1.0, float(lengths(along).sum()) / MOST_RIM_POINTS)
    counts = 1 + np.ceil(lengths(along) / spacing).astype(np.int64)
    edge, step = runs(counts)
    share = step / np.maximum(counts[edge] - 1, 1)
    points = rim[edge, 0] + share[:, None] * (rim[edge, 1] - rim[edge, 0])
    # Towards the edge's middle, so that the end of a cliff's edge does not look past the model's side.
    outer = ~cover.holds(
        points + 0.5 * outward[edge] + np.outer(np.sign(0.5 - share), [0.05] * 3) * unit(along)[edge]
    )
    return points[outer], outward[edge[outer]]


def _lowest_points(sheets: Sheets, may_stand: Bools) -> Floats:
    """The feet (n, 3) of each group of bodies that overlap in plan: nothing large floats."""
    triangles = sheets.triangles[may_stand]
    if len(triangles) == 0:
        return np.empty((0, 3))
    body = np.unique(sheets.body[may_stand], return_inverse=True)[1]
    low, high = _bounds(triangles.min(axis=1), triangles.max(axis=1), body)
    group = touching_rectangles(low[:, :2], high[:, :2], 0.5)
    low, high = _bounds(low, high, group)
    level = np.where((high - low >= STANDING).all(axis=1), low[:, 2] + FOOT, -np.inf)
    feet = triangles[triangles[:, :, 2] < level[group[body], None]]
    return np.asarray(feet[np.unique(row_labels(np.round(feet[:, :2])), return_index=True)[1]])


def _bounds(lows: Floats, highs: Floats, labels: Ints) -> tuple[Floats, Floats]:
    order = np.argsort(labels, kind="stable")
    starts = np.flatnonzero(np.diff(labels[order], prepend=-1))
    return np.minimum.reduceat(lows[order], starts), np.maximum.reduceat(highs[order], starts)


def feet_of_walls(sheets: Sheets, floorless: list[Ints], pads: Floats) -> list[Floats]:
    """For each floorless building, the corners (n, 3) that a board pressed up against it would touch."""
    if not floorless:
        return []
    corners = sheets.triangles.reshape(-1, 3)
    places, feet = KDTree(corners[:, :2]), []
    roofs = [sheets.triangles[faces].reshape(-1, 3)[:, :2] for faces in floorless]
    for roof in sorted(roofs, key=lambda roof: lengths(roof[0] - pads[0, :2]))[:MOST_ROOMS]:
        low, high = roof.min(axis=0) - FOOT, roof.max(axis=0) + FOOT
        near = corners[places.query_ball_point((low + high) / 2, (high - low).max() / 2, p=np.inf)]
        near = near[((near[:, :2] >= low) & (near[:, :2] <= high)).all(axis=1)]
        try:
            hull = ConvexHull(near)
        except (QhullError, ValueError):  # fewer than two walls
            continue
        feet.append(near[np.unique(hull.simplices[hull.equations[:, 2] < -STEEPEST_SITE])])
    return feet


def plane_through(points: Floats) -> Floats:
    """(a, b, c) such that z = ax + by + c comes nearest to `points` (n, 3)."""
    middle = points.mean(axis=0)
    slope = np.linalg.lstsq((points - middle)[:, :2], (points - middle)[:, 2])[0]
    return np.array([*slope, middle[2] - slope @ middle[:2]])


def _uphill(feet: Floats, known: Floats) -> Floats:
    """Points (n, 3) that carry on the slope under a building, unless what is known nearby denies it."""
    if len(feet) < 3 or np.ptp(feet[:, 2]) < 2 * FOOT:
        return feet[:0]
    plane, middle = plane_through(feet), feet[:, :2].mean(axis=0)
    reach = float(lengths(feet[:, :2] - middle).max()) + RUN_ON
    near = known[lengths(known[:, :2] - middle) < reach]
    if np.abs(near[:, :2] @ plane[:2] + plane[2] - near[:, 2]).max() > 1.0:
        return feet[:0]
    ring = middle + reach * LEVEL[:, :2]
    heights = ring @ plane[:2] + plane[2]
    return np.column_stack([ring, np.maximum(heights, feet[:, 2].min())])


def _horizon(known: Floats, everything: Floats) -> Floats:
    """A far ring of points (n, 3), each as high as the known point nearest to it."""
    low, high = everything[:, :2].min(axis=0), everything[:, :2].max(axis=0)
    turns = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    ring = (low + high) / 2 + (lengths(high - low) + FAR) * np.column_stack([np.cos(turns), np.sin(turns)])
    return np.column_stack([ring, known[KDTree(known[:, :2]).query(ring)[1], 2]])


def _highest_of_each_place(points: Floats) -> Floats:
    points = points[np.argsort(-points[:, 2], kind="stable")]
    return np.asarray(points[np.unique(row_labels(np.round(points[:, :2] / 0.05)), return_index=True)[1]])
