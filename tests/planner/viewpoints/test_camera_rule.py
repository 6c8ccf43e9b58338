import numpy as np
import pytest
import trimesh

from planner.errors import InputError
from tests.support.missions import box_mission
from tests.support.shapes import block, courtyard, sheet, structure_of, surveyed

HALL = block((-15, -6, 0), (15, 6, 14))
WIDTH, HEIGHT = 12 * np.tan(np.radians([37, 26.5]))


def photographed(*parts, obstacles=(), safety=None, **inspection):
    mission = box_mission(box=(30, 30, 1), inspection={"overlap": 0.3} | inspection, safety=safety or {})
    return surveyed(mission, structure_of(*parts, obstacles=obstacles))


def gap_share(survey, word):
    return sum(gap.area for gap in survey.coverage.gaps if word in gap.reason) / survey.coverage.outside_area


@pytest.mark.parametrize("overlap", [0, 0.3, 0.7])
def test_a_wall_gets_a_grid_with_the_wanted_overlap_and_no_photo_to_spare(overlap):
    survey, poses = photographed(HALL, overlap=overlap)
    wall = poses[np.isclose(poses[:, 1], -12)]
    assert (wall[:, 3:] == 0).all()
    across, up = np.unique(wall[:, 0].round(2)), np.unique(wall[:, 2].round(2))
    assert len(wall) == len(across) * len(up)
    for middles, size, low, high in ((across, WIDTH, -15, 15), (up, HEIGHT, 0, 14)):
        assert np.diff(middles).max() <= size * (1 - overlap) + 0.02
        assert middles[0] - size / 2 <= low and middles[-1] + size / 2 >= high
        assert len(middles) <= np.ceil((high - low) / (size * (1 - overlap)))
    assert len(np.unique(poses[:, 3:], axis=0)) == 5
    assert survey.coverage.share > 0.999
    assert survey.coverage.outside_area == pytest.approx(30 * 12 + 84 * 14, rel=0.01)


def test_a_turned_roof_is_flown_along_its_sides():
    turn = trimesh.transformations.rotation_matrix(np.radians(25), (0, 0, 1))[:3, :3]
    _, poses = photographed(HALL @ turn.T)
    assert set(poses[:, 3] % 90) == {65}


def test_a_slender_pier_keeps_its_overlap():
    _, poses = photographed(block((-1, -1, 0), (1, 1, 30)))
    for yaw in (0, 90, 180, 270):
        heights = np.sort(poses[(poses[:, 3] == yaw) & (poses[:, 4] == 0), 2])
        assert np.diff(heights).max() <= 0.7 * HEIGHT + 0.02 and np.ptp(heights) > 23


def test_rooms_and_doubled_faces_count_for_nothing_and_a_lone_wall_has_two_sides():
    plain = photographed(HALL)[0]
    with_room = photographed(HALL, HALL[:5, ::-1], block((-9, -1, 0), (9, 1, 9)))[0]
    assert with_room.coverage.outside_area == pytest.approx(plain.coverage.outside_area, rel=0.01)
    assert len(with_room.viewpoints) == len(plain.viewpoints)
    survey, poses = photographed(sheet((-9, 0, 0), (9, 0, 0), (9, 0, 9), (-9, 0, 9)))
    assert survey.coverage.outside_area == pytest.approx(2 * 18 * 9, rel=0.01)
    assert set(poses[:, 3]) == {0, 180}


def test_a_round_tank_and_a_lattice_are_covered():
    tank = trimesh.creation.cylinder(7, segment=[(0, 0, 0), (0, 0, 16)], sections=96).triangles
    survey, poses = photographed(tank)
    assert survey.coverage.share > 0.99
    assert 0.8 < len(poses) * 0.49 * WIDTH * HEIGHT / survey.coverage.outside_area < 1.6
    posts = [block((x, y, 0), (x + 0.15, y + 0.15, 15)) for x in (0, 3) for y in (0, 3)]
    rungs = [block((0, y, z), (3, y + 0.15, z + 0.15)) for y in (0, 3) for z in (3, 6, 9, 12)]
    assert photographed(*posts, *rungs)[0].coverage.share > 0.95


def test_views_in_a_tight_yard_are_moved_rather_than_dropped():
    survey, poses = photographed(courtyard(inner=3.8))
    assert ((np.abs(poses[:, :2]) < 3.8).all(axis=1) & (poses[:, 2] < 12)).sum() >= 8
    assert survey.coverage.share > 0.98


def test_an_underside_is_seen_as_far_as_the_gimbal_allows():
    bridge = block((-20, -12, 12), (20, 12, 13)), block((-1, -1, 0), (1, 1, 12))
    survey, poses = photographed(*bridge)
    assert survey.coverage.share > 0.98 and poses[:, 4].max() == 30
    survey, poses = photographed(*bridge, pitch_limits=(-90, -20))
    assert poses[:, 4].max() <= -20
    assert gap_share(survey, "gimbal") > 0.35
    assert any("gimbal" in view.reason for view in survey.left_out)


def test_gaps_add_up_and_name_the_ceiling_the_no_fly_box_and_the_slot():
    tower, twin = block((-15, -6, 0), (0, 6, 40)), block((3, -6, 0), (15, 6, 14))
    safety = {"ceiling": 25, "no_fly": [((-40, -5, 0), (-16, 40, 60)), ((-40, -20, 0), (-16, -5, 60))]}
    survey, poses = photographed(tower, twin, safety=safety)
    assert poses[:, 2].max() <= 25
    assert gap_share(survey, "") == pytest.approx(1 - survey.coverage.share)
    assert gap_share(survey, "ceiling") > 0.1 and gap_share(survey, "no-fly") > 0.03
    assert any("ceiling" in view.reason for view in survey.left_out)
    slot = photographed(block((-15, -14, 0), (0, 14, 30)), block((3, -14, 0), (15, 14, 30)))[0]
    largest = slot.coverage.gaps[0]
    assert "too narrow" in largest.reason and round(largest.centre[0]) in (0, 3)


def test_a_region_is_all_that_is_photographed_and_obstacles_are_not():
    tree = block((-1, -13, 0), (1, -11, 8))
    survey, poses = photographed(HALL, obstacles=[tree], region=((-10, -20, 0), (10, -5.9, 10)))
    assert survey.coverage.outside_area == pytest.approx(200, rel=0.03)
    assert survey.coverage.share > 0.99 and poses[:, 1].max() < -8 and len(poses) <= 14


def test_a_house_on_a_hill_is_photographed_from_above_the_ground():
    hill = sheet((-20, -12, 0), (20, -12, 0), (20, 28, 16), (-20, 28, 16))
    survey, poses = photographed(hill, block((-5, 5, 5), (5, 15, 18)))
    over_it = (np.abs(poses[:, 0]) < 20) & (poses[:, 1] < 28)
    assert (poses[over_it, 2] > 0.4 * (poses[over_it, 1] + 12)).all()
    assert survey.coverage.share > 0.99
    assert survey.coverage.outside_area == pytest.approx(1500 * 1.077 + 100 + 40 * 9.2, rel=0.02)


def test_an_empty_region_and_a_job_too_large_are_refused():
    with pytest.raises(InputError, match=r"region.*from \[-15.0, -6.0, 0.0\]"):
        photographed(HALL, region=((50, 50, 0), (60, 60, 9)))
    with pytest.raises(InputError, match=r"overlap.*photos"):
        photographed(HALL, overlap=0.95, distance=2.6, camera={"fov": (10, 10)})
