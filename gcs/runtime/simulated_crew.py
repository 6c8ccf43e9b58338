"""Stands in for the people at a simulated flight, with what they would see and do."""

import math
from collections.abc import Callable, Iterable
from typing import Protocol

from gcs.orders import Order
from gcs.record.entries import Became, Entry, KeepOut
from mavlink_io.reports import Status

_ASK_AGAIN = 5.0  # seconds
_WALK = 30.0  # seconds to get where a drone can be seen


class Field(Protocol):
    def swap_battery(self, name: str) -> None: ...

    def is_down(self, name: str) -> bool: ...


class SimulatedCrew:
    """Swaps batteries, clears pads, takes a drone back from its pilot, and looks at one that is down."""

    def __init__(self, field: Field, swap_time: float, order: Callable[[Order], None]) -> None:
        self._field, self._swap_time, self._order = field, swap_time, order
        self._swaps_due: dict[str, float] = {}
        self._due_back: dict[str, float] = {}
        self._still_armed: dict[str, float] = {}  # and when someone will have had a look
        self._down: set[str] = set()
        self._with_pilots: dict[str, float] = {}  # and when to ask for each back

    def attend(self, now: float, entries: Iterable[Entry]) -> None:
        for entry in entries:
            self._notice(entry)
        while drone := next((drone for drone, due in self._swaps_due.items() if due <= now), None):
            del self._swaps_due[drone]
            self._field.swap_battery(drone)
            self._order(Order("swapped", drone))
        for drone, due in list(self._still_armed.items()):
            if due <= now and self._field.is_down(drone):
                self._still_armed[drone] = now + _WALK
                self._order(Order("disarm", drone))
        for drone, due in list(self._due_back.items()):
            if due <= now and self._field.is_down(drone):
                self._due_back[drone] = math.inf
                self._order(Order("down", drone))

    def _notice(self, entry: Entry) -> None:
        if isinstance(entry, Became):
            self._with_pilots.pop(entry.drone, None)
            self._still_armed.pop(entry.drone, None)
            (self._down.add if entry.phase == "down" else self._down.discard)(entry.drone)
        match entry:
            case Became(phase="pilot"):
                self._with_pilots[entry.drone] = entry.time
            case Became(phase="needs battery"):
                self._swaps_due.setdefault(entry.drone, entry.time + self._swap_time)
            case Became(phase="ready"):
                self._order(Order("launch", entry.drone))
            case Status(armed=armed) if entry.drone in self._down:
                self._still_armed.setdefault(entry.drone, entry.time + _WALK)
                if not armed:
                    del self._still_armed[entry.drone]
            case KeepOut():
                self._due_back[entry.drone] = entry.expected or math.inf
            case Status(mode="hold", armed=True) if entry.time >= self._with_pilots.get(
                entry.drone, math.inf
            ):
                self._with_pilots[entry.drone] = entry.time + _ASK_AGAIN
                self._order(Order("rejoin", entry.drone))
