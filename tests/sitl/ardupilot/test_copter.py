"""The quirks of ArduCopter. Figures are those of flights of its own simulator, version 4.6.2."""

import itertools
import math

import pytest

from sitl.ardupilot.modes import Mode
from sitl.vehicle.port import mav
from tests.support.bench import (
    CLAIM_GIMBAL,
    HOME,
    LAND,
    NAN,
    PHOTO,
    Bench,
    delay,
    do,
    gimbal,
    speed,
    takeoff,
    waypoint,
)

OUT_AND_BACK = [
    takeoff(5),
    speed(2),
    gimbal(-40),
    waypoint(0, 60, 5, 1),
    PHOTO,
    delay(1),
    waypoint(0, 0, 5, 1),
    LAND,
]


def copter(*faults, **parameters):
    return Bench("ardupilot", *faults, parameters=parameters)


def test_item_zero_becomes_home_and_much_else_is_lost_in_storage():
    bench = copter()
    assert bench.upload([takeoff(10), waypoint(0, 10, 10, hold=0.5, radius=3, yaw=90), gimbal(-30.7)]) == 0
    home, place, tilt = bench.download()
    assert (home.command, home.frame, home.z) == (16, 0, 120)
    assert (place.param1, place.param2, place.param4, tilt.param1) == (0, 0, 0, -30)


@pytest.mark.parametrize(
    ("item", "result"),
    [
        (do(1000, -30, 0, NAN, NAN), mav.MAV_MISSION_INVALID_PARAM3),
        (do(2000, 0, 0, 1, NAN), mav.MAV_MISSION_INVALID_PARAM4),
        (CLAIM_GIMBAL, mav.MAV_MISSION_UNSUPPORTED),
        (do(530), mav.MAV_MISSION_UNSUPPORTED),
    ],
)
def test_refused_items(item, result):
    assert copter().load([takeoff(5), item]) == result


def test_a_refused_upload_leaves_old_and_new_mixed_and_loses_the_ending():
    bench = copter()
    bench.load([*(delay(n) for n in (1, 2, 3, 4)), LAND])
    assert bench.load([delay(9), CLAIM_GIMBAL, delay(9)]) != 0
    assert [item.param1 for item in bench.download()[1:]] == [9, 2, 3]


def test_a_mission_replaced_in_flight_diverts_the_vehicle_during_the_upload():
    bench = copter().launch(OUT_AND_BACK)
    bench.run(20)
    items = [HOME, *OUT_AND_BACK[:3], waypoint(30, 0, 5, 1), *OUT_AND_BACK[4:]]
    bench.send("mission_count", 1, 1, len(items))
    for seq in range(5):
        bench.send_item(seq, items[seq])
    bench.run(6)
    assert bench.position[0] > 3


def test_it_will_not_arm_in_auto_nor_leave_the_ground_without_mission_start():
    bench = copter()
    bench.load(OUT_AND_BACK)
    assert (bench.select("mission"), bench.command(400, 1)) == (0, mav.MAV_RESULT_FAILED)
    assert (bench.select("ready"), bench.command(400, 1), bench.select("mission")) == (0, 0, 0)
    bench.finish(11)
    assert max(row.position[2] for row in bench.truth) == 0


def test_a_mission_must_begin_with_a_take_off():
    bench = copter()
    bench.upload([takeoff(5), waypoint(0, 9, 5)])
    assert (bench.select("ready"), bench.command(400, 1), bench.command(300)) == (0, 0, mav.MAV_RESULT_FAILED)


def test_it_streams_no_position_until_asked():
    bench = copter()
    assert {message.get_type() for _, message in bench.heard} == {"HEARTBEAT"}
    bench.send("request_data_stream", 1, 1, mav.MAV_DATA_STREAM_POSITION, 2, 1)
    bench.run(4.9)
    assert len(bench.all("GLOBAL_POSITION_INT")) == 10


