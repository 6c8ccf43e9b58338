"""Learns how fast one drone really flies and drains, and turns battery into plannable charge."""

from collections import deque

_WINDOW = 60.0  # seconds over which the drain is measured
_LEAST_WINDOW = 15.0
_READING_STEP = 0.012  # vehicles report whole per cents
_PRIOR_SECONDS = 60.0  # of flight at the predicted pace, so that one slow leg changes little


class Gauge:
    def __init__(self, endurance: float, capacity: float) -> None:
        """A full battery lasts `endurance` seconds and holds `capacity` of the mission's cost."""
        self.endurance, self._capacity = endurance, capacity
        self.level = 1.0
        self.thirst = 1.0  # drain of this battery over the predicted drain, at least 1
        self._readings: deque[tuple[float, float]] = deque()
        self._flown = self._predicted = _PRIOR_SECONDS

    @property
    def pace(self) -> float:
        """Seconds flown per predicted second."""
        return self._flown / self._predicted

    @property
    def seconds_left(self) -> float:
        """The longest that it could stay up."""
        return self.level * self.endurance

    def read(self, time: float, level: float | None, flying: bool) -> None:
        if level is not None:
            self.level = level
        elif flying and self._readings:
            self.level = max(0.0, self.level - (time - self._readings[-1][0]) / self.endurance)
        if not flying:
            self._readings.clear()
            return
        self._readings.append((time, self.level))
        while len(self._readings) > 2 and time - self._readings[1][0] >= _WINDOW:
            self._readings.popleft()
        since, was = self._readings[0]
        if time - since >= _LEAST_WINDOW:
            self.thirst = max(1.0, (was - self.level - _READING_STEP) * self.endurance / (time - since))

    def time_leg(self, flown: float, predicted: float) -> None:
        self._flown += flown
        self._predicted += predicted

    def swap(self) -> None:
        self.level = self.thirst = 1.0

    def share_for(self, cost: float) -> float:
        """The share of this battery that flying a predicted cost will take."""
        return cost / self._capacity * max(1.0, self.pace) * self.thirst

    def share_in(self, seconds: float) -> float:
        """The share of this battery that so long in the air will take."""
        return seconds / self.endurance * self.thirst

    def charge_in(self, share: float) -> float:
        """The predicted cost that a share of this battery pays for."""
        return share / self.share_for(1.0)

    def fresh_charge_in(self, share: float) -> float:
        return self.charge_in(share) * self.thirst
