"""Stands in for the people at the pads of a simulated flight."""

from collections.abc import Callable, Iterable

from gcs.orders import Order
from gcs.record.entries import Became, Entry


class GroundCrew:
    def __init__(
        self, swap_time: float, swap_battery: Callable[[str], None], order: Callable[[Order], None]
    ) -> None:
        self._swap_time, self._swap_battery, self._order = swap_time, swap_battery, order
        self._swaps_due: dict[str, float] = {}

    def attend(self, now: float, entries: Iterable[Entry]) -> None:
        for entry in entries:
            if isinstance(entry, Became) and entry.phase == "needs battery":
                self._swaps_due.setdefault(entry.drone, entry.time + self._swap_time)
            elif isinstance(entry, Became) and entry.phase == "ready":
                self._order(Order("launch", entry.drone))
        for drone in [drone for drone, due in self._swaps_due.items() if due <= now]:
            del self._swaps_due[drone]
            self._swap_battery(drone)
            self._order(Order("swapped", drone))
