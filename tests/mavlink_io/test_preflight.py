import re
from dataclasses import replace
from functools import cache

import pytest

from mavlink_io.errors import LinkError
from mavlink_io.preflight import ways_home
from mavlink_io.preflight.checks import apply_fixes, run_preflight
from mavlink_io.preflight.forewarning import forewarnings
from mavlink_io.preflight.parameters import SETUPS, Parameters, all_needs, demands_on, recommended_parameters
from mavlink_io.preflight.setup_checks import SetupChecks
from mavlink_io.preflight.ways_home import WaysHome
from sitl.ardupilot.parameters import TABLE as ARDUPILOT_DEFAULTS
from sitl.px4.parameters import TABLE as PX4_DEFAULTS
from tests.support.missions import box_mission
from tests.support.vehicles import airspace_of, each_autopilot, plan_of, rig, sortie_through

BEHIND = [
    (12, -10, 5),
    (12, 10, 5),
    ((0, 10, 5), 180, -60),
    (12, 10, 25),
    ((0, 0, 25), 0, -90),
    (12, -10, 25),
]
CANOPY = {"box": (8, 8, 1), "position": (12, 0, 10)}  # over the first leg of BEHIND


@cache
def job(autopilot, overhung=False, drones=1, ceiling=120):
    mission = box_mission(
        drones, (10, 8, 20), autopilot=autopilot, obstacles=[CANOPY] * overhung, safety={"ceiling": ceiling}
    )
    return plan_of(mission, sortie_through(mission, BEHIND)), airspace_of(mission)


def judge(autopilot, overhung=False, stock=False, **changes):
    """The checks and failsafe of a vehicle with the recommended or the stock parameters, and changes."""
    plan, airspace = job(autopilot, overhung)
    drone, setup, ways = plan.mission.fleet[0], SETUPS[autopilot], WaysHome(plan, airspace)
    values = {p.name: p.default for p in (PX4_DEFAULTS if autopilot == "px4" else ARDUPILOT_DEFAULTS)}
    if not stock:
        values |= {s.name: s.value for s in recommended_parameters(plan, drone, ways)}
        values["BATT_LOW_MAH"] = 3300 * demands_on(drone, plan, ways).low_charge[0]
    values |= changes
    parameters, demands = Parameters(setup, lambda name, _: values.get(name)), demands_on(drone, plan, ways)
    parameters.fetch([*setup.also_read, *(need.name for need in all_needs(setup, demands, values))])
    checks, failsafe = SetupChecks(drone, setup, demands, parameters, ways).run()
    return {check.name: check for check in checks}, failsafe


def troubles(checks):
    return {check.name: check.state for check in checks if check.state != "pass"}


@each_autopilot
def test_the_recommended_parameters_pass_and_return_over_the_roof(autopilot):
    checks, failsafe = judge(autopilot)
    assert troubles(checks.values()) == {}
    assert (failsafe.in_mission, failsafe.in_hold, failsafe.low_battery) == ("none", "return", "return")
    assert failsafe.return_altitude == 30  # the highest waypoint and the separation


@pytest.mark.parametrize(("autopilot", "in_hold"), [("ardupilot", "retrace"), ("px4", "none")])
def test_under_an_overhang_nothing_that_climbs_is_recommended(autopilot, in_hold):
    checks, failsafe = judge(autopilot, overhung=True)
    assert troubles(checks.values()) == dict.fromkeys(["Link loss", "Low battery", "RC loss"], "warn")
    assert (failsafe.in_mission, failsafe.in_hold) == ("none", in_hold)


