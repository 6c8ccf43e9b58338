"""The planner's kernel and libigl, each as the check of the other, at the thresholds."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from planner.final_check.surface import TOLERANCE, Surface
from planner.geometry.shapes import unit
from planner.geometry.triangle_tree import TriangleTree

LIMITS = st.sampled_from([0.5, 1.25, 2.0, 2.5, 3.0, 4.0, 5.0, 5 - 1e-6]) | st.floats(0.3, 8)


def shapes(rng, kind):
    corners = rng.uniform(-25, 25, (40, 1, 3)) + 10 ** rng.uniform(-1, 1.2, (40, 1, 1)) * rng.normal(
        size=(40, 3, 3)
    )
    if kind == "wires":
        corners[:, 2] = corners[:, 0] + rng.choice([0, 0.3, 1, 2], (40, 1)) * (corners[:, 1] - corners[:, 0])
        corners[:5, 1:] = corners[:5, :1]
    if kind == "segments":
        corners[:5, 1] = corners[:5, 0]
        return TriangleTree.of_segments(corners[:, :2]), Surface.of(corners[:, :2])
    return TriangleTree(corners), Surface.of(corners)


@settings(max_examples=90, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 2**32), LIMITS, st.sampled_from(["triangles", "wires", "segments"]))
@example(0, 0.5, "wires")
def test_both_agree_on_legs_that_start_at_the_limit(seed, limit, kind):
    rng = np.random.default_rng(seed)
    tree, surface = shapes(rng, kind)
    a = rng.uniform(-25, 25, (300, 3))
    nearest = tree.nearest(a)[1]
    away = unit(a - nearest)
    a = nearest + away * (limit + rng.choice([0, 0, 0, -0.003, 0.003], (300, 1)))
    b = a + rng.uniform(0, 30, (300, 1)) * unit(np.cross(away, rng.normal(size=a.shape)))

    passed = tree.gaps(a, b, limit, limit + 1e-6) >= limit
    assert passed.any()
    assert not surface.too_near(a[passed], b[passed], np.full(passed.sum(), limit)).any()
    assert surface.too_near(a[~passed], b[~passed], np.full((~passed).sum(), limit + 2 * TOLERANCE)).all()


@pytest.mark.parametrize(("beside", "near"), [(2.498, True), (2.5, False)])
def test_a_wire_beside_the_middle_of_a_long_leg(beside, near):
    wire = Surface.of(np.array([[(123.456, beside, -9), (123.456, beside, 9)]]))
    assert wire.too_near(np.zeros((1, 3)), np.array([[900.0, 0, 0]]), np.array([2.5])).tolist() == [near]
