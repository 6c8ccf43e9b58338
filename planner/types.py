"""Shared type names. Positions are metres in the site frame: x east, y north, z up."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Vec3 = tuple[float, float, float]
Segment = tuple[Vec3, Vec3]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Progress = Callable[[str], None]
"""Told, in a short phrase, what a long step is doing."""


def quiet(_: str) -> None:
    """The `Progress` that shows nothing."""


def vec3(point: Floats) -> Vec3:
    return float(point[0]), float(point[1]), float(point[2])
