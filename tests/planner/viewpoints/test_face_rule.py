import numpy as np
import pytest

from planner.errors import InputError
from tests.support.missions import box_mission
from tests.support.shapes import block, structure_of, surveyed

CUBE = block((-6, -6, 0), (6, 6, 12))


def by_faces(triangles, area=18, **inspection):
    return surveyed(
        box_mission(inspection={"max_face_area": area, "distance": 4} | inspection), structure_of(triangles)
    )


def test_one_view_looks_back_along_each_halved_faces_outward_normal():
    survey, poses = by_faces(CUBE)
    assert len(poses) == 5 * 8
    assert [view.reason for view in survey.left_out] == [
        "its face is inside the structure or against the ground"
    ] * 8
    east = poses[np.isclose(poses[:, 0], 10)]
    assert east[:, 3:].tolist() == [[270, 0]] * 8
    assert poses[np.isclose(poses[:, 2], 16), 4].tolist() == [-90] * 8


def test_flipped_and_doubled_faces_give_the_same_views():
    views = [
        np.unique(by_faces(faces)[1].round(6), axis=0) for faces in (CUBE, np.vstack([CUBE[:, ::-1]] * 2))
    ]
    assert np.array_equal(*views)
    assert len(by_faces(np.vstack([CUBE, CUBE[:, ::-1]]))[1]) == 40


def test_a_region_keeps_its_own_faces():
    _, poses = by_faces(CUBE, region=((6, -9, 0), (9, 9, 20)))
    assert poses[:, 3].tolist() == [270] * 8


def test_too_many_faces_are_refused_before_they_are_made():
    with pytest.raises(InputError, match=r"max_face_area.*photos"):
        by_faces(CUBE, area=1e-6)
