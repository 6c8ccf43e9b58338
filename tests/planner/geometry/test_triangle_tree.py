import numpy as np
import pytest

from planner.geometry.triangle_tree import TriangleTree
from tests.support.shapes import block, structure_of, true_distance


def soup(rng, count=300):
    sizes = 10 ** rng.uniform(-2, 1, (count, 1, 1))
    return rng.uniform(-20, 20, (count, 1, 3)) + sizes * rng.normal(size=(count, 3, 3))


@pytest.mark.parametrize("seed", range(3))
def test_nearest_points_match_libigl(seed):
    rng = np.random.default_rng(seed)
    triangles, points = soup(rng), rng.uniform(-30, 30, (2000, 3))
    distance, nearest = TriangleTree(triangles).nearest(points)
    assert distance == pytest.approx(true_distance(structure_of(triangles), points), abs=1e-9)
    assert np.linalg.norm(points - nearest, axis=1) == pytest.approx(distance, abs=1e-9)
    assert true_distance(structure_of(triangles), nearest).max() < 1e-9


@pytest.mark.parametrize("seed", range(3))
def test_a_legs_gap_is_the_least_of_its_points(seed):
    rng = np.random.default_rng(seed)
    triangles, a = soup(rng), rng.uniform(-25, 25, (150, 3))
    b = a + rng.normal(size=a.shape) * 8
    points = np.linspace(a, b, 400, axis=1).reshape(-1, 3)
    sampled = true_distance(structure_of(triangles), points).reshape(len(a), -1).min(axis=1)
    gaps = TriangleTree(triangles).gaps(a, b)
    assert (gaps <= sampled + 1e-9).all()
    assert (gaps >= sampled - np.linalg.norm(b - a, axis=1) / 399 / 2 - 1e-9).all()
    assert (gaps < 1e-9).any()


def test_a_band_changes_no_answer_inside_it():
    rng = np.random.default_rng(0)
    tree, a = TriangleTree(soup(rng)), rng.uniform(-25, 25, (2000, 3))
    b = a + rng.normal(size=a.shape) * 4
    exact, banded = tree.gaps(a, b), tree.gaps(a, b, 1.0, 2.0)
    assert np.array_equal(banded < 1, exact < 1)
    assert banded[exact >= 1] == pytest.approx(np.minimum(exact, 2)[exact >= 1])


@pytest.mark.parametrize(
    ("a", "b", "gap"),
    [
        ((-5, 0.5, 3), (5, 0.5, 3), 2),  # parallel to the roof
        ((-5, 0, 3), (5, 0, 3), 2),  # and right above its edge
        ((-5, -2, 1), (5, -2, 1), 2),  # in the roof's plane
        ((-500, 0.5, 0.5), (500, 0.5, 0.5), 0),  # straight through
        ((0.5, 0.5, 4), (0.5, 0.5, 2), 1),  # head-on, stopping short
    ],
)
def test_parallel_and_head_on_legs(a, b, gap):
    tree = TriangleTree(block((0, 0, 0), (1, 1, 1)))
    assert tree.gaps(np.array([a, b], float), np.array([b, a], float)) == pytest.approx([gap, gap])


def test_wires_points_and_heaps_of_one_triangle_are_obstacles():
    wire, dot = [(0, 0, 0), (0, 0, 5), (0, 0, 10)], [(9, 0, 5)] * 3
    tree = TriangleTree(np.array([wire] * 500 + [dot], float))
    a, b = np.array([(-3, 1, 7), (9, -4, 7)], float), np.array([(3, 1, 7), (9, 4, 7)], float)
    assert tree.gaps(a, b) == pytest.approx([1, 2])


def test_triangles_spaced_to_make_the_deepest_tree():
    corners = np.outer(0.5 ** np.arange(400), [100, 0, 0])
    distance, _ = TriangleTree(np.repeat(corners[:, None], 3, axis=1)).nearest(np.array([[-1.0, 0, 0]]))
    assert distance == pytest.approx([1])


def test_a_leg_with_nan_is_never_clear():
    tree = TriangleTree(block((0, 0, 0), (1, 1, 1)))
    assert tree.gaps(np.array([[9, 9, np.nan]]), np.array([[9.0, 9, 9]]))[0] == 0


@pytest.mark.parametrize("floor", [0.5, 1.0, 2.0, 2.5, 3.0, 4.0, 5.0, 5 - 1e-6])
def test_something_at_exactly_the_floor_does_not_hide_a_wall_further_on(floor):
    rng = np.random.default_rng(0)
    for turn in rng.uniform(0, 2 * np.pi, 150):
        out = np.array([np.cos(turn), np.sin(turn), 0])
        along = np.array([-out[1], out[0], 0])
        # Long, thin triangles have large boxes, so the search meets them before the wall.
        beside = [floor * out + np.outer([0, 0, 9], out) + np.outer([-60, 60, 0], along)] * 5
        wall = 30 * along + np.array([-out, out + np.eye(3)[2], out - np.eye(3)[2]]) / 4
        tree = TriangleTree(np.array([*beside, *[wall] * 5]))
        assert tree.gaps(np.zeros((1, 3)), 40 * along[None], floor, floor + 1e-6)[0] < floor
