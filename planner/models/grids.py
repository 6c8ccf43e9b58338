"""Reference systems, as files name them, and the way from their coordinates to the Earth's."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np
import pyproj

from planner.errors import InputError
from planner.inputs.text import read_text
from planner.limits import MAX_COMPANION_BYTES
from planner.models.companions import beside
from planner.models.raw import Anchor, MapFrame, RawModel
from planner.types import Floats, vec3

pyproj.network.set_network_enabled(False)  # or a reference system could have correction grids fetched

WGS84 = pyproj.CRS.from_epsg(4326)
_EARTH = pyproj.Geod(ellps="WGS84")
_TRUE_TO_SCALE = 0.002  # UTM keeps within this, and a web map does not
_CODES = (  # a name's pattern, and what to add to its number
    (r"EPSG(?:[:/][\d.]*[:/]|[:_ ]+|\.xml#)(\d+)", 0),
    (r"ETRS89_UTM(\d\d)", 25800),  # as German city models name theirs
    (r"DHDN_3GK(\d)", 31464),
    (r"WGS ?84 UTM (\d\d?) ?N", 32600),
    (r"WGS ?84 UTM (\d\d?) ?S", 32700),
)


def find_grid(name: str | None) -> pyproj.CRS | None:
    """From well-known text, a PROJ string, `EPSG:7415`, or an OGC address or URN. None if it is unknown."""
    name = (name or "").strip()
    try:
        if re.match(r"[A-Z_]+ ?\[", name, re.IGNORECASE):
            return pyproj.CRS.from_wkt(name)
        if name.startswith("+proj=") and not re.search(r"init|grids|file", name):  # those name other files
            return pyproj.CRS.from_proj4(name)
        if name.upper().endswith(("CRS84", "CRS84H")):
            return pyproj.CRS("OGC:CRS84")  # WGS 84, with longitude first
        if both := re.fullmatch(r"EPSG:(\d+)\+(?:EPSG:)?(\d+)", name, re.IGNORECASE):
            return pyproj.CRS(f"EPSG:{both[1]}+{both[2]}")
        for pattern, base in _CODES:
            if code := re.search(pattern, name, re.IGNORECASE):
                return pyproj.CRS.from_epsg(base + int(code[1]))
    except pyproj.exceptions.CRSError:
        pass
    return None


def grid_beside(model: Path) -> pyproj.CRS | None:
    """From the .prj file of the same name, if there is one."""
    path = beside(model, ".prj")
    return (
        None if path is None else stated_grid(path, read_text(path, MAX_COMPANION_BYTES, ".prj file").content)
    )


def stated_grid(path: Path, name: str) -> pyproj.CRS:
    if (grid := find_grid(name)) is None:
        cure = "Give it as well-known text, or as a code such as EPSG:25832."
        raise InputError(path, "", f"the reference system {name.strip()!r:.60} is unknown", cure)
    return grid


def utm_zone_at(latitude: float, longitude: float) -> pyproj.CRS:
    return pyproj.CRS.from_epsg((32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60)


def grid_unit(grid: pyproj.CRS) -> float:
    """Metres to a unit of a projected grid."""
    return float(grid.axis_info[0].unit_conversion_factor)


def height_unit(grid: pyproj.CRS) -> float | None:
    """Metres to a unit of height, if the reference system says."""
    return next((float(a.unit_conversion_factor) for a in grid.axis_info if a.direction == "up"), None)


@lru_cache(maxsize=16)
def _to_degrees(grid: pyproj.CRS) -> pyproj.Transformer | None:
    try:
        return pyproj.Transformer.from_crs(
            grid if grid.is_geocentric else grid.to_2d(), WGS84, always_xy=True
        )
    except pyproj.exceptions.ProjError:  # a site's own grid, tied to nothing
        return None


def degrees_of(grid: pyproj.CRS, points: Floats) -> Floats:
    """(..., 2 or 3) on the grid, easting first -> (..., 2) longitude and latitude; not finite if unknown."""
    if (transformer := _to_degrees(grid)) is None:
        return np.full((*points.shape[:-1], 2), np.inf)
    axes = np.moveaxis(points, -1, 0)[: 3 if grid.is_geocentric else 2]
    return np.stack(transformer.transform(*axes)[:2], axis=-1)


def fits(grid: pyproj.CRS, point: Floats) -> bool:
    """Whether a point is anywhere near where the grid is used. If not, the file names the wrong one."""
    longitude, latitude = degrees_of(grid, point)
    if grid.is_geocentric and not 6.34e6 < np.linalg.norm(point) < 6.39e6:  # metres from the Earth's centre
        return False
    area = grid.area_of_use
    on_earth = abs(latitude) <= 90 and abs(longitude) <= 360
    return bool(on_earth and not (area and not area.south - 1 <= latitude <= area.north + 1))


def grid_anchor(grid: pyproj.CRS, point: Floats, on_grid: Floats, north: Floats) -> Anchor | None:
    """The model's `point` (3,) is `on_grid` (3,), and its north runs along `north` (2,) of the grid.

    None if that is nowhere near where the grid is used.
    """
    if not grid.is_projected or not fits(grid, on_grid):
        return None
    longitude, latitude = degrees_of(grid, on_grid).tolist()
    ahead = degrees_of(grid, on_grid[:2] + 100 * north / math.hypot(*north))
    heading, _, _ = _EARTH.inv(longitude, latitude, *ahead)
    return Anchor(vec3(point), latitude, longitude, float(on_grid[2]) * grid_unit(grid), heading)


def _is_true_to_scale(grid: pyproj.CRS, point: Floats, slack: float) -> bool:
    """Whether its coordinates there can be taken for lengths east and north."""
    if not grid.is_projected:
        return False
    here, east, north = degrees_of(grid, point[:2] + np.array([(0, 0), (100, 0), (0, 100)]))
    (to_east, _, across), (to_north, _, along) = (_EARTH.inv(*here, *there) for there in (east, north))
    stretch = np.abs(np.array([across, along]) / (100 * grid_unit(grid)) - 1).max()
    return bool(stretch < slack and (to_east - to_north) % 360 < 180)


def local_grid(grid: pyproj.CRS, middle: Floats) -> tuple[pyproj.CRS, Callable[[Floats], Floats]]:
    """A grid of metres east and north of `middle`, and what takes points (n, 3) there. Heights are kept."""
    longitude, latitude = degrees_of(grid, middle).tolist()
    local = pyproj.CRS(proj="tmerc", lat_0=latitude, lon_0=longitude, k=1, datum="WGS84")
    from_degrees = pyproj.Transformer.from_crs(WGS84, local, always_xy=True)

    def convert(points: Floats) -> Floats:
        heights = points[:, 2]
        if grid.is_geocentric:
            heights = pyproj.Transformer.from_crs(grid, "EPSG:4979").transform(*points.T)[2]
        return np.column_stack([*from_degrees.transform(*degrees_of(grid, points).T), heights])

    return local, convert


def as_lengths(
    grid: pyproj.CRS, middle: Floats, upward: float | None = None, slack: float = _TRUE_TO_SCALE
) -> tuple[MapFrame, Callable[[Floats], Floats]]:
    """A frame in which a file's points are lengths in one unit, and what takes points (n, 3) there.

    `middle` (3,) is one of them: degrees must fit it. `upward` is the metres in a unit of height.
    The grid's own coordinates are kept if its scale is true to within the share `slack`.
    """
    upward = upward or height_unit(grid) or (1.0 if grid.is_geographic else grid_unit(grid))
    if not fits(grid, middle) or _is_true_to_scale(grid, middle, slack):
        stretch = np.array([1, 1, upward / grid_unit(grid)])
        return MapFrame(grid), lambda points: points if stretch[2] == 1 else points * stretch
    local, convert = local_grid(grid, middle)
    return MapFrame(local, converted=True), lambda points: convert(points) * (1, 1, upward)


def on_map(path: Path, model: RawModel, frame: MapFrame) -> RawModel:
    """The model with the unit of its grid, and with its place on Earth if the grid fits it."""
    assert frame.grid is not None
    model = replace(model, unit=grid_unit(frame.grid), on_grid=True, up_stated=True)
    if not len(model.faces):
        return model
    middle = np.median(model.vertices[model.faces[:, 0]], axis=0)
    anchor = anchor_at(frame, middle)
    if anchor is None:
        return replace(model, notes=(*model.notes, misfit(path, frame.grid)))
    return replace(model, anchor=anchor, frame=frame)


def anchor_at(frame: MapFrame, point: Floats) -> Anchor | None:
    """`point` (3,) is in the model's own coordinates."""
    anchor = frame.grid and grid_anchor(frame.grid, point, point + frame.offset, np.eye(2)[1])
    return anchor if anchor is None or frame.above_sea else replace(anchor, altitude=None)


def misfit(path: Path, grid: pyproj.CRS) -> str:
    system = f"{grid.type_name.removesuffix(' CRS').lower()} reference system, {grid.name!r:.60}"
    return f"The coordinates of {path.name} do not fit its {system}, so that does not place it."
