"""What flying costs one drone, in seconds and in charge: exactly along a way, and roughly in bulk."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from planner.airspace.airspace import Airspace
from planner.domain.mission import Drone, Mission
from planner.domain.survey import Viewpoint
from planner.flight_model import FlightModel, flight_model, is_steep, leg_seconds
from planner.geometry.shapes import lengths
from planner.passes.profile import Path, Profile, fly_through
from planner.passes.speed_limit import INTERVAL_MARGIN, as_flown, sharp_speeds
from planner.routing.transits import Way
from planner.types import Bools, Floats, Ints, Vec3
from planner.wind import slowing, spare_acceleration

_METRES = 5000 * np.cumprod(np.tile(np.linspace(0, 1, 48), (4, 1)), axis=0)[-1]  # finest near zero
_DEGREES = np.linspace(0, 180, 37)
_SLIGHT_DETOUR = 1.0  # metres; one of less may be the roadmap's zigzag and not a corner


def turn_between(before: Viewpoint, view: Viewpoint) -> float:
    return abs((view.yaw - before.yaw + 180) % 360 - 180)


class Pace:
    def __init__(self, mission: Mission, drone: Drone) -> None:
        drone = as_flown(mission, drone)
        self.model = model = flight_model(drone, mission.planning.wind)
        self.timed = mission.planning.cost == "time"
        self.swap = mission.planning.swap_time if self.timed else 0.0
        self.moving = mission.inspection.capture == "moving"
        self._mission, self._still, self._slowing = (
            mission,
            flight_model(drone),
            slowing(mission.planning.wind),
        )
        # In a wind ArduCopter is told to accelerate more gently, so it needs the room of a faster flight.
        gentlest = spare_acceleration(mission.planning.wind)
        self._still = replace(self._still, acceleration=min(self._still.acceleration, gentlest))
        self._wider = math.sqrt(spare_acceleration(0) / gentlest)
        brief = (model.brief_stay + model.easing) * self._slowing
        self.photo_stay = brief if self.moving else model.photo_stay
        self.photo = self.photo_stay if self.timed else 0.0
        self.free_items = drone.item_capacity - model.fixed_items
        self._pad, self._interval, self.cruise = drone.pad, mission.inspection.camera.interval, drone.speed
        # For the search, at each viewpoint. In a pass, what stops cost is in the legs that leave it.
        self.service = 0.0 if self.moving else self.photo
        self.items_per_turn = model.yaw_items + self.moving * (model.round_items - model.straight_items)
        self.items_per_stop = model.straight_items if self.moving else model.photo_items
        self._sharp = sharp = float(sharp_speeds(mission, [Viewpoint(drone.pad, 0, 0)])[0])
        self._in_pass = replace(model, speed=max(min(drone.speed, sharp), 0.3) / self._slowing)

    def seconds(self, a: Vec3, b: Vec3, turn: float | None = None) -> float:
        """From rest to rest. The `turn` is given on the way from one photo to the next."""
        seconds = leg_seconds(self.model, math.hypot(b[0] - a[0], b[1] - a[1]), b[2] - a[2], turn or 0.0)
        return seconds if turn is None else max(seconds, self._interval - self.photo_stay)

    def through(
        self, points: Floats, photos: Ints, views: Sequence[Viewpoint], airspace: Airspace
    ) -> Profile:
        """How it flies along `points` (n, 3) without stopping. Those numbered `photos` are the `views`."""
        path = Path(
            points,
            photos,
            np.array([(view.yaw, view.pitch) for view in views]),
            sharp_speeds(self._mission, views),
        )
        calm = fly_through(path, self._still, self._interval, airspace, self._wider)
        slower = self._slowing
        return replace(
            calm, travel=calm.travel * slower, stays=calm.stays * slower, gains=calm.gains * slower
        )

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

    def along(self, way: Way, turn: float | None = None) -> float:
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
        if self.moving:
            seconds = np.minimum(self._slowly(offsets), seconds + self.photo_stay + self.ramp)
        if turns is not None:
            seconds = np.maximum(seconds, np.interp(turns, _DEGREES, turning))
        corner = self.ramp + self.model.corner_stay
        seconds = seconds + self.moving * self.model.changing_pass
        return np.asarray(
            seconds + detours / self.model.speed + corner * np.minimum(detours / _SLIGHT_DETOUR, 1)
        )

    def changing(self, offsets: Floats) -> Floats:
        """The seconds (...) from the end of a pass to one beside it (..., 3), braking included."""
        return self._slowly(offsets) + self.model.changing_pass

    def _slowly(self, offsets: Floats) -> Floats:
        """From rest to rest at a pass's speed: both ways' mean."""
        model, level, rise = self._in_pass, lengths(offsets[..., :2]), np.abs(offsets[..., 2])
        easing = np.where(is_steep(level, rise), model.steep_easing, model.easing)
        return np.asarray(_interpolate(_tables(model)[0], level, rise) + easing)

    def in_pass(self, offsets: Floats, bent: Bools) -> Floats:
        """The seconds (...) from one photo of a pass to the next (..., 3): both ways' mean."""
        model, level, rise = self._in_pass, lengths(offsets[..., :2]), np.abs(offsets[..., 2])
        ready = INTERVAL_MARGIN * self._interval
        legs = _interpolate(_tables(model)[0], level, rise) + model.easing  # from rest to rest
        rows = np.maximum(level / model.speed, bent * legs / 2)
        climbs = []
        for rate in (model.climb_rate, model.descent_rate):
            steady = rise / rate
            too_fast = (
                (rate * self._slowing > self._sharp) | (steady < ready) | (rise < model.shortest_in_column)
            )
            climbs.append(np.where(too_fast, legs / (1 + model.rounds_steep), steady))
        return np.maximum(np.where(level < rise, np.mean(climbs, axis=0), rows), ready)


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
