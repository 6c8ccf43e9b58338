"""Level rows that follow a curved or stepped wall, for flying without a stop."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from planner.geometry.shapes import unit
from planner.types import Floats, Ints
from planner.viewpoints.lens import Lens
from planner.viewpoints.poses import angles_of
from planner.viewpoints.samples import Samples

_SHORTEST = 10  # photos; shorter rows leave so many scraps between them that they save no time
_WALL = 0.9  # a normal's z at most: a flatter surface has no level lines worth following
_ALIKE = np.cos(np.radians(40))  # normals on one stretch of wall
_MOST_TURN = np.cos(np.radians(18))  # from one photo to the next, for a drone to turn on the way
_SHARES = (1.0, 0.75, 0.55)  # of a step, tried in turn on a tight curve
_DEPTH = 0.25  # of the stand-off, either side of the wall's mean
_FILLED = 0.5  # of a photo's new area, that must be wall without a photo yet
_FIRST_SHARED = 0.15  # or a scrap that one row missed would begin another, half a step above it
_PER_PHOTO = 30  # samples that are enough to follow a wall by

_Place = tuple[Floats, Floats]  # on the wall, and its normal there


def contour_rows(samples: Samples, among: Ints, lens: Lens) -> list[tuple[Ints, Floats]]:
    """Rows over the samples `among`, from the bottom up: the samples under each, and its aims (k, 5)."""
    walls = among[np.abs(samples.normals[among, 2]) < _WALL]
    if len(walls) == 0:
        return []
    tracer = _Tracer(samples[walls], lens)
    rows = []
    for seed in tracer.seeds():
        if len(row := tracer.row_above(seed)) >= _SHORTEST:
            points, normals = np.array(row).transpose(1, 0, 2)
            rows.append((walls[tracer.keep()], np.column_stack([points, *angles_of(-normals)])))
    return rows


class _Tracer:
    def __init__(self, samples: Samples, lens: Lens) -> None:
        self._points, self._normals, self._tree = samples.points, samples.normals, KDTree(samples.points)
        self._across, self._up = lens.steps.tolist()
        self._depth, self._least = _DEPTH * lens.distance, _FILLED * lens.new_area / samples.area
        self._radius = max(0.6 * float(np.hypot(*lens.steps)), 3 * np.sqrt(samples.area))
        self._stride = max(1, int(lens.new_area / samples.area / _PER_PHOTO))
        # The lowest photos show far more than their step, so no row need begin at the very foot.
        self._foot = samples.points[:, 2].min() + 0.45 * (lens.footprint[1] - self._up)
        self._taken = np.zeros(len(samples), np.bool_)
        self._tried = np.zeros(len(samples), np.bool_)
        self._pending: list[Ints] = []

    def seeds(self) -> Iterator[int]:
        """The lowest sample that no row has been tried for, again and again."""
        for index in np.argsort(self._points[:, 2], kind="stable")[:: self._stride].tolist():
            if not (self._tried[index] or self._points[index, 2] < self._foot):
                yield index

    def row_above(self, seed: int) -> list[_Place]:
        """With the seed at its lower edge. It counts as taken only until the next row, unless it is kept."""
        for under in self._pending:
            self._taken[under] = False
        self._pending = []
        normal = self._normals[seed]
        start = self._settle(self._points[seed] + 0.5 * self._up * _axes(normal)[1], normal)
        if start is None or not self._take(start, 1.0, _FIRST_SHARED):
            self._tried[self._near(self._points[seed], normal, 0.5)] = True
            return []
        return [*reversed(self._follow(start, -1)), start, *self._follow(start, 1)]

    def keep(self) -> Ints:
        """The samples under the last row."""
        under, self._pending = np.concatenate(self._pending), []
        return under

    def _follow(self, place: _Place, way: int) -> list[_Place]:
        row: list[_Place] = []
        while True:
            point, normal = place
            for share in _SHARES:
                found = self._settle(point + way * share * self._across * _axes(normal)[0], normal)
                if found is not None and found[1] @ normal >= _MOST_TURN:
                    break
            else:
                return row
            if not self._take(found, share):
                return row
            row.append(place := found)

    def _near(self, point: Floats, normal: Floats, share: float = 1.0) -> Ints:
        near = np.array(self._tree.query_ball_point(point, share * self._radius), np.int64)
        return np.asarray(near[self._normals[near] @ normal > _ALIKE])

    def _settle(self, point: Floats, normal: Floats) -> _Place | None:
        """On the mean wall around the point, at the same height."""
        near = self._near(point, normal)
        if len(near) < 3:
            return None
        normal = unit(self._normals[near].mean(axis=0))
        behind = float(np.median((self._points[near] - point) @ normal))
        outward = normal * (1, 1, 0)
        if abs(normal[2]) >= _WALL or abs(behind) > self._depth:
            return None
        return point + outward * behind / (outward @ outward), normal

    def _take(self, place: _Place, share: float, shared: float = 1.0) -> bool:
        """Whether a photo here adds enough wall, if it is this `share` of a step from the last.

        No more than the `shared` part of its wall may be another photo's.
        """
        point, normal = place
        near = self._near(point, normal)
        across, up = np.abs((self._points[near] - point) @ _axes(normal).T).T
        under = near[(across <= 0.52 * self._across) & (up <= 0.5 * self._up)]
        new = under[~self._taken[under]]
        if len(new) < max(share * self._least, (1 - shared) * len(under)):
            return False
        self._taken[new] = self._tried[new] = True
        self._pending.append(new)
        return True


def _axes(normal: Floats) -> Floats:
    """Unit vectors (2, 3) in the wall: level, and up its slope."""
    x, y, z = normal.tolist()
    level = float(np.hypot(x, y))
    return np.array([(-y / level, x / level, 0.0), (-z * x / level, -z * y / level, level)])
