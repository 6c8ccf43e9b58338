"""The quirks of PX4. Figures are those of flights of its own simulator, version 1.16.1."""

import itertools
import math

import pytest

from sitl.px4.modes import Mode
from sitl.vehicle.port import mav
from tests.support.bench import (
    CLAIM_GIMBAL,
    HOME,
    LAND,
    PHOTO,
    Bench,
    delay,
    do,
    gimbal,
    placed,
    speed,
    takeoff,
    waypoint,
)

CORNER = [takeoff(5), speed(2), waypoint(0, 40, 5, 1), waypoint(30, 40, 5, 1), waypoint(30, 0, 5, 1), LAND]


def px4(*faults, **parameters):
    return Bench("px4", *faults, parameters=parameters)


@pytest.mark.parametrize("item", [do(115, 90), do(1000, -30, frame=3), (10, *waypoint(0, 0, 5)[1:])])
def test_a_refused_upload_leaves_the_old_mission(item):
    bench = px4()
    bench.load(CORNER)
    assert bench.load([takeoff(9), item]) in (mav.MAV_MISSION_UNSUPPORTED, mav.MAV_MISSION_UNSUPPORTED_FRAME)
    assert [item.command for item in bench.download()] == [item[1] for item in CORNER]


def test_a_home_item_uploads_but_cannot_be_flown():
    bench = px4()
    assert bench.load([HOME, *CORNER]) == 0
    assert "takeoff not first" in bench.last("STATUSTEXT").text
    assert bench.command(400, 1) == 0
    assert bench.select("mission") != 0


def test_a_mission_that_leaves_the_fence_cannot_be_flown():
    bench = px4()
    bench.load(CORNER)
    assert (
        bench.upload([placed(5001, x, y, 0, 4) for x, y in [(-9, -9), (-9, 9), (9, 9), (9, -9)]], kind=1) == 0
    )
    assert "geofence" in bench.last("STATUSTEXT").text
    assert bench.command(300) != 0


def test_a_mission_replaced_in_flight_jumps_to_its_current_item():
    bench = px4().launch(CORNER)
    bench.run(15)
    bench.upload([waypoint(50, 0, 5), waypoint(-20, 0, 5, 1), PHOTO], current=1)
    bench.run(30)
    assert math.dist(bench.photos[0].position, (-20, 0, 5)) < 1.5
    assert max(row.position[0] for row in bench.truth) < 0.1


@pytest.mark.parametrize(("hold", "short"), [(0, 1.8), (1, 1.0), (3, 0.3)])
def test_the_hold_runs_from_entering_the_radius_so_a_short_one_fires_early(hold, short):
    items = [takeoff(10), speed(3), waypoint(0, 10, 10, hold), PHOTO, waypoint(0, 20, 10), LAND]
    [photo] = px4().launch(items).finish().photos
    assert 10 - photo.position[1] == pytest.approx(short, abs=0.2)


def test_a_long_turn_ends_the_wait_twelve_degrees_short():
    [photo] = px4().launch([takeoff(5), waypoint(0, 3, 5, 1, yaw=170), PHOTO, LAND]).finish().photos
    assert photo.yaw == pytest.approx(159, abs=1.5)


@pytest.mark.parametrize(
    ("claim", "reach", "pitch"), [([], 180, 0), ([CLAIM_GIMBAL], 180, -60), ([CLAIM_GIMBAL], 90, -45)]
)
def test_the_gimbal_obeys_only_once_claimed_and_only_within_its_range(claim, reach, pitch):
    bench = (
        px4(MNT_RANGE_PITCH=reach).launch([takeoff(5), *claim, gimbal(-60), delay(2), PHOTO, LAND]).finish()
    )
    report = bench.last("CAMERA_IMAGE_CAPTURED")
    assert (bench.photos[0].pitch, report.image_index) == (pitch, 0)
    assert math.degrees(2 * math.asin(report.q[2])) == pytest.approx(pitch, abs=0.01)


def test_legs_take_about_as_long_as_the_firmware_took():
    places = [(0, 0, 10), (0, 3, 10), (0, 6, 10), (0, 16, 10), (0, 16, 15), (0, 16, 20), (0, 16, 15)]
    stops = [item for place in places for item in (waypoint(*place, 1), PHOTO)]
    photos = px4().launch([takeoff(10), speed(3), *stops, LAND]).finish().photos
    _, short, long, _, up, down = (b.t - a.t for a, b in itertools.pairwise(photos))
    assert [short, long, up, down] == pytest.approx([2.7, 5.2, 5.4, 6.0], rel=0.2)


def paused(items, seconds):
    bench = px4().launch(items)
    bench.run(seconds)
    bench.select("hold")
    bench.run(5)
    return bench


