"""PX4's items. They run one after another, and a hold is counted from entering the acceptance radius."""

from math import nan

from mavlink_io.missions.items import Command, Item
from mavlink_io.missions.stops import EXPOSURE, TAKE_PHOTO, Stop, aim_gimbal, set_speed

# PX4 also takes this radius as the width of the track. Outside it, it steers for the nearest point of
# the line and stops braking for the waypoint, so a tight radius causes metres of overshoot.
RADIUS = 1.0
_REACH = 1.3  # metres: that radius, with NAV_MC_ALT_RAD above and below
_PHOTO_HOLD = 2.0  # seconds to close it and come to rest
_CORNER_HOLD = 1.5
_STANDING_START = 0.7  # seconds more, on a leg that begins within reach of its end
YAW_RATE = 45.0  # degrees/s, MPC_YAWRAUTO_MAX
_YAW_SETTLING = 2.2  # seconds for the airframe to swing past its heading and back


def take_off(gate: Stop) -> list[Item]:
    return [gate.item(Command.TAKEOFF, (0, 0, 0, nan))]


def prepare(speed: float) -> list[Item]:
    return [set_speed(speed), Item(Command.TAKE_GIMBAL, (-2, -2, -1, -1))]


def visit(stop: Stop) -> list[Item]:
    """Aim on the way, hold until at rest, take the photo, and hold again for the exposure."""
    items = [aim_gimbal(stop.pitch, unused=nan)] if stop.tilt and stop.pitch is not None else []
    if not stop.photo:
        return [*items, _hold_at(stop, _CORNER_HOLD + stop.wait)]
    # PX4 accepts a heading 12 degrees off, still turning, and does not wait for the gimbal at all.
    aiming = max(stop.turn / YAW_RATE + _YAW_SETTLING if stop.turn else 0, stop.gimbal_seconds)
    if stop.length > _REACH:
        hold = max(_PHOTO_HOLD, aiming - stop.travel * (1 - _REACH / stop.length))
    else:
        hold = max(_PHOTO_HOLD + _STANDING_START * stop.length, aiming)
    return [*items, _hold_at(stop, hold), TAKE_PHOTO, _hold_at(stop, EXPOSURE + stop.wait)]


def land(pad: Stop) -> list[Item]:
    return [pad.item(Command.LAND, (0, 0, 0, nan))]


def _hold_at(stop: Stop, seconds: float) -> Item:
    yaw = nan if stop.yaw is None else stop.yaw
    return stop.item(Command.WAYPOINT, (round(seconds, 2), RADIUS, 0, yaw))
