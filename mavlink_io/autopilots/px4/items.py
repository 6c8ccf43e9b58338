"""PX4's items. They run one after another, and a hold is counted from entering the acceptance radius."""

from math import nan

from mavlink_io.items import Command, Item
from mavlink_io.stops import EXPOSURE, TAKE_PHOTO, Stop, aim_gimbal, set_speed

# PX4 also takes this radius as the width of the track. Outside it, it steers for a point 5 m along
# the leg, even past the leg's end, so a tight radius causes the overshoot that it was meant to cure.
_RADIUS = 1.0
_PHOTO_HOLD = 1.5  # seconds to close that radius and come to rest
_CORNER_HOLD = 1.0


def take_off(gate: Stop) -> list[Item]:
    return [gate.item(Command.TAKEOFF, (0, 0, 0, nan))]


def prepare(speed: float) -> list[Item]:
    return [set_speed(speed), Item(Command.TAKE_GIMBAL, (-2, -2, -1, -1))]


def visit(stop: Stop) -> list[Item]:
    """Aim on the way, hold until at rest, take the photo, and hold again for the exposure."""
    items = [aim_gimbal(stop.pitch, unused=nan)] if stop.tilt and stop.pitch is not None else []
    if not stop.photo:
        return [*items, _hold_at(stop, _CORNER_HOLD + stop.wait)]
    hold = max(_PHOTO_HOLD, stop.gimbal_seconds - stop.travel / 2)
    return [*items, _hold_at(stop, hold), TAKE_PHOTO, _hold_at(stop, EXPOSURE + stop.wait)]


def land(pad: Stop) -> list[Item]:
    return [pad.item(Command.LAND, (0, 0, 0, nan))]


def _hold_at(stop: Stop, seconds: float) -> Item:
    yaw = nan if stop.yaw is None else stop.yaw
    return stop.item(Command.WAYPOINT, (round(seconds, 2), _RADIUS, 0, yaw))
