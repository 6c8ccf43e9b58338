import numpy as np
from scipy.sparse import csr_array, random_array
from scipy.sparse.csgraph import dijkstra

from planner.search.kernels.graph import Graph
from planner.search.shortest import distances_from, nearest_wanted


def graph_of(sparse, through):
    return Graph(sparse.indptr.astype(np.int64), sparse.indices.astype(np.int64), sparse.data, through)


def test_distances_and_nearest_match_scipy():
    sparse = random_array((80, 80), density=0.04, rng=0, format="csr")
    graph, truth = graph_of(sparse, np.ones(80, bool)), dijkstra(sparse)
    np.testing.assert_allclose([distances_from(graph, source) for source in range(80)], truth)
    wanted = np.arange(80) % 3 == 0
    np.fill_diagonal(truth, np.inf)
    np.testing.assert_allclose(
        nearest_wanted(graph, np.arange(80), wanted, 5)[1], np.sort(truth[:, wanted])[:, :5]
    )


def test_no_path_runs_through_an_end():
    sparse = csr_array(np.array([[0, 1, 5], [1, 0, 1], [5, 1, 0]], float))
    graph = graph_of(sparse, np.array([True, False, True]))
    assert distances_from(graph, 0).tolist() == [0, 1, 5]
    assert distances_from(graph, 1).tolist() == [1, 0, 1]
