"""Sorts viewpoints into passes: level rows, straight or gently curved, and upright columns."""

import heapq
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from planner.flight_model import re_aims
from planner.geometry.shapes import dot, lengths, row_labels, unit
from planner.types import Bools, Floats, Ints

_NEIGHBOURS = 6  # on the same level
_BESIDE = 9  # nearest viewpoints, among which the next pass is sought
_LEVEL = 0.25  # metres of rise per metre across, at most
_BEND = np.cos(np.radians(35))
_LEVELS_APART = 8  # a height counts so many times when neighbours are sought, since rows can lie close
_FURTHEST = 2.5  # times the way to the nearest neighbour
_PLUMB = 0.05  # metres


class Passes(NamedTuple):
    """Per viewpoint."""

    following: Ints  # in its pass; -1 at the end of one, or outside any
    bent: Bools  # whether the way there is not in line with its neighbours


def find_passes(
    positions: Floats,
    angles: Floats,
    seconds: Callable[[Floats, Bools], Floats],
    changing: Callable[[Floats], Floats],
) -> list[Ints]:
    """Each lists two or more of `positions` (n, 3) in a row, and none is in two. `angles` is yaw and pitch.

    Where runs cross, those win that take the least time for each photo. That is by the `seconds` for
    offsets (e, 3) that are in line or, where true (e,), bent; and by those for `changing` to the next pass.
    """
    rows, columns = _row_links(positions, angles), _column_links(positions, angles)
    a, b = np.vstack([rows, columns]).T
    offsets = positions[b] - positions[a]
    times = np.column_stack([seconds(offsets, np.full(len(a), bent)) for bent in (False, True)])
    time_of = dict(zip(zip(a.tolist(), b.tolist(), strict=True), times.tolist(), strict=True))
    near = KDTree(positions).query(positions, min(_BESIDE, len(positions)))[1].reshape(len(positions), -1)
    changes = changing(positions[near] - positions[:, None])

    def entry(run: list[int]) -> tuple[float, list[int]]:
        links = zip(pairwise(run), bends(positions[run], angles[run]).tolist(), strict=True)
        along = sum(time_of[min(link), max(link)][bent] for link, bent in links)
        own, middle = set(run), run[len(run) // 2]
        beside = changes[middle, [index not in own for index in near[middle].tolist()]]
        return (along + beside.min(initial=changes[middle].max())) / len(run), run

    queue = [entry(run) for links in (rows, columns) for run in _runs(positions, links)]
    heapq.heapify(queue)
    taken: set[int] = set()
    passes = []
    while queue:
        run = heapq.heappop(queue)[1]
        pieces: list[list[int]] = [[]]
        seen = set()
        for index in run:
            if index in taken or index in seen:
                pieces.append([])
            else:
                pieces[-1].append(index)
                seen.add(index)
        if len(pieces) == 1:
            passes.append(np.array(run))
            taken.update(run)
        else:
            for piece in (piece for piece in pieces if len(piece) > 1):
                heapq.heappush(queue, entry(piece))
    return passes


def bends(positions: Floats, angles: Floats) -> Bools:
    """For each link of a pass, whether the drone turns on it or changes its direction at either end."""
    ways = unit(np.diff(positions, axis=0))
    corners = np.r_[False, lengths(np.diff(ways, axis=0)) > 1e-3, False]
    sloping = np.minimum(np.abs(ways[:, 2]), lengths(ways[:, :2])) > 1e-3
    return np.asarray(corners[1:] | corners[:-1] | sloping | np.diff(angles, axis=0).any(axis=1))


def _column_links(positions: Floats, angles: Floats) -> Ints:
    """Pairs (e, 2), the lower index first, with one straight above the other and at the same angles."""
    column = row_labels(np.column_stack([np.round(positions[:, :2] / _PLUMB), np.round(angles)]))
    order = np.lexsort((positions[:, 2], column))
    rises = np.where(np.diff(column[order]) == 0, np.diff(positions[order, 2]), np.inf)
    least = np.full(len(positions), np.inf)
    np.minimum.at(least, column[order[1:]], np.where(rises > 0, rises, np.inf))
    good = (rises > 0) & (rises < _FURTHEST * least[column[order[1:]]])
    return np.sort(np.column_stack([order[:-1], order[1:]])[good], axis=1)


def _row_links(positions: Floats, angles: Floats) -> Ints:
    """Pairs (e, 2), the lower index first, that could follow each other in a row."""
    count = len(positions)
    stretched = positions * (1, 1, _LEVELS_APART)
    near = KDTree(stretched).query(stretched, min(_NEIGHBOURS + 1, count))[1].reshape(count, -1)[:, 1:]
    offsets = positions[near] - positions[:, None]
    level = lengths(offsets[..., :2])
    turn, tilt = np.abs((angles[near] - angles[:, None] + 180) % 360 - 180).transpose(2, 0, 1)
    good = (np.abs(offsets[..., 2]) < _LEVEL * level) & ~re_aims(turn, tilt)
    good &= level <= _FURTHEST * np.where(good, level, np.inf).min(axis=1, keepdims=True, initial=np.inf)
    rows, columns = np.nonzero(good)
    return np.unique(np.sort(np.column_stack([rows, near[rows, columns]]), axis=1), axis=0)


def _runs(positions: Floats, links: Ints) -> Iterator[list[int]]:
    """Every link is in one. At each viewpoint the links are paired off, shortest and straightest first."""
    ends = np.vstack([links, links[:, ::-1]])  # each link as seen from either end
    if len(ends) == 0:
        return
    order = np.argsort(ends[:, 0], kind="stable")
    ways = positions[ends[:, 1]] - positions[ends[:, 0]]
    pairs = []
    for apart in range(1, int(np.bincount(ends[:, 0]).max())):
        a, b = order[:-apart], order[apart:]
        pairs.append(np.column_stack([a, b])[ends[a, 0] == ends[b, 0]])
    a, b = np.vstack([np.empty((0, 2), np.int64), *pairs]).T
    straightness = -dot(unit(ways[a]), unit(ways[b]))
    rank = np.argsort((lengths(ways[a]) + lengths(ways[b])) * (3 - 2 * straightness), kind="stable")
    rank = rank[straightness[rank] > _BEND]
    mate = [-1] * len(ends)
    for one, other in zip(a[rank].tolist(), b[rank].tolist(), strict=True):
        if mate[one] < 0 and mate[other] < 0:
            mate[one], mate[other] = other, one
    starts, flown = ends[:, 0].tolist(), [False] * len(links)
    for end in sorted(range(len(ends)), key=lambda end: mate[end] >= 0):  # rings come last
        run = [starts[end]]
        while end >= 0 and not flown[end % len(links)]:
            flown[end % len(links)] = True
            far = (end + len(links)) % len(ends)
            run.append(starts[far])
            end = mate[far]
        if len(run) > 1:
            yield run
