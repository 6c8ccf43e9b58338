"""Exact distances from segments to triangles, compiled. `triangle_tree` is their interface."""

import math

import numpy as np

from planner.kernel import kernel
from planner.types import Floats, Ints, Vec3

LEAF_SIZE = 4
MAX_DEPTH = 96
LAST_SPATIAL_DEPTH = 56  # deeper nodes are halved by count, which bounds the depth


@kernel
def _minus(p: Vec3, q: Vec3) -> Vec3:
    return p[0] - q[0], p[1] - q[1], p[2] - q[2]


@kernel
def _step(p: Vec3, direction: Vec3, t: float) -> Vec3:
    return p[0] + t * direction[0], p[1] + t * direction[1], p[2] + t * direction[2]


@kernel
def _dot(p: Vec3, q: Vec3) -> float:
    return p[0] * q[0] + p[1] * q[1] + p[2] * q[2]


@kernel
def _cross(p: Vec3, q: Vec3) -> Vec3:
    return p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]


@kernel
def _share(part: float, whole: float) -> float:
    """part / whole, held to 0..1."""
    if part <= 0.0:
        return 0.0
    return 1.0 if part >= whole else part / whole


@kernel
def _to_edge(a: Vec3, leg: Vec3, p: Vec3, q: Vec3) -> tuple[float, Vec3]:
    """Squared distance from the segment a..a+leg to the segment p..q, and the nearest point of the latter."""
    edge, offset = _minus(q, p), _minus(a, p)
    ll, ee, le = _dot(leg, leg), _dot(edge, edge), _dot(leg, edge)
    lo, eo = _dot(leg, offset), _dot(edge, offset)
    s = _share(le * eo - lo * ee, ll * ee - le * le)
    t = _share(le * s + eo, ee)
    s = _share(le * t - lo, ll)
    on_edge = _step(p, edge, t)
    between = _minus(_step(a, leg, s), on_edge)
    return _dot(between, between), on_edge


@kernel
def _over_face(x: Vec3, p: Vec3, q: Vec3, r: Vec3, normal: Vec3) -> bool:
    return (
        _dot(_cross(_minus(q, p), _minus(x, p)), normal) >= 0.0
        and _dot(_cross(_minus(r, q), _minus(x, q)), normal) >= 0.0
        and _dot(_cross(_minus(p, r), _minus(x, r)), normal) >= 0.0
    )


@kernel
def _to_triangle(a: Vec3, leg: Vec3, p: Vec3, q: Vec3, r: Vec3, best: float, at: Vec3) -> tuple[float, Vec3]:
    """Squared distance to the triangle and its nearest point; `best` and `at` if it is no nearer."""
    u, v = _minus(q, p), _minus(r, p)
    normal = _cross(u, v)
    nn = _dot(normal, normal)
    if nn > 1e-14 * _dot(u, u) * _dot(v, v):  # anything thinner is its edges
        start = _dot(_minus(a, p), normal)
        end = start + _dot(leg, normal)
        # t is where the leg comes nearest to the triangle's plane.
        closing = start - end if start > 0.0 else end - start
        t = _share(abs(start), closing) if closing > 0.0 else 0.0
        height = start + t * (end - start)
        if height * height >= best * nn:
            return best, at
        foot = _step(_step(a, leg, t), normal, -height / nn)
        if _over_face(foot, p, q, r, normal):
            return height * height / nn, foot
    for _ in range(3):
        squared, on_edge = _to_edge(a, leg, p, q)
        if squared < best:
            best, at = squared, on_edge
        p, q, r = q, r, p
    return best, at


@kernel
def _to_box(a: Vec3, leg: Vec3, centre: Vec3, half: Vec3) -> float:
    """A lower bound on the squared distance to a box, exact for a point: by boxes, and by its sphere."""
    offset = _minus(centre, a)
    by_boxes = 0.0
    for axis in range(3):
        apart = abs(offset[axis] - 0.5 * leg[axis]) - 0.5 * abs(leg[axis]) - half[axis]
        if apart > 0.0:
            by_boxes += apart * apart
    across = _step(offset, leg, -_share(_dot(offset, leg), _dot(leg, leg)))
    by_sphere = math.sqrt(_dot(across, across)) - math.sqrt(_dot(half, half))
    return by_sphere * by_sphere if by_sphere > 0.0 and by_sphere * by_sphere > by_boxes else by_boxes


