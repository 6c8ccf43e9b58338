"""Steps 6 and 7 as a question: which drone visits which clusters, in what order?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from planner.domain.plan import Objective
from planner.types import Floats

Orders = list[list[int]]
"""The nodes that each drone visits between leaving and entering node 0."""

TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Assignment:
    lengths: Floats  # (drones, nodes, nodes): l(i, j) of (7); infinite where there is no edge
    capacities: Floats  # (drones,): Q of (10)
    objective: Objective  # `total` is (6) and `longest` is (16)
    delays: Floats | None = None  # (drones,): added to a working drone's finish, but not to its load
    most_total: float = math.inf  # (14)
    every_drone: bool = False  # exactly M drones leave the start

    def with_room_to_fly_home(self) -> "Assignment":
        """(15): Q becomes Q - L, where L is the longest way between a cluster and the drone's pad."""
        home = self.lengths[:, 1:, 0]
        return replace(self, capacities=self.capacities - np.where(np.isfinite(home), home, 0).max(axis=1))

    def with_spare_drone(self) -> "Assignment":
        """(14), in the form (12) and (13) take for unequal drones: the total must fit without the largest."""
        usable = np.maximum(self.capacities, 0)
        return replace(self, most_total=float(usable.sum() - usable.max()))

    def robust(self) -> "Assignment":
        return self.with_room_to_fly_home().with_spare_drone()

    @property
    def limits(self) -> list[float]:
        """The capacities, but flying home with no work is always allowed."""
        return list(np.maximum(self.capacities, self.lengths[:, 0, 0]).tolist())

    @property
    def waits(self) -> list[float]:
        return [0.0] * len(self.capacities) if self.delays is None else list(self.delays.tolist())

    def loads(self, orders: Sequence[Sequence[int]]) -> list[float]:
        return [
            float(sum(own[i, j] for i, j in pairwise([0, *order, 0])))
            for own, order in zip(self.lengths, orders, strict=True)
        ]


class Judge:
    """Ranks answers: by how far they break the constraints, then by the objective, then by the other one."""

    def __init__(self, assignment: Assignment) -> None:
        self._assignment, self._limits, self._waits = assignment, assignment.limits, assignment.waits

    def rank(self, orders: Orders) -> tuple[float, float, float]:
        return self.rank_loads(self._assignment.loads(orders), [bool(order) for order in orders])

    def is_valid(self, orders: Orders) -> bool:
        return self.rank(orders)[0] == 0

    def rank_loads(self, loads: Sequence[float], working: Sequence[bool]) -> tuple[float, float, float]:
        total = sum(loads)
        longest = max(
            load + wait * works for load, wait, works in zip(loads, self._waits, working, strict=True)
        )
        excess = sum(max(0.0, load - limit) for load, limit in zip(loads, self._limits, strict=True))
        excess += max(0.0, total - self._assignment.most_total)
        if self._assignment.every_drone:
            excess += (len(working) - sum(working)) / TOLERANCE
        values = (longest, total) if self._assignment.objective == "longest" else (total, longest)
        return excess if excess > TOLERANCE else 0.0, round(values[0], 6), values[1]
