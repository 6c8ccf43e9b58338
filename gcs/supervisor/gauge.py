"""Learns how fast one drone really flies and drains, and turns battery into plannable charge."""

from collections import deque
from statistics import median

_WINDOWS = (60.0, 240.0)  # seconds over which the drain is measured; a sagging gauge needs the longer
_LEAST_WINDOW = 15.0
_READING_STEP = 0.012  # vehicles report whole per cents
_PRIOR_SECONDS = 60.0  # of flight at the predicted pace, so that one slow leg changes little
_LOAD_SECONDS = 20.0  # after arming, in which a drop is the load and not the charge
_LEAST_SAG, _MOST_SAG = 0.025, 0.2  # a greater drop is a weak pack
_SAG_CHANGES = 0.6  # the share of the sag that comes and goes with climbs and gusts
_JUMP, _UNTOUCHED = 0.12, 0.98  # no battery gains so much in flight; and a gauge that has just booted
_SMOOTHING = 12.0  # seconds, for a sagging gauge


class Gauge:
    def __init__(self, endurance: float, capacity: float, planned_drain: float = 1.0) -> None:
        """A full battery lasts `endurance` seconds in still air, and drains `planned_drain` times as fast
        in the planned wind, in which it holds `capacity` of the mission's cost.
        """
        self.endurance, self._capacity, self._planned_drain = endurance, capacity, planned_drain
        self.level = 1.0  # as it would read at rest
        self.sag = 0.0  # by which this flight's readings are lower than that
        self.thirst = 1.0  # drain of this battery over the predicted drain, at least 1
        self._armed: tuple[float, float] | None = None  # when this flight began, and the level then
        self._overstated = 0.0  # by a station that restarted, and never saw this pack's voltage at rest
        self._rested = False  # the level was last read on the ground
        self._losses: deque[tuple[float, float]] = deque()  # readings, as what they lack of the count
        self._levels: deque[tuple[float, float]] = deque()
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
            if self._armed and level - self._overstated > self.level + _JUMP:
                self._overstated = level - self.level
            self._overstated *= flying or level < _UNTOUCHED
            level = max(0.0, level - self._overstated)
        if not flying:
            self.level, self._rested = self.level if level is None else level, level is not None
            self.sag, self._armed = 0.0, None
            self._losses.clear()
            self._levels.clear()
            return
        if self._armed is None:
            self._armed = time, self.level if self._rested or level is None else level
        if level is not None:
            self.level = self._without_sag(time, level, *self._armed)
        elif self._levels:
            self.level = max(0.0, self.level - self.share_in(time - self._levels[-1][0]) / self.thirst)
        if not self._levels or time - self._levels[-1][0] >= 1 or level is None:
            self._levels.append((time, self.level))
            while len(self._levels) > 2 and time - self._levels[1][0] >= _WINDOWS[-1]:
                self._levels.popleft()
            self._measure_thirst(time)

    def _without_sag(self, time: float, reading: float, armed_at: float, began_with: float) -> float:
        """Sag is never credited beyond what counting the time in the air would leave."""
        counted, losses = began_with - (time - armed_at) / self.endurance, self._losses
        losses.append((time, counted - reading))
        while time - losses[0][0] > _SMOOTHING:
            losses.popleft()
        if time - armed_at <= _LOAD_SECONDS and losses[-1][1] >= _LEAST_SAG:
            self.sag = max(self.sag, losses[-1][1])
            if self.sag > _MOST_SAG:
                self.sag, self._armed = 0.0, (armed_at - _LOAD_SECONDS, began_with)
        if not self.sag:
            return reading
        steady = counted - median(loss for _, loss in losses)
        return max(steady, min(steady + self.sag, counted))

    def _measure_thirst(self, time: float) -> None:
        doubt, rates = _READING_STEP + _SAG_CHANGES * self.sag, []
        for window in _WINDOWS if self.sag else _WINDOWS[:1]:
            since, was = next(each for each in self._levels if time - each[0] <= window)
            if time - since >= _LEAST_WINDOW:
                rates.append((was - self.level - doubt) / (time - since))
        if rates:
            self.thirst = max(1.0, max(rates) * self.endurance / self._planned_drain)

    def time_leg(self, flown: float, predicted: float) -> None:
        self._flown += flown
        self._predicted += predicted

    def swap(self) -> None:
        self.level, self.thirst, self._overstated = 1.0, 1.0, 0.0

    def share_for(self, cost: float) -> float:
        """The share of this battery that flying a predicted cost will take."""
        return cost / self._capacity * max(1.0, self.pace) * self.thirst

    def share_in(self, seconds: float) -> float:
        """The share of this battery that so long in the air will take."""
        return seconds / self.endurance * self._planned_drain * self.thirst

    def charge_in(self, share: float) -> float:
        """The predicted cost that a share of this battery pays for."""
        return share / self.share_for(1.0)

    def fresh_charge_in(self, share: float) -> float:
        return self.charge_in(share) * self.thirst
