"""ArduCopter's parameters, by the names of 4.6. Most lengths are centimetres there, and metres from 4.7."""

import math
from collections.abc import Mapping
from typing import ClassVar

from mavlink_io.autopilots.setup import (
    BY_GNSS,
    IN_TIME,
    LINK_DELAY,
    Cause,
    Demands,
    Need,
    Reaction,
    Reactions,
    Values,
    at_least,
    near,
)
from mavlink_io.link.camera import Payload
from mavlink_io.missions.ardupilot_items import YAW_RATE
from mavlink_io.station import STATION_SYSTEM
from planner.wind import spare_acceleration

_CENTI = 100
_LANDS_FIRST = "else it lands where it is before it has come home"
_ON_LINK_LOSS: dict[float, Reaction] = {
    0: "none", 1: "return", 2: "return", 3: "retrace or return", 4: "retrace", 5: "land", 7: "hold",
}  # fmt: skip
_ON_LOW_BATTERY: dict[float, Reaction] = {
    0: "none", 1: "land", 2: "return", 3: "retrace or return", 4: "retrace", 7: "hold",
}  # fmt: skip
_ON_RC_LOSS: dict[float, Reaction] = {
    0: "none", 1: "return", 2: "return", 3: "land", 4: "retrace or return", 5: "retrace", 7: "hold",
}  # fmt: skip
_ON_BREACH: dict[float, Reaction] = {
    0: "none", 1: "return", 2: "land", 3: "retrace or return", 4: "hold", 5: "retrace",
}  # fmt: skip
_CONTINUE_IN_AUTO, _CONTINUE_LANDING = 1 << 1, 1 << 3  # FS_OPTIONS
_STRAIGHT_MOVES = 1 << 6  # GUID_OPTIONS
_GNSS = 3  # EK3_SRC1_POSZ
_SERVO_GIMBAL = 1  # MNT1_TYPE
_VOLTAGE_ONLY = (3, 25)  # BATT_MONITOR
_LOW_CELL, _HIGHEST_LOW_CELL, _EMPTY_CELL = 3.5, 3.65, 3.3  # volts, under load
_HEIGHT_AND_POLYGON = 5  # FENCE_TYPE


