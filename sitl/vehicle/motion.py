"""Two ways to move under limits of speed, acceleration and jerk: timed legs, and steering at a point."""

import copy
import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from sitl.spec import Vec3
from sitl.vehicle.vectors import ZERO, add, at_height, dot, minus, scaled, unit

STEP = 0.05  # simulated seconds
SNAP_ALLOWANCE = 0.8  # seconds that easing the jerk in and out adds to a timed leg
LEANING = 0.9  # the share of its level approach speed that a vehicle achieves, having to lean first
LOOK_AHEAD = 5.0  # metres along the leg at which a turning vehicle aims
SLOWEST = 0.05  # stands in for a limit that someone set to zero


@dataclass(frozen=True, slots=True)
class Limits:
    speed: float  # m/s, level
    climb: float
    descent: float
    acceleration: float  # m/s², level
    vertical_acceleration: float
    jerk: float  # m/s³


@dataclass(slots=True)
class State:
    position: Vec3
    velocity: Vec3 = ZERO
    acceleration: Vec3 = ZERO


class Motion(Protocol):
    def advance(self, state: State) -> None:
        """Move `state` on by one step."""


def _along(direction: Vec3, level: float, vertical: float) -> float:
    """The most along a unit vector that keeps within a level and a vertical limit."""
    parts = ((level, math.hypot(direction[0], direction[1])), (vertical, abs(direction[2])))
    return min((limit / part for limit, part in parts if part > 1e-6), default=level)


class _Leg:
    """A displacement from rest to rest, on the quickest profile of constant jerks."""

    def __init__(self, displacement: Vec3, limits: Limits) -> None:
        self.displacement = displacement
        self.elapsed = 0.0
        self._length = length = max(math.hypot(*displacement), 1e-6)
        direction = unit(displacement)
        vertical = limits.climb if direction[2] > 0 else limits.descent
        self._jerk = jerk = max(limits.jerk, SLOWEST)
        push = max(_along(direction, limits.acceleration, limits.vertical_acceleration), SLOWEST)
        rounding = push / jerk
        if length >= 2 * push * rounding**2:
            reachable = push * (math.sqrt(rounding**2 + 4 * length / push) - rounding) / 2
        else:
            reachable = math.pow(length * math.sqrt(jerk) / 2, 2 / 3)
        peak = min(max(_along(direction, limits.speed, vertical), SLOWEST), reachable)
        self._rounding = min(rounding, math.sqrt(peak / jerk))
        self._ramp = peak / (jerk * self._rounding) + self._rounding
        self._ideal = length / peak + self._ramp
        self.seconds = self._ideal + SNAP_ALLOWANCE * min(length, 1.0)

    @property
    def slowing(self) -> bool:
        return self.elapsed / self.seconds >= 1 - self._ramp / self._ideal

    @property
    def speeding_up(self) -> float:
        """Seconds."""
        return self.seconds * self._ramp / self._ideal

    def take_over(self, other: "_Leg") -> None:
        """Go on from where a leg over the same ground has got to."""
        low, high, left = 0.0, self.seconds, other.share_left()
        for _ in range(24):
            self.elapsed = (low + high) / 2
            low, high = (self.elapsed, high) if self.share_left() > left else (low, self.elapsed)

    def share_left(self) -> float:
        time = self.elapsed / self.seconds * self._ideal
        if time > self._ideal / 2:
            return self._covered(self._ideal - time)
        return 1 - self._covered(time)

    def _covered(self, time: float) -> float:
        """The share of the way after `time`, in the first half: each change of jerk adds a cubic."""
        changes = ((0.0, 1), (self._rounding, -1), (self._ramp - self._rounding, -1), (self._ramp, 1))
        cubics = sum(sign * (time - start) ** 3 for start, sign in changes if time > start)
        return self._jerk * cubics / (6 * self._length)


class _Coast:
    """Shedding the speed that the vehicle had when it was given a new leg."""

    def __init__(self, velocity: Vec3, limits: Limits) -> None:
        self.elapsed = 0.0
        self.seconds = math.hypot(*velocity) / max(limits.acceleration, SLOWEST) + STEP
        self.displacement = scaled(velocity, self.seconds / 2)

    def share_left(self) -> float:
        return (1 - self.elapsed / self.seconds) ** 2


