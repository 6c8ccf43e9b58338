"""Where real aircraft differ from the simplest one, each against the simulator that imitates it."""

import pytest

from mavlink_io.errors import RefusedError
from mavlink_io.link.pack import cells_in
from mavlink_io.preflight.checks import apply_fixes, run_preflight, take_test_photos
from mavlink_io.reports import Capture, Fix
from sitl.spec import Hardware, Weather
from tests.support.missions import box_mission
from tests.support.vehicles import airspace_of, each_autopilot, plan_of, rig, sortie_through, wait_until

ROW = [((x, -12, 5), 0, -30) for x in (0, 3, 6)]


def aircraft(folder, autopilot, parameters=None, endurance=1200, **options):
    hardware = Hardware(**{key: options.pop(key) for key in Hardware.__slots__ if key in options})
    changes = {"alpha": {"hardware": hardware, "parameters": parameters or {}, "endurance": endurance}}
    return rig(box_mission(1, autopilot=autopilot), folder, changes=changes, **options)


def checks_of(running, stops=ROW):
    plan = plan_of(running.mission, sortie_through(running.mission, stops))
    preflight = run_preflight(running.link, plan, airspace_of(running.mission))
    return preflight, {check.name: check for check in preflight.checks}


def flown(running, stops=ROW):
    sortie = sortie_through(running.mission, stops)
    running.prepare(sortie)
    running.start(sortie)
    running.until(lambda status: status.waypoint > len(stops) + 1)
    return running.exposures


def test_a_carelessly_left_arducopter_does_not_pass(tmp_path):
    left = {"charge": 0.4, "home_above": 12, "throttle": 0.5, "other_station": 255}
    with aircraft(tmp_path, "ardupilot", {"BATT_CRT_MAH": 1500, "BATT_LOW_VOLT": 21}, **left) as running:
        _, checks = checks_of(running)
        assert running.of(Fix)[-1].grade == "RTK"
    assert "its voltage says" in checks["Battery"].detail
    assert (checks["Home"].state, checks["Throttle"].state) == ("fail", "fail")
    assert "12.0 m above" in checks["Home"].detail
    assert checks["Other stations"].state == "warn"
    assert checks["Low battery"].fixes.keys() >= {"BATT_CRT_MAH", "BATT_LOW_VOLT"}
    assert checks["Height source"].fixes == {"EK3_SRC1_POSZ": 3}


def test_a_home_that_is_locked_a_little_off_is_put_right_at_the_launch(tmp_path):
    with aircraft(tmp_path, "ardupilot", home_above=1.5) as running:
        flown(running)
        assert running.vehicle.channel.telemetry.home_altitude == pytest.approx(488, abs=0.05)


def test_without_rtk_or_a_current_sensor(tmp_path):
    options = {"rtk": False, "other_station": 254, "throttle": 0.5}
    with aircraft(tmp_path, "ardupilot", {"BATT_MONITOR": 3, "PILOT_THR_BHV": 1}, **options) as running:
        apply_fixes(running.link, checks_of(running)[0])
        preflight, checks = checks_of(running)
    assert "Height source" not in checks
    assert "voltage alone" in checks["Low battery"].cure
    assert (checks["Other stations"].state, checks["Throttle"].state) == ("pass", "pass")
    assert preflight.over_budget == ["alpha"]
    assert preflight.budgets["alpha"].drift > 0


@pytest.mark.parametrize(
    ("volts", "cells"), [(12.6, 3), (11.1, 3), (22.8, 6), (26.1, 6), (45.6, 12), (5, None)]
)
def test_cells_from_voltage(volts, cells):
    assert cells_in(volts) == cells


def test_a_px4_trigger_that_was_off_at_boot_blocks_until_a_reboot(tmp_path):
    with aircraft(tmp_path, "px4", {"TRIG_MODE": 0, "MNT_MODE_IN": 1}, other_station=254) as running:
        preflight, checks = checks_of(running)
        assert checks["Camera"].fixes == {"TRIG_MODE": 4, "MNT_MODE_IN": 4}
        apply_fixes(running.link, preflight)
        _, checks = checks_of(running)
    assert [checks[name].state for name in ("Camera", "Reboot", "Trigger")] == ["pass", "fail", "fail"]
    assert checks["Other stations"].state == "warn"


