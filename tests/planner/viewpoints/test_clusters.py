import numpy as np
import pytest

from planner.viewpoints.clusters import by_scikit_learn, by_scipy, cluster

pytestmark = pytest.mark.parametrize("label", [by_scikit_learn, by_scipy])


def test_far_groups_are_the_clusters_and_a_seed_repeats_them(label):
    points = np.repeat(np.eye(3) * 100, 20, axis=0) + np.random.default_rng(0).normal(size=(60, 3))
    labels = cluster(points, 3, 5, label)
    assert sorted(labels[::20]) == [0, 1, 2]
    assert np.array_equal(labels, np.repeat(labels[::20], 20))
    assert np.array_equal(cluster(points, 7, 5, label), cluster(points, 7, 5, label))


def test_there_are_as_many_clusters_as_asked_for_though_places_repeat(label):
    points = np.repeat(np.arange(6.0)[:, None] * [10, 0, 0], 8, axis=0)
    for seed in range(10):
        assert set(cluster(points, 6, seed, label)) == set(range(6))


def test_there_are_never_more_clusters_than_places(label):
    points = np.array([[0.0, 0, 0], [0, 0, 0], [5, 0, 0]])
    assert set(cluster(points, 14, 0, label)) == {0, 1}
    assert cluster(points[:1], None, 0, label).tolist() == [0]
