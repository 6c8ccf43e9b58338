"""PX4's parameters."""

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
from mavlink_io.missions.px4_items import HEIGHT_RADIUS, YAW_RATE

_ON_SIGNAL_LOSS: dict[float, Reaction] = {0: "none", 1: "hold", 2: "return", 3: "land"}
_ON_LOW_BATTERY: dict[float, Reaction] = {0: "none", 1: "return", 2: "land", 3: "return"}
_ON_BREACH: dict[float, Reaction] = {0: "none", 1: "none", 2: "hold", 3: "return", 5: "land"}
_EXCEPT_MISSION, _EXCEPT_HOLD = 1, 2  # COM_DLL_EXCEPT
_GNSS = 1  # EKF2_HGT_REF
_WARN, _RETURN = 1, 3  # of COM_FLTT_LOW_ACT and the other limits' actions
_ON_LIMIT: dict[float, Reaction] = {0: "none", 1: "none", 2: "hold", 3: "return", 5: "land"}
_LIMITS = {"COM_WIND_MAX_ACT": "COM_WIND_MAX", "COM_POS_LOW_ACT": "COM_POS_LOW_EPH"}
_STABILISED = 1  # MNT_DO_STAB
_SERVO_GIMBAL = 0  # MNT_MODE_OUT
_USUAL_PAUSE = 5  # seconds of COM_FAIL_ACT_T, for which it holds before any other action


