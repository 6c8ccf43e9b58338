"""ArduCopter's items. DO and CONDITION items run beside the NAV item that follows them."""

import math

from mavlink_io.missions.items import Command, Item
from mavlink_io.missions.stops import EXPOSURE, TAKE_PHOTO, Stop, aim_gimbal, set_speed

YAW_RATE = 60.0  # degrees/s, ATC_SLEW_YAW
_YAW_SETTLING = 1.0  # seconds by which the airframe trails its yaw target
_NO_PARAMS = (0, 0, 0, 0)  # NaN is refused


def take_off(gate: Stop) -> list[Item]:
    return [gate.item(Command.TAKEOFF, _NO_PARAMS)]


def prepare(speed: float) -> list[Item]:
    return [set_speed(speed)]


def visit(stop: Stop) -> list[Item]:
    """Aim on the way, stop, and take the photo beside a delay that keeps the vehicle there."""
    items = []
    if stop.tilt and stop.pitch is not None:
        items.append(aim_gimbal(stop.pitch, unused=0))  # first: a turn holds up the items behind it
    if stop.turn and stop.yaw is not None:
        items.append(Item(Command.YAW, (stop.yaw, 0, 0, 0)))
    if not stop.photo:
        # Holds are whole seconds, and without one the corner would be rounded.
        return [*items, stop.item(Command.WAYPOINT, (1 + round(stop.wait), 0, 0, 0))]
    aiming = max(stop.turn / YAW_RATE + _YAW_SETTLING if stop.turn else 0, stop.gimbal_seconds)
    hold = max(0, math.ceil(aiming - stop.travel))
    delay = Item(Command.DELAY, (round(EXPOSURE + stop.wait, 2), -1, -1, -1))
    return [*items, stop.item(Command.WAYPOINT, (hold, 0, 0, 0)), TAKE_PHOTO, delay]


def land(pad: Stop) -> list[Item]:
    return [pad.item(Command.LAND, _NO_PARAMS)]
