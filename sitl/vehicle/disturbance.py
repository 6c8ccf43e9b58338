"""Wind, and the errors of a vehicle's position sensors. The wind's figures are fitted to real ArduCopter."""

import math
import random
from collections.abc import Sequence

from sitl.spec import Vec3, Weather
from sitl.vehicle.motion import STEP
from sitl.vehicle.vectors import ZERO, add

_SWAY = (0.006, 0.02, 0.011)  # metres off its path along each axis, for each m/s of wind
_GUST_SECONDS = 1.5
_LEAN, _LEAN_GUSTS = 0.33, 0.1  # degrees for each (m/s)², and the share that comes and goes
_SLOWING, _DRAIN = 0.0009, 0.0006  # for each (m/s)²
_WIND_FROM = 180.0  # degrees
_JITTER = 0.1  # metres on each axis, from one report to the next
_RTK_ERROR, _PLAIN_ERROR, _ERROR_SECONDS = 0.03, 0.6, 60.0  # metres on each axis, and how long each lasts
_BAROMETER_DRIFT = 0.003  # m/s
_WANDER, _FURTHEST_WANDER = 0.06, 2.0  # m/s and metres, once the fix is lost
_SETTLED_ACCURACY, _ACCURACY_GROWS = 3.0, 0.4  # metres, and metres a second, as the receiver then reports


class Disturbance:
    def __init__(self, weather: Weather, rtk: bool, seed: str) -> None:
        self.rtk = rtk
        self.sway: Vec3 = ZERO  # of the vehicle from its path, which its sensors see
        self.gnss_error: Vec3 = ZERO  # which they do not
        self.barometer_error = 0.0  # since it was armed
        self.pace = 1 / (1 + _SLOWING * weather.wind**2)  # of its progress in still air
        self.drain = 1 + _DRAIN * weather.wind**2
        self._weather, self._random = weather, random.Random(seed)
        self._gust = 0.0
        self._lost_for: float | None = None  # seconds
        self._wander_to = self._random.uniform(0, math.tau)

    @property
    def accuracy(self) -> tuple[float, float]:
        """Metres level and in height, as its receiver reports them."""
        usual = (0.05 if self._weather.noisy else 0.02) if self.rtk else 1.0
        if self._lost_for is not None:
            usual = min(0.5 + _ACCURACY_GROWS * self._lost_for, _SETTLED_ACCURACY)
        return usual, 1.5 * usual

    def lose_fix(self) -> None:
        self.rtk, self._lost_for = False, 0.0

    def jitter(self) -> Vec3:
        gauss = self._random.gauss
        return (gauss(0, _JITTER), gauss(0, _JITTER), gauss(0, _JITTER)) if self._weather.noisy else ZERO

    def lean(self, yaw: float) -> float:
        """Degrees of pitch that hold it against the wind."""
        steady = min(_LEAN * self._weather.wind**2, 30.0)
        return -steady * (1 + _LEAN_GUSTS * self._gust) * math.cos(math.radians(yaw - _WIND_FROM))

    def step(self, airborne: bool) -> None:
        if wind := self._weather.wind:
            self.sway = self._wandered(self.sway, [wind * each for each in _SWAY], _GUST_SECONDS)
            self._gust = self._wandered((self._gust, 0, 0), (1, 0, 0), _GUST_SECONDS)[0]
        if self._lost_for is not None:
            self._lost_for += STEP
            if self._lost_for * _WANDER < _FURTHEST_WANDER:
                way = math.sin(self._wander_to), math.cos(self._wander_to), 0.0
                self.gnss_error = add(self.gnss_error, way, _WANDER * STEP)
        elif self._weather.noisy:
            spread = _RTK_ERROR if self.rtk else _PLAIN_ERROR
            self.gnss_error = self._wandered(self.gnss_error, [spread] * 3, _ERROR_SECONDS)
        if self._weather.noisy:
            self.barometer_error = self.barometer_error + _BAROMETER_DRIFT * STEP if airborne else 0.0

    def _wandered(self, value: Vec3, spreads: Sequence[float], seconds: float) -> Vec3:
        kept = math.exp(-STEP / seconds)
        fresh = math.sqrt(1 - kept * kept)
        x, y, z = (kept * v + self._random.gauss(0, fresh * s) for v, s in zip(value, spreads, strict=True))
        return x, y, z
