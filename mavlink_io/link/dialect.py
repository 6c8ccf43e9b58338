"""pymavlink's message set."""

from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mavlink

__all__ = ["Message", "Parser", "mavlink"]

Message = Any  # pymavlink generates a class per message


class Parser:
    """Turns one sender's bytes into messages, passing over noise."""

    def __init__(self) -> None:
        self._codec = mavlink.MAVLink(None)
        self._codec.robust_parsing = True

    def parse(self, data: bytes) -> list[Message]:
        messages = self._codec.parse_buffer(data) or []
        return [message for message in messages if message.get_msgId() != mavlink.MAVLINK_MSG_ID_BAD_DATA]


def is_placed(latitude: int, longitude: int) -> bool:
    """In degrees times 1e7. Senders mark an unknown position with zeros, or with the largest integer."""
    return bool(latitude or longitude) and abs(latitude) <= 90e7