def test_a_mavlink_camera_on_a_port_without_triggers_blocks(tmp_path):
    with aircraft(tmp_path, "px4", {"TRIG_INTERFACE": 3, "MAV_1_MODE": 0}, camera="mavlink") as running:
        assert checks_of(running)[1]["Trigger"].state == "fail"
        assert take_test_photos(running.link, ["alpha"])[0].state == "warn"


def test_px4_on_a_minimal_port_is_asked_for_its_photo_reports(tmp_path):
    with aircraft(tmp_path, "px4", {"MAV_0_MODE": 7}) as running:
        assert [(photo.number, photo.confirmed) for photo in flown(running)] == [(n, False) for n in range(3)]


@each_autopilot
@pytest.mark.parametrize(
    ("camera", "state"), [("trigger", "warn"), ("hot shoe", "pass"), ("mavlink", "pass")]
)
def test_a_test_photo_says_who_vouches_for_it(tmp_path, autopilot, camera, state):
    with aircraft(tmp_path, autopilot, camera=camera) as running:
        if (autopilot, camera) == ("px4", "hot shoe"):  # only a parameter tells of that
            checks_of(running)
        assert take_test_photos(running.link, ["alpha"])[0].state == state


@pytest.mark.parametrize(("camera", "triggers", "failures"), [("hot shoe", 0, 0), ("mavlink", 3, 3)])
def test_a_full_card_is_never_a_confirmed_photo(tmp_path, camera, triggers, failures):
    with aircraft(tmp_path, "ardupilot", camera=camera, faults=["alpha@0:camera"]) as running:
        flown(running)
        running.vehicle.request_last_exposure()
        running.sleep(2)
        assert {photo.number: photo.confirmed for photo in running.exposures} == dict.fromkeys(
            range(1, triggers + 1), False
        )
        assert [word.stored for word in running.of(Capture)] == [False] * failures


@each_autopilot
def test_the_reported_pitch_is_the_cameras_own_when_the_airframe_leans(tmp_path, autopilot):
    stops = [((0, -12, 5), 0, -30), ((3, -12, 5), 0, -90), ((6, -12, 5), 180, -90)]
    with aircraft(tmp_path, autopilot, weather=Weather(wind=8)) as running:
        assert [photo.pitch for photo in flown(running, stops)] == [
            pytest.approx(pitch, abs=slack) for pitch, slack in ((-30, 5), (-69, 8), (-90, 5))
        ]


def test_a_gimbal_on_its_knob_is_seen(tmp_path):
    with aircraft(tmp_path, "ardupilot", gimbal_knob=10) as running:
        assert [round(photo.pitch) for photo in flown(running)] == [10, 10, 10]


def test_probing_a_held_px4_does_not_cancel_its_failsafe(tmp_path):
    parameters = {"COM_LOW_BAT_ACT": 3, "BAT_CRIT_THR": 0.6, "COM_FAIL_ACT_T": 15}
    with aircraft(tmp_path, "px4", parameters, endurance=120) as running:
        running.sleep(3)
        running.start(sortie_through(running.mission, ROW))
        running.until(lambda status: status.position[2] > 2)
        running.vehicle.hold()
        with pytest.raises(RefusedError, match="failsafe"):
            wait_until(running.vehicle.hold)
        assert running.until(lambda status: True).mode == "return"
        running.landed()


def test_the_barometers_drift_is_measured_against_the_satellites(tmp_path):
    with aircraft(tmp_path, "ardupilot", weather=Weather(noisy=True), speedup=60) as running:
        running.sleep(6)
        running.start(sortie_through(running.mission, ROW))
        running.until(lambda status: status.position[2] > 2.5)
        running.vehicle.hold()
        running.sleep(200)
        errors = [fix.height_error for fix in running.of(Fix)[-20:]]
        assert sum(errors) / 20 == pytest.approx(0.6, abs=0.2)
        assert running.until(lambda status: True).battery == pytest.approx(1 - 205 / 1200 - 0.1, abs=0.03)