class Track:
    """Timed straight legs. One begun before the last has ended adds to it, which rounds the corner."""

    def __init__(self, state: State, limits: Limits) -> None:
        coast = _Coast(state.velocity, limits)
        self._moves: list[_Leg | _Coast] = [coast]
        self._leg = _Leg(ZERO, limits)
        self.target = add(state.position, coast.displacement)

    def extend(self, target: Vec3, limits: Limits) -> None:
        self._leg = _Leg(minus(target, self.target), limits)
        self._moves.append(self._leg)
        self.target = target

    def change_limits(self, limits: Limits) -> bool:
        """Of the newest leg, unless it has got up to speed."""
        old = self._leg
        if old not in self._moves or old.elapsed > old.speeding_up:
            return False
        self._leg = self._moves[self._moves.index(old)] = _Leg(old.displacement, limits)
        self._leg.take_over(old)
        return True

    def turn_seconds(self, onward: Vec3, limits: Limits, radius: float) -> float | None:
        """Once the leg to `onward` may begin, the seconds until halfway round, which is within `radius`."""
        if not self.slowing:
            return None
        ending, following = copy.copy(self._leg), _Leg(minus(onward, self.target), limits)
        following.elapsed = half = max(ending.seconds - ending.elapsed, 0.0) / 2
        ending.elapsed += half
        short = scaled(ending.displacement, ending.share_left())
        cut = math.dist(short, scaled(following.displacement, 1 - following.share_left()))
        return half if 2 * half <= following.speeding_up and cut < radius else None

    @property
    def finished(self) -> bool:
        return not self._moves

    @property
    def slowing(self) -> bool:
        return self.finished or self._leg.slowing

    def advance(self, state: State) -> None:
        position = self.target
        for move in self._moves:
            move.elapsed += STEP
        self._moves = [move for move in self._moves if move.elapsed < move.seconds]
        for move in self._moves:
            position = add(position, move.displacement, -move.share_left())
        velocity = scaled(minus(position, state.position), 1 / STEP)
        state.acceleration = scaled(minus(velocity, state.velocity), 1 / STEP)
        state.position, state.velocity = position, velocity


def braking_speed(distance: float, acceleration: float, jerk: float, final: float = 0.0) -> float:
    """The speed from which `final` is reached in `distance`, allowing time to reverse the acceleration."""
    lag = 2 * acceleration**2 / max(jerk, SLOWEST)
    return max(math.sqrt(lag**2 + 2 * abs(acceleration) * distance + final**2) - lag, final)


class Course(NamedTuple):
    origin: Vec3  # of the leg
    radius: float  # within it of the target, the vehicle steers straight


class Pursuit:
    """Steering at a point, slower as it nears: the last metre takes seconds. With no point, braking."""

    def __init__(
        self, target: Vec3 | None, limits: Limits, course: Course | None = None, final_speed: float = 0.0
    ) -> None:
        self.target = target
        self.limits = limits
        self._course = course
        self.final_speed = final_speed
        self.keeps_climbing = False  # or sinking, through the target

    def advance(self, state: State) -> None:
        limits = self.limits
        error = minus(self._wanted_velocity(state), state.velocity)
        size, direction = math.hypot(*error), unit(error)
        jerk = max(limits.jerk, SLOWEST)
        most = _along(direction, limits.acceleration, limits.vertical_acceleration)
        easable = (
            math.sqrt(2 * jerk * size + (2 * jerk * STEP) ** 2) - 2 * jerk * STEP
        )  # without overshooting
        wanted = scaled(direction, min(most, easable))
        change = minus(wanted, state.acceleration)
        state.acceleration = add(state.acceleration, unit(change), min(math.hypot(*change), jerk * STEP))
        state.velocity = add(state.velocity, state.acceleration, STEP)
        state.position = add(state.position, state.velocity, STEP)

    def _wanted_velocity(self, state: State) -> Vec3:
        if self.target is None:
            return ZERO
        limits = self.limits
        east, north, up = way = minus(self.target, state.position)
        level = braking_speed(math.hypot(east, north), limits.acceleration, limits.jerk, self.final_speed)
        vertical = braking_speed(abs(up), limits.vertical_acceleration, limits.jerk)
        if self.keeps_climbing:
            closing = scaled(unit(at_height(way, 0)), level)
            return at_height(closing, limits.climb if up > 0 else -limits.descent)
        level, vertical = (
            min(level * LEANING, limits.speed),
            min(vertical, limits.climb if up > 0 else limits.descent),
        )
        direction = self._aim(state, self.target, way)
        return scaled(direction, min(_along(direction, level, vertical), math.hypot(level, vertical)))

    def _aim(self, state: State, target: Vec3, way: Vec3) -> Vec3:
        """Straight at the target; but while turning, at a point along the leg, even past its end."""
        if self._course is None:
            return unit(way)
        origin, radius = self._course
        leg = unit(minus(target, origin))
        abreast = add(target, leg, -dot(way, leg))
        aside = math.dist(abreast, state.position)
        level_velocity, level_way = at_height(state.velocity, 0), at_height(way, 0)
        turning = (
            math.hypot(*level_velocity) > 0.2
            and math.hypot(*level_way) > radius
            and dot(unit(level_velocity), unit(level_way)) < 0.98
        )
        if not turning or dot(way, leg) <= 0:
            return unit(way)
        ahead = math.sqrt(max(LOOK_AHEAD**2 - aside**2, 0.0))
        return unit(minus(add(abreast, leg, ahead), state.position))


class Descent(Pursuit):
    """Down at the descent limit, while closing on the spot below."""

    def _wanted_velocity(self, state: State) -> Vec3:
        way = at_height(minus(self.target or state.position, state.position), 0)
        level = braking_speed(math.hypot(*way), self.limits.acceleration, self.limits.jerk)
        return at_height(scaled(unit(way), level), -max(self.limits.descent, SLOWEST))


class Fall:
    """No thrust."""

    GRAVITY = 9.81
    DRAG = 0.4  # per second

    def advance(self, state: State) -> None:
        state.acceleration = add((0.0, 0.0, -self.GRAVITY), state.velocity, -self.DRAG)
        state.velocity = add(state.velocity, state.acceleration, STEP)
        state.position = add(state.position, state.velocity, STEP)