def photos_after(*items):
    there = [takeoff(10), speed(3), waypoint(0, 10, 10, 1)]
    return copter().launch([*there, *items, waypoint(0, 20, 10, 1), LAND]).finish().photos


def test_a_photo_behind_a_turn_falls_on_the_next_leg():
    [photo] = photos_after(do(115, 180), PHOTO)
    assert photo.position[1] == pytest.approx(13.5, abs=0.7)


def test_a_photo_behind_an_unfinished_turn_is_dropped():
    assert photos_after(do(115, 180), PHOTO, delay(1)) == []


def test_a_photo_after_a_long_enough_delay_is_still_and_aimed():
    [photo] = photos_after(do(115, 90), do(205, -60), delay(4), PHOTO, delay(1))
    assert (*photo.position, photo.yaw, photo.pitch) == pytest.approx((0, 10, 10, 90, -60), abs=0.05)


def test_a_photo_straight_after_a_gimbal_item_catches_it_still_level():
    [photo] = photos_after(gimbal(-60), PHOTO, delay(1))
    assert photo.pitch > -5


@pytest.mark.parametrize(("behaviour", "yaw"), [(2, 90), (0, 200)])
def test_each_waypoint_resets_the_heading_unless_told_not_to(behaviour, yaw):
    items = [
        takeoff(5),
        do(115, 200),
        waypoint(0, 9, 5, 1),
        waypoint(9, 9, 5, 1, yaw=10),
        PHOTO,
        delay(1),
        LAND,
    ]
    [photo] = copter(WP_YAW_BEHAVIOR=behaviour).launch(items).finish().photos
    assert photo.yaw == pytest.approx(yaw, abs=0.2)


@pytest.mark.parametrize(("hold", "least", "most"), [(0, 0.3, 2), (0.5, 0.3, 2), (1, 0, 0.05)])
def test_only_a_hold_of_a_whole_second_stops_it_rounding_a_corner(hold, least, most):
    bench = copter().launch([takeoff(5), waypoint(0, 20, 5, hold), waypoint(20, 20, 5, 1), LAND]).finish()
    assert least <= min(math.dist(row.position, (0, 20, 5)) for row in bench.truth) <= most


@pytest.mark.parametrize(("jerk", "flown"), [(1, [6.3, 8.3, 7.3, 7.8]), (4, [4.6, 6.1, 6.4, 6.6])])
def test_legs_take_as_long_as_the_firmware_took(jerk, flown):
    places = [(0, 0, 10), (0, 3, 10), (0, 13, 10), (0, 13, 15), (0, 13, 10)]
    stops = [item for place in places for item in (waypoint(*place, 1), PHOTO)]
    photos = copter(WPNAV_JERK=jerk).launch([takeoff(10), speed(4), *stops, LAND]).finish().photos
    assert [b.t - a.t for a, b in itertools.pairwise(photos)] == pytest.approx(flown, rel=0.1)


def test_a_pause_loses_the_speed_and_the_gimbal():
    bench = copter().launch(OUT_AND_BACK)
    bench.run(15)
    assert bench.vehicle.autopilot.airframe.speed == pytest.approx(2, abs=0.1)
    bench.select("hold")
    bench.run(3)
    bench.select("mission")
    bench.run(6)
    assert bench.vehicle.autopilot.airframe.speed > 5
    assert bench.finish().photos[0].pitch == 0


@pytest.mark.parametrize(("mode", "flown"), [(Mode.GUIDED, 4.4), (Mode.BRAKE, 6.8)])
def test_it_stops_from_four_metres_a_second_where_the_firmware_did(mode, flown):
    bench = copter(WPNAV_JERK=4, WPNAV_SPEED=400).launch([takeoff(5), waypoint(0, 200, 5)])
    bench.run(20)
    north = bench.position[1]
    bench.command(176, 1, mode)
    bench.run(15)
    assert bench.position[1] - north == pytest.approx(flown, abs=0.6)


