"""Dijkstra's search over a sparse graph, stopped early."""

import math
from typing import NamedTuple

from planner.search.kernels.compiler import kernel, small_step
from planner.types import Bools, Floats, Ints


class Graph(NamedTuple):
    """Compressed rows: node i has the edges from `rows[i]` up to `rows[i + 1]`."""

    rows: Ints
    targets: Ints
    costs: Floats
    through: Bools  # per node: a path may run on from it


class Scratch(NamedTuple):
    cost: Floats  # (nodes,); infinite between calls
    touched: Ints  # (nodes,)
    heap_cost: Floats  # (edges + 1,)
    heap_node: Ints  # (edges + 1,)


@small_step
def _push(scratch: Scratch, size: int, node: int, cost: float) -> None:
    costs, nodes = scratch.heap_cost, scratch.heap_node
    while size and costs[(size - 1) >> 1] > cost:
        costs[size], nodes[size] = costs[(size - 1) >> 1], nodes[(size - 1) >> 1]
        size = (size - 1) >> 1
    costs[size], nodes[size] = cost, node


@small_step
def _drop_top(scratch: Scratch, size: int) -> None:
    """`size` is that of the heap afterwards."""
    costs, nodes, slot = scratch.heap_cost, scratch.heap_node, 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += child + 1 < size and costs[child + 1] < costs[child]
        if costs[child] >= costs[size]:
            break
        costs[slot], nodes[slot] = costs[child], nodes[child]
        slot = child
    costs[slot], nodes[slot] = costs[size], nodes[size]


@kernel
def nearest(graph: Graph, scratch: Scratch, sources: Ints, wanted: Bools, found: Ints, costs: Floats) -> None:
    """Fill row i of `found` and `costs` with the wanted nodes nearest to source i, itself left out."""
    for row in range(len(sources)):
        source = scratch.touched[0] = scratch.heap_node[0] = sources[row]
        scratch.cost[source] = scratch.heap_cost[0] = 0.0
        size, touched, count = 1, 1, 0
        while size and count < found.shape[1]:
            node, cost = scratch.heap_node[0], scratch.heap_cost[0]
            size -= 1
            _drop_top(scratch, size)
            if cost > scratch.cost[node]:
                continue
            if node != source and wanted[node]:
                found[row, count], costs[row, count] = node, cost
                count += 1
            if node != source and not graph.through[node]:
                continue
            for edge in range(graph.rows[node], graph.rows[node + 1]):
                target, onward = graph.targets[edge], cost + graph.costs[edge]
                if onward < scratch.cost[target]:
                    if scratch.cost[target] == math.inf:
                        scratch.touched[touched] = target
                        touched += 1
                    scratch.cost[target] = onward
                    _push(scratch, size, target, onward)
                    size += 1
        for slot in range(touched):
            scratch.cost[scratch.touched[slot]] = math.inf
