"""Steps 4, 5 and 8: costs within and between clusters, and the final paths through them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from planner.paper.allowance import Allowance
from planner.paper.tours import Tours
from planner.routing.pace import Pace
from planner.routing.problem import AvailableDrone
from planner.routing.router import Router
from planner.types import Floats, Ints, vec3

_FAR = 1e5  # metres that stand for "no way" inside a cluster; following the routes finds out for certain


@dataclass(frozen=True, eq=False)
class Cluster:
    """Its points are numbered from 0, in the order of `viewpoints`."""

    viewpoints: Ints  # (n,)
    within: Floats  # (n, n) metres
    to_cluster: Floats  # (n, k): metres to the nearest point of each cluster
    partner: Ints  # (n, k): which point that is
    from_start: Floats  # (drones, n) metres
    to_gate: Floats  # (drones, n) metres


class ClusterGraph:
    """Cluster c is node c + 1. Node 0 is each drone's own start when left, and its pad when entered."""

    def __init__(
        self, router: Router, available_drones: Sequence[AvailableDrone], groups: Sequence[Ints]
    ) -> None:
        """`groups` holds the viewpoints of each cluster."""
        self._router, self.available_drones = router, available_drones
        self._positions, self._airspace = router.roadmap.positions, router.roadmap.airspace
        self._yaws = np.array([viewpoint.yaw for viewpoint in router.viewpoints], np.float64)
        self.paces = [Pace(router.mission, available.drone) for available in available_drones]
        self._gates = np.array([self._airspace.gates[available.drone.name] for available in available_drones])
        self._starts = np.array(
            [available.start or gate for available, gate in zip(available_drones, self._gates, strict=True)]
        )
        gate_nodes = len(router.viewpoints) + np.array(
            [router.mission.fleet.index(a.drone) for a in available_drones]
        )
        everything = np.arange(len(self._positions))
        from_gates = router.distances(gate_nodes, everything)
        from_starts = from_gates.copy()
        for slot, available in enumerate(available_drones):
            if available.start is not None:  # it joins the roadmap at the nearest viewpoint
                apart = np.linalg.norm(self._positions[: len(self._yaws)] - available.start, axis=1)
                from_starts[slot] = apart.min() + router.distances(apart.argmin(keepdims=True), everything)[0]
        self._home = self._straightened(
            self._starts, self._gates, from_starts[range(len(available_drones)), gate_nodes]
        )
        self.clusters = [self._cluster(group, groups, from_starts, from_gates) for group in groups]

    def first_paths(self, tours: Tours, seed: int, allowance: Allowance) -> list[Ints]:
        """Through each cluster, between a random pair of its candidates for entry and exit."""
        random, paths = np.random.default_rng(seed % 2**32), []
        for index, cluster in enumerate(self.clusters):
            gaps = np.vstack([np.delete(cluster.to_cluster.T, index, 0), cluster.from_start, cluster.to_gate])
            candidates = random.permutation(np.unique(gaps.argmin(axis=1)))
            # With one candidate, its nearest neighbour is the other end.
            first, *others = dict.fromkeys([*candidates, *np.argsort(cluster.within[candidates[0]])[:2]])
            paths.append(tours.path(self._costs_within(0, cluster), first, (others or [first])[0], allowance))
        return paths

    def lengths(self, paths: Sequence[Ints]) -> Floats:
        """l(i, j) of (7) for each drone, in its charge: (drones, k + 1, k + 1).

        From 0 to 0 is the way home with no work, which is nothing for a drone on its pad.
        """
        count = len(self.clusters)
        lengths = np.zeros((len(self.available_drones), count + 1, count + 1))
        exits, entries, metres = self._crossings()
        for slot, (available, pace) in enumerate(zip(self.available_drones, self.paces, strict=True)):
            start, gate, own = self._starts[slot], self._gates[slot], lengths[slot]
            own[1:, 1:] = _charge(pace, exits, entries, metres)
            for node, (cluster, path) in enumerate(zip(self.clusters, paths, strict=True), 1):
                points = self._positions[cluster.viewpoints]
                own[0, node] = _charge(pace, start, points, cluster.from_start[slot]).min()
                own[node, 0] = _charge(pace, points, gate, cluster.to_gate[slot]).min()
                own[:, node] += self._costs(slot, cluster, path[:-1], path[1:]).sum() + pace.photo * len(path)
            own[1:, 0] += pace.landing(vec3(gate))
            if available.start is None:
                own[0, 1:] += pace.take_off(vec3(gate))
            else:
                own[0, 0] = _charge(pace, start, gate, np.array(min(self._home[slot], _FAR)))
                own[0, 0] += pace.landing(vec3(gate))
        lengths[:, range(1, count + 1), range(1, count + 1)] = np.inf
        return lengths

    def final_order(self, slot: int, nodes: Sequence[int], tours: Tours, allowance: Allowance) -> list[int]:
        """The viewpoints of drone `slot`, each cluster solved again between its real entry and exit."""
        order: list[int] = []
        entry = int(self.clusters[nodes[0] - 1].from_start[slot].argmin()) if nodes else 0
        for node, following in pairwise([*nodes, 0]):
            cluster = self.clusters[node - 1]
            onward = cluster.to_cluster[:, following - 1] if following else cluster.to_gate[slot]
            leaving = next(
                (int(point) for point in np.argsort(onward, kind="stable") if point != entry), entry
            )
            path = tours.path(self._costs_within(slot, cluster), entry, leaving, allowance)
            order += cluster.viewpoints[path].tolist()
            entry = int(cluster.partner[leaving, following - 1])
        return order

    def _cluster(
        self, group: Ints, groups: Sequence[Ints], from_starts: Floats, from_gates: Floats
    ) -> Cluster:
        rows = self._router.distances(group, np.arange(len(self._yaws)))
        points = self._positions[group]
        upper = np.triu_indices(len(group), 1)
        within = np.zeros((len(group), len(group)))
        within[upper] = self._straightened(points[upper[0]], points[upper[1]], rows[:, group][upper])
        return Cluster(
            group,
            np.minimum(within + within.T, _FAR),
            np.column_stack([rows[:, other].min(axis=1) for other in groups]),
            np.column_stack([rows[:, other].argmin(axis=1) for other in groups]),
            self._straightened(self._starts[:, None], points, from_starts[:, group]),
            self._straightened(self._gates[:, None], points, from_gates[:, group]),
        )

    def _crossings(self) -> tuple[Floats, Floats, Floats]:
        """For each pair of clusters, their nearest points (k, k, 3) twice, and the metres between (5)."""
        exits, entries, metres = [], [], []
        for cluster in self.clusters:
            leaving = cluster.to_cluster.argmin(axis=0)
            partners = zip(self.clusters, cluster.partner[leaving].diagonal(), strict=True)
            exits.append(self._positions[cluster.viewpoints[leaving]])
            entries.append(self._positions[[other.viewpoints[point] for other, point in partners]])
            metres.append(cluster.to_cluster.min(axis=0))
        a, b = np.array(exits), np.array(entries)
        return a, b, self._straightened(a, b, np.array(metres))

    def _straightened(self, a: Floats, b: Floats, metres: Floats) -> Floats:
        """The roadmap's `metres` (...) between points (..., 3), or the straight line's where that is free."""
        a, b = np.broadcast_arrays(a, b)
        clear = self._airspace.legs_clear(a.reshape(-1, 3), b.reshape(-1, 3)).reshape(metres.shape)
        return np.where(clear, np.linalg.norm(b - a, axis=-1), metres)

    def _costs_within(self, slot: int, cluster: Cluster) -> Floats:
        points = np.arange(len(cluster.viewpoints))
        return self._costs(slot, cluster, points[:, None], points[None])

    def _costs(self, slot: int, cluster: Cluster, a: Ints, b: Ints) -> Floats:
        here, there = cluster.viewpoints[a], cluster.viewpoints[b]
        turns = 180 - np.abs(180 - np.abs(self._yaws[here] - self._yaws[there]))
        return _charge(
            self.paces[slot], self._positions[here], self._positions[there], cluster.within[a, b], turns
        )


def _charge(pace: Pace, a: Floats, b: Floats, metres: Floats, turns: Floats | None = None) -> Floats:
    return pace.estimate(b - a, np.maximum(metres - np.linalg.norm(b - a, axis=-1), 0), turns)
