"""How long each autopilot takes to fly a leg and take a photo, and how many items that needs."""

import math
from dataclasses import dataclass, replace

from planner.domain.mission import Autopilot, Drone
from planner.wind import settling, slowing, spare_acceleration


@dataclass(frozen=True, slots=True)
class FlightModel:
    """Fitted to flights of real firmware, so the figures are effective ones and not its parameters.

    PX4 creeps up to a waypoint, which reads as a low acceleration; yaw rates include the settling.
    """

    speed: float  # m/s, level
    climb_rate: float  # m/s
    descent_rate: float  # m/s
    acceleration: float  # m/s²
    jerk: float  # m/s³
    yaw_rate: float  # degrees/s
    photo_stay: float  # seconds at rest for a photo
    corner_stay: float  # seconds at rest at any other waypoint
    takeoff_extra: float  # seconds beyond the climb to the gate
    landing_rate: float  # m/s from the gate to the pad
    landing_extra: float  # seconds from touching down to disarming
    fixed_items: int  # in every sortie: home, take-off, speed, the gate on the way back, landing
    photo_items: int  # for a photo at the last photo's angles
    yaw_items: int  # more, when the yaw differs from the last photo's
    pitch_items: int  # more, when the pitch does
    corner_items: int = 1


MODELS: dict[Autopilot, FlightModel] = {
    "ardupilot": FlightModel(
        speed=4, climb_rate=2.5, descent_rate=1.5, acceleration=2.5, jerk=4.5, yaw_rate=41,
        photo_stay=1.5, corner_stay=1.9, takeoff_extra=2.5, landing_rate=0.5, landing_extra=3.7,
        fixed_items=6, photo_items=3, yaw_items=1, pitch_items=1,
    ),
    "px4": FlightModel(
        speed=4, climb_rate=3, descent_rate=1.5, acceleration=0.95, jerk=20, yaw_rate=32,
        photo_stay=1.8, corner_stay=0.9, takeoff_extra=4, landing_rate=0.7, landing_extra=5.5,
        fixed_items=6, photo_items=3, yaw_items=0, pitch_items=1,
    ),
}  # fmt: skip


def flight_model(drone: Drone, wind: float = 0.0) -> FlightModel:
    """With a `wind` in m/s it is only for predicting times. What a vehicle is told comes from still air."""
    model, slower = MODELS[drone.autopilot], slowing(wind)
    return replace(
        model,
        speed=drone.speed / slower,
        climb_rate=(drone.climb_rate or model.climb_rate) / slower,
        descent_rate=(drone.descent_rate or model.descent_rate) / slower,
        acceleration=min(model.acceleration, spare_acceleration(wind)) / slower**2,
        jerk=model.jerk / slower**3,
        photo_stay=model.photo_stay * slower,
        corner_stay=model.corner_stay * slower,
        landing_extra=model.landing_extra + settling(wind),
    )


def travel_seconds(
    level: float, rise: float, speed: float, climb: float, descent: float, acceleration: float, jerk: float
) -> float:
    """Rest to rest along a straight leg, on a jerk-limited profile. Plain maths, so that numba takes it."""
    length = math.hypot(level, rise)
    if length < 1e-9:
        return 0.0
    cruise = length / max(level / speed, rise / climb, -rise / descent)
    peak = min(acceleration, math.sqrt(cruise * jerk))
    ramp = cruise / peak + peak / jerk
    if length >= cruise * ramp:
        return length / cruise + ramp
    rounding = acceleration / jerk
    if length >= 2 * acceleration * rounding**2:
        return rounding + math.sqrt(rounding**2 + 4 * length / acceleration)
    return 4 * math.pow(length / (2 * jerk), 1 / 3)


def leg_seconds(model: FlightModel, level: float, rise: float, turn: float = 0.0) -> float:
    """Seconds for a leg of `level` metres across and `rise` up, turning `turn` degrees on the way."""
    travel = travel_seconds(
        level, rise, model.speed, model.climb_rate, model.descent_rate, model.acceleration, model.jerk
    )
    return max(travel, abs(turn) / model.yaw_rate)
