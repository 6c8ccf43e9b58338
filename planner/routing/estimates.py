"""Turns a routing problem into the search's terms: legs that cost the same both ways, and salesmen."""

from collections.abc import Sequence

import numpy as np

from planner.geometry.shapes import lengths
from planner.passes.finding import Passes
from planner.routing.free_space import FreeSpace
from planner.routing.pace import Pace
from planner.routing.problem import AvailableDrone
from planner.search.kernels.state import KNOWN
from planner.search.shortest import distances_from, nearest_wanted
from planner.search.task import Detours, Legs, Salesman
from planner.types import Bools, Floats, Ints, Vec3

_STOPS_PER_HUB = 25
_MOST_HUBS = 96
_ZIGZAG = 1.05  # how much longer than a straight line the roadmap usually is
_WORTH_A_LOOK = 1.3  # from this much longer on, the straight line from a terminal is taken to be blocked
_TAUTENED = 0.8  # the share of a detour along the roadmap that is left once it is pulled taut
_SAMPLES = 200  # stops by which drones are compared


class Estimates:
    """Stop i is viewpoint `stops[i]`, with yaw and pitch `angles[i]`.

    Legs cost what they do to the first drone, and the others scale that.
    """

    def __init__(
        self,
        free_space: FreeSpace,
        stops: Ints,
        angles: Floats,
        available_drones: Sequence[AvailableDrone],
        paces: Sequence[Pace],
        passes: Passes,
    ) -> None:
        self._free_space, self._stops, self._pace = free_space, stops, paces[0]
        self._yaws, self._pitches = angles.T
        ends = [
            end
            for available in available_drones
            for end in (available.start or free_space.gate(available), free_space.gate(available))
        ]
        self._points = np.vstack([free_space.roadmap.positions[stops], ends])
        self._scaled = self._points * self._pace.per_metre
        self._near, self._near_detours = self._near_stops()
        here, there = stops[:, None], stops[self._near]
        onward = passes.following[here] == there
        self._in_pass = (onward | (passes.following[there] == here)) & (self._near_detours == 0)
        self._bent = passes.bent[np.where(onward, here, there)]
        self.legs = self._legs(available_drones)
        self.salesmen = [
            self._salesman(available, pace) for available, pace in zip(available_drones, paces, strict=True)
        ]

    def _near_stops(self) -> tuple[Ints, Floats]:
        """For each stop, those nearest along the roadmap, and the metres that obstacles add on the way."""
        stop_of = np.full(len(self._free_space.graph.through) + 1, -1)
        stop_of[self._stops] = np.arange(len(self._stops))
        nodes, metres = nearest_wanted(self._free_space.graph, self._stops, stop_of[:-1] >= 0, KNOWN)
        near = stop_of[nodes]
        detours = np.where(near < 0, np.inf, metres - lengths(self._offsets(near)))
        rows, columns = np.nonzero((near >= 0) & (detours > 1e-6))
        low, high = np.minimum(rows, near[rows, columns]), np.maximum(rows, near[rows, columns])
        _, first, same = np.unique(low * len(near) + high, return_index=True, return_inverse=True)
        clear = self._free_space.airspace.legs_clear(self._points[low[first]], self._points[high[first]])
        detours[rows, columns] *= np.where(clear[same], 0, _TAUTENED)
        return near, np.maximum(detours, 0)

    def _offsets(self, near: Ints, rows: slice = slice(None)) -> Floats:
        return np.asarray(self._points[near] - self._points[: len(self._stops)][rows, None])

    def _near_costs(self, pace: Pace, rows: slice = slice(None)) -> Floats:
        near = self._near[rows]
        turns = np.abs((self._yaws[near] - self._yaws[rows, None] + 180) % 360 - 180)
        offsets = self._offsets(near, rows)
        if not pace.moving:
            return pace.estimate(offsets, self._near_detours[rows], turns)
        turns = np.maximum(turns, np.abs(self._pitches[near] - self._pitches[rows, None]))
        changing = pace.estimate(offsets, self._near_detours[rows], turns)
        return np.where(self._in_pass[rows] & pace.timed, pace.in_pass(offsets, self._bent[rows]), changing)

    def _hop(self, pace: Pace, rows: slice) -> float:
        """The usual cost from one stop to the next."""
        costs = self._near_costs(pace, rows)
        return _mean(np.sort(costs, axis=1)[:, :2] if pace.moving else costs[:, :3])

    def _near_tallies(self) -> Ints:
        """What needs mission items on each near leg. A corner or a change of pass counts as a tilt."""
        turned, tilted = (angles[self._near] != angles[:, None] for angles in (self._yaws, self._pitches))
        others = tilted.astype(np.int64) + (self._near_detours > 0) + self._pace.moving * ~self._in_pass
        return np.stack([turned, others], axis=2)

    def _legs(self, available_drones: Sequence[AvailableDrone]) -> Legs:
        count = len(self._stops)
        hub, rows = self._stop_hubs()
        from_terminals: list[Floats] = []
        for available in available_drones:
            from_gate = self._from_terminal(
                self._free_space.gate(available),
                self._free_space.metres_from_gate(available),
                available_drones,
            )
            start = available.start
            from_start = (
                self._from_terminal(start, self._free_space.metres_from(start), available_drones)
                if start
                else from_gate
            )
            from_terminals += [from_start, from_gate]
        rows += [self._extra(count + slot, costs) for slot, costs in enumerate(from_terminals)]
        hub = np.r_[hub, len(rows) - len(from_terminals) : len(rows)]
        known = np.full((len(self._points), KNOWN), -1)
        known_cost = np.full(known.shape, np.inf)
        known[:count], known_cost[:count] = self._near, self._near_costs(self._pace)
        for slot, costs in enumerate(from_terminals):
            nearest = np.argsort(costs[:count], kind="stable")[:KNOWN]
            known[count + slot, : len(nearest)], known_cost[count + slot, : len(nearest)] = (
                nearest,
                costs[nearest],
            )
        order = np.argsort(known_cost, axis=1, kind="stable")
        known, known_cost = np.take_along_axis(known, order, 1), np.take_along_axis(known_cost, order, 1)
        known[~np.isfinite(known_cost)] = -1
        tallies = np.ones((*known.shape, 2), np.int64)
        tallies[:count] = np.take_along_axis(self._near_tallies(), order[:count, :, None], 1)
        detours = Detours(hub, np.array(rows, np.float32), self._pace.ramp)
        return Legs(self._scaled, known, known_cost, detours, tallies)

    def _stop_hubs(self) -> tuple[Ints, list[Floats]]:
        """Each new hub is the stop that is farthest from those so far."""
        count = len(self._stops)
        hub, apart, rows = np.zeros(count, np.int64), np.full(count, np.inf), []
        for index in range(min(2 + count // _STOPS_PER_HUB, _MOST_HUBS)):
            centre = int(np.argmax(apart))
            metres = distances_from(self._free_space.graph, int(self._stops[centre]))[self._stops]
            hub[metres < apart], apart = index, np.minimum(apart, metres)
            offsets = self._points - self._points[centre]
            detours = np.zeros(len(offsets))
            detours[:count] = np.maximum(metres - _ZIGZAG * lengths(offsets[:count]), 0)
            rows.append(self._extra(centre, self._pace.estimate(offsets, detours)))
        return hub, rows

    def _from_terminal(
        self, position: Vec3, from_here: Floats, available_drones: Sequence[AvailableDrone]
    ) -> Floats:
        """The cost to every node. Of the terminals, only the gates are ever flown to."""
        offsets = self._points - position
        straight, first_gate = lengths(offsets), len(self._free_space.roadmap.reachable)
        names = list(self._free_space.airspace.gates)
        gates = np.repeat(
            [first_gate + names.index(available.drone.name) for available in available_drones], 2
        )
        metres = from_here[np.r_[self._stops, gates]]
        doubtful: Bools = (metres > straight + 1e-6) & (metres < _WORTH_A_LOOK * straight + 10)
        ends = self._points[doubtful]
        doubtful[doubtful] = self._free_space.airspace.legs_clear(np.tile(position, (len(ends), 1)), ends)
        return self._pace.estimate(
            offsets, np.where(doubtful, 0, _TAUTENED * np.maximum(metres - straight, 0))
        )

    def _extra(self, node: int, costs: Floats) -> Floats:
        return costs - self._pace.ramp - lengths(self._scaled - self._scaled[node])

    def _salesman(self, available: AvailableDrone, pace: Pace) -> Salesman:
        gate, sample = (
            self._free_space.gate(available),
            slice(0, len(self._stops), 1 + len(self._stops) // _SAMPLES),
        )
        offsets = self._points[sample] - gate
        detours = np.maximum(
            self._free_space.metres_from_gate(available)[self._stops[sample]] - _ZIGZAG * lengths(offsets), 0
        )
        transit = _mean(pace.estimate(offsets, detours))
        scale = transit / max(_mean(self._pace.estimate(offsets, detours)), 1e-9)
        hop, usual_hop = (self._hop(each, sample) for each in (pace, self._pace))
        model = pace.model
        aiming = (model.yaw_items + model.pitch_items) / 2
        if pace.moving:  # once for each pass, and all along a curved one
            in_passes, bent = (
                each.sum() / 2 / len(self._stops) for each in (self._in_pass, self._in_pass & self._bent)
            )
            aiming = (aiming + 1.5) * (1 - in_passes) + pace.items_per_turn * bent
        return Salesman(
            scale=scale,
            service=pace.service + hop - scale * usual_hop,
            fixed=pace.landing(gate)
            + (pace.hover(available.ready_at) if available.start else pace.take_off(gate)),
            delay=available.ready_at if pace.timed and not available.start else 0.0,
            airborne=available.start is not None,
            charge=available.charge,
            spares=available.spare_batteries,
            spare_charge=available.spare_charge,
            stops_per_sortie=max(pace.free_items / (pace.items_per_stop + aiming), 1),
            trip=pace.landing(gate) + pace.take_off(gate) + 2 * transit,
            swap=pace.swap,
        )


def _mean(costs: Floats) -> float:
    finite = costs[np.isfinite(costs)]
    return float(finite.mean()) if len(finite) else 0.0
