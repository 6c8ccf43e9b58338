import numpy as np
import pytest

from planner.airspace.airspace import Airspace
from tests.support.missions import box_mission
from tests.support.shapes import block, structure_of

HALL = structure_of(block((-5, -4, 0), (5, 4, 6)))
NO_FLY = ((20, -10, 0), (40, 10, 30))


@pytest.fixture(scope="module")
def airspace():
    return Airspace(box_mission(safety={"ceiling": 40, "no_fly": [NO_FLY]}), HALL)


@pytest.mark.parametrize(
    ("point", "objection"),
    [
        ((0, 6.51, 3), None),
        ((0, 6.49, 3), "structure"),
        ((0, 10, 1.9), "min_altitude"),
        ((0, 10, 40.1), "ceiling"),
        ((30, 0, 15), "no-fly"),
        ((18, 0, 15), "no-fly"),
        ((-4, -20, 7.9), "pad"),
        ((-4, -20, 8.1), None),
    ],
)
def test_each_rule_holds_and_is_named(airspace, point, objection):
    (reason,) = airspace.objections([point])
    assert airspace.is_free([point])[0] == (objection is None)
    assert reason is None if objection is None else objection in reason


def test_a_leg_between_free_points_may_not_clip_a_corner(airspace):
    corner, out, along = np.array([5, 4, 3]), np.array([1, 1, 0]) / 2**0.5, np.array([9, -9, 0])
    middles = corner + np.outer([2.499, 2.501], out)
    assert airspace.is_free(np.vstack([middles - along, middles + along])).all()
    assert airspace.legs_clear(middles - along, middles + along).tolist() == [False, True]


def test_a_leg_from_a_gate_ignores_only_its_own_column(airspace):
    alpha, bravo = airspace.gates["alpha"], airspace.gates["bravo"]
    assert airspace.legs_clear([alpha, (-4, -30, 3)], [(-4, -30, 3), alpha]).all()
    assert not airspace.legs_clear([alpha], [(20, -20, 4)])[0]
    assert not airspace.legs_clear([(-4, -10, 4)], [(-4, -30, 4)])[0]
    assert airspace.is_free([alpha, bravo]).all()


def test_mesh_clear_ignores_heights_and_pads_but_not_no_fly(airspace):
    a, b = [(-4, -20, 0), (0, 6, 0), (10, 0, 20)], [(-4, -20, 90), (0, 6, 9), (50, 0, 20)]
    assert airspace.mesh_clear(a, b, 1.5).tolist() == [True, True, False]
    assert airspace.mesh_clear(a, b, 2.5).tolist() == [True, False, False]
    assert not airspace.mesh_clear([(0, -9, 3)], [(0, 9, 3)], 0)[0]


def test_a_view_keeps_from_keep_out_segments_and_leaves_the_original_alone(airspace):
    view = airspace.without([((-20, 0, 20), (10, 0, 20))], 5)
    a, b = [(0, -20, 24.9), (0, -20, 25.1)], [(0, 20, 24.9), (0, 20, 25.1)]
    assert view.legs_clear(a, b).tolist() == [False, True]
    assert airspace.legs_clear(a, b).all()
    assert airspace.without([], 5).legs_clear(a, b).all()


def test_a_retreat_may_only_move_away(airspace):
    ends = [(0, 8, 3), (0, -8, 3), (0, 6.2, 3), (9, 5, 3)]  # away, through, not far enough, closer first
    assert airspace.legs_retreat([(0, 6, 3)] * 4, ends).tolist() == [True, False, False, False]
    assert not airspace.legs_retreat([(0, 4, 3)], [(0, 8, 3)])[0]


def test_leaving_one_pads_column_is_no_excuse_to_near_the_next(airspace):
    start, ends = (-4, -19.9, 4), [(-4, -14, 4), (12, -18, 4)]
    assert airspace.legs_retreat([start] * 2, ends).tolist() == [True, False]


def test_no_legs_give_no_answers(airspace):
    assert airspace.legs_clear(np.empty((0, 3)), np.empty((0, 3))).shape == (0,)
