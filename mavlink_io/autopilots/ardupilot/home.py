"""ArduCopter's home, from which every height of a mission counts."""

from pymap3d import geodetic2enu

from mavlink_io.errors import LinkError
from mavlink_io.link.channel import Channel
from mavlink_io.link.session import Session
from mavlink_io.missions.items import DEGREES_E7

_SET_HOME, _TO_HERE = 179, 1  # MAV_CMD_DO_SET_HOME, and its first parameter
_LEVEL, _HEIGHT = 1.5, 0.5  # metres by which home may differ from where it stands


def home_offset(channel: Channel) -> tuple[float, float] | None:
    """Metres from the vehicle to its home, level and upwards. None if it does not say."""
    home = channel.fresh("HOME_POSITION")
    here = channel.telemetry.latest.get("GLOBAL_POSITION_INT")
    if home is None or here is None:
        return None
    east, north, up = geodetic2enu(
        *(home.latitude / DEGREES_E7, home.longitude / DEGREES_E7, home.altitude / 1000),
        *(here.lat / DEGREES_E7, here.lon / DEGREES_E7, here.alt / 1000),
    )
    return abs(complex(east, north)), float(up)


def bring_home_here(session: Session) -> None:
    """Arming moves home to the vehicle, unless some station has set it since the last boot."""
    if not _is_here(home_offset(session.channel)):
        session.command("set its home", _SET_HOME, _TO_HERE)
        if not _is_here(home_offset(session.channel)):
            raise LinkError(f"{session.drone.name}'s home is not on its pad")


def _is_here(offset: tuple[float, float] | None) -> bool:
    return offset is not None and offset[0] <= _LEVEL and abs(offset[1]) <= _HEIGHT
