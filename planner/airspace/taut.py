"""Turns chains of roadmap nodes into short paths with few corners. All paths are worked on together."""

from functools import cache

import numpy as np

from planner.airspace.airspace import Airspace
from planner.geometry.shapes import dot, lengths, unit
from planner.types import Bools, Floats, Ints

CORNER_SECONDS = 3.5  # braking, standing and speeding up again
CORNER_METRES = 0.3  # when only length counts, a corner is still not free
MARGIN_WEIGHT = 3.0  # metres of path worth flying for a metre of margin on one leg
MOST_STOPS = 14  # nodes of a long chain that shortcuts are tried between
STEPS = (0.5, 0.25, 0.12, 0.06, 0.03)  # of a corner's distance from the straight line


def pull_taut(airspace: Airspace, chains: list[Floats]) -> list[Floats]:
    """Improve paths (each (c, 3), ends included). Every leg that changes is checked."""
    if not chains:
        return []
    by_time = airspace.mission.planning.cost == "time"
    corner = CORNER_SECONDS * airspace.mission.fleet[0].speed if by_time else CORNER_METRES
    paths = _Paths(airspace, _shortcut(airspace, chains, corner))
    for step in STEPS:
        paths.merge_corners(corner)
        paths.move_corners(step)
    paths.merge_corners(corner)
    return np.split(paths.points, np.flatnonzero(np.diff(paths.owner)) + 1)


def _leg_costs(airspace: Airspace, a: Floats, b: Floats) -> Floats:
    """Length, plus a charge for missing margin. Infinite if the leg is not clear."""
    room = airspace.room(a, b, airspace.margin)
    return np.where(room >= 0, lengths(b - a) + MARGIN_WEIGHT * (airspace.margin - room), np.inf)


def _shortcut(airspace: Airspace, chains: list[Floats], corner: float) -> list[Floats]:
    """The cheapest subsequence of each chain."""
    pairs = [_pairs_to_try(len(chain)) for chain in chains]
    legs = np.concatenate([chain[pair] for chain, pair in zip(chains, pairs, strict=True)])
    costs = iter((_leg_costs(airspace, legs[:, 0], legs[:, 1]) + corner).tolist())
    paths = []
    for chain, pair in zip(chains, pairs, strict=True):
        best, before = [0.0] + [np.inf] * (len(chain) - 1), list(range(-1, len(chain) - 1))
        for (i, j), cost in zip(pair.tolist(), costs, strict=False):
            if best[i] + cost < best[j]:
                best[j], before[j] = best[i] + cost, i
        kept = [len(chain) - 1]
        while kept[-1] > 0:
            kept.append(before[kept[-1]])
        paths.append(chain[kept[::-1]])
    return paths


@cache
def _pairs_to_try(count: int) -> Ints:
    """Index pairs (p, 2), sorted by their first."""
    i, j = np.triu_indices(count, 1)
    stride = -(-count // MOST_STOPS)
    is_stop = np.arange(count) % stride == 0
    is_stop[-1] = True
    pairs: Ints = np.column_stack([i, j])[(j - i <= stride) | (is_stop[i] & is_stop[j])]
    return pairs


class _Paths:
    """Many paths laid end to end."""

    def __init__(self, airspace: Airspace, paths: list[Floats]) -> None:
        self._airspace = airspace
        self.points = np.concatenate(paths)
        self.owner = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
        self._costs = np.zeros(len(self.points))  # of the leg that leaves each point
        legs = np.flatnonzero(self.owner[:-1] == self.owner[1:])
        self._costs[legs] = _leg_costs(airspace, self.points[legs], self.points[legs + 1])

    def move_corners(self, step: float) -> None:
        """Slide each corner towards the straight line, along its legs and along the obstacle's edge."""
        for parity in (0, 1):  # neighbours must not move at once
            at = self._runs(1)
            at = at[at % 2 == parity]
            before, here, after = self.points[at - 1], self.points[at], self.points[at + 1]
            chord = unit(after - before)
            inward = before + chord * dot(here - before, chord)[:, None] - here
            reach = np.maximum(step * lengths(inward), self._airspace.margin / 2)[:, None]
            inward = unit(inward)
            sideways = np.cross(chord, inward)
            moves = [inward, unit(before - here), unit(after - here), -inward]
            moves += [unit(inward + 2 * sideways), unit(inward - 2 * sideways)]
            self._replace(at, 1, np.stack([here + reach * move for move in moves], axis=1), 0.0)

    def merge_corners(self, corner: float) -> None:
        """Drop corners that are not needed, and put one in the place of two where that is cheaper."""
        for parity in (0, 1):
            at = self._runs(1)
            at = at[at % 2 == parity]
            direct = _leg_costs(self._airspace, self.points[at - 1], self.points[at + 1])
            needless = direct < self._costs[at - 1] + self._costs[at] + corner
            self._costs[at[needless] - 1] = direct[needless]
            self._delete(at[needless])
        for phase in (0, 1, 2):
            at = self._runs(2)
            at = at[at % 3 == phase]
            before, first, second, after = (self.points[at + k] for k in (-1, 0, 1, 2))
            outward = unit(first - before) + unit(second - after)
            span = lengths(second - first)[:, None]
            tries = [(first + second) / 2 + k * span * outward for k in (0.0, 0.25, 0.45, 0.8)]
            tries += [first + k * span * unit(first - before) for k in (0.7, 1.2)]
            tries += [second + k * span * unit(second - after) for k in (0.7, 1.2)]
            self._delete(at[self._replace(at, 2, np.stack(tries, axis=1), corner)] + 1)

    def _runs(self, count: int) -> Ints:
        """Where `count` corners of one path follow each other."""
        return np.flatnonzero(self.owner[: -count - 1] == self.owner[count + 1 :]) + 1

    def _replace(self, at: Ints, count: int, tries: Floats, bonus: float) -> Bools:
        """Put the best of `tries` (n, t, 3) in place of the `count` corners from `at`, if cheaper."""
        before, after = self.points[at - 1], self.points[at + count]
        budget = sum(self._costs[at + k] for k in range(-1, count)) + bonus - 1e-3
        first, second = lengths(tries - before[:, None]), lengths(tries - after[:, None])
        for costs, end in ((first, before), (second, after)):  # lengths are lower bounds until checked
            row, column = np.nonzero(first + second < np.reshape(budget, (-1, 1)))
            costs[row, column] = _leg_costs(self._airspace, end[row], tries[row, column])
        pick = np.arange(len(at)), (first + second).argmin(axis=1)
        better: Bools = first[pick] + second[pick] < budget
        self.points[at[better]] = tries[pick][better]
        self._costs[at[better] - 1], self._costs[at[better]] = first[pick][better], second[pick][better]
        return better

    def _delete(self, at: Ints) -> None:
        self.points, self.owner = np.delete(self.points, at, axis=0), np.delete(self.owner, at)
        self._costs = np.delete(self._costs, at)
