"""Raises each outline to a closed prism that stands on z = 0."""

from pathlib import Path

import numpy as np
import shapely

from planner.domain.mission import Unit
from planner.errors import InputError
from planner.limits import MAX_OUTLINES, MAX_REACH
from planner.models.grids import fits, grid_unit, local_grid, on_map
from planner.models.outlines.heights import ROOF, STOREY, height_in
from planner.models.outlines.outline import Outline, Outlines
from planner.models.raw import MapFrame, RawModel, SettingError, check_face_count, damaged, join
from planner.models.size import METRES
from planner.types import Floats, Ints

_TALLEST = 2000.0  # metres
_WALL = 0.05  # metres to each side of an outline that has no area
_ONLY_THE_SITE = "Export only the buildings near the site."


def raise_prisms(path: Path, outlines: Outlines, height: float | None, units: Unit | None) -> RawModel:
    """`height` is for outlines that have none. `units` is that of heights written as bare numbers."""
    shapes, grid, local = outlines.shapes, outlines.grid, outlines.local
    if not shapes and not outlines.models:
        raise InputError(
            path, "", "it holds no polygon or model", "Draw the building's outline as a polygon."
        )
    if len(shapes) > MAX_OUTLINES:
        raise InputError(path, "", f"it has more than {MAX_OUTLINES:,} outlines", _ONLY_THE_SITE)
    parts, notes = [outlines.models] if outlines.models else [], list(outlines.notes)
    if shapes:
        corners = np.vstack([ring[:, :2] for shape in shapes for ring in shape.rings])
        check_face_count(path, 4 * len(corners))
        if not np.isfinite(corners).all():
            raise damaged(path, "a coordinate is NaN or infinite")
        if grid is not None:
            middle = corners[0] if np.ptp(corners[:, 0]) > 180 and grid.is_geographic else _middle(corners)
            if not fits(grid, middle):
                problem = f"its coordinates, near {middle[0]:.6g}, {middle[1]:.6g}, do not fit {grid.name}"
                raise InputError(path, "", problem, "Check its reference system. Longitude comes first.")
            local = local or local_grid(grid, middle)
            corners = local[1](np.pad(corners, ((0, 0), (0, 1))))[:, :2]
            if not np.ptp(corners, axis=0).max() <= MAX_REACH:
                raise InputError(path, "", f"it is more than {MAX_REACH / 1000:g} km wide", _ONLY_THE_SITE)
        heights, guesses = _heights(path, outlines, height, units)
        parts.append(_prisms(_polygons(shapes, corners), heights))
        notes += [
            f"{path.name} is an outline: it says nothing of balconies, eaves or masts. Keep well clear.",
            *guesses,
        ]
    if outlines.others:
        notes.append(f"{path.name}: {outlines.others:,} points or open lines in it are NOT avoided.")
    model = RawModel(*join(path, parts), notes=tuple(notes), up_stated=True, outline=bool(shapes))
    if local is None:
        return model
    return on_map(path, model, MapFrame(local[0], above_sea=outlines.above_sea, converted=True))


def _middle(corners: Floats) -> Floats:
    return np.asarray((corners.min(axis=0) + corners.max(axis=0)) / 2)


def _heights(
    path: Path, outlines: Outlines, given: float | None, units: Unit | None
) -> tuple[Floats, list[str]]:
    """One for each outline, and notes on those that the file does not state."""
    grid, shapes = outlines.grid, outlines.shapes
    unit = METRES[units] if units else 1.0
    # With no grid, the mesh is in the file's own unit, which is applied to all of it later.
    heights, scale = np.zeros(len(shapes)), 1.0 if grid else 1 / unit
    lone = len({shape.place for shape in shapes}) == 1
    by_storeys = filled = 0
    for index, shape in enumerate(shapes):
        stated = height_in(shape.properties)
        if (
            stated.bare
            and not (units or stated.metres)
            and grid
            and grid.is_projected
            and grid_unit(grid) != 1
        ):
            problem = "its grid is in feet, and it does not say whether its heights are"
            raise SettingError(path, "", problem, "Set {}, or m.", "units", "ft")
        if stated.unread:
            raise InputError(path, shape.place, stated.unread, "Write it as 12.5, 12.5 m or 40 ft.")
        heights[index] = max(stated.metres, stated.bare * unit, shape.top)
        if heights[index] > _TALLEST:
            raise InputError(path, shape.place, f"it is {heights[index]:,.0f} m high", "Correct its height.")
        if heights[index]:
            continue
        counted = stated.storeys and stated.storeys * STOREY + ROOF
        if not (given or counted):
            problem = "this outline has no height above the ground"
            raise SettingError(path, shape.place, problem, "Set {}, in metres.", "height", "M")
        heights[index] = given if given and lone else max(given or 0, counted)
        filled, by_storeys = filled + (heights[index] == given), by_storeys + (heights[index] != given)
    of_all = f"of {len(shapes):,} outlines in {path.name}"
    notes = [
        f"{by_storeys:,} {of_all} give only storeys: {STOREY:g} m each is assumed, and {ROOF:g} m of roof."
    ]
    notes = notes[: bool(by_storeys)]
    if filled and not lone:
        notes.append(f"{filled:,} {of_all} have no height, and are taken to be {given:g} m high.")
    if given and not filled and not by_storeys:
        notes.append(f"{path.name} states its own heights, so the height of {given:g} m is not used.")
    return heights * scale, notes


def _polygons(shapes: list[Outline], corners: Floats) -> list[shapely.Geometry]:
    """Valid ones. An outline that crosses itself keeps all that it goes round."""
    ends = np.cumsum([len(ring) for shape in shapes for ring in shape.rings])
    rings, polygons = iter(np.split(corners, ends)), []
    for shape in shapes:
        outside, *holes = (next(rings) for _ in shape.rings)
        polygon = shapely.Polygon(outside, [h for h in holes if len(h) > 3]) if len(outside) > 2 else None
        if polygon is None or not polygon.is_valid or polygon.area < _WALL**2:
            line = shapely.LineString([*outside, outside[0]])
            parts = shapely.get_parts(shapely.polygonize([shapely.node(line)]))
            polygon = shapely.union_all([line.buffer(_WALL, cap_style="square", join_style="bevel"), *parts])
        polygons.append(polygon)
    return polygons


def _prisms(polygons: list[shapely.Geometry], heights: Floats) -> tuple[Floats, Ints]:
    """Each prism has corners of its own, so that it can be moved alone."""
    parts, owner = shapely.get_parts(polygons, return_index=True)
    caps, cap_part = shapely.get_coordinates(shapely.constrained_delaunay_triangles(parts), return_index=True)
    caps, cap_part = caps.reshape(-1, 4, 2)[:, :3], cap_part[::4]
    rings, ring_part = shapely.get_rings(parts, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    edge = np.flatnonzero(ring[1:] == ring[:-1])
    a, b = corners[edge], corners[edge + 1]
    plan = np.concatenate([caps, caps, np.stack([a, b, b], axis=1), np.stack([a, b, a], axis=1)])
    part = np.concatenate([cap_part, cap_part, *[ring_part[ring[edge]]] * 2])
    raised = np.repeat(
        [(0, 0, 0), (1, 1, 1), (0, 0, 1), (0, 1, 1)], [len(caps)] * 2 + [len(edge)] * 2, axis=0
    )
    rows = np.dstack([plan, raised * heights[owner[part], None], np.repeat(part[:, None], 3, axis=1)])
    vertices, faces = np.unique(rows.reshape(-1, 4), axis=0, return_inverse=True)
    return vertices[:, :3], faces.reshape(-1, 3)
