"""LAS and LAZ, through laspy. Every point counts, whatever its class."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import laspy
import numpy as np
import pyproj
from lazrs import LazrsError

from planner.models.clouds.cloud import PIECE, Cloud, gather, open_cloud
from planner.models.grids import grid_unit
from planner.models.raw import damaged
from planner.types import Floats

# GeoTIFF keys
_MODEL_TYPE, _PROJECTED, _LEVEL_UNIT, _HEIGHT_SYSTEM, _HEIGHT_UNIT = 1024, 3072, 3076, 4096, 4099
_UNITS = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937}
_RECORD_HEADER = 54  # bytes


def read_las(path: Path) -> Cloud:
    try:
        with open_cloud(path) as file:
            _check_header(path, file.read(375))
            file.seek(0)
            # One thread: the parallel reader trusts a table of sizes that a damaged file can make huge.
            with laspy.open(
                file, laz_backend=laspy.LazBackend.Lazrs, decompression_selection=_xyz()
            ) as reader:
                return replace(_cloud(path, reader), up_stated=True)
    except (laspy.LaspyException, LazrsError, struct.error, OSError, MemoryError) as error:
        raise damaged(path, f"it is truncated, or no LAS file ({error!s:.80})") from None


def _xyz() -> Any:
    return laspy.DecompressionSelection.base().decompress_z()


def _check_header(path: Path, start: bytes) -> None:
    """laspy would read as many records as the header claims, on past the end of the file."""
    records = int.from_bytes(start[100:104], "little")
    records += int.from_bytes(start[243:247], "little") if start[24:26] == b"\x01\x04" else 0
    if not start.startswith(b"LASF") or records * _RECORD_HEADER > path.stat().st_size:
        raise damaged(path, "it is truncated, or no LAS file")


def _cloud(path: Path, reader: Any) -> Cloud:
    header = reader.header
    keys = {
        key.id: key.value_offset
        for record in header.vlrs.get("GeoKeyDirectoryVlr")
        for key in getattr(record, "geo_keys", ())
    }
    grid, level, upward = None, _UNITS.get(keys.get(_LEVEL_UNIT, 0)), _UNITS.get(keys.get(_HEIGHT_UNIT, 0))
    with suppress(pyproj.exceptions.CRSError):
        grid = header.parse_crs()
        if upward is None and _HEIGHT_SYSTEM in keys:
            upward = grid_unit(pyproj.CRS.from_epsg(keys[_HEIGHT_SYSTEM]))
    if grid is not None and grid.is_geographic and (_PROJECTED in keys or keys.get(_MODEL_TYPE) == 1):
        grid = None  # only the datum of a grid that is spelt out in keys
    # A metric grid's code is often given with a key that says its coordinates are feet.
    stretch = np.ones(3)
    if grid is not None and grid.is_projected and level and abs(level / grid_unit(grid) - 1) > 1e-4:
        stretch[:2], upward = level / grid_unit(grid), upward or level
    elif grid is None and level and upward:
        stretch[2] = upward / level
        upward = level

    def pieces() -> Iterator[Floats]:
        for points in reader.chunk_iterator(PIECE):
            whole = np.column_stack([points.X, points.Y, points.Z])
            yield whole * (header.scales * stretch) + header.offsets * stretch

    cloud = gather(path, pieces(), header.point_count, grid, upward)
    if cloud.unit is None and grid is None and (keys or header.vlrs.get("WktCoordinateSystemVlr")):
        note = f"Covey cannot read the reference system of {path.name}. Put it in {path.stem}.prj beside it."
        return replace(cloud, unit=level, notes=(*cloud.notes, note))
    return cloud