@pytest.mark.parametrize(
    ("autopilot", "overhung", "changes", "name", "words"),
    [
        ("ardupilot", False, {"RTL_ALT": 1500}, "Link loss", "meet the structure"),
        ("ardupilot", False, {"RTL_CONE_SLOPE": 3}, "Link loss", "RTL_CONE_SLOPE"),
        ("ardupilot", False, {"RTL_ALT_TYPE": 1}, "Link loss", "RTL_ALT_TYPE"),
        ("ardupilot", False, {"RTL_CLIMB_MIN": 1000}, "Link loss", "RTL_CLIMB_MIN"),
        ("ardupilot", False, {"RALLY_TOTAL": 2}, "Low battery", "RALLY_TOTAL"),
        ("ardupilot", False, {"FS_GCS_ENABLE": 5}, "Link loss", "land on the structure"),
        ("ardupilot", False, {"BATT_FS_CRT_ACT": 5}, "Low battery", "cannot check"),
        ("ardupilot", False, {"FENCE_ALT_MAX": 20}, "Geofence", "FENCE_ALT_MAX is 20"),
        ("ardupilot", False, {"ATC_SLEW_YAW": 3000}, "Yaw", "ATC_SLEW_YAW is 3000"),
        ("ardupilot", False, {"MIS_RESTART": 1}, "Navigation", "MIS_RESTART"),
        ("ardupilot", True, {"FS_GCS_ENABLE": 1}, "Link loss", "an overhang"),
        ("ardupilot", True, {"FS_THR_ENABLE": 1}, "RC loss", "an overhang"),
        ("ardupilot", True, {"FENCE_ACTION": 1}, "Geofence", "an overhang"),
        ("px4", False, {"RTL_RETURN_ALT": 20}, "Link loss", "meet the structure"),
        ("px4", False, {"RTL_TYPE": 2}, "Link loss", "RTL_TYPE"),
        ("px4", False, {"COM_LOW_BAT_ACT": 2}, "Low battery", "land on the structure"),
        ("px4", False, {"NAV_RCL_ACT": 6}, "RC loss", "cannot check"),
        ("px4", False, {"MPC_XY_VEL_MAX": 2}, "Speed", "MPC_XY_VEL_MAX"),
        ("px4", False, {"NAV_MC_ALT_RAD": 3}, "Navigation", "NAV_MC_ALT_RAD"),
        ("px4", True, {"NAV_DLL_ACT": 2}, "Link loss", "an overhang"),
        ("px4", True, {"COM_FLTT_LOW_ACT": 3}, "Low battery", "an overhang"),
        ("px4", True, {"COM_FLT_TIME_MAX": 600}, "Its own limits", "an overhang"),
        ("px4", True, {"COM_POS_LOW_EPH": 2}, "Its own limits", "an overhang"),
        ("px4", False, {"COM_WIND_MAX": 9, "COM_WIND_MAX_ACT": 5}, "Its own limits", "land on the structure"),
        ("px4", False, {"TRIG_MODE": 3}, "Camera", "TRIG_MODE is 3"),
        ("px4", False, {"MNT_MODE_IN": 2}, "Camera", "MNT_MODE_IN is 2"),
        ("ardupilot", False, {"FS_GCS_ENABLE": 3, "RTL_ALT": 1500}, "Link loss", "meet the structure"),
        ("ardupilot", True, {"BATT_FS_LOW_ACT": 3}, "Low battery", "an overhang"),
        ("ardupilot", True, {"FS_THR_ENABLE": 4}, "RC loss", "an overhang"),
    ],
)
def test_an_unsafe_parameter_blocks_and_the_offered_fix_cures_it(autopilot, overhung, changes, name, words):
    checks, _ = judge(autopilot, overhung, **changes)
    assert checks[name].state == "fail"
    assert words in checks[name].detail
    cured, _ = judge(autopilot, overhung, **(changes | checks[name].fixes))
    assert "fail" not in troubles(cured.values()).values()


@each_autopilot
@pytest.mark.parametrize("overhung", [False, True])
def test_one_round_of_fixes_makes_a_stock_vehicle_safe(autopilot, overhung):
    checks, _ = judge(autopilot, overhung, stock=True)
    assert "fail" in troubles(checks.values()).values()
    fixes = {name: value for check in checks.values() for name, value in check.fixes.items()}
    cured, _ = judge(autopilot, overhung, stock=True, **fixes)
    assert not any(check.state == "fail" or check.fixes for check in cured.values())


def test_a_build_without_terrain_following_passes():
    assert troubles(judge("ardupilot", RTL_ALT_TYPE=None)[0].values()) == {}


@pytest.mark.parametrize(
    ("autopilot", "name", "full"), [("px4", "BAT_CRIT_THR", 1), ("ardupilot", "BATT_LOW_MAH", 3300)]
)
def test_a_battery_failsafe_is_offered_the_charge_that_its_return_takes(monkeypatch, autopilot, name, full):
    monkeypatch.setattr(ways_home, "endurance", lambda *_: 500)
    plan, airspace = job(autopilot)
    needed = WaysHome(plan, airspace).return_share(plan.mission.fleet[0], 30)
    assert plan.mission.planning.reserve / 2 < needed
    late = judge(autopilot, **{name: 0.1 * full})[0]["Low battery"]
    assert (late.state, "but at 10%" in late.detail) == ("warn", True)
    checks, failsafe = judge(autopilot, **late.fixes)
    assert checks["Low battery"].state == "pass"
    assert needed <= failsafe.low_charge < needed + 0.011
    assert forewarnings(plan, airspace) == []


@each_autopilot
def test_a_reserve_too_small_for_a_return_is_warned_of_with_one_that_will_do(monkeypatch, autopilot):
    monkeypatch.setattr(ways_home, "endurance", lambda *_: 300)
    plan, airspace = job(autopilot)
    check = judge(autopilot)[0]["Low battery"]
    reserve = float(re.search(r"`planning.reserve` to ([\d.]+) ", check.cure)[1])
    assert check.state == "warn"
    assert forewarnings(plan, airspace)[0].endswith(f"to {reserve}.")
    planning = plan.mission.planning.model_copy(update={"reserve": reserve})
    assert (
        forewarnings(replace(plan, mission=plan.mission.model_copy(update={"planning": planning})), airspace)
        == []
    )


def test_a_battery_failsafe_that_goes_by_voltage_alone_is_warned_of():
    check = judge("ardupilot", BATT_CAPACITY=0)[0]["Low battery"]
    assert (check.state, "voltage" in check.cure) == ("warn", True)


