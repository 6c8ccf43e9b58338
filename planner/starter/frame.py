"""Which way is up in a model, what its unit is, and where its ground lies."""

import numpy as np
import shapely

from planner.domain.mission import Axis, Model
from planner.geometry.shapes import face_vectors, lengths
from planner.models.raw import RawModel
from planner.models.size import describe
from planner.starter.guess import GIVEN, Guess
from planner.types import Floats

_AT_ZERO = 0.3  # metres within which a floor is at the model's zero
_STOREY = 2.5  # metres
_TALL, _SMALL = 150.0, 4.0  # metres; past these, another unit is as likely
_GRID = 10_000  # units from zero, at which coordinates are a map's


def guess_up(raw: RawModel, settings: Model) -> Guess[Axis]:
    if settings.up:
        return Guess(settings.up, GIVEN)
    if raw.up_stated:
        return Guess(raw.up, "the file's format says so")
    for_y, for_z = _signs_of_up(raw, 1), _signs_of_up(raw, 2)
    if raw.y_up_exporter:
        for_y[f"{raw.y_up_exporter} wrote it, and writes y up by default"] = 1.5
    if sum(for_y.values()) > max(1.0, sum(for_z.values())):  # its shape alone does not turn a model over
        return Guess("y", " and ".join(for_y), doubtful=True)
    if not for_z:
        return Guess("z", "the file does not say, and its shape does not tell", doubtful=True)
    return Guess("z", " and ".join(for_z), doubtful=sum(for_y.values()) > 1)


def _signs_of_up(raw: RawModel, axis: int) -> dict[str, float]:
    """What speaks for y (1) or z (2) against the other, each with its weight."""
    low, size = raw.vertices.min(axis=0), np.ptp(raw.vertices, axis=0)
    other, name = 3 - axis, "xyz"[axis]
    at_zero = np.abs(low) <= 0.005 * size
    signs = {
        f"it stands on {name} = 0": 2 * (at_zero[axis] and not at_zero[other]),
        "its other axes are map coordinates": 4
        * (abs(low[axis]) < _GRID < min(abs(low[0]), abs(low[other]))),
        f"it has a flat base across {name}": _base(raw.vertices, axis) > 0.3 > 3 * _base(raw.vertices, other),
        f"it is wide and low along {name}": 4 * size[axis] < min(size[0], size[other]),
    }
    return {sign: float(weight) for sign, weight in signs.items() if weight}


def _base(vertices: Floats, axis: int) -> float:
    """The share of its outline that the model would rest on, with this axis up."""
    vertices = vertices[:: 1 + len(vertices) // 200_000]
    height, plan = vertices[:, axis], np.delete(vertices, axis, axis=1)
    lowest, whole = (
        shapely.convex_hull(shapely.linestrings(np.vstack([points, points[:1]]))).area
        for points in (plan[height <= height.min() + 0.005 * np.ptp(height)], plan)
    )
    return float(lowest / whole) if whole else 0.0


def guess_units(raw: RawModel, settings: Model, size: Floats) -> Guess[str | None]:
    """`size` (3,) is the structure's, in metres. The value is None where the file's own unit is used."""
    if settings.units:
        return Guess(settings.units, GIVEN)
    if raw.frame and raw.frame.converted:
        return Guess(None, "heights that the file gives with no unit are taken for metres")
    if raw.unit:
        reason = f"the file says that its unit is {raw.unit:.4g} m, which makes it {describe(size)}"
        return Guess(None, reason, doubtful=bool(size[2] < _STOREY and not raw.on_grid))
    odd = settings.scale == 1 and (size[2] > _TALL or size.max() < _SMALL or size[2] < _STOREY)
    return Guess("m", f"the file does not say; in feet it would be {describe(size * 0.3048)}", bool(odd))


def guess_ground(structure: Floats, land: float | None) -> Guess[float]:
    """The z of the ground at `structure` (f, 3, 3), given the height of any modelled `land` there."""
    if land is not None:
        return Guess(land, "the model's own ground is there")
    z = structure[:, :, 2]
    low, high = float(z.min()), float(z.max())
    if low > -_AT_ZERO or high < _STOREY:
        return Guess(low, "the ground is taken to be at its lowest point")
    vectors = face_vectors(structure)
    plan = np.ptp(structure.reshape(-1, 3)[:, :2], axis=0).prod()
    floor = np.abs(vectors[(np.abs(z) < _AT_ZERO).all(axis=1), 2]).sum() > 0.1 * plan
    walls_end = ((np.abs(z.min(axis=1)) < _AT_ZERO) * lengths(vectors)).sum() > 0.1 * lengths(vectors).sum()
    centred = abs(low + high) < 0.02 * (high - low)
    slender = np.abs(vectors[z.max(axis=1) < -_AT_ZERO, 2]).sum() < 0.1 * plan
    if (floor or walls_end) and (slender or not centred):
        return Guess(
            0.0, f"it has a floor at z = 0, so the {-low:.3g} m below that are taken to be buried", True
        )
    return Guess(low, "the ground is taken to be at its lowest point, though that is below its zero", True)
