"""What the search is asked: stops, the cost of legs between them, and vehicles."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.types import Floats, Ints

Orders = list[list[int]]
"""The stops of each vehicle, in order. A stop that is in none is not served."""


@dataclass(frozen=True, slots=True)
class Vehicle:
    """Its flight costs `fixed`, plus `scale` times its legs, plus `service` at each stop."""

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


@dataclass(frozen=True)
class Detours:
    """What obstacles add to a straight leg, sampled at a few hubs instead of between all pairs."""

    hub: Ints  # (nodes,): the row of `extra` that stands for each node; each terminal has its own
    extra: NDArray[np.float32]  # (hubs, nodes): from the hub to the node
    base: float = 0.0  # added to every leg that is not known


@dataclass(frozen=True)
class Legs:
    """Costs, the same both ways. Nodes are the stops, then each vehicle's start and end."""

    positions: Floats  # (nodes, 3), in units of cost
    known: Ints  # (nodes, k): stops near each node, cheapest first, padded with -1
    known_cost: Floats  # (nodes, k)
    detours: Detours | None = None  # None in open space, where every leg is a straight line
