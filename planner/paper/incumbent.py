"""A quick answer to the assignment, because the integer programme has none until its last cut."""

import random
from itertools import pairwise

import numpy as np

from planner.paper.allowance import Allowance
from planner.paper.assignment import Assignment, Judge, Orders

_NO_EDGE = 1e12
_MOST_REMOVED = 6
_TRIALS_PER_CLUSTER = 40
_LEAST_TRIALS = 100  # some milliseconds


def guess_orders(assignment: Assignment, seed: int, allowance: Allowance) -> Orders:
    """Insert every cluster, then take a few out and put them back, again and again. It may be invalid."""
    nodes = list(range(1, assignment.lengths.shape[1]))
    builder, chance = Builder(assignment), random.Random(seed)
    best = builder.completed([[] for _ in assignment.capacities])
    rank = builder.judge.rank(best)
    for done in range(_TRIALS_PER_CLUSTER * len(nodes)):
        if done >= _LEAST_TRIALS and allowance.is_over:
            break
        removed = chance.sample(nodes, chance.randint(1, min(_MOST_REMOVED, len(nodes))))
        trial = builder.inserted([[node for node in order if node not in removed] for order in best], removed)
        if (trial_rank := builder.judge.rank(trial)) <= rank:
            best, rank = trial, trial_rank
    return best


class Builder:
    def __init__(self, assignment: Assignment) -> None:
        self.judge = Judge(assignment)
        self._lengths: list[list[list[float]]] = np.minimum(assignment.lengths, _NO_EDGE).tolist()

    def completed(self, orders: Orders) -> Orders:
        """With every cluster that is missing, the dearest first."""
        from_start = self._lengths[0][0]
        missing = set(range(1, len(from_start))).difference(*orders)
        return self.inserted(orders, sorted(missing, key=lambda node: -from_start[node]))

    def inserted(self, orders: Orders, nodes: list[int]) -> Orders:
        """With each node in turn where it ranks best."""
        orders = [list(order) for order in orders]
        routes = list(zip(self._lengths, orders, strict=True))
        loads = [sum(own[i][j] for i, j in pairwise([0, *order, 0])) for own, order in routes]
        for node in nodes:
            choices = []
            for drone, (own, order) in enumerate(routes):
                gaps = enumerate(pairwise([0, *order, 0]))
                added, place = min((own[i][node] + own[node][j] - own[i][j], at) for at, (i, j) in gaps)
                after = [load + added * (other == drone) for other, load in enumerate(loads)]
                working = [bool(each) or other == drone for other, each in enumerate(orders)]
                choices.append((self.judge.rank_loads(after, working), drone, place, after))
            _, drone, place, loads = min(choices)
            orders[drone].insert(place, node)
        return orders
