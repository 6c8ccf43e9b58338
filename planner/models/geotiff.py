"""A GeoTIFF of heights, through rasterio: the part round the site, as a mesh in the site frame."""

import warnings
from typing import Any

import numpy as np
import pyproj
from scipy import ndimage

from planner.domain.mission import Mission, Terrain
from planner.errors import InputError
from planner.geodesy import to_geodetic, to_site
from planner.models.raw import RawModel, damaged, missing_extra
from planner.models.size import METRES
from planner.types import Floats, Ints

try:
    import rasterio
    from rasterio.windows import Window
except ImportError:
    rasterio = None

BORDER = 100.0  # metres of ground kept round the structure and the pads
MOST_CELLS = 300  # along a side; finer pixels are merged, each cell taking the height of its highest
MOST_PIXELS = 1_000_000_000  # round the site
_EARTHLY = (-500.0, 9000.0)  # metres; anything else is a mark for "no data" that the file does not declare
_FEET = {"ft": 0.3048, "feet": 0.3048, "foot": 0.3048, "us survey foot": 1200 / 3937, "us-ft": 1200 / 3937}


def read_geotiff(mission: Mission, terrain: Terrain, structure: Floats) -> RawModel:
    """`structure` (v, 3) is in the site frame. The file places itself, by its reference system."""
    path = terrain.mesh
    if rasterio is None:
        raise missing_extra(path, "GeoTIFF", "rasterio", "geotiff")
    for key in ("up", "origin", "position", "heading"):
        if getattr(terrain, key):
            cure = "Remove it. To move the site on the terrain, change `site`."
            raise mission.error(f"terrain.{key}", "a GeoTIFF places itself", cure)
    try:
        # Only this driver: others, such as VRT, would open whatever files or addresses they name.
        with warnings.catch_warnings(action="ignore"), rasterio.open(path, driver="GTiff") as file:
            return _read(file, mission, terrain, structure)
    except (rasterio.errors.RasterioError, pyproj.exceptions.ProjError) as error:
        raise damaged(path, f"it is damaged, or no GeoTIFF ({error!s:.100})") from None


def _read(file: Any, mission: Mission, terrain: Terrain, structure: Floats) -> RawModel:
    path = terrain.mesh
    if file.crs is None or file.transform.is_identity:
        raise InputError(
            path, "", "it does not say where it is on Earth", "Export it with its reference system."
        )
    if file.count > 2:
        problem = f"it has {file.count} bands, so it is a picture"
        raise InputError(path, "", problem, "Name the height model (DSM or DTM), not the orthophoto.")
    grid = pyproj.CRS.from_wkt(file.crs.to_wkt())
    to_grid = pyproj.Transformer.from_crs("EPSG:4326", grid.to_2d(), always_xy=True)
    window = _window(file, to_grid, mission, structure)
    step = -(-max(window.width, window.height) // MOST_CELLS)
    heights, rows, columns = _highest_in_cells(file, window, step, _unit(file, grid, terrain))

    unknown = np.isnan(heights)
    if unknown.all() or min(heights.shape) < 2:
        problem = "it holds no heights round the site"
        raise InputError(
            path, "", problem, "Check `site.latitude` and `site.longitude`, or name another tile."
        )
    x, y = file.transform @ tuple(np.meshgrid(columns, rows))
    longitude, latitude = to_grid.transform(x.ravel(), y.ravel(), direction="INVERSE")
    vertices = to_site(mission.site, latitude, longitude, _filled(heights).ravel())
    note = f"{path.name}: {unknown.mean():.1%} of the ground round the site has no height, and is guessed."
    return RawModel(vertices, _grid_faces(*heights.shape), notes=(note,) if unknown.any() else ())


def _window(file: Any, to_grid: Any, mission: Mission, structure: Floats) -> Any:
    region = mission.inspection.region
    points = np.vstack([np.clip(structure, *region) if region else structure, [d.pad for d in mission.fleet]])
    low, high = points.min(axis=0) - BORDER, points.max(axis=0) + BORDER
    corners = to_geodetic(mission.site, [(x, y, 0) for x in (low[0], high[0]) for y in (low[1], high[1])])
    pixels = np.array(~file.transform @ to_grid.transform(corners[:, 1], corners[:, 0]))
    size = file.width, file.height
    left, top = np.clip(np.floor(pixels.min(axis=1)) - 1, 0, size).astype(int).tolist()
    right, bottom = np.clip(np.ceil(pixels.max(axis=1)) + 1, 0, size).astype(int).tolist()
    if right <= left or bottom <= top:
        cure = "Check `site.latitude` and `site.longitude`, or name another tile."
        raise InputError(file.name, "", "it does not cover the site", cure)
    if (right - left) * (bottom - top) > MOST_PIXELS:
        problem = f"it has more than {MOST_PIXELS:,} pixels round the site"
        raise InputError(file.name, "", problem, "Export it with larger pixels.")
    return Window(left, top, right - left, bottom - top)


def _unit(file: Any, grid: pyproj.CRS, terrain: Terrain) -> float:
    """Metres to a unit of height."""
    upward = [axis.unit_conversion_factor for axis in grid.axis_info if axis.direction == "up"]
    stated = str(file.units[0] or "").lower()
    if terrain.units:
        return METRES[terrain.units] * terrain.scale
    if not (upward or stated) and grid.is_projected and grid.axis_info[0].unit_conversion_factor != 1:
        problem = "its grid is in feet, and it does not say whether its heights are"
        raise InputError(file.name, "", problem, "Write `terrain: {mesh: FILE, units: ft}`, or `units: m`.")
    return float(upward[0] if upward else _FEET.get(stated, 1.0)) * terrain.scale


def _highest_in_cells(file: Any, window: Any, step: int, unit: float) -> tuple[Floats, Floats, Floats]:
    """Metres (r, c), NaN where unknown, and the pixel row (r,) and column (c,) of the cells' middles."""
    tops, lefts = np.arange(0, window.height, step), np.arange(0, window.width, step)
    bottoms, rights = np.minimum(tops + step, window.height), np.minimum(lefts + step, window.width)
    strips = []
    for top, bottom in zip(tops, bottoms, strict=True):
        stored = file.read(
            1, window=Window(window.col_off, window.row_off + top, window.width, bottom - top), masked=True
        )
        metres = (stored.astype(np.float64).filled(np.nan) * file.scales[0] + file.offsets[0]) * unit
        metres[(metres < _EARTHLY[0]) | (metres > _EARTHLY[1])] = np.nan
        strips.append(np.fmax.reduceat(np.fmax.reduce(metres), lefts))
    return np.array(strips), window.row_off + (tops + bottoms) / 2, window.col_off + (lefts + rights) / 2


def _filled(heights: Floats) -> Floats:
    """Holes are filled to their highest edge. Past the survey's own edge, the nearest height runs on."""
    unknown = np.isnan(heights)
    nearest = ndimage.distance_transform_edt(unknown, return_distances=False, return_indices=True)
    filled: Floats = heights[tuple(nearest)]
    holes, count = ndimage.label(ndimage.binary_fill_holes(~unknown) & unknown)
    if count:
        edges = ndimage.maximum(ndimage.maximum_filter(filled, 3), holes, np.arange(1, count + 1))
        filled[holes > 0] = np.asarray(edges)[holes[holes > 0] - 1]
    return filled


def _grid_faces(rows: int, columns: int) -> Ints:
    corner = (np.arange(rows - 1)[:, None] * columns + np.arange(columns - 1)).reshape(-1, 1)
    return np.vstack([corner + np.array([0, 1, columns + 1]), corner + np.array([0, columns + 1, columns])])
