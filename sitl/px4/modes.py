"""PX4's flight modes, by the number in its heartbeat."""

from enum import IntEnum

AUTO = 4


def custom_mode(main: int, sub: int = 0) -> int:
    return main << 16 | (sub << 24 if main == AUTO else 0)


class Mode(IntEnum):
    MANUAL = custom_mode(1)
    ALTITUDE = custom_mode(2)
    POSITION = custom_mode(3)
    STABILIZED = custom_mode(7)
    TAKEOFF = custom_mode(AUTO, 2)
    HOLD = custom_mode(AUTO, 3)
    MISSION = custom_mode(AUTO, 4)
    RETURN = custom_mode(AUTO, 5)
    LAND = custom_mode(AUTO, 6)


PILOTED = (Mode.MANUAL, Mode.ALTITUDE, Mode.POSITION, Mode.STABILIZED)
