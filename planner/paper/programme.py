"""Step 6: the integer programme, with subtours cut lazily. Numbers in brackets are the paper's equations."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import highspy
import numpy as np
import pulp

from planner.paper.allowance import Allowance
from planner.paper.assignment import Assignment, Judge, Orders
from planner.paper.incumbent import Builder
from planner.types import Bools

_GAP = 1e-4  # an answer this near the bound, relatively, is optimal
_MOST_VARIABLES = 6000  # past this, the longest edges between clusters are dropped
_NODES_PER_ROUND = 10  # what a solve is charged besides its branching


@dataclass(frozen=True)
class Answer:
    orders: Orders | None  # the best valid answer; None if none was found
    proven: bool  # that it is optimal, or that there is none
    rounds: int  # of solving and cutting


def solve_assignment(assignment: Assignment, allowance: Allowance, known: Orders | None = None) -> Answer:
    """Look for an answer better than the `known` one, until none is left or the allowance is over."""
    judge, builder = Judge(assignment), Builder(assignment)
    best = known if known is not None and judge.is_valid(known) else None
    if allowance.is_over:
        return Answer(best, False, 0)
    programme, rounds = _Programme(assignment), 0
    while not allowance.is_over and programme.nodes < allowance.nodes:
        rounds += 1
        finished, found = programme.solve(math.inf if best is None else judge.rank(best)[1], allowance)
        if found is None:
            return Answer(best, finished and programme.has_every_edge, rounds)
        orders, loops = found
        mended = builder.completed(orders)
        if judge.is_valid(mended) and (best is None or judge.rank(mended) < judge.rank(best)):
            best = mended
        if not loops:
            return Answer(best, finished and programme.has_every_edge, rounds)
        for loop in loops:
            programme.cut(loop)
    return Answer(best, False, rounds)


class _Programme:
    def __init__(self, assignment: Assignment) -> None:
        lengths = assignment.lengths
        self._drones, nodes = range(len(lengths)), range(lengths.shape[1])
        edges = _edges(assignment)
        self.has_every_edge = bool((edges == np.isfinite(lengths)).all())
        edges[:, 0, 0] = not assignment.every_drone
        self.nodes = 0  # of branch and bound, over all rounds
        self._lp = lp = pulp.LpProblem("assignment", pulp.LpMinimize)
        self._x = x = {
            (m, i, j): lp.add_variable(f"x_{m}_{i}_{j}", 0, 1, pulp.LpInteger)
            for m, i, j in np.argwhere(edges).tolist()
        }
        loads = [pulp.lpSum(lengths[key] * x[key] for key in x if key[0] == m) for m in self._drones]
        self._value = lp.add_variable("value", 0)
        lp += self._value
        for j in nodes[1:]:
            lp += self._sum((m, i, j) for m in self._drones for i in nodes) == 1  # (8)
        for m, limit, wait in zip(self._drones, assignment.limits, assignment.waits, strict=True):
            lp += self._sum((m, 0, j) for j in nodes) == 1  # it leaves once, perhaps straight for home
            for j in nodes[1:]:
                lp += self._sum((m, i, j) for i in nodes) == self._sum((m, j, i) for i in nodes)  # (9)
            if math.isfinite(limit):
                lp += loads[m] <= limit  # (10)
            if assignment.objective == "longest":
                lp += loads[m] + wait * self._sum((m, 0, j) for j in nodes[1:]) <= self._value  # (16)
        if assignment.objective == "total":
            lp += pulp.lpSum(loads) == self._value  # (6)
        if math.isfinite(assignment.most_total):
            lp += pulp.lpSum(loads) <= assignment.most_total  # (14)

    def cut(self, loop: list[int]) -> None:
        for m in self._drones:
            self._lp += self._sum((m, i, j) for i, j in permutations(loop, 2)) <= len(loop) - 1  # (11)

    def solve(
        self, to_beat: float, allowance: Allowance
    ) -> tuple[bool, tuple[Orders, list[list[int]]] | None]:
        """Whether the solver finished, and the routes and stray loops of its best answer, if it has one."""

        def stop_if_told(_kind: int, _message: str, state: Any, reply: Any, _data: None) -> None:
            reply.user_interrupt = allowance.is_over or self.nodes + state.mip_node_count >= allowance.nodes

        self._value.upBound = to_beat * (1 - _GAP) if math.isfinite(to_beat) else None
        self._lp.solve(
            pulp.HiGHS(
                msg=False,
                threads=1,  # in flight, telemetry needs the other core
                gapRel=_GAP,
                timeLimit=allowance.seconds_left,
                callbackTuple=(stop_if_told, None),
                callbacksToActivate=[highspy.cb.HighsCallbackType.kCallbackMipInterrupt],
            )
        )
        # PuLP calls an interrupted solve optimal, even one with no answer, so HiGHS itself is asked.
        status, info = self._lp.solverModel.getModelStatus(), self._lp.solverModel.getInfo()
        self.nodes += _NODES_PER_ROUND + max(0, info.mip_node_count)
        finished = status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
        has_answer = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        return finished, self._routes_and_loops() if has_answer else None

    def _routes_and_loops(self) -> tuple[Orders, list[list[int]]]:
        orders, loops = [], []
        for drone in self._drones:
            following = {i: j for (m, i, j), used in self._x.items() if m == drone and used.varValue > 0.5}
            orders.append(_take_loop(following, 0)[1:])
            while following:
                loops.append(_take_loop(following, min(following)))
        return orders, loops

    def _sum(self, keys: Iterable[tuple[int, int, int]]) -> Any:
        return pulp.lpSum(self._x[key] for key in keys if key in self._x)


def _take_loop(following: dict[int, int], start: int) -> list[int]:
    loop = [start]
    while (node := following.pop(loop[-1])) != start:
        loop.append(node)
    return loop


def _edges(assignment: Assignment) -> Bools:
    """Which (drones, nodes, nodes) get a variable: all that exist, or the shortest into each cluster."""
    edges = np.isfinite(assignment.lengths)
    drones, nodes, _ = edges.shape
    kept = max(4, _MOST_VARIABLES // (drones * nodes))
    if kept < nodes - 1:
        between = assignment.lengths[:, 1:, 1:]
        edges[:, 1:, 1:] &= between <= np.sort(between, axis=1)[:, kept - 1 : kept]
    return np.asarray(edges)
