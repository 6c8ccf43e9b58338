"""OpenDroneMap's models count from a point on a UTM grid, which a text file beside them names."""

import re
from pathlib import Path

from planner.errors import InputError
from planner.inputs.text import plain_digits, read_text
from planner.limits import MAX_COMPANION_BYTES
from planner.models.companions import offset_file
from planner.models.grids import find_grid
from planner.models.raw import MapFrame

_CURE = "Copy it again from the project's odm_georeferencing folder, or move it away."


def survey_frame(model: Path) -> MapFrame | None:
    """None if no offset file goes with the model."""
    if (path := offset_file(model)) is None:
        return None
    text = read_text(path, MAX_COMPANION_BYTES, "offset file").content
    lines = [" ".join(line.split()) for line in text.split("\n") if line.strip()]
    if (grid := find_grid(lines[0])) is None:
        if path.name == "coords.txt" and "odm" not in str(model.absolute().parent.name + model.name).lower():
            return None  # a common name: this one is about something else
        raise InputError(path, "line 1", f"{lines[0]!r:.60} is not like `WGS84 UTM 32N`", _CURE)
    offset = re.fullmatch(r"(-?\d+(?:\.\d*)?) (-?\d+(?:\.\d*)?)", plain_digits("".join(lines[1:2])))
    if offset is None:
        raise InputError(path, "line 2", "it does not give the offsets east and north", _CURE)
    return MapFrame(grid, (float(offset[1]), float(offset[2]), 0.0))
