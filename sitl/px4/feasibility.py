"""What PX4 refuses during an upload, and what it accepts but will not fly."""

import math
from collections.abc import Callable, Sequence

from sitl.spec import Vec3
from sitl.vehicle.items import ABSOLUTE_FRAMES, RELATIVE_FRAMES, Fence, Item, RefusedError, on_earth
from sitl.vehicle.port import mav

PLACED = (
    mav.MAV_CMD_NAV_WAYPOINT,
    mav.MAV_CMD_NAV_LOITER_UNLIM,
    mav.MAV_CMD_NAV_LOITER_TIME,
    mav.MAV_CMD_NAV_LAND,
    mav.MAV_CMD_NAV_TAKEOFF,
)
GATE = 4501  # MAV_CMD_CONDITION_GATE
UNPLACED = (
    mav.MAV_CMD_NAV_RETURN_TO_LAUNCH,
    mav.MAV_CMD_NAV_DELAY,
    mav.MAV_CMD_DO_CHANGE_SPEED,
    mav.MAV_CMD_DO_LAND_START,
    mav.MAV_CMD_DO_DIGICAM_CONTROL,
    mav.MAV_CMD_DO_MOUNT_CONFIGURE,
    mav.MAV_CMD_DO_MOUNT_CONTROL,
    mav.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW,
    mav.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE,
    mav.MAV_CMD_SET_CAMERA_MODE,
    mav.MAV_CMD_IMAGE_START_CAPTURE,
    mav.MAV_CMD_IMAGE_STOP_CAPTURE,
)


def stored(item: Item) -> Item:
    """The item as it reads back. Raises `RefusedError`."""
    if item.frame == mav.MAV_FRAME_MISSION:
        if item.command not in UNPLACED:
            raise RefusedError(mav.MAV_MISSION_UNSUPPORTED)
        return item
    if item.frame not in (*ABSOLUTE_FRAMES, *RELATIVE_FRAMES):
        raise RefusedError(mav.MAV_MISSION_UNSUPPORTED_FRAME)
    if item.command not in (*PLACED, GATE):
        raise RefusedError(mav.MAV_MISSION_UNSUPPORTED)
    frame = RELATIVE_FRAMES[1] if item.frame in RELATIVE_FRAMES else ABSOLUTE_FRAMES[1]
    return item._replace(frame=frame, param4=item.param4 % 360)


def objection(
    items: Sequence[Item], locate: Callable[[Item], Vec3], home: Vec3, fence: Fence, required: int
) -> str | None:
    """Why the mission cannot be flown. `required` is MIS_TKO_LAND_REQ."""
    placed = [item for item in items if item.command in PLACED]
    takeoffs = [item for item in placed if item.command == mav.MAV_CMD_NAV_TAKEOFF]
    lands = any(item.command == mav.MAV_CMD_NAV_LAND for item in placed)
    if not items:
        return "no mission"
    if not all(on_earth(item) and math.isfinite(item.z) for item in placed):
        return "invalid position"
    if takeoffs and placed[0] is not takeoffs[0]:
        return "takeoff not first waypoint"
    if takeoffs and locate(takeoffs[0])[2] <= home[2]:
        return "takeoff altitude too low"
    if (required in (1, 3) and not takeoffs) or (required in (2, 3) and not lands):
        return "takeoff or landing required"
    if required == 4 and bool(takeoffs) != lands:
        return "needs both takeoff and landing"
    if not all(fence.allows(locate(item)) for item in placed):
        return "geofence violation"
    return None
