"""Raises each outline to a closed prism that stands on z = 0."""

from collections import Counter
from pathlib import Path

import numpy as np
import shapely

from planner.domain.mission import Unit
from planner.errors import InputError
from planner.limits import MAX_REACH
from planner.models.grids import fits, grid_unit, local_grid, on_map
from planner.models.outlines.heights import LOWEST_STOREY, ROOF, STOREY, height_in
from planner.models.outlines.outline import ONLY_THE_SITE, Outline, Outlines, check_outline_count
from planner.models.raw import MapFrame, RawModel, SettingError, check_face_count, damaged, join
from planner.models.size import METRES
from planner.types import Floats, Ints

_TALLEST = 2000.0  # metres
_WALL = 0.05  # metres to each side of an outline that has no area


def raise_prisms(path: Path, outlines: Outlines, height: float | None, units: Unit | None) -> RawModel:
    """`height` is for outlines that have none. `units` is that of heights written as bare numbers."""
    shapes, grid, local = outlines.shapes, outlines.grid, outlines.local
    if not shapes and not outlines.models:
        raise InputError(
            path, "", "it holds no polygon or model", "Draw the building's outline as a polygon."
        )
    check_outline_count(path, len(shapes))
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
                raise InputError(path, "", f"it is more than {MAX_REACH / 1000:g} km wide", ONLY_THE_SITE)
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
    in_doubt = not units and grid is not None and grid.is_projected and grid_unit(grid) != 1
    lone = len({shape.place for shape in shapes}) == 1
    heights, sources = np.zeros(len(shapes)), Counter[str]()
    for index, shape in enumerate(shapes):
        stated = height_in(shape.properties)
        if in_doubt and stated.bare and not stated.metres:
            problem = "its grid is in feet, and it does not say whether its heights are"
            raise SettingError(path, "", problem, "Set {}, or m.", "units", "ft")
        if stated.unread:
            raise InputError(path, shape.place, stated.unread, "Write it as 12.5, 12.5 m or 40 ft.")
        # People lift a KML outline a little just to see it, so where it is drawn never rules out more.
        offers = {"file": max(stated.metres, stated.bare * unit), "drawing": shape.top}
        if offers["file"] <= stated.storeys * LOWEST_STOREY:
            offers |= {"given": given or 0.0, "storeys": 0.0 if given and lone else stated.by_storeys}
        source, heights[index] = max(offers.items(), key=lambda offer: offer[1])
        sources[source] += 1
        if not heights[index]:
            problem = "this outline has no height above the ground"
            raise SettingError(path, shape.place, problem, "Set {}, in metres.", "height", "M")
        if heights[index] > _TALLEST:
            raise InputError(path, shape.place, f"it is {heights[index]:,.0f} m high", "Correct its height.")
    notes, of_all = [], f"of {len(shapes):,} outlines in {path.name}"
    if count := sources["storeys"]:
        notes.append(f"{count:,} {of_all} go by storeys: {STOREY:g} m each, and {ROOF:g} m or more of roof.")
    if sources["given"] and not lone:
        notes.append(f"{sources['given']:,} {of_all} have no height, and are taken to be {given:g} m high.")
    if given and not sources["given"] and not sources["storeys"]:
        notes.append(f"{path.name} states its own heights, so the height of {given:g} m is not used.")
    # With no grid, the mesh is in the file's own unit, which is applied to all of it later.
    return heights if grid else heights / unit, notes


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
