"""How long each autopilot takes to fly a leg and take a photo, and how many items that needs."""

import math
from dataclasses import dataclass, replace

import numpy as np

from planner.domain.mission import Autopilot, Drone
from planner.types import Bools, Floats
from planner.wind import settling, slowing, spare_acceleration

GIMBAL_RATE = 60.0  # degrees/s; slow for a brushless gimbal, usual for a servo
GIMBAL_SETTLING = 0.5  # seconds
# At a rounded corner, in seconds at the top speed. They bound both autopilots.
CORNER_CUT = 0.2  # halfway round, it is this far short of the corner on one leg and along the other
CORNER_LEAD = 0.9  # it leaves one leg this long before the corner, and joins the other as long after
REJOIN = 5.0  # metres along the next leg by which one that swung wide is back on it
HALTING = 2  # seconds of a wait within a pass that go into braking and setting out again
_BRAKING, _BRAKING_LAG = 2.5, 0.7  # m/s² and seconds, of a hold
_FULL_SETTLING = 45.0  # degrees; a smaller turn settles sooner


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
    # The rest is for `capture: moving`.
    easing: float  # seconds of a stay that are really the leg's, and that a rounded corner overlaps too
    steep_easing: float  # likewise, on a steep leg
    column_extra: float  # seconds more for an upright stretch: ArduCopter joins its splines slowly
    row_end_gain: float  # seconds saved at a row's sharp end for each m/s with which it comes up to that
    brief_stay: float  # seconds at rest for a photo, which need not be quite still
    cornering: float  # m²/s²: the square of the speed that it keeps through a square corner
    sharpest: float  # degrees of bend at a photo through which it keeps any
    rounds_steep: bool  # whether it keeps any speed between a steep leg and another
    briskness: float  # its top speed on a short leg, over the fitted one
    shortest_rounded: float  # metres of leg on either side of a rounded corner
    shortest_in_column: float  # metres between photos of an upright stretch
    yaw_slew: float  # degrees/s of the heading that it steers for
    yaw_settling: float  # seconds until the airframe has followed
    aims_in_flight: bool  # whether it can keep its aim for an exposure, and then turn, without a stop
    changing_pass: float  # seconds beyond the leg from one pass to another; only for the search
    round_items: int  # for a photo at a rounded corner
    straight_items: int = 2  # for a photo on a stretch
    corner_items: int = 1


MODELS: dict[Autopilot, FlightModel] = {
    "ardupilot": FlightModel(
        speed=4, climb_rate=2.5, descent_rate=1.5, acceleration=2.5, jerk=4.5, yaw_rate=41,
        photo_stay=1.5, corner_stay=1.9, takeoff_extra=2.5, landing_rate=0.5, landing_extra=3.7,
        fixed_items=6, photo_items=3, yaw_items=1, pitch_items=1,
        easing=0.6, steep_easing=0.7, brief_stay=0.6, cornering=1e6, sharpest=180, rounds_steep=True,
        briskness=1.1, shortest_rounded=0.5, shortest_in_column=0.5, yaw_slew=60, yaw_settling=1.0,
        aims_in_flight=True, changing_pass=0, column_extra=1.0, row_end_gain=0, round_items=2,
    ),
    "px4": FlightModel(
        speed=4, climb_rate=3, descent_rate=1.5, acceleration=0.95, jerk=20, yaw_rate=32,
        photo_stay=1.8, corner_stay=0.9, takeoff_extra=4, landing_rate=0.7, landing_extra=5.5,
        fixed_items=6, photo_items=3, yaw_items=0, pitch_items=1,
        easing=1.1, steep_easing=0, brief_stay=0.5, cornering=1.5, sharpest=45, rounds_steep=False,
        briskness=1.3, shortest_rounded=1.3, shortest_in_column=1, yaw_slew=45, yaw_settling=2.2,
        aims_in_flight=False, changing_pass=3.2, column_extra=0, row_end_gain=0.26, round_items=3,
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


def leg_seconds(
    model: FlightModel, level: float, rise: float, turn: float = 0.0, speed: float | None = None
) -> float:
    """Seconds for a leg of `level` metres across and `rise` up, turning `turn` degrees on the way."""
    travel = travel_seconds(
        level,
        rise,
        speed or model.speed,
        model.climb_rate,
        model.descent_rate,
        model.acceleration,
        model.jerk,
    )
    return max(travel, abs(turn) / model.yaw_rate)


def halting_seconds(model: FlightModel, speed: float) -> float:
    """What braking from this speed and regaining it add to a long leg."""
    return leg_seconds(model, 1000.0, 0.0, speed=speed) - 1000 / speed + model.easing


def sooner_at_row_end(model: FlightModel, speed: Floats | float) -> Floats:
    """Seconds. From a higher speed it has braked to the same one by then."""
    return np.asarray(model.row_end_gain * np.minimum(speed, 2.5))


def stopping_distance(speed: Floats) -> Floats:
    """Metres that a drone flies on once it has been told to hold."""
    return speed * (_BRAKING_LAG + speed / (2 * _BRAKING))


def aiming_seconds(model: FlightModel, turn: Floats | float, tilt: Floats | float) -> Floats:
    """Until the camera is steady after so many degrees of yaw and of pitch."""
    turning = turn / model.yaw_slew + model.yaw_settling * np.minimum(turn / _FULL_SETTLING, 1)
    return np.asarray(np.maximum(turning, np.where(tilt, tilt / GIMBAL_RATE + GIMBAL_SETTLING, 0)))


def re_aims(turn: Floats | float, tilt: Floats | float) -> Bools:
    """Whether the camera moves so far that it must not begin before the last exposure is over."""
    return np.asarray((turn > 20) | (tilt > 10))


def is_steep(level: Floats | float, rise: Floats | float) -> Bools:
    """Whether the way over the ground says too little of where on a leg the drone is."""
    return np.asarray(level < np.maximum(2 * np.abs(rise), 1.0))
