"""Units, and sizes that betray the wrong one."""

import math

import numpy as np

from planner.domain.mission import Unit
from planner.limits import MAX_REACH
from planner.types import Floats

METRES: dict[Unit, float] = {
    "m": 1, "mm": 0.001, "cm": 0.01, "dm": 0.1, "km": 1000, "in": 0.0254, "ft": 0.3048, "yd": 0.9144,
}  # fmt: skip
_COMMON_FIRST: tuple[Unit, ...] = ("m", "mm", "cm", "in", "ft", "km")


def size_fault(extents: Floats, unit: float, confirmed: bool, setting: str) -> tuple[str, str] | None:
    """The problem and its cure, if (3,) `extents` in metres are unlikely with `unit` metres to a unit.

    Once the operator has `confirmed` a unit or a scale, only an impossible size is a fault.
    `setting` formats a key and its value as the operator would write them.
    """
    possible = extents.max() >= 0.5 and extents.max() <= MAX_REACH and extents[2] <= 2000
    if possible and (confirmed or _is_usual(extents)):
        return None
    problem = (
        f"the model measures {describe(extents)}, which {'is unlikely' if possible else 'cannot be right'}"
    )
    sizes = {name: extents / unit * METRES[name] for name in _COMMON_FIRST}
    likely = likely_units(extents / unit)
    options = " or ".join(f"{setting.format('units', name)} ({describe(sizes[name])})" for name in likely[:2])
    cure = f"Its likely unit is {likely[0]}: set {options}. " if likely else ""
    cure += f"For a model that is not to scale, set {setting.format('scale', 'FACTOR')}."
    return problem, cure + (" If the size is right, state its units." if possible else "")


def likely_units(extents: Floats) -> list[Unit]:
    """Those in which (3,) `extents` would be a usual size, the likeliest first."""
    usual = [name for name in _COMMON_FIRST if _is_usual(extents * METRES[name])]
    return sorted(usual, key=lambda name: abs(math.log(extents.max() * METRES[name] / 20)))


def degrees_fault(vertices: Floats) -> tuple[str, str] | None:
    """The problem and its cure, if two of the axes of `vertices` (v, 3) look like longitude and latitude."""
    size, middle = np.ptp(vertices, axis=0), vertices.mean(axis=0)
    *level, up = np.argsort(size)
    width, place = size[level].max(), np.abs(middle[level])
    if not (
        0 < width < 0.5 and size[up] > 50 * width and 20 * width < place.max() <= 180 and place.min() <= 90
    ):
        return None
    first, second = middle[sorted(level)]
    problem = f"its coordinates look like degrees of longitude and latitude, near {first:.4f}, {second:.4f}"
    return problem, (
        "Export it in metres, on a map grid such as UTM. A point cloud with longitude first may instead "
        "have a .prj file beside it that says EPSG:4326."
    )


def describe(extents: Floats) -> str:
    return " x ".join(f"{side:,.0f}" if side >= 100 else f"{side:.3g}" for side in extents) + " m"


def _is_usual(extents: Floats) -> bool:
    return bool(2 <= extents.max() <= 5000 and extents[2] <= 400)
