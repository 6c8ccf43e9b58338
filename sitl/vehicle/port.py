"""The vehicle's end of the link: MAVLink 2 packets in and out, and its sense of time."""

import logging
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega

mav: Any = ardupilotmega
Message = Any  # pymavlink generates its classes, without types

log = logging.getLogger("sitl")


class Port:
    def __init__(self, system_id: int, speedup: float) -> None:
        self.system_id = system_id
        self.speedup = speedup
        self.now = 0.0  # simulated seconds since boot
        self.outbox: list[bytes] = []
        self._codec = mav.MAVLink(None, system_id, mav.MAV_COMP_ID_AUTOPILOT1)

    def patience(self, seconds: float, wall_seconds: float) -> float:
        """A timeout in simulated seconds, stretched so that a station on wall time can still meet it."""
        return max(seconds, wall_seconds * self.speedup) if self.speedup > 1 else seconds

    def send(self, message: Message) -> None:
        self.outbox.append(message.pack(self._codec))
        self._codec.seq = (self._codec.seq + 1) % 256

    def send_as(self, system: int, component: int, message: Message) -> None:
        """Pass on a message of its camera's, or of another station's."""
        self.outbox.append(message.pack(mav.MAVLink(None, system, component)))

    def say(self, text: str, severity: int = mav.MAV_SEVERITY_INFO) -> None:
        self.note(text)
        self.send(mav.MAVLink_statustext_message(severity, text.encode()[:50]))

    def warn(self, text: str) -> None:
        self.say(text, mav.MAV_SEVERITY_WARNING)

    def note(self, text: str) -> None:
        """For the simulation's log alone."""
        log.info("%.1f %s", self.now, text)

    def decode(self, packet: bytes) -> list[Message]:
        """The sound messages in one datagram that are meant for this autopilot."""
        parser = mav.MAVLink(None)
        parser.robust_parsing = True
        return [
            message
            for message in parser.parse_buffer(packet) or ()
            if getattr(message, "target_system", 0) in (0, self.system_id)
            and getattr(message, "target_component", 0) in (0, mav.MAV_COMP_ID_AUTOPILOT1)
        ]
