"""Checks of a vehicle as it stands: who it is, how well it is, and where."""

import math

from mavlink_io.link.channel import Channel
from mavlink_io.link.dialect import Message, mavlink
from mavlink_io.missions.items import Command
from mavlink_io.preflight.result import State
from mavlink_io.reports import Status
from planner.domain.plan import Plan

Verdict = tuple[State, str, str]  # with its detail and its cure

_AUTOPILOTS = {mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA: "ardupilot", mavlink.MAV_AUTOPILOT_PX4: "px4"}
_MULTICOPTERS = ("QUADROTOR", "COAXIAL", "HEXAROTOR", "OCTOROTOR", "TRICOPTER", "DODECAROTOR", "DECAROTOR")
_SENSORS = {
    "gyroscope": mavlink.MAV_SYS_STATUS_SENSOR_3D_GYRO,
    "accelerometer": mavlink.MAV_SYS_STATUS_SENSOR_3D_ACCEL,
    "compass": mavlink.MAV_SYS_STATUS_SENSOR_3D_MAG,
    "barometer": mavlink.MAV_SYS_STATUS_SENSOR_ABSOLUTE_PRESSURE,
    "GPS": mavlink.MAV_SYS_STATUS_SENSOR_GPS,
    "estimator": mavlink.MAV_SYS_STATUS_AHRS,
}
_GOOD_SATELLITES, _GOOD_DILUTION = 10, 1.5
_CENTRED = 1.0  # metres
_DATUM_NOISE, _DATUM_MISTAKE = 5.0, 20.0  # metres; sea level and the ellipsoid often differ by more
_FULL = 0.95
_ANSWER_SECONDS = 4.0


def system_id(channel: Channel, strangers: list[int]) -> Verdict:
    if channel.conflict:
        cure = "Give each vehicle its own id (MAV_SYS_ID, or SYSID_THISMAV), then connect again."
        return "fail", channel.conflict, cure
    if strangers and channel.drone.system_id is None:
        ids = ", ".join(map(str, [channel.system_id, *strangers]))
        return "fail", f"Several vehicles are on its link: {ids}", "Name the right one with `system_id`."
    return "pass", f"{channel.system_id}", ""


def autopilot(channel: Channel) -> Verdict:
    heartbeat, wanted = channel.telemetry.latest["HEARTBEAT"], channel.drone.autopilot
    found = _AUTOPILOTS.get(heartbeat.autopilot, "another autopilot")
    if found != wanted:
        return (
            "fail",
            f"It runs {found}, not {wanted}",
            "Correct its `autopilot` or its `link`, and plan again.",
        )
    if heartbeat.type not in (getattr(mavlink, f"MAV_TYPE_{kind}") for kind in _MULTICOPTERS):
        return "fail", "It is not a multicopter", "Covey flies only vehicles that stop and hover."
    version = _fresh(channel, "AUTOPILOT_VERSION", 1)
    release = ".".join(map(str, version.flight_sw_version.to_bytes(4)[:3])) if version else ""
    return "pass", f"{found} {release}".strip(), ""


def health(channel: Channel) -> Verdict:
    telemetry, asked_at = channel.telemetry, channel.clock()
    if telemetry.armed:
        return "fail", "It is armed", "Land and disarm it. To pick up a flight, use --resume."

    def ready() -> bool:
        status = telemetry.latest.get("SYS_STATUS")
        return bool(status and status.onboard_control_sensors_health & mavlink.MAV_SYS_STATUS_PREARM_CHECK)

    status = _fresh(channel, "SYS_STATUS")
    if status is None:
        return "fail", "It does not report its health", "Check that the link carries both ways."
    if not ready():
        channel.tell(Command.RUN_PREARM_CHECKS)  # makes it say why
        channel.wait(ready, channel.patience(2))
    sick = status.onboard_control_sensors_enabled & ~status.onboard_control_sensors_health
    faults = [f"Its {name} is unhealthy" for name, bit in _SENSORS.items() if sick & bit]
    if not ready():
        words = [notice.text for notice in list(telemetry.warnings) if notice.time >= asked_at]
        faults += dict.fromkeys(words) or ["It fails its own pre-arm checks"]
    if faults:
        return "fail", "; ".join(faults), "Cure what it reports, or wait for it to settle, and check again."
    return "pass", "Its sensors are healthy and it is ready to arm", ""


