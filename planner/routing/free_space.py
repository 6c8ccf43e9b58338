"""The free space of one problem: checked ways between positions, and distances along the roadmap."""

import copy
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

import numpy as np

from planner.airspace.roadmap import Roadmap
from planner.geometry.shapes import lengths
from planner.routing.problem import AvailableDrone
from planner.routing.transits import Transits, Way
from planner.search.kernels.graph import Graph
from planner.search.shortest import distances_from
from planner.types import Bools, Floats, Segment, Vec3, vec3

_MOST_WAYS = 200_000  # remembered
_DOORS = 12  # roadmap nodes through which a hovering drone might join it


class FreeSpace:
    def __init__(
        self, roadmap: Roadmap, keep_out: Sequence[Segment] = (), wider: "FreeSpace | None" = None
    ) -> None:
        """`roadmap` already keeps clear of `keep_out`. Ways found in the `wider` space are tried first."""
        self.roadmap, self.airspace = roadmap, roadmap.airspace
        self.keep_out, self._wider = tuple(keep_out), wider
        self._gates = {name: len(roadmap.reachable) + slot for slot, name in enumerate(self.airspace.gates)}
        through = np.ones(len(roadmap.positions), bool)
        through[list(self._gates.values())] = False
        sparse = roadmap.graph
        self.graph = Graph(
            sparse.indptr.astype(np.int64), sparse.indices.astype(np.int64), sparse.data, through
        )
        self._open = roadmap.joined[list(self._gates.values())] & self._columns_clear()
        self._ways: dict[Segment, Way | None] = {}
        self._transits = Transits(self.airspace)
        self._from_gates: dict[str, Floats] = {}
        self._change: Callable[[Way], Way] | None = None

    def changing(self, change: Callable[[Way], Way]) -> "FreeSpace":
        """The same space, handing out this change of each way, which must have been checked too."""
        view = copy.copy(self)
        view._change = change
        return view

    def without(self, keep_out: Sequence[Segment]) -> "FreeSpace":
        return FreeSpace(self.roadmap.without(keep_out, self.airspace.safety.separation), keep_out, self)

    def gate(self, available: AvailableDrone) -> Vec3:
        return self.airspace.gates[available.drone.name]

    def can_use_pad(self, available: AvailableDrone) -> bool:
        return bool(self._open[self._gates[available.drone.name] - len(self.roadmap.reachable)])

    def ways(self, wanted: Iterable[Segment]) -> dict[Segment, Way | None]:
        """The way between each pair of positions. Ask for many at once: each call has a large fixed cost."""
        if len(self._ways) > _MOST_WAYS:
            self._ways = {}
        pairs, known = list(dict.fromkeys(wanted)), self._ways
        missing = [pair for pair in pairs if pair not in known]
        if missing and self._wider is not None:
            known |= self._still_clear(
                {pair: way for pair in missing if (way := self._wider._ways.get(pair))}
            )
            missing = [pair for pair in missing if pair not in known]
        known |= self._transits.borrow(missing)
        missing = [pair for pair in missing if pair not in known]
        if missing:
            known |= {pair: way for pair, way in self._find(missing).items() if pair not in known}
        change = self._change
        return {pair: change(way) if (way := known[pair]) and change else way for pair in pairs}

    def metres_from_gate(self, available: AvailableDrone) -> Floats:
        """Along the roadmap to each of its nodes, which is a little more than the taut way."""
        name = available.drone.name
        if name not in self._from_gates:
            self._from_gates[name] = distances_from(self.graph, self._gates[name])
        return self._from_gates[name]

    def metres_from(self, position: Vec3) -> Floats:
        """The same from anywhere, by way of the nearest node in sight."""
        apart = np.where(self.roadmap.joined, lengths(self.roadmap.positions - position), np.inf)
        doors = np.argsort(apart, kind="stable")[:_DOORS]
        in_sight = self.airspace.legs_clear(np.tile(position, (len(doors), 1)), self.roadmap.positions[doors])
        door = int(doors[np.argmax(in_sight)])
        metres: Floats = apart[door] + distances_from(self.graph, door)
        return metres

    def _find(self, pairs: Sequence[Segment]) -> dict[Segment, Way | None]:
        ends, found = np.array(pairs, float), dict[Segment, Way | None].fromkeys(pairs)
        paths = self.roadmap.paths(ends[:, 0], ends[:, 1])
        # From a start that is not free, a way's first leg may only be flown away from it.
        for (a, b), path, free in zip(pairs, paths, self.airspace.is_free(ends[:, 0]), strict=True):
            if path is not None:
                found[a, b] = way = (a, *map(vec3, path[1:-1]), b)
                if free and len(way) > 2:
                    found.setdefault((b, a), way[::-1])
                    self._transits.remember(way)
        return found

    def _still_clear(self, ways: dict[Segment, Way]) -> dict[Segment, Way]:
        if not ways or self._wider is None:
            return {}
        legs = np.array([leg for way in ways.values() for leg in pairwise(way)], float)
        clear = self.airspace.still_clear(legs[:, 0], legs[:, 1], self._wider.airspace)
        firsts = np.cumsum([0, *(len(way) - 1 for way in ways.values())])[:-1]
        whole = np.logical_and.reduceat(clear, firsts)
        return {pair: way for (pair, way), kept in zip(ways.items(), whole, strict=True) if kept}

    def _columns_clear(self) -> Bools:
        if self._wider is None:
            return np.ones(len(self._gates), bool)
        return self.airspace.still_clear(
            self.airspace.pad_points, self.airspace.gate_points, self._wider.airspace
        )
