import numpy as np

from planner.viewpoints.clusters import cluster


def test_far_groups_are_the_clusters_and_a_seed_repeats_them():
    points = np.repeat(np.eye(3) * 100, 20, axis=0) + np.random.default_rng(0).normal(size=(60, 3))
    labels = cluster(points, 3, seed=5)
    assert sorted(labels[::20]) == [0, 1, 2]
    assert np.array_equal(labels, np.repeat(labels[::20], 20))
    assert np.array_equal(cluster(points, 7, seed=5), cluster(points, 7, seed=5))


def test_there_are_never_more_clusters_than_places():
    points = np.array([[0.0, 0, 0], [0, 0, 0], [5, 0, 0]])
    assert set(cluster(points, 14, seed=0)) == {0, 1}
    assert cluster(points[:1], None, seed=0).tolist() == [0]
