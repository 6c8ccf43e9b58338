"""What a file of outlines holds, before they are given heights."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyproj

from planner.errors import InputError
from planner.limits import MAX_OUTLINES
from planner.types import Floats, Ints

ONLY_THE_SITE = "Export only the buildings near the site."


@dataclass(frozen=True, eq=False)
class Outline:
    rings: list[Floats]  # the outside (n, 2 or 3), then its holes; easting or longitude first
    properties: Mapping[str, object]
    place: str  # in the file, for messages
    top: float = 0.0  # metres above the ground at which it is drawn
    traced: bool = False  # as a line that ends where it began


@dataclass(frozen=True, eq=False)
class Outlines:
    shapes: list[Outline]
    grid: pyproj.CRS | None  # None if the file does not say
    others: int = 0  # points and open lines
    notes: tuple[str, ...] = ()
    # A KML file may also hold 3D models. They are in metres, on a grid that the outlines must then share.
    models: tuple[Floats, Ints] | None = None
    local: tuple[pyproj.CRS, Callable[[Floats], Floats]] | None = None
    above_sea: bool = False  # the models' heights


def check_outline_count(path: Path, count: int) -> None:
    """Readers call it with a quick count from below, since parsing a whole city takes minutes."""
    if count > MAX_OUTLINES:
        raise InputError(path, "", f"it has more than {MAX_OUTLINES:,} outlines", ONLY_THE_SITE)


def is_ring(line: Floats) -> bool:
    return len(line) > 3 and bool(np.array_equal(line[0, :2], line[-1, :2]))
