"""Distances along a sparse graph."""

import numpy as np

from planner.search.kernels.graph import Graph, Scratch, nearest
from planner.types import Bools, Floats, Ints


def nearest_wanted(graph: Graph, sources: Ints, wanted: Bools, count: int) -> tuple[Ints, Floats]:
    """The `count` wanted nodes nearest to each source, and how far: both (sources, count), padded with -1."""
    nodes, room = len(graph.through), len(graph.targets) + 1
    scratch = Scratch(
        np.full(nodes, np.inf), np.empty(nodes, np.int64), np.empty(room), np.empty(room, np.int64)
    )
    found, costs = np.full((len(sources), count), -1, np.int64), np.full((len(sources), count), np.inf)
    nearest(graph, scratch, np.array(sources, np.int64), wanted, found, costs)
    return found, costs


def distances_from(graph: Graph, source: int) -> Floats:
    """To every node; infinite where there is no way."""
    nodes = len(graph.through)
    found, costs = nearest_wanted(graph, np.array([source]), np.ones(nodes, bool), nodes)
    distances = np.full(nodes + 1, np.inf)  # the last takes the padding
    distances[found[0]], distances[source] = costs[0], 0.0
    return distances[:-1]
