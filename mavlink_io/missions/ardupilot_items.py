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


def visit(stop: Stop, before: Stop, after: Stop, end: Stop) -> list[Item]:
    """Aim on the way, and take the photo in passing or beside a delay that keeps the vehicle there.

    `end` is the first waypoint from here on that is not within a row.
    """
    items: list[Item] = []
    if exposing := before.passage != "stop" and before.photo and stop.re_aims:
        items.append(Item(Command.AFTER_SECONDS, (EXPOSURE, 0, 0, 0)))
    if stop.tilt and stop.pitch is not None:
        items.append(aim_gimbal(stop.pitch, unused=0))  # first: a turn holds up the items behind it
    if stop.turn and stop.yaw is not None:
        items.append(Item(Command.YAW, (stop.yaw, 0, 0, 0)))
    # A leg takes its speed as it begins, so the item stands before anything that waits.
    speed = [set_speed(after.speed)] if after.speed != stop.speed else []
    photo = [TAKE_PHOTO] if stop.photo else []
    if (
        stop.in_column and before.in_column
    ):  # a straight spline, since only that keeps its speed on short legs
        return [*items, stop.item(Command.SPLINE, _NO_PARAMS), TAKE_PHOTO, *speed]
    if stop.in_row:  # a waypoint here would cap the speed at what so short a leg allows
        left = round(math.dist(stop.position[:2], end.position[:2]), 2)
        return [*items, Item(Command.AT_DISTANCE, (left, 0, 0, 0)), TAKE_PHOTO]
    if stop.passage != "stop" or not stop.photo:
        # Holds are whole seconds, and without one the corner is rounded.
        hold = round(stop.wait) + (stop.passage == "stop")
        return [*items, stop.item(Command.WAYPOINT, (hold, 0, 0, 0)), *photo, *speed]
    aiming = max(stop.turn / YAW_RATE + _YAW_SETTLING if stop.turn else 0, stop.gimbal_seconds)
    hold = max(0, math.ceil(max(aiming + EXPOSURE * exposing, stop.ready_in) - stop.travel))
    delay = Item(Command.DELAY, (round(EXPOSURE + stop.wait, 2), -1, -1, -1))
    return [*items, stop.item(Command.WAYPOINT, (hold, 0, 0, 0)), TAKE_PHOTO, *speed, delay]


def land(pad: Stop) -> list[Item]:
    return [pad.item(Command.LAND, _NO_PARAMS)]
