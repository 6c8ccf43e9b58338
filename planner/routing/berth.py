"""Ways to and from a gate that keep out of other drones' work, so that neither has to wait for the other."""

import numpy as np
from scipy.spatial import KDTree

from planner.airspace.airspace import Airspace
from planner.airspace.taut import CORNER_SECONDS
from planner.geometry.shapes import lengths, unit
from planner.routing.transits import Way
from planner.types import Floats, vec3

_SPARE = 2.0  # metres beyond the separation, for what the interlock adds to it
_NODES = 10  # along a way, that are tried further out
_SAMPLES = 24  # along a leg, that are asked whether they are in others' work
_CROWDED = 5.0  # metres of detour worth flying to spare one metre through others' work


class WideBerth:
    def __init__(self, airspace: Airspace, work: Floats) -> None:
        """`work` (n, 3) is where the other drones take photos."""
        self.airspace, self._work = airspace, KDTree(work)
        self._room = self.airspace.safety.separation + _SPARE
        self._out = float(np.median(self.airspace.distance(work[:: 1 + len(work) // 200]))) + self._room + 1
        self._widened: dict[Way, Way] = {}

    def __call__(self, way: Way) -> Way:
        gates = self.airspace.gates.values()
        if (way[0] in gates) == (way[-1] in gates):
            return way
        if way not in self._widened:
            self._widened[way] = self._widen(way)
        return self._widened[way]

    def _widen(self, way: Way) -> Way:
        """The cheapest chain of clear legs through its own corners and points pushed off the structure."""
        corners = np.array(way)
        if not self._crowding(corners[:-1], corners[1:]).any():
            return way
        along = np.r_[0, np.cumsum(lengths(np.diff(corners, axis=0)))]
        marks = np.clip(np.linspace(0, 1, _NODES), 1e-6, 1 - 1e-6) * along[-1]
        pushed = np.column_stack([np.interp(marks, along, corners[:, axis]) for axis in range(3)])
        for _ in range(2):
            gaps, nearest = self.airspace.mesh.nearest(pushed)
            pushed += unit(pushed - nearest) * np.maximum(self._out - gaps, 0)[:, None]
        nodes = np.vstack([corners, pushed])[np.argsort(np.r_[along, marks], kind="stable")]
        i, j = np.triu_indices(len(nodes), 1)
        clear = self.airspace.room(nodes[i], nodes[j], self.airspace.margin) >= self.airspace.margin / 2
        own = np.flatnonzero((nodes[:, None] == corners).all(axis=2).any(axis=1))
        clear |= np.isin(i * len(nodes) + j, own[:-1] * len(nodes) + own[1:]) & (len(own) == len(corners))
        i, j = i[clear], j[clear]
        corner = CORNER_SECONDS * self.airspace.mission.fleet[0].speed
        costs = lengths(nodes[j] - nodes[i]) * (1 + _CROWDED * self._crowding(nodes[i], nodes[j])) + corner
        best: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}
        for start, end, cost in zip(i.tolist(), j.tolist(), costs.tolist(), strict=True):
            if start in best and (end not in best or best[start][0] + cost < best[end][0]):
                best[end] = best[start][0] + cost, [*best[start][1], end]
        if len(nodes) - 1 not in best:
            return way
        return (way[0], *map(vec3, nodes[best[len(nodes) - 1][1][:-1]]), way[-1])

    def _crowding(self, a: Floats, b: Floats) -> Floats:
        """The share of each leg that lies in others' work."""
        gaps = self._work.query(np.linspace(a, b, _SAMPLES), distance_upper_bound=self._room)[0]
        return np.asarray(np.isfinite(gaps).mean(axis=0))