@kernel
def search_tree(
    boxes: Floats, spans: Ints, triangles: Floats, legs: Floats, floor: float, limit: float, found: Floats
) -> None:
    """Fill `found` (n, 4) with each leg's distance, at most `limit`, and the nearest point.

    A leg (a row of six coordinates) is dropped as soon as something is nearer than `floor`.
    """
    nodes = np.empty(MAX_DEPTH, np.int64)
    bounds = np.empty(MAX_DEPTH, np.float64)
    for i in range(len(legs)):
        a = legs[i, 0], legs[i, 1], legs[i, 2]
        leg = _minus((legs[i, 3], legs[i, 4], legs[i, 5]), a)
        best, at = limit * limit, a
        nodes[0], bounds[0], top = 0, 0.0, 1
        # Judged on the root that callers get: that of a square just under floor² can round up to floor.
        while top > 0 and math.sqrt(best) >= floor:
            top -= 1
            if bounds[top] >= best:
                continue
            first, count = spans[nodes[top], 0], spans[nodes[top], 1]
            for k in range(first, first + count):
                p = triangles[k, 0], triangles[k, 1], triangles[k, 2]
                q = triangles[k, 3], triangles[k, 4], triangles[k, 5]
                r = triangles[k, 6], triangles[k, 7], triangles[k, 8]
                best, at = _to_triangle(a, leg, p, q, r, best, at)
            if count == 0:
                for k in range(first, first + 2):
                    centre = boxes[k, 0], boxes[k, 1], boxes[k, 2]
                    half = boxes[k, 3], boxes[k, 4], boxes[k, 5]
                    nodes[top], bounds[top] = k, _to_box(a, leg, centre, half)
                    top += 1
                if bounds[top - 1] > bounds[top - 2]:  # the nearer child comes off first
                    nodes[top - 1], nodes[top - 2] = nodes[top - 2], nodes[top - 1]
                    bounds[top - 1], bounds[top - 2] = bounds[top - 2], bounds[top - 1]
        found[i, 0] = math.sqrt(best)
        found[i, 1], found[i, 2], found[i, 3] = at


@kernel
def build_tree(extents: Floats, order: Ints, boxes: Floats, spans: Ints) -> int:
    """Sort `order` and `extents` (f, 6: lows, highs) into a tree of boxes, and return its size.

    A box is (centre, half size). Its span is (first triangle, count), or (first child, 0).
    Splitting on lows and highs, not centres, also parts huge triangles from small ones.
    """
    least, most = np.empty(6, np.float64), np.empty(6, np.float64)
    spans[0, 0], spans[0, 1] = 0, len(order)
    node, size, depth, level_end = 0, 1, 0, 1
    while node < size:
        if node == level_end:
            depth, level_end = depth + 1, size
        first, count = spans[node, 0], spans[node, 1]
        widest = 0
        for c in range(6):
            low = high = extents[first, c]
            for k in range(first, first + count):
                low = extents[k, c] if extents[k, c] < low else low
                high = extents[k, c] if extents[k, c] > high else high
            least[c], most[c] = low, high
            if high - low > most[widest] - least[widest]:
                widest = c
        for c in range(3):
            boxes[node, c], boxes[node, c + 3] = (most[c + 3] + least[c]) / 2, (most[c + 3] - least[c]) / 2
        if count > LEAF_SIZE:
            middle, split = first, (least[widest] + most[widest]) / 2
            for k in range(first, first + count):
                if extents[k, widest] < split:
                    order[k], order[middle] = order[middle], order[k]
                    for c in range(6):
                        extents[k, c], extents[middle, c] = extents[middle, c], extents[k, c]
                    middle += 1
            if middle == first or middle == first + count or depth > LAST_SPATIAL_DEPTH:
                middle = first + count // 2
            spans[size, 0], spans[size, 1] = first, middle - first
            spans[size + 1, 0], spans[size + 1, 1] = middle, first + count - middle
            spans[node, 0], spans[node, 1] = size, 0
            size += 2
        node += 1
    return size