@pytest.mark.parametrize(("autopilot", "warnings"), [("px4", 1), ("ardupilot", 0)])
def test_a_drone_that_an_overhang_would_trap_is_named_when_planning(autopilot, warnings):
    assert ["alpha (PX4)" in line for line in forewarnings(*job(autopilot, True))] == [True] * warnings


def test_a_link_failsafe_that_watches_another_station_is_known_never_to_fire():
    checks, failsafe = judge("ardupilot", SYSID_MYGCS=253)
    assert failsafe.in_hold == "none"
    assert checks["Link loss"].fixes == {"SYSID_MYGCS": 255}


def test_a_fix_keeps_the_operators_other_option_bits():
    assert judge("ardupilot", FS_OPTIONS=17)[0]["Link loss"].fixes == {"FS_OPTIONS": 27}


@pytest.mark.parametrize(
    ("autopilot", "changes"), [("ardupilot", {"MNT1_PITCH_MIN": -45}), ("px4", {"MNT_RANGE_PITCH": 90})]
)
def test_a_gimbal_that_cannot_reach_the_plans_pitch_blocks_with_no_fix(autopilot, changes):
    camera = judge(autopilot, **changes)[0]["Camera"]
    assert (camera.state, camera.fixes) == ("fail", {})
    assert "pitch_limits" in camera.cure


@pytest.mark.parametrize(
    ("autopilot", "missing", "name"),
    [("px4", "NAV_RCL_ACT", "Failsafes"), ("ardupilot", "WP_YAW_BEHAVIOR", "Yaw")],
)
def test_a_vital_parameter_that_cannot_be_read_blocks(autopilot, missing, name):
    assert judge(autopilot, **{missing: None})[0][name].state == "fail"


def test_drones_return_at_different_heights_up_to_the_ceiling():
    plan, airspace = job("px4", drones=3, ceiling=38)
    assert [WaysHome(plan, airspace).return_altitude(drone) for drone in plan.mission.fleet] == [30, 35, 38]


def test_ardupilot_47_is_read_and_set_by_its_own_names_and_only_on_consent(tmp_path):
    plan, airspace = job("ardupilot")
    with rig(plan.mission, tmp_path, changes={"alpha": {"names_47": True}}) as flight:
        first = run_preflight(flight.link, plan, airspace)
        fixes = {name: value for check in first.checks for name, value in check.fixes.items()}
        assert (fixes["WP_SPD"], fixes["RTL_ALT_M"]) == (4, 30)
        with flight.vehicle.session() as session:
            assert session.read_parameter("WP_SPD") == 10
        apply_fixes(flight.link, first)
        second = run_preflight(flight.link, plan, airspace)
    assert troubles(second.checks) == {}
    assert second.failsafes["alpha"].return_altitude == pytest.approx(30)


def test_the_wrong_vehicle_in_the_wrong_place_is_found(tmp_path):
    plan, airspace = job("px4", drones=6)
    pads = [drone.pad for drone in plan.mission.fleet]
    changes = {
        "alpha": {"system_id": 2},
        "charlie": {"autopilot": "ardupilot"},
        "delta": {"pad": pads[4], "max_items": 300},
        "echo": {"pad": (pads[4][0], -30, 0)},
        "foxtrot": {"pad": (*pads[5][:2], 40)},
    }
    with rig(plan.mission, tmp_path, changes=changes, speedup=5) as flight:
        preflight = run_preflight(flight.link, plan, airspace)
    failed = {
        (check.drone, check.name): check
        for check in preflight.checks
        if check.state == "fail" and not check.fixes
    }
    assert {key: check.detail for key, check in failed.items()} == {
        ("alpha", "System id"): "bravo also has system id 2",
        ("bravo", "System id"): "alpha also has system id 2",
        ("charlie", "Autopilot"): "It runs ardupilot, not px4",
        ("delta", "On its pad"): "It is on the pad of echo",
        ("delta", "Item capacity"): "It has no room for 500 items",
        ("echo", "On its pad"): "10.0 m from its pad, at (12.0, -30.0)",
        ("foxtrot", "Altitude"): "It reads 40.0 m above its pad's stated altitude",
    }
    assert all(check.cure for check in failed.values())


def test_a_flying_and_a_deaf_vehicle_fail(tmp_path):
    plan, airspace = job("px4", drones=2)
    with rig(plan.mission, tmp_path, faults=["alpha@5:uplink"]) as flight:
        flight.start(sortie_through(plan.mission, [(0, -600, 9)], drone=1))
        flight.sleep(6)
        preflight = run_preflight(flight.link, plan, airspace)
        with pytest.raises(LinkError, match="bravo is armed"):
            apply_fixes(flight.link, preflight)
    failed = {(check.drone, check.name) for check in preflight.checks if check.state == "fail"}
    assert failed >= {("alpha", "Link"), ("bravo", "Health")}
    assert "alpha" not in preflight.failsafes