def test_index_zero_means_the_first_real_item():
    bench = copter()
    bench.load(OUT_AND_BACK)
    assert bench.command(224, 0) == 0
    assert (bench.last("MISSION_CURRENT").seq, bench.last("MISSION_CURRENT").total) == (1, len(OUT_AND_BACK))
    assert bench.command(224, 99) != 0


def test_it_repeats_its_last_photo_report_on_request():
    bench = copter().launch(OUT_AND_BACK).finish()
    assert bench.command(512, 180) == 0
    assert [report.img_idx for report in bench.all("CAMERA_FEEDBACK")] == [1, 1]


def test_version_47_has_other_names_and_units():
    bench = Bench("ardupilot", names_47=True)
    assert [bench.parameter(name) for name in ("WPNAV_SPEED", "WP_SPD", "RTL_ALT_M")] == [None, 10, 15]
    bench.send("param_set", 1, 1, b"WP_SPD", 1.5, 9)
    bench.launch([takeoff(5), waypoint(0, 60, 5)]).run(25)
    assert bench.vehicle.autopilot.airframe.speed == pytest.approx(1.5, abs=0.05)


@pytest.mark.parametrize(
    ("parameters", "mode"),
    [
        ({}, Mode.AUTO),
        ({"FS_GCS_ENABLE": 1}, Mode.RTL),
        ({"FS_GCS_ENABLE": 3}, Mode.SMART_RTL),
        ({"FS_GCS_ENABLE": 5}, Mode.LAND),
        ({"FS_GCS_ENABLE": 7}, Mode.BRAKE),
        ({"FS_GCS_ENABLE": 1, "FS_OPTIONS": 2}, Mode.AUTO),
        ({"FS_GCS_ENABLE": 1, "SYSID_MYGCS": 245}, Mode.AUTO),
        ({"FS_GCS_ENABLE": 1, "FS_GCS_TIMEOUT": 60}, Mode.AUTO),
    ],
)
def test_the_link_failsafe_follows_its_parameters(parameters, mode):
    bench = copter("20:link", **parameters).launch(OUT_AND_BACK)
    bench.run(24.5)
    assert bench.mode == Mode.AUTO
    bench.run(1.5)
    assert bench.mode == mode


@pytest.mark.parametrize(("cone", "height"), [(3, 12), (0, 30)])
def test_near_home_the_cone_lowers_the_return(cone, height):
    bench = (
        copter(RTL_ALT=3000, RTL_CONE_SLOPE=cone).launch([takeoff(5), waypoint(0, 4, 5, 1), do(20)]).finish()
    )
    assert max(row.position[2] for row in bench.truth) == pytest.approx(height, abs=0.1)
    assert bench.position == pytest.approx((0, 0, 0), abs=0.1)


def test_smart_rtl_goes_back_round_the_corner_that_rtl_would_cut():
    bench = copter(SRTL_ACCURACY=0.5).launch([takeoff(5), waypoint(0, 30, 5, 1), waypoint(30, 30, 5, 1)])
    bench.run(45)
    assert bench.command(176, 1, Mode.SMART_RTL) == 0
    bench.finish()
    assert max(min(row.position[0], 30 - row.position[1]) for row in bench.truth) < 1
    assert bench.position == pytest.approx((0, 0, 0), abs=0.1)


def test_a_low_battery_sends_it_home_and_keeps_it_there():
    bench = Bench("ardupilot", endurance=550, parameters={"BATT_FS_LOW_ACT": 2})
    bench.launch([takeoff(5), waypoint(0, 9, 5, 999)]).finish()
    assert (bench.mode, bench.vehicle.wrecked) == (Mode.RTL, False)
    assert (bench.select("ready"), bench.command(400, 1)) == (0, mav.MAV_RESULT_FAILED)


def test_an_enabled_fence_stops_it():
    bench = copter(FENCE_ENABLE=1, FENCE_RADIUS=20, FENCE_ACTION=4).launch(OUT_AND_BACK)
    bench.run(60)
    assert (bench.mode, bench.position[1]) == (Mode.BRAKE, pytest.approx(23.4, abs=0.5))
