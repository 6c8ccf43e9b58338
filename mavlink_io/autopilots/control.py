"""What Covey needs from each autopilot in flight."""

from typing import Protocol

from mavlink_io.link.session import Session
from mavlink_io.missions.items import Encoded
from mavlink_io.reports import Mode


class Control(Protocol):
    """One per vehicle. Each call returns once the vehicle has confirmed it, or raises `LinkError`."""

    mav_autopilot: int  # as in its heartbeat

    def mode_of(self, custom_mode: int) -> Mode: ...

    def rewind(self, session: Session, encoded: Encoded) -> None:
        """Make the mission's first item the current one."""

    def launch(self, session: Session) -> None: ...

    def hold(self, session: Session) -> None: ...

    def resume(self, session: Session, encoded: Encoded) -> None:
        """Fly on straight from here, at the sortie's speed and with the camera aimed as it was."""

    def go_to(self, session: Session, latitude: int, longitude: int, altitude: float) -> None: ...
