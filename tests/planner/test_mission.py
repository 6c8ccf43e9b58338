import pytest

from planner.errors import InputError
from planner.inputs.mission_file import revise
from tests.support.missions import box_mission


def with_camera(camera, **inspection):
    return box_mission(inspection={"camera": {"fov": None} | camera} | inspection).inspection


def test_a_sensor_and_lens_give_the_field_of_view_and_the_distance_for_a_resolution():
    camera = {"sensor": (36, 24), "focal_length": 18, "pixels": (6000, 4000)}
    inspection = with_camera(camera, distance=None, resolution=2)
    assert inspection.field_of_view == pytest.approx((90, 67.38), abs=0.01)
    assert inspection.stand_off == pytest.approx(6)  # 12 m across 6,000 pixels


def test_a_preset_takes_another_lens():
    stand_offs = [
        with_camera({"preset": "sony-a6000", "focal_length": lens}, distance=None, resolution=1).stand_off
        for lens in (None, 32)
    ]
    assert stand_offs == pytest.approx([4.085, 8.17], abs=0.01)


@pytest.mark.parametrize(
    ("camera", "inspection", "expected"),
    [
        ({"fov": (74, 53)}, {"distance": None, "resolution": 2}, "pixel count"),
        ({"preset": "sony-a6000"}, {"resolution": 2}, "exclude each other"),
        ({"preset": "sony-a6000"}, {"distance": None, "resolution": 0.2}, "break the clearance"),
        ({"sensor": (36, 24)}, {}, "go together"),
        ({"sensor": (36, 24), "focal_length": 0.024}, {}, "in millimetres"),
        ({}, {"pitch_limits": (30, -90)}, "reversed"),
        ({}, {"region": ((0, 0, 0), (9, 9, 0))}, "no volume"),
    ],
)
def test_contradictions_are_refused(camera, inspection, expected):
    with pytest.raises(InputError, match=expected):
        with_camera(camera, **inspection)


def test_boxes_may_be_given_by_any_opposite_corners():
    mission = box_mission(safety={"no_fly": [((5, 0, 9), (1, 2, 0))]})
    assert mission.safety.no_fly == (((1, 0, 0), (5, 2, 9)),)


def test_drones_on_one_link_need_distinct_system_ids():
    link = "udpin://127.0.0.1:14550"
    with pytest.raises(InputError, match="share a link"):
        box_mission(each={"link": link})
    with pytest.raises(InputError, match="one system id"):
        box_mission(each={"system_id": 1})
    mission = box_mission()
    fleet = [d.model_dump() | {"link": link, "system_id": n} for n, d in enumerate(mission.fleet, 1)]
    assert [drone.link for drone in revise(mission, {"fleet": fleet}).fleet] == [link, link]
