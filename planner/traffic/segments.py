"""Distances between straight legs. A leg is a (2, 3) array of its ends; it may have no length."""

import math
from collections.abc import Sequence

import numpy as np

from planner.types import Floats, Ints, Segment, Vec3

_TINY = 1e-12


def as_legs(segments: Sequence[Segment]) -> Floats:
    return np.array(segments, dtype=float).reshape(-1, 2, 3)


def legs_to(path: Sequence[Vec3]) -> Floats:
    """(n, 2, 3): leg k ends at point k, so leg 0 is the first point alone."""
    points = np.array(path, dtype=float)
    return np.stack([np.vstack([points[:1], points[:-1]]), points], axis=1)


def _dot(a: Floats, b: Floats) -> Floats:
    product: Floats = np.einsum("...i,...i->...", a, b)
    return product


def nearest_points(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The point of each leg nearest the other, for legs (..., 2, 3) that broadcast together."""
    p, q = first[..., 0, :], second[..., 0, :]
    u, v, offset = first[..., 1, :] - p, second[..., 1, :] - q, p - q
    uu, vv, uv = np.maximum(_dot(u, u), _TINY), np.maximum(_dot(v, v), _TINY), _dot(u, v)
    along_u, along_v = _dot(u, offset), _dot(v, offset)
    s = np.clip((uv * along_v - along_u * vv) / np.maximum(uu * vv - uv**2, _TINY), 0, 1)
    t = np.clip((uv * s + along_v) / vv, 0, 1)
    s = np.clip((uv * t - along_u) / uu, 0, 1)
    return p + s[..., None] * u, q + t[..., None] * v


def gaps(first: Floats, second: Floats) -> Floats:
    """The least distance between legs (..., 2, 3) that broadcast together."""
    a, b = nearest_points(first, second)
    return np.sqrt(_dot(a - b, a - b))


def distance_to(points: Floats, legs: Floats) -> Floats:
    """(n,): from each of the points (n, 3) to the nearest of the legs; infinite with none."""
    if not len(legs):
        return np.full(len(points), np.inf)
    least: Floats = gaps(np.stack([points, points], axis=1)[:, None], legs[None]).min(axis=1)
    return least


def distance_to_leg(point: Vec3, a: Vec3, b: Vec3) -> float:
    """For one point and one leg, without numpy's overhead: it is asked at every position report."""
    dx, dy, dz = b[0] - a[0], b[1] - a[1], b[2] - a[2]
    along = (point[0] - a[0]) * dx + (point[1] - a[1]) * dy + (point[2] - a[2]) * dz
    share = min(1.0, max(0.0, along / max(dx * dx + dy * dy + dz * dz, _TINY)))
    return math.dist(point, (a[0] + share * dx, a[1] + share * dy, a[2] + share * dz))


def beyond(point: Vec3, a: Vec3, b: Vec3) -> float:
    """Metres by which the point lies past the end of the leg, along its line. Negative before that."""
    return sum((p - y) * (y - x) for p, x, y in zip(point, a, b, strict=True)) / max(math.dist(a, b), _TINY)


def near_pairs(first: Floats, second: Floats, radius: float) -> tuple[Ints, Ints]:
    """Indices into each set of the pairs of legs that come nearer than `radius`."""
    low, high = first.min(axis=1) - radius, first.max(axis=1) + radius
    other_low, other_high = second.min(axis=1), second.max(axis=1)
    overlap = np.ones((len(first), len(second)), bool)
    for axis in range(3):
        overlap &= (low[:, None, axis] <= other_high[:, axis]) & (high[:, None, axis] >= other_low[:, axis])
    i, j = np.nonzero(overlap)
    near = gaps(first[i], second[j]) < radius
    return i[near], j[near]
