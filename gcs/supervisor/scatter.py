"""Learns how much one drone's reported position jumps about, so that noise is not taken for a fault."""

import math
from collections import deque
from collections.abc import Iterable
from statistics import fmean, median

from planner.types import Vec3

_MEMORY = 80  # reports
_FEWEST, _ENOUGH = 3, 12
_LEARN_EVERY = 4  # reports, once it has enough
_CARRIED = 0.3  # m/s
_NEGLIGIBLE, _MOST = 0.1, 1.2  # metres; more than the second is never ordinary
_SLOW = 0.6  # m/s
_STEADY_SECONDS = 4.0


class Scatter:
    def __init__(self) -> None:
        self.metres = 0.0  # the usual distance of a report from the middle of its fellows
        self._offsets: deque[Vec3] = deque(maxlen=_MEMORY)
        self._learnt = 0
        self._standing: deque[Vec3] = deque(maxlen=_ENOUGH)
        self._slow: deque[tuple[float, Vec3]] = deque()

    @property
    def known(self) -> bool:
        return self._learnt >= _ENOUGH

    def stand(self, position: Vec3, speed: float) -> None:
        """Learn from a report on the ground."""
        if speed > _CARRIED or (self._standing and math.dist(position, self._standing[-1]) > 4 * _MOST):
            self._standing.clear()
        self._standing.append(position)
        x, y, z = (each - middle for each, middle in zip(position, _mean(self._standing), strict=True))
        if len(self._standing) >= _FEWEST:
            self.learn((x, y, z))

    def learn(self, offset: Vec3) -> None:
        """From where the drone should be. An offset that lasts is no noise, so only the spread counts."""
        self._offsets.append(offset)
        self._learnt += 1
        if len(self._offsets) >= _FEWEST and (not self.known or self._learnt % _LEARN_EVERY == 0):
            middle = [median(axis) for axis in zip(*self._offsets, strict=True)]
            spread = median(math.dist(each, middle) for each in self._offsets)
            self.metres = 0.0 if spread < _NEGLIGIBLE else min(spread, _MOST)

    def steadied(self, time: float, position: Vec3, speed: float) -> Vec3:
        """While it is slow, the mean of its last reports: the noisier they are, the more of them."""
        slow = self._slow
        while slow and (speed > _SLOW or time - slow[0][0] >= _STEADY_SECONDS * min(1.0, self.metres / 0.5)):
            slow.popleft()
        if speed > _SLOW:
            return position
        slow.append((time, position))
        return _mean(place for _, place in slow)


def _mean(places: Iterable[Vec3]) -> Vec3:
    x, y, z = (fmean(axis) for axis in zip(*places, strict=True))
    return x, y, z
