from types import SimpleNamespace

import pytest

from mavlink_io.link.dialect import mavlink
from mavlink_io.link.pack import Pack
from mavlink_io.preflight import state_checks
from mavlink_io.reports import Notice
from tests.support.missions import box_mission
from tests.support.vehicles import plan_of, sortie_through

MISSION = box_mission(1, each={"endurance": 300})
PLAN = plan_of(MISSION, sortie_through(MISSION, [((0, -200, 5), 0, 0)]))
READY, COMPASS = mavlink.MAV_SYS_STATUS_PREARM_CHECK, mavlink.MAV_SYS_STATUS_SENSOR_3D_MAG


def answering(battery=1.0, warnings=(), **messages):
    """A channel whose vehicle answers every request with these messages."""
    latest = {kind: SimpleNamespace(**fields) for kind, fields in messages.items()}
    counts = dict.fromkeys(latest, 0)
    telemetry = SimpleNamespace(
        latest=latest, counts=counts, armed=False, battery=battery, pack=Pack("px4"), warnings=warnings
    )
    return SimpleNamespace(
        drone=MISSION.fleet[0],
        telemetry=telemetry,
        clock=lambda: 10,
        fresh=latest.get,
        **dict.fromkeys(["tell", "wait", "patience"], lambda *_: None),
    )


@pytest.mark.parametrize(("charge", "state"), [(1.0, "pass"), (0.8, "warn"), (0.55, "fail"), (None, "warn")])
def test_the_battery_must_cover_the_work_and_the_reserve(charge, state):
    assert 0.35 < PLAN.duration / 300 < 0.55
    assert state_checks.battery(answering(charge), PLAN)[0] == state


@pytest.mark.parametrize(
    ("fix_type", "satellites", "eph", "state"),
    [
        (3, 14, 90, "pass"),
        (3, 6, 90, "warn"),
        (3, 14, 260, "warn"),
        (2, 14, 90, "fail"),
        (5, 20, 60, "warn"),
        (6, 20, 60, "pass"),
    ],
)
def test_gps(fix_type, satellites, eph, state):
    fix = {"fix_type": fix_type, "satellites_visible": satellites, "eph": eph, "h_acc": 0, "v_acc": 0}
    assert state_checks.gps(answering(GPS_RAW_INT=fix))[0] == state


@pytest.mark.parametrize(
    ("health", "state", "detail"),
    [(READY | COMPASS, "pass", "healthy"), (READY, "fail", "compass"), (COMPASS, "fail", "PreArm: now")],
)
def test_health_names_the_sensor_or_repeats_the_vehicles_reason(health, state, detail):
    status = {"onboard_control_sensors_enabled": COMPASS, "onboard_control_sensors_health": health}
    warnings = [Notice("alpha", 2, "PreArm: earlier"), Notice("alpha", 11, "PreArm: now")]
    found = state_checks.health(answering(warnings=warnings, SYS_STATUS=status))
    assert found[0] == state
    assert detail in found[1]
    assert "earlier" not in found[1]
