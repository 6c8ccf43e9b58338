"""Three-vectors as tuples: at this size they are quicker than numpy, and far quicker to import."""

import math

from sitl.spec import Vec3

ZERO: Vec3 = (0.0, 0.0, 0.0)


def add(a: Vec3, b: Vec3, times: float = 1.0) -> Vec3:
    return a[0] + b[0] * times, a[1] + b[1] * times, a[2] + b[2] * times


def minus(a: Vec3, b: Vec3) -> Vec3:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def scaled(a: Vec3, factor: float) -> Vec3:
    return a[0] * factor, a[1] * factor, a[2] * factor


def dot(a: Vec3, b: Vec3) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def unit(a: Vec3) -> Vec3:
    length = math.hypot(*a)
    return scaled(a, 1 / length) if length > 1e-9 else ZERO


def level_distance(a: Vec3, b: Vec3) -> float:
    return math.hypot(a[0] - b[0], a[1] - b[1])


def at_height(a: Vec3, z: float) -> Vec3:
    return a[0], a[1], z


def nearest_on_segment(point: Vec3, a: Vec3, b: Vec3) -> Vec3:
    direction = unit(minus(b, a))
    return add(a, direction, min(max(dot(minus(point, a), direction), 0.0), math.dist(a, b)))


def bearing(start: Vec3, end: Vec3) -> float:
    """Degrees clockwise from north."""
    return math.degrees(math.atan2(end[0] - start[0], end[1] - start[1])) % 360


def shortest_turn(start: float, end: float) -> float:
    return (end - start + 180) % 360 - 180


def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)
