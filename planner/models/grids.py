"""National grids, as IFC and CityJSON files name them."""

import math
import re

import pyproj

from planner.models.raw import Anchor
from planner.types import Floats, vec3


def find_grid(name: str | None) -> pyproj.CRS | None:
    """From `EPSG:7415`, or an OGC address or URN that ends in the code. None if it is unknown."""
    code = re.search(r"EPSG(?:[:/][\d.]*[:/]|[:_ ]+)(\d+)", name or "", re.IGNORECASE)
    try:
        return pyproj.CRS.from_epsg(int(code[1])) if code else None
    except pyproj.exceptions.CRSError:
        return None


def grid_unit(grid: pyproj.CRS) -> float:
    """Metres to a unit of a projected grid."""
    return float(grid.axis_info[0].unit_conversion_factor)


def grid_anchor(grid: pyproj.CRS, point: Floats, on_grid: Floats, north: Floats) -> Anchor | None:
    """The model's `point` (3,) is `on_grid` (3,), and its north runs along `north` (2,) of the grid.

    None if that is nowhere near where the grid is used: the file then names the wrong one.
    """
    if not grid.is_projected:
        return None
    to_degrees = pyproj.Transformer.from_crs(grid.to_2d(), "EPSG:4326", always_xy=True).transform
    longitude, latitude = to_degrees(*on_grid[:2])
    area = grid.area_of_use
    if not math.isfinite(latitude) or (area and not area.south - 1 <= latitude <= area.north + 1):
        return None
    ahead = to_degrees(*(on_grid[:2] + 100 * north / math.hypot(*north)))
    heading, _, _ = pyproj.Geod(ellps="WGS84").inv(longitude, latitude, *ahead)
    return Anchor(vec3(point), latitude, longitude, float(on_grid[2]) * grid_unit(grid), heading)
