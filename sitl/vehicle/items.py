"""Mission items and commands, which share their fields, and the fence that some items describe."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sitl.geodesy import SiteFrame
from sitl.spec import Vec3
from sitl.vehicle.port import Message, mav
from sitl.vehicle.vectors import level_distance

ABSOLUTE_FRAMES = (mav.MAV_FRAME_GLOBAL, mav.MAV_FRAME_GLOBAL_INT)
RELATIVE_FRAMES = (mav.MAV_FRAME_GLOBAL_RELATIVE_ALT, mav.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT)
UNSET = 2**31 - 1  # in an integer field, what NaN is in a float


class Item(NamedTuple):
    command: int
    frame: int = mav.MAV_FRAME_GLOBAL
    param1: float = 0.0
    param2: float = 0.0
    param3: float = 0.0
    param4: float = 0.0
    x: int = 0  # degrees × 10⁷, or the fifth parameter
    y: int = 0
    z: float = 0.0
    autocontinue: int = 1

    @property
    def params(self) -> tuple[float, float, float, float]:
        return self.param1, self.param2, self.param3, self.param4


class RefusedError(Exception):
    """An item that the autopilot will not store."""

    def __init__(self, result: int) -> None:
        self.result = result  # MAV_MISSION_RESULT


def item_from(message: Message) -> Item:
    """From MISSION_ITEM, MISSION_ITEM_INT, COMMAND_INT or COMMAND_LONG."""
    params = (message.param1, message.param2, message.param3, message.param4)
    if message.get_type() == "COMMAND_LONG":
        frame, x, y, z, onward = mav.MAV_FRAME_GLOBAL, message.param5, message.param6, message.param7, 1
    else:
        frame, x, y, z, onward = message.frame, message.x, message.y, message.z, message.autocontinue
    if not message.get_type().endswith("_INT"):
        placed = message.command in _PLACED or message.command >= mav.MAV_CMD_NAV_FENCE_RETURN_POINT
        x, y = (_whole(value * (1e7 if placed else 1)) for value in (x, y))
    return Item(message.command, frame, *params, x, y, z, onward)


_PLACED = (*range(mav.MAV_CMD_NAV_WAYPOINT, mav.MAV_CMD_NAV_TAKEOFF + 1), mav.MAV_CMD_DO_REPOSITION)


def _whole(value: float) -> int:
    return round(value) if abs(value) < UNSET else UNSET


def on_earth(item: Item) -> bool:
    return abs(item.x) <= 90e7 and abs(item.y) <= 180e7


class Fence:
    def __init__(self, items: Sequence[Item], frame: SiteFrame) -> None:
        self._polygons: list[tuple[bool, list[Vec3]]] = []  # inclusion, corners
        self._circles: list[tuple[bool, Vec3, float]] = []
        missing = 0.0
        for item in items:
            point = frame.to_site(item.x / 1e7, item.y / 1e7, 0)
            if item.command in FENCE_CIRCLES:
                self._circles.append((item.command == FENCE_CIRCLES[0], point, item.param1))
            elif item.command in FENCE_CORNERS:
                if not missing > 0:
                    self._polygons.append((item.command == FENCE_CORNERS[0], []))
                    missing = item.param1
                self._polygons[-1][1].append(point)
                missing -= 1

    def allows(self, point: Vec3) -> bool:
        return all(_inside(point, corners) == inclusion for inclusion, corners in self._polygons) and all(
            (level_distance(point, centre) <= radius) == inclusion
            for inclusion, centre, radius in self._circles
        )


FENCE_CORNERS = (
    mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION,
    mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION,
)
FENCE_CIRCLES = (mav.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, mav.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION)


def checked_fence_item(item: Item) -> Item:
    if item.command not in (*FENCE_CORNERS, *FENCE_CIRCLES, mav.MAV_CMD_NAV_FENCE_RETURN_POINT):
        raise RefusedError(mav.MAV_MISSION_UNSUPPORTED)
    if item.command in FENCE_CORNERS and not 3 <= item.param1 < math.inf:
        raise RefusedError(mav.MAV_MISSION_INVALID_PARAM1)
    return item


def _inside(point: Vec3, corners: list[Vec3]) -> bool:
    x, y, _ = point
    edges = zip(corners, corners[1:] + corners[:1], strict=True)
    crossings = sum(
        (ay > y) != (by > y) and x < ax + (y - ay) * (bx - ax) / (by - ay)
        for (ax, ay, _), (bx, by, _) in edges
    )
    return crossings % 2 == 1
