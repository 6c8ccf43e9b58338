"""What the search is asked: stops, the cost of legs between them, and salesmen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from planner.types import Floats, Ints

Orders = list[list[int]]
"""The stops of each salesman, in order. A stop that is in none is not served."""


@dataclass(frozen=True, slots=True)
class Salesman:
    """One route of the travelling-salesmen problem: all of a drone's work, or one of its sorties.

    Its flight costs `fixed`, plus `scale` times its legs, plus `service` at each stop.
    """

    scale: float = 1.0
    service: float = 0.0
    fixed: float = 0.0
    delay: float = 0.0  # counts toward its finish but takes no charge
    airborne: bool = False  # it flies from its start to its end even with no stop
    charge: float = math.inf
    spares: int = 0  # further batteries
    spare_charge: float = 0.0
    stops_per_sortie: float = math.inf
    trip: float = 0.0  # flight added by each further sortie
    swap: float = 0.0  # delay added by each further battery
    room: float = math.inf  # for what its stops, turns and tilts take up in all
    per_stop: float = 0.0
    per_turn: float = 0.0
    per_tilt: float = 0.0


@dataclass(frozen=True)
class Detours:
    """What obstacles add to a straight leg, sampled at a few hubs instead of between all pairs."""

    hub: Ints  # (nodes,): the row of `extra` that stands for each node; each terminal has its own
    extra: NDArray[np.float32]  # (hubs, nodes): from the hub to the node
    base: float = 0.0  # added to every leg that is not known


@dataclass(frozen=True)
class Legs:
    """Costs, the same both ways. Nodes are the stops, then each salesman's start and end."""

    positions: Floats  # (nodes, 3), in units of cost
    known: Ints  # (nodes, k): stops near each node, cheapest first, padded with -1
    known_cost: Floats  # (nodes, k)
    detours: Detours | None = None  # None in open space, where every leg is a straight line
    tallies: Ints | None = None  # (nodes, k, 2): turns and tilts on each known leg; any other has one of each

    def between(self, stops: int, terminals: Sequence[int]) -> "Legs":
        """The same stops, with these of the present terminals (counted from 0) as starts and ends."""
        nodes = np.r_[:stops, stops + np.array(terminals)]
        detours = self.detours and replace(
            self.detours, hub=self.detours.hub[nodes], extra=self.detours.extra[:, nodes]
        )
        tallies = None if self.tallies is None else self.tallies[nodes]
        return Legs(self.positions[nodes], self.known[nodes], self.known_cost[nodes], detours, tallies)


@dataclass(frozen=True)
class Forecast:
    """What the search takes some routes to cost. Each array has one entry per salesman."""

    legs: Floats
    turns: Ints
    tilts: Ints
    finishes: Floats