def test_resuming_below_the_next_waypoint_it_climbs_on_the_spot():
    bench = paused([takeoff(5), waypoint(0, 60, 25)], 12)
    north = bench.position[1]
    bench.select("mission")
    bench.run(30, until=lambda: bench.position[2] > 24)
    assert bench.position[1] == pytest.approx(north, abs=0.3)


@pytest.mark.parametrize(("shutter", "photos"), [(do(2000, 0, 0, 1), 2), (PHOTO, 1)])
def test_resuming_a_camera_mission_it_goes_back_and_repeats_a_photo(shutter, photos):
    bench = paused([takeoff(5), waypoint(0, 5, 5, 1), shutter, waypoint(0, 90, 5), LAND], 20)
    bench.select("mission")
    assert len(bench.finish().photos) == photos


@pytest.mark.parametrize("seconds_between", [0, 0.05, 1])
def test_resuming_restores_speed_and_gimbal_however_soon_the_index_changes(seconds_between):
    route = [waypoint(0, 60, 5), waypoint(0, 90, 5)]
    bench = paused([takeoff(5), speed(2), CLAIM_GIMBAL, gimbal(-60), *route], 12)
    assert bench.truth[-1].pitch == 0
    bench.select("mission")
    bench.run(seconds_between)
    bench.send("mission_set_current", 1, 1, 5)
    bench.run(6)
    assert bench.truth[-1].pitch == -60
    assert bench.vehicle.autopilot.airframe.speed == pytest.approx(2, abs=0.1)


def test_a_pause_keeps_the_speed_unless_the_mission_is_replaced():
    bench = paused(CORNER, 10)
    bench.select("mission")
    bench.run(4)
    assert bench.vehicle.autopilot.airframe.speed == pytest.approx(2, abs=0.1)
    bench.select("hold")
    bench.load([waypoint(0, 99, 5)])
    bench.select("mission")
    bench.run(6)
    assert bench.vehicle.autopilot.airframe.speed == pytest.approx(5, abs=0.1)


def test_it_takes_the_old_message_for_the_current_item_but_not_the_command():
    bench = px4()
    bench.load(CORNER)
    assert bench.command(224, 3) == mav.MAV_RESULT_UNSUPPORTED
    assert bench.send("mission_set_current", 1, 1, 3)[-1].seq == 3


def test_uploading_the_same_mission_again_keeps_the_index():
    bench = px4()
    bench.load(CORNER)
    bench.send("mission_set_current", 1, 1, 3)
    bench.load(CORNER)
    assert [item.seq for item in bench.download() if item.current] == [3]


def test_integer_parameters_travel_as_bytes_and_refuse_a_float():
    bench = px4()
    assert bench.send("param_set", 1, 1, b"COM_DL_LOSS_T", 30.0, 9) == []
    assert bench.parameter("COM_DL_LOSS_T") == 10


@pytest.mark.parametrize(
    ("parameters", "modes"),
    [
        ({}, [Mode.MISSION] * 3),
        ({"NAV_DLL_ACT": 1}, [Mode.MISSION, Mode.HOLD, Mode.HOLD]),
        ({"NAV_DLL_ACT": 2}, [Mode.MISSION, Mode.HOLD, Mode.RETURN]),
        ({"NAV_DLL_ACT": 3}, [Mode.MISSION, Mode.HOLD, Mode.LAND]),
        ({"NAV_DLL_ACT": 2, "COM_DLL_EXCEPT": 1}, [Mode.MISSION] * 3),
    ],
)
def test_the_link_failsafe_holds_after_ten_seconds_and_acts_five_later(parameters, modes):
    bench, seen = px4("10:link", **parameters).launch(CORNER), []
    for seconds in (19.5, 5, 1.5):
        bench.run(seconds)
        seen.append(bench.mode)
    assert seen == modes


@pytest.mark.parametrize(("kind", "height", "east"), [(0, 30, 0), (2, 5, 30)])
def test_a_return_climbs_and_flies_straight_or_else_follows_the_mission(kind, height, east):
    bench = px4(RTL_TYPE=kind).launch(CORNER)
    bench.run(20)
    bench.command(20)
    bench.finish()
    farthest = [max(row.position[axis] for row in bench.truth) for axis in (2, 0)]
    assert farthest == pytest.approx([height, east], abs=1)
    assert bench.position == pytest.approx((0, 0, 0), abs=0.3)


def test_a_critical_battery_sends_it_home():
    bench = Bench("px4", endurance=600, parameters={"COM_LOW_BAT_ACT": 3, "BAT_CRIT_THR": 0.5})
    bench.launch([takeoff(5), waypoint(0, 20, 5, 999)]).finish()
    assert bench.position == pytest.approx((0, 0, 0), abs=0.3)
    assert 0.3 < bench.vehicle.autopilot.airframe.battery.charge < 0.5
