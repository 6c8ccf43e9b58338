"""A battery's charge, from the vehicle's gauge and from the pack's voltage at rest."""

import numpy as np

from mavlink_io.link.dialect import Message
from planner.domain.mission import Autopilot

_USUAL_CELLS = (2, 3, 4, 5, 6, 8, 10, 12, 14)
_FLATTEST, _FULLEST, _FULLEST_HIGH_VOLTAGE = 3.3, 4.25, 4.4  # volts a cell
_RESTING = ((3.3, 3.65, 3.75, 3.83, 3.95, 4.08, 4.18), (0.0, 0.1, 0.3, 0.5, 0.7, 0.87, 1.0))  # volts, share
_DOUBT = 0.13  # of a battery; packs differ, and one that has stood for days loses voltage but little charge
_UNTOUCHED = 98  # per cent
_UNKNOWN_VOLTS = (0, 65_535)


def cells_in(volts: float) -> int | None:
    """The fewest that fit, of the usual lithium packs. A flat pack can look like a smaller, full one."""
    for fullest in (_FULLEST, _FULLEST_HIGH_VOLTAGE):
        for cells in _USUAL_CELLS:
            if _FLATTEST <= volts / cells <= fullest:
                return cells
    return None


class Pack:
    """ArduPilot's gauge counts current from full at every boot, whatever is fitted. PX4's heeds voltage."""

    def __init__(self, autopilot: Autopilot) -> None:
        self._counts_from_full = autopilot == "ardupilot"
        self.charge: float | None = None  # share left; None if the vehicle does not say
        self.volts: float | None = None
        self.cells: int | None = None
        self.overstated = 0.0  # share by which the gauge is known to read too high

    def read(self, status: Message, armed: bool) -> None:
        self.volts = None if status.voltage_battery in _UNKNOWN_VOLTS else status.voltage_battery / 1000
        percent, by_voltage = status.battery_remaining, None
        if self.volts and not armed and (cells := cells_in(self.volts)):
            self.cells, by_voltage = cells, float(np.interp(self.volts / cells, *_RESTING))
        if self._counts_from_full and by_voltage is not None and percent >= _UNTOUCHED:
            self.overstated = 1 - by_voltage if by_voltage < 1 - _DOUBT else 0.0
        self.charge = by_voltage if percent < 0 else max(0.0, round(percent / 100 - self.overstated, 2))
