"""Writes the example models beside this file: `python -m missions.make_models`."""

from collections.abc import Callable
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from planner.types import Floats, Vec3

# A block is (8, 3): the corners of one end, anticlockwise as seen from the other, then those of the other.
_SIDES = [(3, 2, 1, 0), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)]
_SQUARE = [(-1, -1), (1, -1), (1, 1), (-1, 1)]


def block(x: float, y: float, base: float, size: Vec3) -> Floats:
    east, north, height = size
    return np.array(
        [(x + i * east / 2, y + j * north / 2, z) for z in (base, base + height) for i, j in _SQUARE]
    )


def beam(start: Floats, end: Floats, width: float) -> Floats:
    along = (end - start) / np.linalg.norm(end - start)
    across = np.cross(along, np.eye(3)[np.abs(along).argmin()])
    across *= width / 2 / np.linalg.norm(across)
    return np.array(
        [tip + i * across + j * np.cross(along, across) for tip in (start, end) for i, j in _SQUARE]
    )


def building() -> list[Floats]:
    """A two-storey hall with a stair tower on one corner."""
    return [block(0, 0, 0, (24, 12, 8)), block(9, 3, 8, (6, 6, 4))]


def bridge() -> list[Floats]:
    """A three-span road bridge, high enough to fly under."""
    deck = [block(0, 0, 14, (72, 9, 1.8)), *(block(0, y, 15.8, (72, 0.4, 1.1)) for y in (-4.3, 4.3))]
    piers = [block(x, 0, 0, (2.5, 5, 12.5)) for x in (-13, 13)]
    caps = [block(x, 0, 12.5, (3, 8, 1.5)) for x in (-13, 13)]
    abutments = [block(x, 0, 0, (4, 9, 14)) for x in (-34, 34)]
    return deck + piers + caps + abutments


def tower() -> list[Floats]:
    """A tapering lattice mast with a platform and antennas."""
    levels = [np.array([(i, j, 0) for i, j in _SQUARE]) * (4 - z / 14) + (0, 0, z) for z in range(0, 37, 6)]
    members = []
    for (low, high), corner in product(pairwise(levels), range(4)):
        beside = (corner + 1) % 4
        members += [beam(low[corner], high[corner], 0.35), beam(high[corner], high[beside], 0.2)]
        members += [beam(low[corner], high[beside], 0.15), beam(low[beside], high[corner], 0.15)]
    antennas = [block(2 * i, 2 * j, 36.3, (0.5, 0.5, 2.6)) for i, j in _SQUARE]
    return [*members, block(0, 0, 36, (5, 5, 0.3)), *antennas]


MODELS: dict[str, Callable[[], list[Floats]]] = {"building": building, "bridge": bridge, "tower": tower}


def obj_text(name: str) -> str:
    lines = [f"# {MODELS[name].__doc__} Metres, z up. Written by make_models.py."]
    for number, corners in enumerate(MODELS[name]()):
        lines += ["v " + " ".join(f"{round(value, 3) + 0.0:g}" for value in corner) for corner in corners]
        lines += ["f " + " ".join(str(8 * number + corner + 1) for corner in side) for side in _SIDES]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    for model in MODELS:
        Path(__file__).with_name(f"{model}.obj").write_text(obj_text(model), encoding="utf-8", newline="\n")
