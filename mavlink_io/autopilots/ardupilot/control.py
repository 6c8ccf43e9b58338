"""Launching, holding and resuming ArduCopter."""

import math

from mavlink_io.autopilots.ardupilot.home import bring_home_here
from mavlink_io.link.session import Session
from mavlink_io.link.telemetry import Telemetry
from mavlink_io.missions.items import Command, Encoded
from mavlink_io.missions.stops import set_speed
from mavlink_io.reports import Mode

_AUTO, _GUIDED, _RTL, _LAND, _BRAKE, _SMART_RTL, _AUTO_RTL = 3, 4, 6, 9, 17, 21, 27
_MODES: dict[int, Mode] = {
    _AUTO: "mission", _GUIDED: "hold", _BRAKE: "hold", _LAND: "land",
    _RTL: "return", _SMART_RTL: "return", _AUTO_RTL: "return",
}  # fmt: skip
_GIMBAL_RETURN = 1.5  # seconds
_SLIDE = 1.6  # metres per m/s that it needs to stop in GUIDED, with a radio's delay
_SLOW = 1.0  # m/s
_ARRIVAL = 3.0  # seconds at most to wait for it to stop by itself


class ArduPilotControl:
    mav_autopilot = 3

    def __init__(self) -> None:
        self._may_be_moving = (
            True  # in GUIDED, to a place given by this station or by the one before a restart
        )

    def mode_of(self, custom_mode: int) -> Mode:
        return _MODES.get(custom_mode, "manual")

    def rewind(self, session: Session, encoded: Encoded) -> None:
        session.command("set its current item", Command.SET_CURRENT, encoded.first)
        session.confirm_current(
            lambda: session.channel.request("MISSION_CURRENT"), lambda seq: seq == encoded.first
        )

    def launch(self, session: Session) -> None:
        """It will not arm in AUTO, and without MISSION_START it waits there for a raised throttle."""
        _select(session, "get ready", _GUIDED)
        session.command("arm", Command.ARM, 1)
        bring_home_here(session)
        session.command("start its mission", Command.MISSION_START)
        session.confirm(
            "start its mission", lambda: session.telemetry.armed and session.telemetry.mode == "mission"
        )

    def hold(self, session: Session) -> None:
        """In GUIDED. BRAKE slides half as far again, and counts as a pilot's mode for the link failsafe."""
        telemetry = session.telemetry
        if telemetry.custom_mode == _AUTO:
            session.channel.wait(lambda: not _is_arriving(telemetry), session.channel.patience(_ARRIVAL))
        elif telemetry.custom_mode == _GUIDED and telemetry.armed and self._may_be_moving:
            _select(session, "hold", _BRAKE)  # only entering GUIDED anew ends a move
        _select(session, "hold", _GUIDED)
        self._may_be_moving = False

    def resume(self, session: Session, encoded: Encoded) -> None:
        """Leaving AUTO dropped the speed and let the gimbal go, and the items that set them are past."""
        seq = session.telemetry.seq
        if gimbal := encoded.last_before(seq, Command.GIMBAL):
            session.command_item("aim its gimbal", gimbal)
            session.pause(_GIMBAL_RETURN)  # the photo may be due at once
        session.command("resume", Command.SET_MODE, 1, _AUTO)
        speed = encoded.last_before(seq, Command.SPEED) or set_speed(session.drone.speed)
        session.command_item("set its speed", speed)  # at once, before it outruns the camera
        session.confirm("resume", lambda: session.telemetry.custom_mode == _AUTO)

    def go_to(self, session: Session, latitude: int, longitude: int, altitude: float) -> None:
        self._may_be_moving = True
        session.reposition(latitude, longitude, altitude)
        session.command_item(
            "set its speed", set_speed(session.drone.speed)
        )  # it ignores the one it was given
        session.confirm("move", lambda: session.telemetry.custom_mode == _GUIDED)


def _is_arriving(telemetry: Telemetry) -> bool:
    """Braking for its waypoint, it stops there; taken out of the mission, it would slide past."""
    status, target = telemetry.status, telemetry.target
    if status is None or target is None or telemetry.mode != "mission":
        return False
    if (loaded := telemetry.loaded) and telemetry.seq in loaded.passing:
        # The room to stop at a rounded corner has been checked, but not beyond the stop that ends the pass.
        ahead = (seq for seq in range(telemetry.seq, len(loaded.items)) if seq not in loaded.passing)
        target = telemetry.place_of(next(loaded.items[s] for s in ahead if loaded.items[s].has_position))
    return status.speed > _SLOW and math.dist(status.position, target) < _SLIDE * status.speed


def _select(session: Session, what: str, mode: int) -> None:
    session.command(what, Command.SET_MODE, 1, mode)
    session.confirm(what, lambda: session.telemetry.custom_mode == mode)
