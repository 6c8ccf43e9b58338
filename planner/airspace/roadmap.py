"""A sparse graph of checked legs, and paths along it."""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from planner.airspace.airspace import Airspace
from planner.airspace.free_nodes import free_nodes
from planner.airspace.gates import pad_error
from planner.airspace.graph_search import find_chains
from planner.airspace.hazards import SAME_PLACE
from planner.airspace.retreat import retreats
from planner.airspace.taut import pull_taut
from planner.geometry.shapes import as_points, lengths, linked_groups
from planner.types import Bools, Floats, Ints, Segment

NEIGHBOURS = 12
FREE_NEIGHBOURS = 5  # free-space nodes tried from each point, however closely the points crowd
GATE_NEIGHBOURS = 600  # half of them the nearest, half from all over the site
DOORS = (8, 64)  # nodes tried from a position off the graph: at first, and if it sees none of those
BRIDGES = 24  # nodes of the main part tried from each node that is cut off
BRIDGE_ROUNDS = 4


class Roadmap:
    """`positions` (m, 3) holds the points, then the gates in fleet order, then free-space nodes.

    `graph` is symmetric and holds leg lengths. Gates have edges in it, but no path runs through one.
    """

    graph: csr_array
    reachable: Bools  # per point
    joined: Bools  # per node: whether it can be flown to from the gates

    def __init__(
        self, airspace: Airspace, points: Floats, nodes: Floats | None = None, flown: Sequence[Floats] = ()
    ) -> None:
        """`points` is (n, 3). `nodes` are free-space nodes, if they are already known.

        `flown` are paths (c, 3) whose clear legs must be in the graph, such as those of a stored plan.
        """
        points = as_points(points)
        free = airspace.is_free(points) & (KDTree(airspace.gate_points).query(points)[0] >= SAME_PLACE)
        nodes = free_nodes(airspace, points[free]) if nodes is None else nodes
        stops = np.vstack([np.empty((0, 3)), *flown])
        corners = stops[KDTree(np.vstack([points, airspace.gate_points])).query(stops)[0] > 0]
        nodes = np.vstack([nodes, corners[airspace.is_free(corners)]])
        self.airspace = airspace
        self.positions: Floats = np.vstack([points, airspace.gate_points, nodes])
        self._gates = np.arange(len(points), len(points) + len(airspace.gate_points))
        self._usable = np.concatenate(
            [free, np.zeros(len(self._gates), np.bool_), np.ones(len(nodes), np.bool_)]
        )
        self._connect(
            self._checked(np.vstack([self._likely_edges(), self._pairs_along(stops)])), self._usable
        )
        for drone, joined in zip(airspace.mission.fleet, self.joined[self._gates], strict=True):
            if not joined:
                problem = "no safe way leads from it into the open airspace"
                raise pad_error(
                    airspace.mission, drone, problem, "Move it away from walls, no-fly boxes and other pads."
                )

    @property
    def open_nodes(self) -> Floats:
        """The free-space nodes (k, 3) that can be flown to."""
        first = self._gates[-1] + 1
        return self.positions[first:][self.joined[first:]]

    def can_reach(self, points: Floats) -> Bools:
        """Which of `points` (n, 3), on the graph or off it, can be flown to."""
        reached: Bools = np.any(self._doors(as_points(points), (1, 4, 24)) >= 0, axis=1)
        return reached

    def paths(self, a: Floats, b: Floats) -> list[Floats | None]:
        """A checked path (c, 3), ends included, from each of `a` to `b` (k, 3); None where there is none.

        From a start that is not free, the first leg meets `Airspace.legs_retreat` instead.
        """
        a, b = as_points(a), as_points(b)
        paths = self._paths_from_free(a, b)
        failed = np.array([i for i, path in enumerate(paths) if path is None], np.int64)
        drifted = failed[~self.airspace.is_free(a[failed]) & self.airspace.is_free(b[failed])]
        for start in np.unique(a[drifted], axis=0):
            legs = drifted[(a[drifted] == start).all(axis=1)]
            refuges = retreats(self.airspace, start)[: DOORS[1]]
            for refuge in refuges[self.can_reach(refuges)][:1]:
                onward = self._paths_from_free(np.tile(refuge, (len(legs), 1)), b[legs])
                for leg, path in zip(legs, onward, strict=True):
                    if path is not None:
                        arrived = lengths(b[leg] - refuge) < SAME_PLACE
                        paths[leg] = np.vstack([start, path[1:] if arrived else path])
        return paths

    def without(self, segments: Floats | Sequence[Segment], radius: float) -> Self:
        """This roadmap, with the same nodes, keeping `radius` from `segments` (k, 2, 3)."""
        view = copy.copy(self)
        if len(segments):
            view.airspace = airspace = self.airspace.without(segments, radius)
            free = airspace.still_clear(self.positions, self.positions, self.airspace)
            edges = self._edges[free[self._edges].all(axis=1)]
            edges = edges[
                airspace.still_clear(self.positions[edges[:, 0]], self.positions[edges[:, 1]], self.airspace)
            ]
            view._usable = self._usable & free
            view._connect(edges, view._usable & self.joined)
        return view

    def only_reachable(self) -> Self:
        """This roadmap, renumbered without the points that cannot be reached."""
        kept = self.joined.copy()
        kept[self._gates] = True
        number = np.cumsum(kept) - 1
        view = copy.copy(self)
        view.positions, view._usable, view._gates = (
            self.positions[kept],
            self._usable[kept],
            number[self._gates],
        )
        view._connect(number[self._edges[kept[self._edges].all(axis=1)]], view._usable)
        return view

    def _likely_edges(self) -> Ints:
        usable = np.flatnonzero(self._usable)
        points, nodes = usable[usable < self._gates[0]], usable[usable > self._gates[-1]]
        spread = usable[:: 1 + 2 * len(usable) // GATE_NEIGHBOURS]
        return np.vstack([
            self._nearest_pairs(points, points, NEIGHBOURS + 1),
            self._nearest_pairs(points, nodes, FREE_NEIGHBOURS),
            self._nearest_pairs(nodes, nodes, NEIGHBOURS + 3),
            self._nearest_pairs(self._gates, usable, GATE_NEIGHBOURS // 2),
            self._nearest_pairs(self._gates, spread, len(spread)),
        ])  # fmt: skip

    def _pairs_along(self, stops: Floats) -> Ints:
        nodes = KDTree(self.positions).query(stops)[1] if len(stops) else np.empty(0, np.int64)
        return np.column_stack([nodes[:-1], nodes[1:]])

    def _nearest_pairs(self, sources: Ints, targets: Ints, count: int) -> Ints:
        count = min(count, len(targets))
        if count == 0 or len(sources) == 0:
            return np.empty((0, 2), np.int64)
        _, nearest = KDTree(self.positions[targets]).query(self.positions[sources], count)
        return np.column_stack([np.repeat(sources, count), targets[nearest.ravel()]])

    def _checked(self, pairs: Ints) -> Ints:
        """The distinct pairs (e, 2) that are clear legs."""
        count = len(self.positions)
        low, high = pairs.min(axis=1), pairs.max(axis=1)
        edges = np.column_stack(np.divmod(np.unique((low * count + high)[low != high], sorted=True), count))
        clear: Ints = edges[self.airspace.legs_clear(*self.positions[edges.T])]
        return clear

    def _connect(self, edges: Ints, hopeful: Bools) -> None:
        """Take these edges, and add longer ones to any of the `hopeful` nodes that they leave cut off."""
        joined = self._main_part(edges)
        targets = joined & self._usable
        for _ in range(BRIDGE_ROUNDS):
            cut_off = np.flatnonzero(hopeful & ~joined)
            bridges = self._checked(self._nearest_pairs(cut_off, np.flatnonzero(targets), BRIDGES))
            if len(bridges) == 0:
                break
            edges = np.vstack([edges, bridges])
            before, joined = joined, self._main_part(edges)
            targets = joined & self._usable & ~before
        self._edges, self.joined, self.reachable = edges, joined, joined[: self._gates[0]]
        self.graph = self._matrix(np.vstack([edges, edges[:, ::-1]]))
        self._inner = np.flatnonzero(joined & self._usable)
        self._inner_tree = KDTree(self.positions[self._inner])

    def _main_part(self, edges: Ints) -> Bools:
        """The connected part that the most gates open on to, with those gates."""
        at_gate = np.isin(edges, self._gates)
        part = linked_groups(len(self.positions), edges[~at_gate.any(axis=1)])
        row, side = np.nonzero(at_gate)
        gate, opens_on = edges[row, side], part[edges[row, 1 - side]]
        if len(gate) == 0:
            return np.zeros(len(part), np.bool_)
        gates_on = np.bincount(np.unique(opens_on * len(part) + gate) // len(part), minlength=part.max() + 1)
        main = np.argmax(gates_on * len(part) + np.bincount(part))
        joined: Bools = part == main
        joined[gate[opens_on == main]] = True
        return joined

    def _matrix(self, edges: Ints) -> csr_array:
        # Sparse graphs read a zero as no edge, and two photos may share a position.
        weights = np.maximum(lengths(self.positions[edges[:, 0]] - self.positions[edges[:, 1]]), 1e-9)
        return csr_array((weights, (edges[:, 0], edges[:, 1])), shape=(len(self.positions),) * 2)

    def _doors(self, points: Floats, counts: Sequence[int]) -> Ints:
        """Joined nodes (n, d) that each point sees, padded with -1."""
        doors = np.full((len(points), max(counts)), -1, np.int64)
        lost = np.flatnonzero(self.airspace.is_free(points))
        for gate in self._gates[self.joined[self._gates]]:
            at_gate = lengths(points[lost] - self.positions[gate]) < SAME_PLACE
            doors[lost[at_gate], 0] = gate
            lost = lost[~at_gate]
        for count in (min(count, len(self._inner)) for count in counts):
            if count and len(lost):
                near = self._inner[self._inner_tree.query(points[lost], count)[1].ravel()]
                clear = self.airspace.legs_clear(np.repeat(points[lost], count, axis=0), self.positions[near])
                doors[lost, :count] = np.where(clear, near, -1).reshape(-1, count)
                lost = lost[~clear.reshape(-1, count).any(axis=1)]
        return doors

    def _paths_from_free(self, a: Floats, b: Floats) -> list[Floats | None]:
        ends = np.stack([a, b], axis=1)
        direct = self.airspace.legs_clear(a, b)
        paths: list[Floats | None] = [leg if clear else None for leg, clear in zip(ends, direct, strict=True)]
        blocked = np.flatnonzero(~direct)
        if len(blocked) == 0:
            return paths
        doors = np.stack([self._doors(a[blocked], DOORS), self._doors(b[blocked], DOORS)], axis=1)
        on_graph = doors.max(axis=2).min(axis=1) >= 0
        blocked, chains = blocked[on_graph], {}
        found = find_chains(self.graph, self.positions, self._usable, ends[blocked], doors[on_graph])
        for leg, nodes in zip(blocked, found, strict=True):
            if len(nodes):
                chains[leg] = np.vstack([a[leg], self.positions[nodes], b[leg]])
        for leg, path in zip(chains, pull_taut(self.airspace, list(chains.values())), strict=True):
            paths[leg] = path
        return paths
