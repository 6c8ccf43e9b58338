"""XYZ and PTS: a point to a line, in the first three columns unless a header names others."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from planner.errors import InputError
from planner.models.clouds.cloud import Cloud, gather, open_cloud
from planner.models.clouds.records import COMMENT, as_text, delimiter_of, lines_of, not_a_point, text_points
from planner.models.raw import damaged
from planner.models.size import METRES

_MOST_TITLE_LINES = 50
_ENDS_IN_NUMBERS = re.compile(r"(^|[\s,;|])\W?\d[\d.]*\W?[\s,;|]+\W?\d[\d.]*\W*$")
_AXES = {"x": 0, "e": 0, "east": 0, "easting": 0, "y": 1, "n": 1, "north": 1, "northing": 1}
_AXES |= dict.fromkeys(("z", "up", "height", "elevation", "elev", "altitude"), 2)
_AXES |= {"longitude": 0, "lon": 0, "latitude": 1, "lat": 1}
_BRACKETED = re.compile(r" ?[(\[] ?(\w*) ?[)\]]")


def read_xyz(path: Path) -> Cloud:
    with as_text(open_cloud(path)) as text:
        lines, columns, unit, promised, width = lines_of(text), [0, 1, 2], None, None, 0
        for number, line in enumerate(islice(lines, _MOST_TITLE_LINES), 1):
            with suppress(ValueError):
                delimiter = delimiter_of(line, columns)
                break
            if named := _named_columns(line):
                columns, unit, width = named, _unit(path, line, number), line.count(",") + 1
            elif path.suffix.lower() == ".pts" and line.strip().isdigit():
                promised = int(line)
            elif _ENDS_IN_NUMBERS.search(line) and not COMMENT.match(
                line.strip()
            ):  # no title: a damaged point
                raise not_a_point(path, number, line)
        else:
            raise InputError(path, "", "no line starts with three numbers", "Give x, y and z on each line.")
        width = (width if width > 1 else line.count(",") + 1) * (delimiter == ",")
        cloud = gather(path, text_points(path, chain([line], lines), number, columns, delimiter, width))
    if promised and cloud.count < promised:
        raise damaged(path, f"it is truncated: it holds {cloud.count:,} of {promised:,} points")
    return replace(cloud, unit=cloud.unit or unit)


def _named_columns(line: str) -> list[int] | None:
    header = _BRACKETED.sub("", line.lower()).lstrip("/#! \ufeff").rstrip()
    delimiter = next((mark for mark in ";\t,|" if mark in header), None)
    axes = [_AXES.get(name.strip("\"' ")) for name in header.split(delimiter)]
    return [axes.index(axis) for axis in range(3)] if {0, 1, 2} <= set(axes) else None


def _unit(path: Path, header: str, number: int) -> float | None:
    """Metres, from such as `X (ft)`."""
    units = {metres for name, metres in METRES.items() if name in _BRACKETED.findall(header.lower())}
    if len(units) > 1:
        raise InputError(path, f"line {number}", "its columns differ in their units", "Export all in metres.")
    return units.pop() if units else None
