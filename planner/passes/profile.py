"""How one drone flies a given path without stopping: where it still must, how fast, and for how long.

A *stretch* is a straight line that the autopilot flies as one leg, with photos triggered on the way.
Between two stretches it rounds the corner, if the camera and the airspace allow, and otherwise it stops.
"""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from planner.airspace.airspace import Airspace
from planner.domain.sortie import Passage
from planner.flight_model import (
    CORNER_CUT,
    FlightModel,
    aiming_seconds,
    is_steep,
    leg_seconds,
    re_aims,
    sooner_at_row_end,
    stopping_distance,
)
from planner.geometry.shapes import dot, lengths, unit
from planner.passes.corridor import corridors
from planner.passes.speed_limit import INTERVAL_MARGIN
from planner.types import Bools, Floats, Ints

PASSAGES: tuple[Passage, ...] = ("stop", "straight", "round")
STOP, STRAIGHT, ROUND = range(3)

_T = TypeVar("_T", bound=np.generic)
_IN_LINE = 1e-3  # radians of bend, or of slope, that are none
_SHORTEST_IN_LINE = 0.3  # metres between photos; a trigger is no more exact
_SPEED_STEP = 0.94  # speeds are the top one times a power of this, so that few items have to set them
_SLOWEST = 0.3  # m/s; ArduPilot ignores a speed under 0.2
_FURTHEST_PHOTO = 0.7  # metres from its viewpoint, at a rounded corner
_SHUTTER_LAG = 0.5  # seconds for which the camera keeps its aim after a trigger


@dataclass(frozen=True)
class Path:
    """Photos in their order, with the corners of any detours between them. It starts and ends at a photo."""

    points: Floats  # (n, 3)
    photos: Ints  # which of them are photos
    angles: Floats  # (photos, 2): yaw and pitch
    sharp: Floats  # (photos,): the most m/s for each


@dataclass(frozen=True)
class Profile:
    """Each array has an entry per point. Legs are those that end at the point, so the first has none."""

    passages: Ints
    yaws: Floats  # a turn is spread over the corners of its detour
    speeds: Floats  # the level limit that the drone is given for the leg
    top_speeds: Floats  # the most that it does on either side of the point
    travel: Floats  # seconds for the leg
    stays: Floats  # seconds at rest
    gains: Floats  # seconds that each of its two legs is quicker than with a stop there
    items: Ints


def fly_through(path: Path, model: FlightModel, interval: float, airspace: Airspace, wider: float) -> Profile:
    """`interval` is the least seconds between photos. Corners get the room for `wider` times their speed."""
    legs = _Legs(path, model)
    straight = legs.in_line(path, interval)
    speeds = legs.speeds(path, straight, interval)
    motion = _Motion(legs, straight, speeds, model, wider)
    rounded = motion.may_round(path, airspace)
    needed = legs.seconds_needed(interval)
    hurried = motion.times(rounded)[0] < needed
    rounded &= ~hurried
    travel, gains = motion.times(rounded)
    needed[0] = 0.0
    passages = np.where(straight, STRAIGHT, np.where(rounded, ROUND, STOP))
    travel = np.where(passages == STOP, np.maximum(travel, needed), travel)
    at_rest = np.where(legs.is_photo, model.brief_stay, max(model.corner_stay - model.easing, 0.0))
    stays = np.where(passages == STOP, at_rest, 0.0)
    items = legs.items(passages, speeds)
    return Profile(passages, legs.yaws, speeds, motion.top_speeds, travel, stays, gains, items)


def _next(values: NDArray[_T]) -> NDArray[_T]:
    """Per point, the entry of the leg that leaves it."""
    return np.roll(values, -1, axis=0)