def gps(channel: Channel) -> Verdict:
    fix, cure = _fresh(channel, "GPS_RAW_INT"), "Wait for more satellites, with a clear view of the sky."
    if fix is None or fix.fix_type < mavlink.GPS_FIX_TYPE_3D_FIX:
        return "fail", "It has no 3D fix", cure
    kind = "RTK" if fix.fix_type >= mavlink.GPS_FIX_TYPE_RTK_FLOAT else "3D"
    detail = f"{kind} fix, {fix.satellites_visible} satellites, HDOP {fix.eph / 100:.1f}"
    if fix.satellites_visible < _GOOD_SATELLITES or fix.eph / 100 > _GOOD_DILUTION:
        return "warn", detail, cure
    return "pass", detail, ""


def on_pad(channel: Channel, status: Status, plan: Plan) -> Verdict:
    """An error here is also the error of every position near the wall, so it must be small."""
    away = math.dist(status.position[:2], channel.drone.pad[:2])
    if away <= _CENTRED:
        return "pass", f"{away:.1f} m from its centre", ""
    nearest = min(plan.mission.fleet, key=lambda drone: math.dist(status.position[:2], drone.pad[:2]))
    detail = "{:.1f} m from its pad, at ({:.1f}, {:.1f})".format(away, *status.position)
    if math.dist(status.position[:2], nearest.pad[:2]) <= _CENTRED:
        return "fail", f"It is on the pad of {nearest.name}", "Swap the drones, or their links."
    cure = "Move it onto its pad. If it is there, the site's position or its GPS is off."
    return "warn" if away <= plan.mission.safety.pad_radius else "fail", detail, cure


def altitude_datum(channel: Channel, plan: Plan) -> Verdict:
    """It flies by height above its pad, so only a wrong `pad` matters; sea level is the witness to that."""
    error = channel.telemetry.latest["GLOBAL_POSITION_INT"].alt / 1000 - channel.telemetry.pad_altitude
    detail = f"It reads {abs(error):.1f} m {'above' if error > 0 else 'below'} its pad's stated altitude"
    if abs(error) <= _DATUM_NOISE:
        return "pass", detail, ""
    likely = plan.mission.site.altitude + error
    cure = f"Check its pad's z. If every drone says the same, set the site's altitude to {likely:.0f}."
    return "warn" if abs(error) <= _DATUM_MISTAKE else "fail", detail, cure


def battery(channel: Channel, plan: Plan) -> Verdict:
    drone, planning, charge = channel.drone, plan.mission.planning, channel.telemetry.battery
    if charge is None:
        return (
            "warn",
            "It does not report its charge",
            "Set up its battery monitor: Covey can only count time.",
        )
    spent = 0.0
    for index, sortie in enumerate(plan.sorties_of(drone.name)):
        if index and sortie.fresh_battery:
            break
        spent += sortie.duration if planning.cost == "time" else sortie.length
    needed = min(spent / plan.mission.battery(drone) + planning.reserve, _FULL)
    detail = f"{charge:.0%}; its work on this battery needs {needed:.0%} with the reserve"
    if charge >= _FULL:
        return "pass", detail, ""
    return (
        "warn" if charge >= needed else "fail",
        detail,
        "Fit a full battery: the plan's margins count on one.",
    )


def _fresh(channel: Channel, kind: str, seconds: float = _ANSWER_SECONDS) -> Message | None:
    counts = channel.telemetry.counts
    before = counts[kind]
    arrived = channel.insist(lambda: channel.request(kind), lambda: counts[kind] > before, seconds)
    return channel.telemetry.latest[kind] if arrived else None
