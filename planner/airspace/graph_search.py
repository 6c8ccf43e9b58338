"""A* over the roadmap, compiled."""

import math

import numpy as np
from scipy.sparse import csr_array

from planner.kernel import kernel
from planner.types import Bools, Floats, Ints

GREED = 1.1  # the paths are pulled taut afterwards, so nearly shortest will do


def find_chains(
    graph: csr_array, positions: Floats, passable: Bools, ends: Floats, doors: Ints
) -> list[Ints]:
    """A chain of nodes for each query, empty if there is none. Only `passable` nodes lie inside a chain.

    `ends` (k, 2, 3) are each query's start and goal, and `doors` (k, 2, d) the nodes that they see, or -1.
    """
    rows, columns = graph.indptr.astype(np.int64), graph.indices.astype(np.int64)
    chains: list[Ints] = []
    while len(chains) < len(ends):
        first, found = len(chains), np.zeros(len(positions) + 64 * len(ends), np.int64)
        done = _search(rows, columns, graph.data, positions, passable, ends[first:], doors[first:], found)
        chains += [chain[-2::-1] for chain in np.split(found, np.flatnonzero(found < 0) + 1)[:done]]
    return chains


@kernel
def _push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    hole = size
    while hole > 0 and keys[(hole - 1) // 2] > key:
        keys[hole], items[hole] = keys[(hole - 1) // 2], items[(hole - 1) // 2]
        hole = (hole - 1) // 2
    keys[hole], items[hole] = key, item
    return size + 1


@kernel
def _drop_least(keys: Floats, items: Ints, size: int) -> int:
    size -= 1
    hole, child = 0, 1
    while child < size:
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[size]:
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole, child = child, 2 * child + 1
    keys[hole], items[hole] = keys[size], items[size]
    return size


@kernel
def _apart(positions: Floats, node: int, x: float, y: float, z: float) -> float:
    dx, dy, dz = positions[node, 0] - x, positions[node, 1] - y, positions[node, 2] - z
    return math.sqrt(dx * dx + dy * dy + dz * dz)


@kernel
def _search(
    rows: Ints,
    columns: Ints,
    weights: Floats,
    positions: Floats,
    passable: Bools,
    ends: Floats,
    doors: Ints,
    chains: Ints,
) -> int:
    """Write each chain from goal to start, then -1. Return how many queries there was room for."""
    count = len(positions)
    cost, parent = np.empty(count, np.float64), np.empty(count, np.int64)
    marks = np.empty(count, np.int64)  # for query q: 2q once reached, 2q + 1 once settled
    is_goal = np.empty(count, np.int64)
    for node in range(count):
        marks[node] = is_goal[node] = -1
    capacity = len(columns) + doors.shape[2]
    keys, items = np.empty(capacity, np.float64), np.empty(capacity, np.int64)
    written = 0
    for query in range(len(ends)):
        if written + count >= len(chains):
            return query
        x, y, z = ends[query, 1, 0], ends[query, 1, 1], ends[query, 1, 2]
        size, last = 0, -1
        for d in range(doors.shape[2]):
            node = doors[query, 0, d]
            if node >= 0:
                cost[node] = _apart(positions, node, ends[query, 0, 0], ends[query, 0, 1], ends[query, 0, 2])
                parent[node], marks[node] = -1, 2 * query
                size = _push(keys, items, size, cost[node] + GREED * _apart(positions, node, x, y, z), node)
            if doors[query, 1, d] >= 0:
                is_goal[doors[query, 1, d]] = query
        while size > 0:
            node = items[0]
            size = _drop_least(keys, items, size)
            if is_goal[node] == query:
                last = node
                break
            if marks[node] == 2 * query + 1 or not (passable[node] or parent[node] < 0):
                continue
            marks[node] = 2 * query + 1
            for edge in range(rows[node], rows[node + 1]):
                other, through = columns[edge], cost[node] + weights[edge]
                if marks[other] < 2 * query or (marks[other] == 2 * query and through < cost[other]):
                    cost[other], parent[other], marks[other] = through, node, 2 * query
                    size = _push(
                        keys, items, size, through + GREED * _apart(positions, other, x, y, z), other
                    )
        while last >= 0:
            chains[written], last = last, parent[last]
            written += 1
        chains[written] = -1
        written += 1
    return len(ends)