class _Legs:
    """What the path asks of the drone and its camera, leg by leg."""

    def __init__(self, path: Path, model: FlightModel) -> None:
        self.model, count = model, len(path.points)
        offsets = np.diff(path.points, axis=0, prepend=path.points[:1])
        self.length, self.direction = lengths(offsets), unit(offsets)
        self.level, self.rise = lengths(offsets[:, :2]), offsets[:, 2]
        self.steep = is_steep(self.level, self.rise)
        self.upright = self.level <= _IN_LINE * self.length
        self.is_photo = np.zeros(count, np.bool_)
        self.is_photo[path.photos] = True
        self.ahead = np.searchsorted(path.photos, np.arange(count))  # the photo that each leg leads to
        along = np.cumsum(self.length + 1e-9)
        unwound = np.unwrap(path.angles[:, 0], period=360)
        self.yaws = np.round(np.interp(along, along[path.photos], unwound)) % 360
        self.yaws[path.photos] = path.angles[:, 0]
        self.turn = np.abs((np.diff(self.yaws, prepend=self.yaws[0]) + 180) % 360 - 180)
        self.tilt = np.zeros(count)
        self.tilt[path.photos[1:]] = np.abs(np.diff(path.angles[:, 1]))
        self.re_aim = re_aims(self.turn, self.tilt)

    def in_line(self, path: Path, interval: float) -> Bools:
        """Photos on a level or an upright line between two others, all at the same angles."""
        model, sharp = self.model, path.sharp[self.ahead]
        plain = self.is_photo & np.roll(self.is_photo, 1) & (self.turn == 0) & (self.tilt == 0)
        in_row = (np.abs(self.direction[:, 2]) < _IN_LINE) & (self.length >= _SHORTEST_IN_LINE)
        rate = np.where(self.rise > 0, model.climb_rate, model.descent_rate)
        in_column = self.upright & (self.length >= model.shortest_in_column)
        in_column &= rate <= np.minimum(sharp, self.length / interval / INTERVAL_MARGIN)
        plain &= in_row | in_column
        straight = plain & _next(plain) & (lengths(_next(self.direction) - self.direction) < _IN_LINE)
        # In a column PX4 looks only one waypoint ahead, and must not overshoot the last.
        too_late = in_column & ~_next(straight) & (_next(self.length) < stopping_distance(rate))
        return np.asarray(straight & (model.rounds_steep | ~too_late))

    def speeds(self, path: Path, straight: Bools, interval: float) -> Floats:
        """One for each stretch. A long way between photos is flown at cruising speed, and ends in a stop."""
        cruise, sharp = self.model.speed, path.sharp[self.ahead]
        limit = np.minimum(np.minimum(sharp, np.roll(sharp, 1)), cruise)
        between_photos = self.is_photo & np.roll(self.is_photo, 1) & ~self.steep
        in_pass = between_photos & ~self.re_aim | (straight | np.roll(straight, 1)) & ~self.upright
        # Round a corner at each end, a short leg is slow enough as it is.
        slow = (
            np.sqrt(self.length / self.model.acceleration) + self.model.easing / 2
            > interval * INTERVAL_MARGIN
        )
        limit = np.where(
            in_pass & (~slow | straight | np.roll(straight, 1)),
            np.minimum(limit, self.length / interval / INTERVAL_MARGIN),
            limit,
        )
        firsts = np.flatnonzero(~np.roll(straight, 1))
        limit = np.repeat(np.minimum.reduceat(limit, firsts), np.diff(firsts, append=len(limit)))
        top = min(cruise, float(path.sharp.max()))
        steps = np.ceil(np.log(np.maximum(limit, 1e-3) / top) / np.log(_SPEED_STEP) - 1e-6)
        speeds = np.floor(100 * top * _SPEED_STEP**steps + 1e-6) / 100
        sideways = np.flatnonzero(self.level > 0.1)  # any other leg takes the speed of the next of these
        following = np.searchsorted(sideways, np.arange(len(speeds)))
        speeds = speeds[np.r_[sideways, len(speeds) - 1][following]]

        way = np.bincount(self.ahead, self.level)[self.ahead]
        stops = np.bincount(self.ahead)[self.ahead]
        stop = leg_seconds(self.model, 1000, 0) - 1000 / cruise + self.model.photo_stay
        hurry = ~in_pass & (way / np.maximum(speeds, 0.01) - way / cruise > stops * stop)
        self.fast = (np.bincount(self.ahead, hurry) > 0)[self.ahead] | (speeds < _SLOWEST)
        self.fast[0] = True
        straight &= ~self.fast & ~_next(self.fast)
        return np.where(self.fast, cruise, speeds)

    def seconds_needed(self, interval: float) -> Floats:
        """For the camera to be aimed and ready at the end of each leg."""
        lag = _SHUTTER_LAG * (self.re_aim & np.roll(self.is_photo, 1)) * self.model.aims_in_flight
        aiming = np.where(
            self.is_photo, aiming_seconds(self.model, self.turn, self.tilt), self.turn / self.model.yaw_slew
        )
        return np.asarray(np.maximum(aiming + lag, interval * self.is_photo))

    def items(self, passages: Ints, speeds: Floats) -> Ints:
        model = self.model
        rounding = np.where(_next(self.re_aim), model.photo_items, model.round_items)
        at_photo = np.choose(passages, [model.photo_items, model.straight_items, rounding])
        items: Ints = np.where(self.is_photo, at_photo, model.corner_items)
        items += (self.turn > 0) * model.yaw_items + (self.tilt > 0) * model.pitch_items
        items += speeds != np.roll(speeds, 1)
        return items


