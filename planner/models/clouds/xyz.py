"""XYZ and PTS: a point to a line, in the first three columns unless a header names others."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice, pairwise
from pathlib import Path

from planner.errors import InputError
from planner.inputs.quantities import LENGTH
from planner.inputs.table import name_and_unit
from planner.models.clouds.cloud import Cloud, gather, open_cloud
from planner.models.clouds.records import (
    COMMENT,
    as_text,
    cells_of,
    delimiter_of,
    lines_of,
    not_a_point,
    text_points,
)
from planner.models.grids import WGS84
from planner.models.raw import damaged

_MOST_TITLE_LINES = 50
_FIRST_POINTS = 200  # that show whether the first column numbers them
_ENDS_IN_NUMBERS = re.compile(r"(^|[\s,;|])\W?\d[\d.]*\W?[\s,;|]+\W?\d[\d.]*\W*$")
_LONGITUDES = ("longitude", "lon", "long", "lng")
_AXES = (  # the surest name first: `n` may also number the points
    ("x", "easting", "east", "e", *_LONGITUDES),
    ("y", "northing", "north", "latitude", "lat", "n"),
    ("z", "up", "height", "elevation", "elev", "altitude", "alt", "h"),
)


@dataclass(frozen=True)
class _Header:
    columns: tuple[int, ...] = (0, 1, 2)  # of x, y and z
    unit: float | None = None  # metres
    in_degrees: bool = False
    width: int = 0  # cells between commas


def read_xyz(path: Path) -> Cloud:
    with as_text(open_cloud(path)) as text:
        lines, header, promised = lines_of(text), _Header(), 0
        for number, line in enumerate(islice(lines, _MOST_TITLE_LINES), 1):
            with suppress(ValueError):
                delimiter = delimiter_of(line, header.columns)
                break
            if named := _header(path, line, number):
                header = named
            elif path.suffix.lower() == ".pts" and line.strip().isdigit():
                promised = int(line)
            elif _ENDS_IN_NUMBERS.search(line) and not COMMENT.match(line.strip()):
                raise not_a_point(path, number, line)  # no title, but a damaged point
        else:
            raise InputError(path, "", "no line starts with three numbers", "Give x, y and z on each line.")
        first = [line, *islice(lines, _FIRST_POINTS)]
        if not header.width and _is_numbered([cells_of(line, delimiter) for line in first]):
            cure = "Name the columns on a first line, such as `point,northing,easting,elevation`."
            raise InputError(path, f"line {number}", "its first column seems to number the points", cure)
        width = (header.width if header.width > 1 else line.count(",") + 1) * (delimiter == ",")
        points = text_points(path, chain(first, lines), number, header.columns, delimiter, width)
        grid, upward = (WGS84, header.unit) if header.in_degrees else (None, None)
        cloud = gather(path, points, None, grid, upward)
    if cloud.count < promised:
        raise damaged(path, f"it is truncated: it holds {cloud.count:,} of {promised:,} points")
    return replace(cloud, unit=cloud.unit or header.unit)


def _header(path: Path, line: str, number: int) -> _Header | None:
    """From such as `//X,Y,Z`, or `Point; Northing (ft); Easting (ft); Elevation (ft)`."""
    plain = re.sub(r" +(?=[(\[])", "", line).lstrip("/#! \ufeff").rstrip()
    delimiter = next((mark for mark in ";\t,|" if mark in plain), None)
    cells = [name_and_unit(cell.strip("\"' ")) for cell in plain.split(delimiter)]
    names = [re.sub(r" (amsl|msl|asl|coord\w*)$", "", name) for name, _ in cells]
    columns = tuple(next((names.index(name) for name in axis if name in names), -1) for axis in _AXES)
    if -1 in columns:
        return None
    written = (re.sub(r"us|survey| ", "", cells[column][1]) for column in columns)
    units = {LENGTH.units[unit] for unit in written if unit in LENGTH.units}
    if len(units) > 1:
        raise InputError(path, f"line {number}", "its columns differ in their units", "Export all in metres.")
    return _Header(columns, min(units, default=None), names[columns[0]] in _LONGITUDES, line.count(",") + 1)


def _is_numbered(rows: list[list[str]]) -> bool:
    """As a surveyor's list is. A raster's x counts up too, but then its y stays the same."""
    rows = [row for row in rows if row]
    if len(rows) < 3 or not all(len(row) > 3 and row[0].isdecimal() for row in rows):
        return False
    return len({row[1] for row in rows}) > 1 and all(int(a[0]) < int(b[0]) for a, b in pairwise(rows))
