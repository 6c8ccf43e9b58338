from functools import cache

import pytest

from planner.airspace.airspace import Airspace
from planner.domain.survey import Viewpoint
from planner.models.placement import load_structure
from planner.viewpoints.framing import Framing
from tests.support.missions import box_mission


@cache
def framing():
    """A wall along y = -10, and a post 3 m before it at x = 12."""
    mission = box_mission(1, (60, 20, 40), obstacles=[{"box": (1, 1, 40), "position": (12, -13, 0)}])
    structure = load_structure(mission)
    return Framing(structure, Airspace(mission, structure))


def facing_the_wall(distance, right=0.0, up=0.0, back=0.0, yaw=0.0, pitch=0.0):
    return Viewpoint((right, -10 - distance - back, 20 + up), yaw % 360, pitch)


@pytest.mark.parametrize(
    ("distance", "error", "shows"),
    [
        (12, {"right": 2.5}, True),
        (12, {"up": 1.5}, True),
        (1.5, {"up": 0.8}, False),
        (6, {"right": 4}, False),
        (6, {"yaw": 10}, True),
        (6, {"yaw": -25}, False),
        (6, {"pitch": 7}, True),
        (6, {"pitch": 22}, False),
        (6, {"back": 2}, True),
        (6, {"back": 4.5}, False),
        (6, {"back": -3}, False),
    ],
)
def test_what_is_tolerated_depends_on_the_distance(distance, error, shows):
    assert framing().shows(facing_the_wall(distance), facing_the_wall(distance, **error)) == shows


def test_a_small_step_behind_a_post_spoils_a_photo():
    wanted = facing_the_wall(4.5, right=10.4)
    assert framing().shows(wanted, facing_the_wall(4.5, right=10))
    assert not framing().shows(wanted, facing_the_wall(4.5, right=11.9))


def test_a_photo_of_nothing_in_the_model_is_still_judged():
    wanted = facing_the_wall(6, yaw=180)
    assert framing().shows(wanted, facing_the_wall(6, right=0.5, yaw=180))
    assert not framing().shows(wanted, facing_the_wall(6, yaw=120))