class _Motion:
    """Each stretch is flown from rest to rest. At a rounded corner the next begins before it has ended."""

    def __init__(
        self, legs: _Legs, straight: Bools, speeds: Floats, model: FlightModel, wider: float
    ) -> None:
        self._legs, self._straight, self._speeds, self._model = legs, straight, speeds, model
        firsts = np.flatnonzero(~np.roll(straight, 1))
        counts = np.diff(firsts, append=len(speeds))
        level, rise = np.add.reduceat(legs.level, firsts), np.add.reduceat(legs.rise, firsts)
        seconds = np.where(is_steep(level, rise), model.steep_easing, model.easing) + np.array([
            leg_seconds(model, across, up, speed=speed)
            for across, up, speed in zip(level.tolist(), rise.tolist(), speeds[firsts].tolist(), strict=True)
        ])  # fmt: skip
        seconds += model.column_extra * (legs.upright[firsts] & (counts > 1))
        cruising = np.max(
            [level / speeds[firsts], rise / model.climb_rate, -rise / model.descent_rate], axis=0
        )
        ramp = np.clip(seconds - cruising, 0, np.maximum(seconds / 2, 0))
        peak = np.hypot(level, rise) / np.maximum(seconds - ramp, 1e-9)
        self._ramp, self._peak = np.repeat(ramp, counts), np.repeat(peak, counts)
        # Bounds, not fits: PX4 starts more briskly than it stops.
        most = np.minimum(np.hypot(level, rise) / np.maximum(cruising, 1e-9), model.briskness * peak)
        self._into = np.repeat(most, counts)
        self._out = np.where(_next(legs.fast), np.minimum(_next(self._into), speeds), _next(self._into))
        self.top_speeds = np.ceil(100 * wider * np.maximum(self._into, self._out)) / 100

    def may_round(self, path: Path, airspace: Airspace) -> Bools:
        legs, model = self._legs, self._model
        into, out = legs.direction, _next(legs.direction)
        good = ~self._straight & ~legs.fast & (legs.length >= model.shortest_rounded)
        good &= _next(legs.length) >= model.shortest_rounded
        good &= _next(self._speeds) >= self._speeds * _SPEED_STEP - 0.011  # ArduPilot slows too late
        good &= legs.is_photo | ~_next(legs.fast)
        at_corner = lengths(self._into[:, None] * into + self._out[:, None] * out) / 2
        cut = CORNER_CUT * self.top_speeds
        sharp = (at_corner <= path.sharp[legs.ahead] + 1e-6) & (cut * lengths(out - into) <= _FURTHEST_PHOTO)
        good &= ~legs.is_photo | (sharp & (model.aims_in_flight | ~_next(legs.re_aim)))
        good &= legs.length > 1.5 * cut  # or the turn could begin before the last trigger on the way
        at = np.flatnonzero(good)
        if len(at):
            bounds = corridors(path.points[at - 1], path.points[at], path.points[at + 1], self.top_speeds[at])
            good[at] = airspace.legs_clear(bounds[:, :, 0], bounds[:, :, 1]).reshape(len(at), -1).all(axis=1)
        return np.asarray(good)

    def times(self, rounded: Bools) -> tuple[Floats, Floats]:
        """The seconds for each leg, and what each point saves on either side by not stopping."""
        legs, model = self._legs, self._model
        cosine = np.clip(dot(legs.direction, _next(legs.direction)), -1, 1 - 1e-9)
        turning = np.sqrt(model.cornering * np.sqrt((1 + cosine) / (1 - cosine) + 1e-12))
        kept = np.minimum(turning / np.maximum(np.minimum(self._peak, _next(self._peak)), 1e-9), 1)
        kept *= model.rounds_steep | ~(legs.steep | _next(legs.steep))
        kept *= ~legs.is_photo | (cosine >= np.cos(np.radians(model.sharpest)))
        overlap = np.minimum(self._ramp, _next(self._ramp)) * (1 - (1 - kept) ** 2)
        overlap += sooner_at_row_end(model, self._speeds) * (
            np.roll(self._straight, 1) & ~legs.steep & (kept == 0)
        )
        gains = np.where(self._straight, self._ramp, overlap * rounded) / 2
        travel = legs.length / np.maximum(self._peak, 1e-9) + self._ramp - gains - np.roll(gains, 1)
        travel[0] = 0.0
        return travel, gains
