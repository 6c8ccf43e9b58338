import numpy as np
import pytest

from gcs.report.hatching import hatching
from planner.solids.sweep import DOWN, Sweep


def test_what_was_taken_for_solid_is_hatched_near_the_routes():
    roof = np.array([[(-500, -500, 9), (500, -500, 9), (0, 500, 9.0)]])
    lines = hatching([Sweep("open sheet", roof, DOWN, 5.0)], np.array([(0, 0, 3), (10, 10, 20.0)]))
    assert len(lines) > 20
    assert lines[:, :, 2] == pytest.approx(9)
    assert np.abs(lines[:, :, :2] - 5).max() == pytest.approx(35)
