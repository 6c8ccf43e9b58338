"""A point cloud as it is read: piece by piece, in single precision about an origin, at 12 bytes a point."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyproj
from numpy.typing import NDArray

from planner.errors import InputError
from planner.inputs.text import open_checked
from planner.limits import MAX_CLOUD_BYTES, MAX_CLOUD_POINTS
from planner.models.grids import as_lengths, fits, grid_beside, grid_unit, height_unit, misfit
from planner.models.raw import MapFrame, check_start, damaged
from planner.types import Floats

Singles = NDArray[np.float32]

PIECE = 500_000  # points read at a time
_SAMPLE = 200_000
_KEEP_EMPTY_RAYS = (".pcd", ".e57")  # as points that are NaN


@dataclass(frozen=True, eq=False)
class Cloud:
    origin: Floats  # (3,)
    pieces: list[Singles]  # each (n, 3), less the origin; none is empty
    unit: float | None = None  # metres; None if the file declares none
    frame: MapFrame | None = None
    up_stated: bool = False  # as z, by its format
    notes: tuple[str, ...] = ()

    @property
    def count(self) -> int:
        return sum(len(piece) for piece in self.pieces)

    def sample(self) -> Floats:
        """Some points (n, 3) from all over it."""
        return np.vstack([piece[:: 1 + self.count // _SAMPLE] for piece in self.pieces]) + self.origin


def open_cloud(path: Path) -> BinaryIO:
    with open_checked(path, MAX_CLOUD_BYTES, "point cloud") as file:
        check_start(path, file.read(4096))
    return path.open("rb")


def check_point_count(path: Path, count: int) -> None:
    if count > MAX_CLOUD_POINTS:
        problem = f"it has {count:,} points or more, and the limit is {MAX_CLOUD_POINTS:,}"
        raise InputError(path, "", problem, "Export only the part near the site, or thin it evenly.")


def gather(
    path: Path,
    pieces: Iterable[Floats],
    promised: int | None = None,
    grid: pyproj.CRS | None = None,
    upward: float | None = None,
) -> Cloud:
    """From pieces (n, 3) in the file's coordinates.

    `promised` is the count in its header, and `upward` the metres in a unit of height. A .prj file overrules
    the `grid`.
    """
    check_point_count(path, promised or 0)
    if stated := grid_beside(path):
        grid, upward = stated, height_unit(stated) or upward
    cloud, convert, count = None, None, 0
    for piece in pieces:
        count += len(piece)
        check_point_count(path, count)
        if not np.isfinite(piece).all():
            piece = piece[np.isfinite(piece).all(axis=1)]
        if not len(piece):
            continue
        if cloud is None:
            middle = np.median(piece[:: 1 + len(piece) // 1000], axis=0)
            cloud, convert = _start(path, middle, grid, upward)
        cloud.pieces.append(((convert(piece) if convert else piece) - cloud.origin).astype(np.float32))
    if promised is not None and count != promised:
        raise damaged(path, f"it is truncated or damaged: it holds {count:,} of {promised:,} points")
    if cloud is None:
        raise damaged(path, "it has no points")
    if lost := (count - cloud.count) * (path.suffix.lower() not in _KEEP_EMPTY_RAYS):
        note = f"{path.name}: {lost:,} of its points have NaN for a coordinate, and are NOT avoided."
        return replace(cloud, notes=(*cloud.notes, note))
    return cloud


def _start(
    path: Path, middle: Floats, grid: pyproj.CRS | None, upward: float | None
) -> tuple[Cloud, Callable[[Floats], Floats] | None]:
    """An empty cloud, and what gives its points one unit of length along all three axes."""
    if grid is None:
        return Cloud(middle, []), None
    on_earth = fits(grid, middle)
    notes = [] if on_earth else [misfit(path, grid)]
    if not on_earth and (grid.is_geographic or (grid.is_vertical and not grid.is_compound)):
        return Cloud(middle, [], notes=tuple(notes)), None
    if not (upward or height_unit(grid) or grid.is_geographic) and grid_unit(grid) != 1:
        notes += [f"{path.name} does not state the unit of its heights. That of its grid, feet, is assumed."]
    frame, convert = as_lengths(grid, middle, upward)
    origin, unit = convert(middle[None])[0], grid_unit(frame.grid)
    return Cloud(origin, [], unit, frame if on_earth else None, on_earth, tuple(notes)), convert
