import pytest

from planner.errors import InfeasibleError
from tests.support.missions import box_mission
from tests.support.shapes import block, structure_of, surveyed

HALL = block((-8, -8, 0), (8, 8, 12))


def listed(folder, rows, structure=None, **inspection):
    path = folder / "points.csv"
    path.write_text("x,y,z,yaw,pitch\n" + "\n".join(rows))
    return surveyed(box_mission(inspection={"points": path} | inspection), structure or structure_of(HALL))


def test_missing_angles_face_the_nearest_surface_as_far_as_the_gimbal_turns(tmp_path):
    structure = structure_of(
        HALL, block((8, -8, 11), (20, 8, 12)), obstacles=[block((-2, 15, 0), (2, 16, 9))]
    )
    rows = ["0,12,5,,", "-12,0,5,,", "0,0,16,,", "16,0,7,,", "0,-12,5,33.4,", "0,-12,5,10,-20"]
    _, poses = listed(tmp_path, rows, structure)
    assert poses[:, 3:].tolist() == [[180, 0], [90, 0], [0, -90], [0, 30], [33, 0], [10, -20]]


def test_every_point_is_flown_or_has_its_reason(tmp_path):
    reasons = {
        (0, 9, 5): "clearance", (0, 12, 1): "min_altitude", (0, 0, 130): "ceiling", (0, 0, 6): "no safe way",
        (-4, -19, 4): "pad", (-4, -20, 3): "no safe way", (30, 0, 5): "region",
    }  # fmt: skip
    rows = [f"{x},{y},{z},," for x, y, z in reasons] + ["0,12,5,0,60", "0,12,5,,"]
    survey, poses = listed(tmp_path, rows, region=((-20, -30, 0), (7, 30, 200)))
    left_out = {view.position: view.reason for view in survey.left_out}
    assert len(poses) == 1 and len(left_out) == len(rows) - 1
    for position, word in (reasons | {(0, 12, 5): "pitch_limits"}).items():
        assert word in left_out[position]


def test_no_safe_point_at_all_is_refused_with_the_reasons(tmp_path):
    with pytest.raises(InfeasibleError, match="1 left out: below min_altitude"):
        listed(tmp_path, ["0,12,0,,"])
