import numpy as np
import pytest

from planner.traffic.segments import distance_to, distance_to_leg, gaps, near_pairs


def sampled_gap(a, b):
    first, second = np.linspace(*a, 200), np.linspace(*b, 200)
    return np.linalg.norm(first[:, None] - second[None], axis=2).min()


def test_gaps_match_sampling_for_skew_parallel_and_pointlike_legs():
    rng = np.random.default_rng(1)
    first, second = rng.uniform(-5, 5, (2, 60, 2, 3))
    second[:15] = first[:15] + rng.uniform(-3, 3, (15, 1, 3))
    first[15:30, 1] = first[15:30, 0]
    second[25:40, 1] = second[25:40, 0]
    sampled = np.array([sampled_gap(a, b) for a, b in zip(first, second, strict=True)])
    assert (gaps(first, second) <= sampled + 1e-9).all()
    assert gaps(first, second) == pytest.approx(sampled, abs=0.05)


def test_near_pairs_are_exactly_those_within_the_radius():
    first, second = np.random.default_rng(2).uniform(0, 30, (2, 40, 2, 3))
    expected = np.nonzero(gaps(first[:, None], second[None]) < 3)
    assert len(expected[0]) > 0
    assert np.array_equal(near_pairs(first, second, 3), expected)


def test_distances_from_a_point():
    leg = ((0.0, 0.0, 0.0), (10.0, 0.0, 0.0))
    assert distance_to_leg((4, 3, 0), *leg) == 3
    assert distance_to_leg((13, 4, 0), *leg) == 5
    assert distance_to(np.array([[13.0, 4, 0]]), np.array([leg])) == pytest.approx([5])
    assert distance_to(np.zeros((1, 3)), np.zeros((0, 2, 3))) == [np.inf]
