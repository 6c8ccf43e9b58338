"""XYZ and PTS: a point to a line, in the first three columns unless a header names others."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from planner.errors import InputError
from planner.models.clouds.cloud import Cloud, gather, open_cloud
from planner.models.clouds.records import as_text, delimiter_of, lines_of, text_points
from planner.models.raw import damaged
from planner.models.size import METRES

_MOST_TITLE_LINES = 50
_CURE = "Each line needs x, y and z as plain numbers."
_AXES = {"x": 0, "e": 0, "east": 0, "easting": 0, "y": 1, "n": 1, "north": 1, "northing": 1}
_AXES |= dict.fromkeys(("z", "up", "height", "elevation", "elev", "altitude"), 2)
_AXES |= {"longitude": 0, "lon": 0, "latitude": 1, "lat": 1}
_BRACKETED = re.compile(r" ?[(\[] ?(\w*) ?[)\]]")


def read_xyz(path: Path) -> Cloud:
    with as_text(open_cloud(path)) as text:
        lines, columns, unit, promised = lines_of(text), [0, 1, 2], None, None
        for number, line in enumerate(islice(lines, _MOST_TITLE_LINES), 1):
            with suppress(ValueError):
                delimiter = delimiter_of(line, columns)
                break
            if named := _named_columns(line):
                columns, unit = named, _unit(path, line, number)
            elif path.suffix.lower() == ".pts" and line.strip().isdigit():
                promised = int(line)
            elif re.fullmatch(r"[\d\s.,;+-]*\d[\s,;]+[+-]?\d[\d\s.,;+-]*", line):
                raise InputError(path, f"line {number}", f"{line.strip()!r:.60} is not a point", _CURE)
        else:
            raise InputError(path, "", "no line starts with three numbers", _CURE)
        cloud = gather(path, text_points(path, chain([line], lines), number, columns, delimiter))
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
