"""One direction of a link: whole packets, late or never. It knows no socket and no clock."""

import math
import random
from collections import deque

from sitl.spec import Radio

BITS_PER_BYTE = 10  # with start and stop bits
BUFFER_BYTES = 2048  # a radio drops what it cannot queue


class Channel:
    def __init__(self, radio: Radio | None, seed: str) -> None:
        self._radio = radio
        self._random = random.Random(seed)
        self._in_flight: deque[tuple[float, bytes]] = deque()
        self._busy_until = 0.0

    def put(self, packet: bytes, now: float) -> None:
        if self._radio is None:
            self._in_flight.append((now, packet))
            return
        byte_time = BITS_PER_BYTE / self._radio.baud
        if self._busy_until - now > BUFFER_BYTES * byte_time:
            return
        self._busy_until = max(self._busy_until, now) + len(packet) * byte_time
        if self._random.random() >= self._radio.loss:
            self._in_flight.append((self._busy_until + self._radio.delay, packet))

    def take(self, now: float) -> list[bytes]:
        """The packets that have arrived, in order."""
        arrived = []
        while self.next_arrival <= now:
            arrived.append(self._in_flight.popleft()[1])
        return arrived

    @property
    def next_arrival(self) -> float:
        return self._in_flight[0][0] if self._in_flight else math.inf
