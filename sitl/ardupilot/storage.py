"""What ArduCopter keeps of a mission item: fifteen bytes, so much is rounded or thrown away."""

import math
from collections.abc import Callable

from sitl.vehicle.items import ABSOLUTE_FRAMES, RELATIVE_FRAMES, Item, RefusedError, on_earth
from sitl.vehicle.port import mav

PLACED = (
    mav.MAV_CMD_NAV_WAYPOINT,
    mav.MAV_CMD_NAV_SPLINE_WAYPOINT,
    mav.MAV_CMD_NAV_LOITER_UNLIM,
    mav.MAV_CMD_NAV_LOITER_TIME,
    mav.MAV_CMD_NAV_LAND,
    mav.MAV_CMD_NAV_TAKEOFF,
    mav.MAV_CMD_DO_LAND_START,
)
MAY_LEAVE_YAW_OPEN = (
    mav.MAV_CMD_NAV_WAYPOINT,
    mav.MAV_CMD_NAV_LOITER_UNLIM,
    mav.MAV_CMD_NAV_LAND,
    mav.MAV_CMD_NAV_TAKEOFF,
)


def _lost(_: float) -> float:
    return 0


Keep = Callable[[float], float]
# How each command keeps its four parameters and then x, y and z.
KEPT: dict[int, tuple[Keep, ...]] = {
    mav.MAV_CMD_NAV_RETURN_TO_LAUNCH: (_lost,) * 7,
    mav.MAV_CMD_NAV_DELAY: (float, int, int, int, _lost, _lost, _lost),
    mav.MAV_CMD_CONDITION_DELAY: (float, *(_lost,) * 6),
    mav.MAV_CMD_CONDITION_DISTANCE: (float, *(_lost,) * 6),
    mav.MAV_CMD_CONDITION_YAW: (float, float, int, int, _lost, _lost, _lost),
    mav.MAV_CMD_DO_CHANGE_SPEED: (int, float, float, *(_lost,) * 4),
    mav.MAV_CMD_DO_DIGICAM_CONTROL: (int, int, int, int, int, int, _lost),
    mav.MAV_CMD_DO_MOUNT_CONTROL: (float, float, float, *(_lost,) * 4),
    mav.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW: (int, int, int, int, int, _lost, int),
    mav.MAV_CMD_IMAGE_START_CAPTURE: (int, float, int, int, _lost, _lost, _lost),
    mav.MAV_CMD_IMAGE_STOP_CAPTURE: (int, *(_lost,) * 6),
}


def stored(item: Item) -> Item:
    """The item as it reads back. Raises `RefusedError`."""
    for number, value in enumerate(item.params):
        left_open = number == 3 and math.isnan(value) and item.command in MAY_LEAVE_YAW_OPEN
        if not math.isfinite(value) and not left_open:
            raise RefusedError(mav.MAV_MISSION_INVALID_PARAM1 + number)
    if item.command in PLACED:
        return _stored_place(item)
    if item.command not in KEPT:
        raise RefusedError(mav.MAV_MISSION_UNSUPPORTED)
    values = (*item.params, item.x, item.y, item.z if math.isfinite(item.z) else 0)
    first, second, third, fourth, x, y, z = (
        keep(value) for keep, value in zip(KEPT[item.command], values, strict=True)
    )
    return Item(item.command, mav.MAV_FRAME_GLOBAL, first, second, third, fourth, int(x), int(y), z)


def _stored_place(item: Item) -> Item:
    if not on_earth(item):
        raise RefusedError(mav.MAV_MISSION_INVALID_PARAM5_X)
    if not abs(item.z) < 83_000:
        raise RefusedError(mav.MAV_MISSION_INVALID_PARAM7)
    if item.frame not in (*ABSOLUTE_FRAMES, *RELATIVE_FRAMES, mav.MAV_FRAME_MISSION):
        raise RefusedError(mav.MAV_MISSION_UNSUPPORTED_FRAME)
    frame = RELATIVE_FRAMES[0] if item.frame in RELATIVE_FRAMES else ABSOLUTE_FRAMES[0]
    side = 1.0 if item.command == mav.MAV_CMD_NAV_LAND else 0.0
    hold = int(item.param1) % 65536
    return Item(item.command, frame, hold, 0, 0, side, item.x, item.y, int(item.z * 100) / 100)
