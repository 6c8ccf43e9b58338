import numpy as np
import pytest

from planner.viewpoints.contours import contour_rows
from planner.viewpoints.lens import Lens
from planner.viewpoints.samples import Samples
from tests.support.passes import moving_mission

LENS = Lens.of(moving_mission())


def tower(radius, taper=0.0, height=14.0, count=20_000):
    rng = np.random.default_rng(0)
    turn, z = rng.uniform(0, 2 * np.pi, count), rng.uniform(0, height, count)
    outward = np.column_stack([np.sin(turn), np.cos(turn), 0 * turn])
    normals = (outward + np.array([0, 0, taper])) / np.hypot(1, taper)
    area = 2 * np.pi * (radius - taper * height / 2) * height * np.hypot(1, taper) / count
    return Samples(outward * (radius - taper * z)[:, None] + np.outer(z, [0, 0, 1]), normals, area)


@pytest.mark.parametrize(("radius", "taper"), [(20, 0), (8, 0), (18, 0.4)])
def test_level_rows_go_right_round_a_tower_with_the_overlap_wanted(radius, taper):
    samples = tower(radius, taper)
    rows = [aims for _, aims in contour_rows(samples, np.arange(len(samples)), LENS)]
    assert len(rows) >= 5
    for aims in rows:
        turns = np.abs((np.diff(aims[:, 3]) + 180) % 360 - 180)
        assert np.ptp(aims[:, 2]) < 1e-9
        assert np.abs(np.hypot(*aims[:, :2].T) - (radius - taper * aims[:, 2])).max() < 0.2
        assert np.linalg.norm(np.diff(aims[:, :3], axis=0), axis=1).max() < 1.03 * LENS.steps[0]
        assert turns.max() <= 20
        assert turns.sum() > 320 or aims[0, 2] > 14 - LENS.steps[1]  # the top one may be half off the wall
    assert np.diff([aims[0, 2] for aims in rows]).max() * np.hypot(1, taper) < 1.05 * LENS.steps[1]


def test_a_mast_is_too_thin_to_follow():
    samples = tower(1.5, count=3000)
    assert contour_rows(samples, np.arange(len(samples)), LENS) == []