class Px4Setup:
    renamed: ClassVar[Mapping[str, tuple[str, float]]] = {}
    whole_numbers: ClassVar[tuple[str, ...]] = (
        "NAV_DLL", "NAV_RCL", "COM_DL", "COM_LOW", "RTL_TYPE", "RTL_CONE", "MNT_MODE", "MNT_DO", "TRIG_",
        "GF_ACT", "EKF2_HGT", "COM_FLT", "COM_WIND_MAX_", "COM_POS_LOW_A", "CAM_CAP",
    )  # fmt: skip
    after_reboot: ClassVar[Mapping[str, bool]] = {
        "TRIG_MODE": True,
        "MNT_MODE_IN": True,
        "EKF2_HGT_REF": True,
    }
    also_read: ClassVar[tuple[str, ...]] = (
        "NAV_DLL_ACT", "COM_FAIL_ACT_T", "MNT_MODE_OUT", "COM_FLTT_LOW_ACT", "EKF2_HGT_REF",
        "COM_WIND_MAX_ACT", "COM_FLT_TIME_MAX", "COM_POS_LOW_ACT", "MNT_DO_STAB", "COM_WIND_MAX",
        "CAM_CAP_FBACK", "TRIG_INTERFACE", "COM_POS_LOW_EPH",
    )  # fmt: skip

    def needs(self, demands: Demands, values: Values) -> dict[str, list[Need]]:
        model = demands.model
        still = "else photos are taken before it is at rest"
        ignores_covey = values.get("MNT_MODE_IN", 0) > 0  # a gimbal is set up, for some kind of input
        camera = [
            Need("TRIG_MODE", 4, "else it takes no photo, or never stops", choices=(1,), blocks=True),
            Need(
                "MNT_MODE_IN",
                4 if ignores_covey else math.nan,
                "the camera cannot pitch unless this is 4 or 0 (MAVLink gimbal)",
                choices=(0, 4),
                blocks=ignores_covey,
            ),
        ]
        if values.get("MNT_MODE_IN", -1) >= 0 and values.get("MNT_MODE_OUT") == _SERVO_GIMBAL:
            steepest = max(map(abs, demands.pitches))
            reach = f"the plan needs {steepest:g} degrees each way; or narrow the mission's `pitch_limits`"
            camera.append(Need("MNT_RANGE_PITCH", math.nan, reach, 2 * steepest, math.inf, blocks=True))
        geofence = [Need("GF_ACTION", 2, "hold at the fence, where a return could meet the structure")]
        geofence += [
            Need(
                "GF_MAX_VER_DIST",
                demands.fence_height,
                "just above the ceiling",
                high=math.inf,
                blocks=bool(values.get("GF_MAX_VER_DIST")),
            ),
            Need("GF_MAX_HOR_DIST", 0, "a circle round home could cut a route", blocks=True),
        ]
        return {
            "Speed": [
                near("MPC_XY_CRUISE", model.speed, "the speed of a return"),
                at_least("MPC_XY_VEL_MAX", model.speed, "it caps the planned speed"),
                demands.pacing("MPC_Z_V_AUTO_UP", model.climb_rate),
                demands.pacing("MPC_Z_V_AUTO_DN", model.descent_rate),
                demands.pacing("MPC_ACC_HOR", 3),
                at_least("MPC_JERK_AUTO", 4, still),
            ],
            "Yaw": [
                at_least("MPC_YAWRAUTO_MAX", YAW_RATE, "else photos are taken before it has turned"),
                Need("MIS_YAW_TMT", -1, "else it may not wait for its heading", -math.inf, 0, blocks=True),
            ],
            "Navigation": [
                Need("NAV_MC_ALT_RAD", HEIGHT_RADIUS, "it sets where photos in a column fall", blocks=True)
                if demands.passes
                else Need("NAV_MC_ALT_RAD", HEIGHT_RADIUS, still, low=0.3, blocks=True),
                Need("NAV_MIN_LTR_ALT", -1, "else it climbs when it is held", -math.inf, 0, blocks=True),
                Need(
                    "MIS_TKO_LAND_REQ",
                    0,
                    "else it refuses a mission sent in flight",
                    blocks=values.get("MIS_TKO_LAND_REQ") in (1, 3, 4),
                ),
            ],
            "Camera": camera,
            "Height source": [Need("EKF2_HGT_REF", _GNSS, BY_GNSS)] * demands.rtk,
            "Battery gauge": [
                Need("BAT1_CAPACITY", math.nan, "else the charge goes by voltage, which sags", 1, math.inf)
            ],
            "Geofence": geofence,
        }

    def failsafe_needs(self, demands: Demands, values: Values) -> dict[Cause, list[Need]]:
        """PX4's return along the mission starts with an unchecked leg and rounds corners, so it is no use."""
        if demands.overhung:
            link, battery, remote_control, why = 0, 0, 1, "stay put: a climb would meet an overhang"
        else:
            link, battery, remote_control, why = 2, 3, 2, "return over the structure"
        least, most = demands.low_charge
        return {
            "link": [
                Need("NAV_DLL_ACT", link, why),
                Need(
                    "COM_DL_LOSS_T",
                    LINK_DELAY - _USUAL_PAUSE,
                    "time for the others to clear its way",
                    high=2 * LINK_DELAY,
                ),
                Need("COM_DLL_EXCEPT", _EXCEPT_MISSION, "fly a mission on without a link"),
            ],
            "battery": [
                Need("COM_LOW_BAT_ACT", battery, why),
                Need("BAT_CRIT_THR", least, IN_TIME, high=most),
                *[Need("COM_FLTT_LOW_ACT", _WARN, why, 0, optional=True)] * demands.overhung,
            ],
            "remote control": [Need("NAV_RCL_ACT", remote_control, why)],
            "limits": [
                Need(action, _WARN, "else it leaves the checked route by itself", 0, 2)
                for action, limit in _LIMITS.items()
                if values.get(limit, -1) > 0 and (demands.overhung or values.get(action) != _RETURN)
            ]
            + [Need("COM_FLT_TIME_MAX", -1, why, high=0, optional=True)] * demands.overhung,
        }

    def return_needs(self, demands: Demands) -> list[Need]:
        return [
            Need("RTL_RETURN_ALT", demands.return_height, "above the structure and every route"),
            Need("RTL_CONE_ANG", 0, "else it returns lower from near its pad"),
            Need("RTL_TYPE", 0, "return straight to the pad"),
        ]

    def has_gnss_height(self, values: Values) -> bool:
        return values.get("EKF2_HGT_REF") == _GNSS

    def payload(self, values: Values) -> Payload:
        stabilised = values.get("MNT_MODE_OUT") == _SERVO_GIMBAL and values.get("MNT_DO_STAB") == _STABILISED
        return Payload(hot_shoe=bool(values.get("CAM_CAP_FBACK")), angles_to_airframe=stabilised)

    def reactions(self, values: Values) -> Reactions:
        on_link_loss = _ON_SIGNAL_LOSS.get(values["NAV_DLL_ACT"], "unchecked")
        exceptions = int(values.get("COM_DLL_EXCEPT", 0))  # older releases have none
        at_limits = [
            _ON_LIMIT.get(values.get(action, _RETURN), "unchecked")
            for action, limit in _LIMITS.items()
            if values.get(limit, -1) > 0
        ]
        return Reactions(
            link_in_mission="none" if exceptions & _EXCEPT_MISSION else on_link_loss,
            link_in_hold="none" if exceptions & _EXCEPT_HOLD else on_link_loss,
            link_delay=values["COM_DL_LOSS_T"] + values["COM_FAIL_ACT_T"],
            battery=_ON_LOW_BATTERY.get(values["COM_LOW_BAT_ACT"], "unchecked"),
            low_charge=values["BAT_CRIT_THR"],
            last_of_battery="land" if values["COM_LOW_BAT_ACT"] in (2, 3) else "none",
            remote_control=_ON_SIGNAL_LOSS.get(values["NAV_RCL_ACT"], "unchecked"),
            fence=_ON_BREACH.get(values["GF_ACTION"], "unchecked"),
            return_height=values["RTL_RETURN_ALT"],
            # Its capacity is no excuse: a smart battery gives the flight time without one.
            short_of_time="return" if values.get("COM_FLTT_LOW_ACT") == _RETURN else "none",
            limits=(*at_limits, "return") if values.get("COM_FLT_TIME_MAX", -1) > 0 else tuple(at_limits),
        )
