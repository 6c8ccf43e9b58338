"""E57, through pye57: all its scans, each at its own pose."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from planner.models.clouds.cloud import PIECE, Cloud, gather, open_cloud
from planner.models.grids import find_grid, grid_unit
from planner.models.raw import damaged, missing_extra
from planner.types import Floats

try:
    import pye57
except ImportError:
    pye57 = None

_CARTESIAN = ("cartesianX", "cartesianY", "cartesianZ", "cartesianInvalidState")
_SPHERICAL = ("sphericalRange", "sphericalAzimuth", "sphericalElevation", "sphericalInvalidState")


def read_e57(path: Path) -> Cloud:
    if pye57 is None:
        raise missing_extra(path, "E57", "pye57", "e57")
    open_cloud(path).close()
    try:
        with pye57.E57(str(path)) as file:
            scans = [file.get_header(index) for index in range(file.scan_count)]
            named = (
                file.root["coordinateMetadata"].value() if file.root.isDefined("coordinateMetadata") else ""
            )
            grid = find_grid(named)
            # The format fixes metres, even on a grid in feet.
            unit = grid_unit(grid) if grid and grid.is_projected else 1.0
            pieces = (piece / unit for scan in scans for piece in _pieces(file, scan))
            cloud = gather(path, pieces, sum(scan.point_count for scan in scans), grid, unit)
    except pye57.libe57.E57Exception as error:
        problem = str(error).strip().partition("\n")[0]
        raise damaged(path, f"it is truncated, or no E57 file ({problem:.80})") from None
    return replace(cloud, unit=cloud.unit or 1.0, up_stated=True)


def _pieces(file: Any, scan: Any) -> Iterator[Floats]:
    if not scan.point_count:
        return
    names = _CARTESIAN if _CARTESIAN[0] in scan.point_fields else _SPHERICAL
    columns, buffers = file.make_buffers([name for name in names if name in scan.point_fields], PIECE)
    turn, shift = _pose(scan.node)
    reader = scan.points.reader(buffers)
    try:
        while count := reader.read():
            a, b, c = (columns[name][:count].astype(np.float64) for name in names[:3])
            if names is _SPHERICAL:
                a, b, c = a * np.cos(c) * np.cos(b), a * np.cos(c) * np.sin(b), a * np.sin(c)
            points = np.column_stack([a, b, c]) @ turn.T + shift
            if names[3] in columns:
                points[columns[names[3]][:count] != 0] = np.nan
            yield points
    finally:
        reader.close()


def _pose(scan: Any) -> tuple[Floats, Floats]:
    """By the parts' names: writers differ in their order."""

    def part(name: str, axes: str, default: tuple[int, ...]) -> list[float]:
        if not (scan.isDefined("pose") and scan["pose"].isDefined(name)):
            return list(default)
        return [scan["pose"][name][axis].value() for axis in axes]

    turn = part("rotation", "xyzw", (0, 0, 0, 1))
    shift = np.array(part("translation", "xyz", (0, 0, 0)))
    return Rotation.from_quat(turn).as_matrix() if any(turn) else np.eye(3), shift
