"""Checks of a vehicle as it stands: who it is, how well it is, and where."""

import math

from mavlink_io.autopilots.ardupilot.home import home_offset
from mavlink_io.link.channel import Channel
from mavlink_io.link.dialect import mavlink
from mavlink_io.link.fixes import accuracy_of, fix_grade
from mavlink_io.missions.items import Command
from mavlink_io.preflight.result import Verdict
from mavlink_io.reports import Status
from mavlink_io.station import STATION_SYSTEM
from planner.domain.plan import Plan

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
_ANTENNA = 0.5  # metres above the pad, at most
_FULL = 0.95
_STATION_MEMORY = 10.0  # seconds
_HOME_HEIGHT = 2.0  # metres; a barometer wanders less than this while the vehicle stands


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
    version = channel.fresh("AUTOPILOT_VERSION", 1)
    release = ".".join(map(str, version.flight_sw_version.to_bytes(4)[:3])) if version else ""
    return "pass", f"{found} {release}".strip(), ""


def health(channel: Channel) -> Verdict:
    telemetry, asked_at = channel.telemetry, channel.clock()
    if telemetry.armed:
        return "fail", "It is armed", "Land and disarm it. To pick up a flight, use --resume."

    def ready() -> bool:
        status = telemetry.latest.get("SYS_STATUS")
        return bool(status and status.onboard_control_sensors_health & mavlink.MAV_SYS_STATUS_PREARM_CHECK)

    status = channel.fresh("SYS_STATUS")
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
    fix, cure = channel.fresh("GPS_RAW_INT"), "Wait for more satellites, with a clear view of the sky."
    if fix is None or fix.fix_type < mavlink.GPS_FIX_TYPE_3D_FIX:
        return "fail", "It has no 3D fix", cure
    detail = f"{fix_grade(fix)} fix to {accuracy_of(fix)[0]:.2f} m, {fix.satellites_visible} satellites"
    detail += f", HDOP {fix.eph / 100:.1f}"
    if fix_grade(fix) == "RTK float":
        return "warn", detail, "Wait for the RTK solution to become fixed: a floating one wanders."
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
    if plan.mission.site.control_points and (gps := channel.telemetry.latest.get("GPS_RAW_INT")):
        # They fix the model's height above sea level, so an error in the pad's is one in every leg's.
        error = gps.alt / 1000 - channel.telemetry.pad_altitude
        detail = f"The satellites put it {error:+.1f} m from its pad's stated altitude"
        if abs(error) > _ANTENNA + accuracy_of(gps)[1]:
            return "fail", detail, "Take the pads from the drones, or check the control points' altitudes."
        return "pass", detail, ""
    if abs(error) <= _DATUM_NOISE:
        return "pass", detail, ""
    likely = plan.mission.site.altitude + error
    cure = f"Check its pad's z. If every drone says the same, set the site's altitude to {likely:.0f}."
    return "warn" if abs(error) <= _DATUM_MISTAKE else "fail", detail, cure


def home(channel: Channel, plan: Plan) -> Verdict:
    """ArduPilot's heights count from a home that another station may have set and locked."""
    offset = home_offset(channel)
    cure = "Switch it off and on where it stands, and let no other station set its home."
    if offset is None:
        return "fail", "It does not report its home", "Wait for its GPS, and check again."
    level, up = offset
    detail = f"{level:.1f} m away and {abs(up):.1f} m {'above' if up > 0 else 'below'} it"
    if abs(up) > _HOME_HEIGHT:
        return "fail", f"Its home is {detail}", cure
    if level > plan.mission.safety.pad_radius:
        return (
            "warn",
            f"Its home is {detail}",
            "If it was carried here, all is well: the launch moves its home.",
        )
    return "pass", detail, ""


def other_stations(channel: Channel) -> Verdict:
    """Their heartbeats would keep the link failsafe quiet when Covey falls silent."""
    now, on_px4 = channel.clock(), channel.drone.autopilot == "px4"
    heard = [system for system, time in list(channel.other_stations.items()) if now - time < _STATION_MEMORY]
    if not (masking := [system for system in heard if on_px4 or system == STATION_SYSTEM]):
        return "pass", "None is heard that would stand in for Covey", ""
    detail = f"Another station (system {masking[0]}) is heard: without Covey, its link failsafe would not act"
    cure = "Turn that station's heartbeat off" if on_px4 else "Give that station a system id other than 255"
    return "warn", detail, f"{cure}, or have its pilot ready to bring the drone home."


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
    if channel.telemetry.pack.overstated:
        detail = f"Its gauge reads full, but its voltage says {detail}"
    if charge >= _FULL:
        return "pass", detail, ""
    return (
        "warn" if charge >= needed else "fail",
        detail,
        "Fit a full battery: the plan's margins count on one.",
    )
