import math

import numpy as np
import pymap3d
import pytest

from planner.errors import InputError
from planner.inputs.mission_file import revise
from planner.models.placement import load_structure
from tests.support.missions import box_mission

SIZE = (30, 20, 12)
MARKS = [(-15, -10, 0), (15, -10, 0), (15, 10, 12), (-15, 10, 0)]


def truly(points, shift, degrees):
    """By bearings, which is not how Covey turns a model."""
    x, y, z = np.array(points, float).T
    reach, bearing = np.hypot(x, y), np.arctan2(x, y) + math.radians(degrees)
    return np.column_stack([reach * np.sin(bearing), reach * np.cos(bearing), z]) + shift


def surveyed(marks, places, **more):
    mission = revise(box_mission(1), {"structure": {"box": SIZE}} | more)
    site = mission.site
    points = []
    for number, (mark, place) in enumerate(zip(marks, places, strict=True)):
        lat, lon, alt = pymap3d.enu2geodetic(*place, site.latitude, site.longitude, site.altitude)
        points.append(
            {"name": "ABCD"[number], "model": mark, "latitude": lat, "longitude": lon, "altitude": alt}
        )
    return revise(mission, {"site": {"control_points": points}})


@pytest.mark.parametrize("seed", range(30))
def test_three_noisy_points_bring_a_model_that_is_3_m_and_4_degrees_off_within_a_decimetre(seed):
    rng = np.random.default_rng(seed)
    shift, degrees = rng.normal(size=3), rng.choice([-4, 4])
    shift *= 3 / np.linalg.norm(shift)
    mission = surveyed(MARKS[:3], truly(MARKS[:3], shift, degrees) + rng.normal(0, 0.015, (3, 3)))
    unplaced = load_structure(revise(mission, {"site": {"control_points": []}}))
    placed = load_structure(mission)
    worst = np.linalg.norm(placed.vertices - truly(unplaced.vertices, shift, degrees), axis=1).max()
    assert worst < 0.1
    assert worst <= placed.misplacement < 0.2
    assert unplaced.misplacement is None


@pytest.mark.parametrize("count", [3, 4])
@pytest.mark.parametrize("slip", [(0, 11.1, 0), (7.5, 0, 0), (0, 0, 1), (0, 1.11, 0), (0, 111_000, 0)])
@pytest.mark.parametrize("wrong", range(3))
def test_a_mistyped_point_is_refused_and_named(count, slip, wrong):
    places = truly(MARKS[:count], (1, 2, 0), 4)
    places[wrong] += slip
    if slip[1] > 1e5:
        places[wrong, 2] -= 950  # it follows the Earth's curve
    with pytest.raises(InputError) as error:
        load_structure(surveyed(MARKS[:count], places))
    name = "ABCD"[wrong]
    assert f"control point {name} " in error.value.problem or (count == 3 and f" {name} " in error.value.cure)


def test_points_in_the_wrong_unit_are_refused_with_the_ratio():
    with pytest.raises(InputError, match=r"span 0\.305 times"):
        load_structure(surveyed((np.array(MARKS[:3]) / 0.3048).tolist(), MARKS[:3]))


def test_one_point_shifts_the_model_and_claims_no_accuracy():
    structure = load_structure(surveyed(MARKS[:1], truly(MARKS[:1], (2, 0, 0), 0)))
    assert structure.vertices.min(axis=0) == pytest.approx((-13, -10, 0), abs=1e-6)
    assert structure.misplacement is None
    assert any("heading" in note for note in structure.notes)


def test_a_site_far_from_its_points_is_refused_with_the_place_to_write():
    with pytest.raises(InputError, match=r"500 m from.*latitude"):
        load_structure(surveyed(MARKS[:3], truly(MARKS[:3], (300, 400, 0), 0)))
