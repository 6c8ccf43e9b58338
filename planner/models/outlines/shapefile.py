"""A Shapefile, loose or zipped, through pyshp."""

import io
import struct
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import shapefile

from planner.errors import InputError
from planner.inputs.text import decode
from planner.limits import MAX_MARKUP_BYTES
from planner.models.archive import Archive
from planner.models.companions import beside
from planner.models.grids import WGS84, stated_grid
from planner.models.outlines.geojson import polygons_of
from planner.models.outlines.outline import Outline, Outlines, check_outline_count
from planner.models.raw import damaged, model_bytes

_WIDEST_IN_DEGREES = 0.5  # without a .prj file, anything wider is in metres


def read_shapefile(path: Path) -> Outlines:
    if path.suffix.lower() == ".shp":

        def loose(suffix: str) -> bytes | None:
            found = path if suffix == ".shp" else beside(path, suffix)
            return model_bytes(found, MAX_MARKUP_BYTES) if found else None

        return _read(path, loose)
    with Archive(path) as archive:
        names = archive.names(".shp")
        if len(names) != 1:
            problem = f"a zip archive must hold one Shapefile, and this one holds {len(names)}"
            raise InputError(path, "", problem, "Unpack it, and name the model inside.")
        return _read(path, lambda suffix: archive.read(names[0].removesuffix(".shp") + suffix))


def _read(path: Path, part: Callable[[str], bytes | None]) -> Outlines:
    """pyshp is given bytes and no name, because it would fetch a name that is an address."""
    geometry, table, projection = part(".shp") or b"", part(".dbf"), part(".prj")
    if geometry[:4] != b"\0\0\x27\x0a" or len(geometry) < 2 * int.from_bytes(geometry[24:28]):
        raise damaged(path, "it is truncated, or no Shapefile")
    check_outline_count(path, int.from_bytes((table or b"")[4:8], "little"))  # its rows
    try:
        with warnings.catch_warnings(action="ignore"):
            drawn = list(shapefile.Reader(shp=io.BytesIO(geometry)).iterShapes())
            records = _records(table) if table else [{}] * len(drawn)
    except (shapefile.ShapefileException, struct.error) as error:
        raise damaged(path, f"it or its .dbf file is damaged ({error!s:.80})") from None
    if len(records) != len(drawn):
        raise damaged(path, f"it has {len(drawn):,} shapes, but its .dbf file has {len(records):,} rows")
    shapes, others = [], 0
    for number, (shape, record) in enumerate(zip(drawn, records, strict=True), 1):
        if record is None or shape.shapeType == shapefile.NULL:  # deleted
            continue
        if shape.shapeType == shapefile.MULTIPATCH:
            raise InputError(path, "", "it holds 3D multipatches", "Export them as COLLADA, OBJ or CityGML.")
        found = list(polygons_of(shape.__geo_interface__))
        shapes += [Outline(rings, record, f"shape {number}") for rings in found]
        others += not found
    if projection:
        return Outlines(shapes, stated_grid(path, decode(projection).content), others)
    corners = np.vstack([np.zeros((0, 2)), *(outline.rings[0] for outline in shapes)])
    if shapes and (np.abs(corners) <= (180, 90)).all() and np.ptp(corners, axis=0).max() < _WIDEST_IN_DEGREES:
        return Outlines(shapes, WGS84, others, (f"{path.name} has no .prj file, so WGS 84 is assumed.",))
    return Outlines(shapes, None, others)


def _records(table: bytes) -> list[Any]:
    """Only heights are wanted of them, so a wrong guess at the code page does no harm."""
    reader = shapefile.Reader(dbf=io.BytesIO(table), encodingErrors="replace")
    return [None if row is None else row.as_dict() for row in reader.iterRecords(deleted_as_None=True)]
