"""Mission items, and a sortie written in them."""

import math
from dataclasses import dataclass
from enum import IntEnum

DEGREES_E7 = 10**7


class Command(IntEnum):
    """MAV_CMD numbers. Naming them here spares planning the import of a whole MAVLink dialect."""

    WAYPOINT = 16
    LAND = 21
    TAKEOFF = 22
    SPLINE = 82
    DELAY = 93
    AFTER_SECONDS = 112
    AT_DISTANCE = 114
    YAW = 115
    SET_MODE = 176
    SPEED = 178
    REPOSITION = 192
    PHOTO = 203
    SET_CURRENT = 224
    MISSION_START = 300
    ARM = 400
    RUN_PREARM_CHECKS = 401
    MESSAGE_INTERVAL = 511
    REQUEST_MESSAGE = 512
    GIMBAL = 1000
    TAKE_GIMBAL = 1001
    GATE = 4501
    FENCE_VERTEX = 5001


class Frame(IntEnum):
    SEA_LEVEL = 0
    NONE = 2
    ABOVE_HOME = 3
    SEA_LEVEL_INT = 5  # the same as 0; MAVSDK's importer gives it to ArduPilot's home
    ABOVE_HOME_INT = 6  # the same as 3; PX4 reads items back in it


_TWINS: dict[int, int] = {Frame.SEA_LEVEL_INT: Frame.SEA_LEVEL, Frame.ABOVE_HOME_INT: Frame.ABOVE_HOME}


@dataclass(frozen=True, slots=True)
class Item:
    """The fields of MISSION_ITEM_INT. With a position, `x` and `y` are degrees times 1e7."""

    command: int
    params: tuple[float, float, float, float] = (0, 0, 0, 0)
    frame: int = Frame.NONE
    x: int = 0
    y: int = 0
    z: float = 0

    @property
    def has_position(self) -> bool:
        return self.frame != Frame.NONE

    @property
    def file_params(self) -> tuple[float, ...]:
        """All seven parameters as plan files hold them, with coordinates in degrees."""
        scale = DEGREES_E7 if self.has_position else 1
        return (*self.params, self.x / scale, self.y / scale, self.z)

    def matches(self, stored: "Item") -> bool:
        """Whether a vehicle's copy means the same. Vehicles round, and rewrite what they do not use."""
        if (self.command, self.x, self.y) != (stored.command, stored.x, stored.y):
            return False
        if self.has_position and _TWINS.get(self.frame, self.frame) != _TWINS.get(stored.frame, stored.frame):
            return False
        used = () if self.command in (Command.TAKEOFF, Command.LAND) else range(4)
        return _close(self.z, stored.z) and all(_close(self.params[i], stored.params[i]) for i in used)


def _close(sent: float, stored: float) -> bool:
    return abs(sent - stored) <= 0.02 or (math.isnan(sent) and math.isnan(stored))


@dataclass(frozen=True)
class Encoded:
    """One upload."""

    items: tuple[Item, ...]
    waypoints: tuple[
        int, ...
    ]  # per item, the sortie's waypoint that is being flown to or stayed at; see `encode`
    first: int  # the item that the flight starts with; any before it is the autopilot's home
    passing: frozenset[int] = frozenset()  # the items of the waypoints that it does not stop at

    def waypoint_of(self, seq: int) -> int:
        return self.waypoints[min(seq, len(self.waypoints) - 1)]

    def items_of(self, waypoint: int) -> list[int]:
        return [seq for seq in range(self.first, len(self.items)) if self.waypoints[seq] == waypoint]

    def last_before(self, seq: int, command: Command) -> Item | None:
        """The item of this kind that is in force at `seq`."""
        return next((item for item in reversed(self.items[: seq + 1]) if item.command == command), None)

    def first_difference(self, stored: list[Item]) -> str | None:
        """How a mission read from a vehicle differs from this one; None if it does not."""
        if len(stored) != len(self.items):
            return f"it holds {len(stored)} items, not {len(self.items)}"
        for seq in range(self.first, len(stored)):
            if not self.items[seq].matches(stored[seq]):
                return f"item {seq} differs"
        return None
