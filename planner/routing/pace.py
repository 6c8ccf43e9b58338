"""What flying costs one drone, in seconds and in charge: exactly along a way, and roughly in bulk."""

import math
from functools import cache
from itertools import pairwise

import numpy as np

from planner.domain.mission import Drone, Mission
from planner.domain.survey import Viewpoint
from planner.flight_model import FlightModel, flight_model, leg_seconds
from planner.routing.transits import Way
from planner.types import Floats, Vec3

_METRES = 5000 * np.cumprod(np.tile(np.linspace(0, 1, 48), (4, 1)), axis=0)[-1]  # finest near zero
_DEGREES = np.linspace(0, 180, 37)
_SLIGHT_DETOUR = 1.0  # metres; one of less may be the roadmap's zigzag and not a corner


def turn_between(before: Viewpoint | None, view: Viewpoint) -> float:
    return 0.0 if before is None else abs((view.yaw - before.yaw + 180) % 360 - 180)


class Pace:
    def __init__(self, mission: Mission, drone: Drone) -> None:
        self.model = model = flight_model(drone, mission.planning.wind)
        self.timed = mission.planning.cost == "time"
        self.swap = mission.planning.swap_time if self.timed else 0.0
        self.photo = model.photo_stay if self.timed else 0.0
        self.free_items = drone.item_capacity - model.fixed_items
        self._pad = drone.pad

    def seconds(self, a: Vec3, b: Vec3, turn: float = 0.0) -> float:
        return leg_seconds(self.model, math.hypot(b[0] - a[0], b[1] - a[1]), b[2] - a[2], turn)

    def take_off_seconds(self, gate: Vec3) -> float:
        return self.model.takeoff_extra + self.seconds(self._pad, gate)

    def landing_seconds(self, gate: Vec3) -> float:
        return math.dist(self._pad, gate) / self.model.landing_rate + self.model.landing_extra

    def take_off(self, gate: Vec3) -> float:
        """The charge until the drone leaves its gate."""
        return (
            self.take_off_seconds(gate) + self.model.corner_stay if self.timed else math.dist(self._pad, gate)
        )

    def landing(self, gate: Vec3) -> float:
        """The charge from reaching the gate."""
        return (
            self.landing_seconds(gate) + self.model.corner_stay if self.timed else math.dist(self._pad, gate)
        )

    def hover(self, seconds: float) -> float:
        return seconds if self.timed else seconds * self.model.speed

    def along(self, way: Way, turn: float = 0.0) -> float:
        """The charge from leaving a way's start to reaching its end. The turn is made on the last leg."""
        if not self.timed:
            return sum(math.dist(a, b) for a, b in pairwise(way))
        to_corners = sum(self.seconds(a, b) + self.model.corner_stay for a, b in pairwise(way[:-1]))
        return to_corners + self.seconds(way[-2], way[-1], turn)

    def corner_items(self, way: Way) -> int:
        return (len(way) - 2) * self.model.corner_items

    def photo_items(self, before: Viewpoint | None, view: Viewpoint) -> int:
        turned = before is None or before.yaw != view.yaw
        tilted = before is None or before.pitch != view.pitch
        return self.model.photo_items + turned * self.model.yaw_items + tilted * self.model.pitch_items

    @property
    def per_metre(self) -> Floats:
        """The charge (3,) for one more metre east, north and up, with climb and descent averaged."""
        if not self.timed:
            return np.ones(3)
        level = 1 / self.model.speed
        return np.array([level, level, (1 / self.model.climb_rate + 1 / self.model.descent_rate) / 2])

    @property
    def ramp(self) -> float:
        """The charge that speeding up and braking add to a long leg."""
        return leg_seconds(self.model, 1000.0, 0.0) - 1000 / self.model.speed if self.timed else 0.0

    def estimate(self, offsets: Floats, detours: Floats, turns: Floats | None = None) -> Floats:
        """The charge for legs (..., 3) that obstacles lengthen by `detours` metres: both ways' mean."""
        east, north, rise = offsets[..., 0], offsets[..., 1], offsets[..., 2]
        level = east * east + north * north
        if not self.timed:
            return np.asarray(np.sqrt(level + rise * rise) + detours)
        travel, turning = _tables(self.model)
        seconds = _interpolate(travel, np.sqrt(level), np.abs(rise))
        if turns is not None:
            seconds = np.maximum(seconds, np.interp(turns, _DEGREES, turning))
        corner = self.ramp + self.model.corner_stay
        return np.asarray(
            seconds + detours / self.model.speed + corner * np.minimum(detours / _SLIGHT_DETOUR, 1)
        )


@cache
def _tables(model: FlightModel) -> tuple[Floats, Floats]:
    """Seconds by metres across and up, and by degrees turned. Rounded to be the same on any machine."""
    grid = _METRES.tolist()
    travel = [[leg_seconds(model, x, z) + leg_seconds(model, x, -z) for z in grid] for x in grid]
    turning = [leg_seconds(model, 0.0, 0.0, turn) for turn in _DEGREES.tolist()]
    return np.round(travel, 4) / 2, np.round(turning, 4)


def _interpolate(table: Floats, x: Floats, z: Floats) -> Floats:
    i, j = (np.clip(np.searchsorted(_METRES, metres) - 1, 0, len(_METRES) - 2) for metres in (x, z))
    u = (x - _METRES[i]) / (_METRES[i + 1] - _METRES[i])
    v = (z - _METRES[j]) / (_METRES[j + 1] - _METRES[j])
    low = table[i, j] + u * (table[i + 1, j] - table[i, j])
    high = table[i, j + 1] + u * (table[i + 1, j + 1] - table[i, j + 1])
    return np.asarray(low + v * (high - low))
