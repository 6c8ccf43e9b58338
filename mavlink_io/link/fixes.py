"""Turns a vehicle's satellite and estimator messages into a `Fix`."""

from collections import deque
from collections.abc import Mapping
from statistics import median

from mavlink_io.link.dialect import Message, mavlink
from mavlink_io.reports import Fix, FixGrade

_USUAL_ACCURACY: dict[FixGrade, tuple[float, float]] = {
    "no": (100.0, 100.0), "3D": (2.5, 4.0), "RTK float": (1.0, 1.5), "RTK": (0.05, 0.1),
}  # fmt: skip
_GRADES: dict[int, FixGrade] = {
    mavlink.GPS_FIX_TYPE_RTK_FLOAT: "RTK float",
    mavlink.GPS_FIX_TYPE_RTK_FIXED: "RTK",
}
# These bits are the same in ArduPilot's EKF_STATUS_REPORT and in PX4's ESTIMATOR_STATUS.
_NEEDED = mavlink.EKF_ATTITUDE | mavlink.EKF_POS_HORIZ_ABS | mavlink.EKF_POS_VERT_ABS
_REJECTING = 1.0  # an innovation ratio above this means that the estimator disbelieves a sensor
_LEVEL_FLIGHT = 30  # cm/s up or down; any faster, the two heights are not of one moment
_GROUND_READINGS = 10


def fix_grade(gps: Message) -> FixGrade:
    return "no" if gps.fix_type < mavlink.GPS_FIX_TYPE_3D_FIX else _GRADES.get(gps.fix_type, "3D")


def accuracy_of(gps: Message) -> tuple[float, float]:
    grade = fix_grade(gps)
    level, height = (
        reported / 1000 if grade != "no" and 0 < reported < 2**31 else usual
        for reported, usual in zip((gps.h_acc, gps.v_acc), _USUAL_ACCURACY[grade], strict=True)
    )
    return level, height


class Fixes:
    def __init__(self, drone: str) -> None:
        self._drone = drone
        self._on_the_ground: deque[float] = deque(maxlen=_GROUND_READINGS)  # altitudes by the satellites

    def read(self, latest: Mapping[str, Message], armed: bool, now: float) -> Fix:
        gps, position, error = latest["GPS_RAW_INT"], latest.get("GLOBAL_POSITION_INT"), None
        grade = fix_grade(gps)
        if grade != "no" and not armed:
            self._on_the_ground.append(gps.alt / 1000)
        elif grade != "no" and self._on_the_ground and position and abs(position.vz) <= _LEVEL_FLIGHT:
            error = round(position.relative_alt / 1000 - (gps.alt / 1000 - median(self._on_the_ground)), 2)
        return Fix(self._drone, now, grade, accuracy_of(gps), _is_sound(latest), error)


def _is_sound(latest: Mapping[str, Message]) -> bool:
    if report := latest.get("EKF_STATUS_REPORT"):
        ratios = report.velocity_variance, report.pos_horiz_variance, report.pos_vert_variance
    elif report := latest.get("ESTIMATOR_STATUS"):
        ratios = report.vel_ratio, report.pos_horiz_ratio, report.pos_vert_ratio
    else:
        return True
    return report.flags & _NEEDED == _NEEDED and not any(ratio > _REJECTING for ratio in ratios)
