"""ArduCopter's parameters with their defaults, under the names of 4.6 or of 4.7."""

from sitl.vehicle.parameters import INT8, INT16, INT32, Parameter

CENTI = 0.01

TABLE = (
    Parameter("SYSID_THISMAV", 1, INT16),
    Parameter("SYSID_MYGCS", 255, INT16),
    Parameter("WPNAV_SPEED", 1000, unit=CENTI),
    Parameter("WPNAV_SPEED_UP", 250, unit=CENTI),
    Parameter("WPNAV_SPEED_DN", 150, unit=CENTI),
    Parameter("WPNAV_ACCEL", 250, unit=CENTI),
    Parameter("WPNAV_ACCEL_Z", 100, unit=CENTI),
    Parameter("WPNAV_JERK", 1),
    Parameter("WPNAV_RADIUS", 200, unit=CENTI),
    Parameter("WP_YAW_BEHAVIOR", 2, INT8),
    Parameter("ATC_SLEW_YAW", 6000, unit=CENTI),
    Parameter("AUTO_OPTIONS", 0, INT32),
    Parameter("MIS_RESTART", 0, INT8),
    Parameter("MIS_TOTAL", 0, INT16),
    Parameter("DISARM_DELAY", 10, INT8),
    Parameter("LAND_SPEED", 50, INT16, CENTI),
    Parameter("LAND_SPEED_HIGH", 0, INT16, CENTI),
    Parameter("LAND_ALT_LOW", 1000, INT16, CENTI),
    Parameter("RTL_ALT", 1500, INT32, CENTI),
    Parameter("RTL_ALT_FINAL", 0, INT16, CENTI),
    Parameter("RTL_ALT_TYPE", 0, INT8),
    Parameter("RTL_CLIMB_MIN", 0, INT16, CENTI),
    Parameter("RTL_CONE_SLOPE", 3),
    Parameter("RTL_SPEED", 0, INT16, CENTI),
    Parameter("RTL_LOIT_TIME", 5000, INT32, 0.001),
    Parameter("SRTL_ACCURACY", 2),
    Parameter("SRTL_POINTS", 300, INT16),
    Parameter("FS_GCS_ENABLE", 0, INT8),
    Parameter("FS_GCS_TIMEOUT", 5),
    Parameter("FS_OPTIONS", 16, INT32),
    Parameter("BATT_CAPACITY", 3300, INT32),
    Parameter("BATT_LOW_VOLT", 10.5),
    Parameter("BATT_LOW_MAH", 0),
    Parameter("BATT_CRT_VOLT", 0),
    Parameter("BATT_CRT_MAH", 0),
    Parameter("BATT_FS_LOW_ACT", 0, INT8),
    Parameter("BATT_FS_CRT_ACT", 0, INT8),
    Parameter("FENCE_ENABLE", 0, INT8),
    Parameter("FENCE_TYPE", 7, INT8),
    Parameter("FENCE_ACTION", 1, INT8),
    Parameter("FENCE_ALT_MAX", 100),
    Parameter("FENCE_RADIUS", 300),
    Parameter("EK3_SRC1_POSZ", 1, INT8),
    Parameter("RC_OPTIONS", 32, INT32),
    Parameter("PILOT_THR_BHV", 0, INT16),
    Parameter("RCMAP_THROTTLE", 3, INT8),
    Parameter("RC3_MIN", 1000, INT16),
    Parameter("RC3_MAX", 2000, INT16),
    Parameter("RC3_DZ", 30, INT16),
    Parameter("RC3_REVERSED", 0, INT8),
    # Only ever read: the pilot's transmitter never fails, rally points are not flown to, and GUIDED
    # always flies straight.
    Parameter("FS_THR_ENABLE", 1, INT8),
    Parameter("RALLY_TOTAL", 0, INT8),
    Parameter("GUID_OPTIONS", 0, INT32),
    # The airframe's own set-up: a battery monitor, a camera, and a gimbal that can look straight up.
    Parameter("BATT_MONITOR", 4, INT8),
    Parameter("CAM1_TYPE", 1, INT8),
    Parameter("MNT1_TYPE", 1, INT8),
    Parameter("MNT1_PITCH_MIN", -90, INT8),
    Parameter("MNT1_PITCH_MAX", 90, INT8),
)

RENAMED_IN_47 = {
    "SYSID_THISMAV": "MAV_SYSID",
    "SYSID_MYGCS": "MAV_GCS_SYSID",
    "WPNAV_SPEED": "WP_SPD",
    "WPNAV_SPEED_UP": "WP_SPD_UP",
    "WPNAV_SPEED_DN": "WP_SPD_DN",
    "WPNAV_ACCEL": "WP_ACC",
    "WPNAV_ACCEL_Z": "WP_ACC_Z",
    "WPNAV_JERK": "WP_JERK",
    "WPNAV_RADIUS": "WP_RADIUS_M",
    "ATC_SLEW_YAW": "ATC_RATE_WPY_MAX",
    "LAND_SPEED": "LAND_SPD_MS",
    "LAND_SPEED_HIGH": "LAND_SPD_HIGH_MS",
    "LAND_ALT_LOW": "LAND_ALT_LOW_M",
    "RTL_ALT": "RTL_ALT_M",
    "RTL_ALT_FINAL": "RTL_ALT_FINAL_M",
    "RTL_CLIMB_MIN": "RTL_CLIMB_MIN_M",
    "RTL_SPEED": "RTL_SPEED_MS",
}


def parameter_table(names_47: bool) -> list[Parameter]:
    return [_in_47(parameter) if names_47 else parameter for parameter in TABLE]


def _in_47(old: Parameter) -> Parameter:
    """Hundredths became floats in metres or degrees."""
    if old.name not in RENAMED_IN_47:
        return old
    if old.unit == CENTI:
        return Parameter(RENAMED_IN_47[old.name], old.default * CENTI, key=old.name)
    return Parameter(RENAMED_IN_47[old.name], old.default, old.kind, key=old.name)
