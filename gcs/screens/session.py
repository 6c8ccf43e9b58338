"""A flight, as the screens hold it."""

import asyncio
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from textual.message import Message

from gcs.orders import Order
from gcs.record.board import Board
from planner.errors import CoveyError

if TYPE_CHECKING:
    from gcs.flight import Flight

T = TypeVar("T")
CURABLE = (CoveyError, OSError)  # shown as a message; anything else is a bug


@dataclass
class FlightChosen(Message):
    flight: "Flight"


class Session:
    def __init__(self, flight: "Flight", unattended: bool = False) -> None:
        self.flight = flight
        self.unattended = unattended  # the demo: it consents and launches by itself
        self.board = Board(flight.plan)
        self.error: Exception | None = None  # what stopped the connection, or the closing
        self._launched = False  # the flight itself only knows a moment later
        self._busy = threading.Lock()
        self._exit_code: int | None = None

    @property
    def flying(self) -> bool:
        """Whether drones may be in the air, so that holding and quitting matter."""
        flight = self.flight
        begun = self._launched or flight.in_progress
        return self._exit_code is None and (bool(flight.airborne) or (begun and not flight.finished))

    def launch(self) -> None:
        self.flight.order(Order("launch"))
        self._launched = True

    def catch_up(self) -> bool:
        """Whether there was any news."""
        entries = self.flight.take_entries()
        for entry in entries:
            self.board.apply(entry)
        return bool(entries)

    async def call(self, blocking: Callable[[], T]) -> T:
        """Run one of the flight's slow calls in a thread. They never overlap, even when one is abandoned."""

        def alone() -> T:
            with self._busy:
                return blocking()

        return await asyncio.to_thread(alone)

    def close(self) -> int:
        """Blocks. Only the first call closes the flight."""
        with self._busy:
            if self._exit_code is None:
                self._exit_code = 1
                try:
                    self._exit_code = self.flight.close()
                except CURABLE as error:
                    self.error = error
            return self._exit_code