class ArduPilotSetup:
    renamed: ClassVar[Mapping[str, tuple[str, float]]] = {
        "SYSID_MYGCS": ("MAV_GCS_SYSID", 1),
        "RTL_ALT": ("RTL_ALT_M", 0.01),
        "RTL_ALT_FINAL": ("RTL_ALT_FINAL_M", 0.01),
        "RTL_CLIMB_MIN": ("RTL_CLIMB_MIN_M", 0.01),
        "WPNAV_SPEED": ("WP_SPD", 0.01),
        "WPNAV_SPEED_UP": ("WP_SPD_UP", 0.01),
        "WPNAV_SPEED_DN": ("WP_SPD_DN", 0.01),
        "WPNAV_ACCEL": ("WP_ACC", 0.01),
        "WPNAV_ACCEL_Z": ("WP_ACC_Z", 0.01),
        "WPNAV_JERK": ("WP_JERK", 1),
        "ATC_SLEW_YAW": ("ATC_RATE_WPY_MAX", 0.01),
    }
    whole_numbers: ClassVar[tuple[str, ...]] = (
        "SYSID_", "MAV_", "FS_GCS_E", "FS_OPT", "FS_THR", "BATT_FS", "BATT_CAP", "RTL_ALT", "RTL_CL",
        "RALLY", "WP_YAW", "GUID_", "MIS_", "MNT1_", "CAM1_", "FENCE_E", "FENCE_TYPE", "FENCE_ACT", "SRTL_P",
        "EK3_SRC", "BATT_MON",
    )  # fmt: skip
    after_reboot: ClassVar[Mapping[str, bool]] = {"SRTL_POINTS": False}
    also_read: ClassVar[tuple[str, ...]] = (
        "FS_GCS_ENABLE", "BATT_CAPACITY", "BATT_MONITOR", "BATT_LOW_MAH", "BATT_LOW_VOLT", "EK3_SRC1_POSZ",
    )  # fmt: skip

    def needs(self, demands: Demands, values: Values) -> dict[str, list[Need]]:
        model, (lowest, highest) = demands.model, demands.pitches
        camera = [
            Need("CAM1_TYPE", math.nan, "with no camera set up, no photo is taken", 1, math.inf, blocks=True),
            Need("MNT1_TYPE", math.nan, "with no gimbal set up, the camera cannot pitch", 1, math.inf),
        ]
        if values.get("MNT1_TYPE"):
            reach = "the plan needs {:g} degrees; or narrow the mission's `pitch_limits`"
            camera += [
                Need("MNT1_PITCH_MIN", math.nan, reach.format(lowest), -math.inf, lowest, blocks=True),
                Need("MNT1_PITCH_MAX", math.nan, reach.format(highest), highest, math.inf, blocks=True),
            ]
        fenced = bool(values.get("FENCE_ENABLE"))
        return {
            "Speed": [
                near("WPNAV_SPEED", model.speed * _CENTI, "the speed of a return, and after a pause"),
                demands.pacing("WPNAV_SPEED_UP", model.climb_rate * _CENTI),
                demands.pacing("WPNAV_SPEED_DN", model.descent_rate * _CENTI),
                demands.pacing("WPNAV_ACCEL", round(spare_acceleration(demands.wind) * _CENTI)),
                demands.pacing("WPNAV_ACCEL_Z", 250),
                demands.pacing("WPNAV_JERK", 4),
            ],
            "Yaw": [
                Need("WP_YAW_BEHAVIOR", 0, "else it turns away from the wall on every leg", blocks=True),
                at_least("ATC_SLEW_YAW", YAW_RATE * _CENTI, "else photos are taken before it has turned"),
            ],
            "Navigation": [
                Need("MIS_RESTART", 0, "else it starts the mission over after a pause", blocks=True),
                Need(
                    "GUID_OPTIONS", _STRAIGHT_MOVES, "else it gives way along a curve", bits=True, blocks=True
                ),
            ],
            "Camera": camera,
            "Height source": [Need("EK3_SRC1_POSZ", _GNSS, BY_GNSS)] * demands.rtk,
            "Geofence": [
                Need("FENCE_ENABLE", 1, "guards against a fly-away"),
                Need(
                    "FENCE_TYPE",
                    _HEIGHT_AND_POLYGON,
                    "a circle round home could cut a route",
                    4,
                    blocks=fenced,
                ),
                Need("FENCE_ACTION", 4, "brake at the fence, where a return could meet the structure"),
                Need(
                    "FENCE_ALT_MAX",
                    demands.fence_height,
                    "just above the ceiling",
                    high=math.inf,
                    blocks=fenced,
                ),
            ],
        }

    def failsafe_needs(self, demands: Demands, values: Values) -> dict[Cause, list[Need]]:
        if demands.overhung:
            link, battery, remote_control, why = 4, 4, 5, "retrace its path: a climb would meet an overhang"
            tracing = [
                Need("SRTL_ACCURACY", 0.5, "retrace closely", low=0.1),
                Need("SRTL_POINTS", 500, "remember a whole sortie; takes a reboot", high=math.inf),
            ]
        else:
            link, battery, remote_control, why, tracing = 1, 2, 1, "return over the structure", []
        least, most = demands.low_charge
        with_threshold = f"{why}, with BATT_LOW_MAH at {least:.0%} of the capacity"
        on_low_battery = [Need("BATT_FS_LOW_ACT", battery, with_threshold)]
        if capacity := _counted_capacity(values):
            on_low_battery = [
                Need("BATT_FS_LOW_ACT", battery, why),
                Need("BATT_LOW_MAH", round(capacity * least), IN_TIME, high=round(capacity * most)),
                Need("BATT_CRT_MAH", round(capacity * least / 2), _LANDS_FIRST, 0),
            ]
        if cells := demands.cells:
            low, highest, empty = (round(cells * v, 1) for v in (_LOW_CELL, _HIGHEST_LOW_CELL, _EMPTY_CELL))
            suits = f"suit its pack of {cells} cells"
            on_low_battery += [
                Need("BATT_LOW_VOLT", low, suits, 0 if capacity else empty, highest),
                Need("BATT_CRT_VOLT", empty, _LANDS_FIRST, 0, round(low - 0.1, 1)),
            ]
        return {
            "link": [
                Need("SYSID_MYGCS", STATION_SYSTEM, "the failsafe watches this id alone, and it is Covey's"),
                Need("FS_GCS_ENABLE", link, why),
                Need(
                    "FS_GCS_TIMEOUT", LINK_DELAY, "time for the others to clear its way", high=2 * LINK_DELAY
                ),
                Need(
                    "FS_OPTIONS",
                    _CONTINUE_IN_AUTO | _CONTINUE_LANDING,
                    "fly a mission on without a link",
                    bits=True,
                ),
                *tracing,
            ],
            "battery": [*on_low_battery, Need("BATT_FS_CRT_ACT", 1, "land when it is empty", 0)],
            "remote control": [Need("FS_THR_ENABLE", remote_control, why)],
        }

    def return_needs(self, demands: Demands) -> list[Need]:
        return [
            Need("RTL_ALT", round(demands.return_height * _CENTI), "above the structure and every route"),
            Need("RTL_ALT_TYPE", 0, "else that height follows the terrain", optional=True),
            Need("RTL_CLIMB_MIN", 0, "else it may climb to another drone's level"),
            Need("RTL_CONE_SLOPE", 0, "else it returns lower from near its pad"),
            Need("RTL_ALT_FINAL", 0, "land at the end of a return"),
            Need("RALLY_TOTAL", 0, "a rally point would draw it along an unchecked path"),
        ]

    def has_gnss_height(self, values: Values) -> bool:
        return values.get("EK3_SRC1_POSZ") == _GNSS

    def payload(self, values: Values) -> Payload:
        return Payload(angles_to_airframe=values.get("MNT1_TYPE") == _SERVO_GIMBAL)

    def reactions(self, values: Values) -> Reactions:
        watched = values["SYSID_MYGCS"] == STATION_SYSTEM
        on_link_loss = _ON_LINK_LOSS.get(values["FS_GCS_ENABLE"], "unchecked") if watched else "none"
        flies_on = int(values["FS_OPTIONS"]) & _CONTINUE_IN_AUTO or values["FS_GCS_ENABLE"] == 2
        capacity = _counted_capacity(values)
        return Reactions(
            link_in_mission="none" if flies_on else on_link_loss,
            link_in_hold=on_link_loss,
            link_delay=values["FS_GCS_TIMEOUT"],
            battery=_ON_LOW_BATTERY.get(values["BATT_FS_LOW_ACT"], "unchecked"),
            low_charge=values["BATT_LOW_MAH"] / capacity if capacity else 0.0,
            last_of_battery=_ON_LOW_BATTERY.get(values["BATT_FS_CRT_ACT"], "unchecked"),
            remote_control=_ON_RC_LOSS.get(values["FS_THR_ENABLE"], "unchecked"),
            fence=_ON_BREACH.get(values["FENCE_ACTION"], "unchecked") if values["FENCE_ENABLE"] else "none",
            return_height=values["RTL_ALT"] / _CENTI,
        )


def _counted_capacity(values: Values) -> float:
    """In mAh. 0 if it does not measure current, so that no threshold in mAh ever acts."""
    return 0.0 if values.get("BATT_MONITOR") in _VOLTAGE_ONLY else values.get("BATT_CAPACITY", 0.0)
