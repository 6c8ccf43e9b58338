"""Launching, holding and resuming PX4."""

from collections.abc import Callable
from math import dist, hypot, inf, nan

from pymap3d import ned2geodetic

from mavlink_io.errors import CancelledError, LinkError
from mavlink_io.link.dialect import mavlink
from mavlink_io.link.session import Session
from mavlink_io.missions.items import DEGREES_E7, Command, Encoded, Item
from mavlink_io.reports import Mode

_AUTO = 4  # the main mode; the others are its sub-modes
_TAKEOFF, _HOLD, _MISSION, _RETURN, _LAND, _PRECISION_LAND = 2, 3, 4, 5, 6, 9
_MODES: dict[int, Mode] = {
    _TAKEOFF: "hold", _HOLD: "hold", _MISSION: "mission", _RETURN: "return",
    _LAND: "land", _PRECISION_LAND: "land",
}  # fmt: skip
_FEASIBILITY = 1.0  # seconds; asked to arm before it has checked the mission, it raises a false alarm
_THERE, _BESIDE = 0.3, 1.8  # metres from a waypoint
_CLOSING = 4.0  # seconds at most from the one to the other
_FRESH = 1.2  # seconds; twice this cannot take a vehicle from cruising to beyond its next stop
_SLOPING = 0.4  # m/s, both across and up or down
_BRAKING, _BRAKING_LAG = 3.0, 0.8  # m/s² and seconds; gentler than that, PX4 approaches a waypoint anyway
_CLIMB_FIRST = 0.3  # metres below a waypoint; PX4's own threshold is NAV_MC_ALT_RAD


class Px4Control:
    mav_autopilot = 12

    def __init__(self) -> None:
        self._may_be_moving = True  # in Hold, to a place given by this station or by the one before a restart

    def mode_of(self, custom_mode: int) -> Mode:
        main, sub = custom_mode >> 16 & 0xFF, custom_mode >> 24
        return _MODES.get(sub, "manual") if main == _AUTO else "manual"

    def rewind(self, session: Session, encoded: Encoded) -> None:
        """An upload that equals the stored mission leaves the old index in place."""
        _set_current(session, encoded.first, lambda seq: seq == encoded.first)

    def launch(self, session: Session) -> None:
        """Mission is selected first: PX4 refuses it, or to arm in it, if it finds the mission infeasible."""
        _select(session, "start its mission", _MISSION)
        session.pause(_FEASIBILITY)
        session.command("arm", Command.ARM, 1)
        session.confirm(
            "start its mission", lambda: session.telemetry.armed and session.telemetry.mode == "mission"
        )

    def hold(self, session: Session) -> None:
        """Selecting Hold again does not end a move, as a move to nowhere does, and it cancels a failsafe."""
        armed, held = session.telemetry.armed, session.telemetry.mode == "hold"
        if armed and (self._may_be_moving or not held) and _stop_on_the_line(session):
            session.confirm("hold", lambda: session.telemetry.mode == "hold")
        elif armed and session.telemetry.mode == "hold" and (self._may_be_moving or not held):
            session.command("hold", Command.REPOSITION, -1, 1, 0, nan, nan, nan, nan)
        elif armed and held:
            session.prove_heard()
        else:
            _select(session, "hold", _HOLD)
        self._may_be_moving = False

    def resume(self, session: Session, encoded: Encoded) -> None:
        """Below its next waypoint PX4 would first climb on the spot, off the checked leg.

        So it resumes towards the waypoint behind it, back along that leg, and is turned round at once.
        It restores the speed and the gimbal by itself.
        """
        telemetry = session.telemetry
        waypoint = encoded.waypoint_of(telemetry.seq)
        ahead = next(seq for seq in encoded.items_of(waypoint) if encoded.items[seq].has_position)
        target = encoded.items[ahead]
        if telemetry.seq <= ahead and target.command == Command.WAYPOINT and ahead not in encoded.passing:
            self._close_in(session, target)
        behind = _last_hold(encoded, waypoint - 1)
        height = telemetry.latest["GLOBAL_POSITION_INT"].relative_alt / 1000
        climbing = telemetry.seq <= ahead and encoded.items[ahead].z - height > _CLIMB_FIRST
        if not (behind and climbing):
            _select(session, "resume", _MISSION)
            return
        _set_current(session, behind[0], lambda seq: seq == behind[0])
        _select(session, "resume", _MISSION)
        _set_current(session, behind[0] + 1, lambda seq: seq > behind[0])

    def _close_in(self, session: Session, item: Item) -> None:
        """A waypoint's hold is too short for a standing start just beside it, so that bit is flown first."""
        telemetry, place = session.telemetry, session.telemetry.place_of(item)

        def away() -> float:
            return dist(telemetry.status.position, place) if telemetry.status else inf

        if _THERE < away() < _BESIDE:
            self.go_to(session, item.x, item.y, telemetry.home_altitude + item.z)
            session.channel.insist(lambda: None, lambda: away() < _THERE, _CLOSING)

    def go_to(self, session: Session, latitude: int, longitude: int, altitude: float) -> None:
        self._may_be_moving = True
        session.reposition(latitude, longitude, altitude)
        session.confirm("move", lambda: session.telemetry.mode == "hold")


def _last_hold(encoded: Encoded, waypoint: int) -> list[int]:
    """The waypoint's item after any photo. A row or a column has none, and no climb strays from it."""
    own = [seq for seq in encoded.items_of(waypoint) if encoded.items[seq].command != Command.SPEED]
    return [seq for seq in own[-1:] if encoded.items[seq].has_position]


def _stop_on_the_line(session: Session) -> bool:
    """Hold brakes ahead but keeps the height of that moment, which on a sloping leg is metres off it.

    So the vehicle is sent to a point on its line instead. False where that is needless, or came too late.
    """
    status = session.telemetry.status
    if status is None or session.channel.clock() - status.time > _FRESH:
        return False
    position = session.telemetry.latest["GLOBAL_POSITION_INT"]
    north, east, down = position.vx / 100, position.vy / 100, position.vz / 100
    if min(hypot(north, east), abs(down)) < _SLOPING:
        return False
    seconds = _BRAKING_LAG + status.speed / (2 * _BRAKING)
    here = position.lat / DEGREES_E7, position.lon / DEGREES_E7, position.alt / 1000
    latitude, longitude, altitude = ned2geodetic(north * seconds, east * seconds, down * seconds, *here)
    try:
        session.reposition(
            round(latitude * DEGREES_E7), round(longitude * DEGREES_E7), float(altitude), _FRESH
        )
    except CancelledError:
        raise
    except LinkError:
        return False
    return True


def _select(session: Session, what: str, mode: int) -> None:
    session.command(what, Command.SET_MODE, 1, _AUTO, mode)
    session.confirm(what, lambda: session.telemetry.custom_mode >> 16 == mode << 8 | _AUTO)


def _set_current(session: Session, seq: int, accept: Callable[[int], bool]) -> None:
    """PX4 1.16 takes only the old message, not the command."""
    message = mavlink.MAVLink_mission_set_current_message(*session.target, seq)
    session.confirm_current(lambda: session.channel.send(message), accept)
