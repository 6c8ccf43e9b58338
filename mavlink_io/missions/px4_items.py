"""PX4's items. They run one after another, and a hold is counted from entering the acceptance radius."""

from dataclasses import replace
from math import copysign, cos, nan, radians

import numpy as np

from mavlink_io.missions.items import DEGREES_E7, Command, Item
from mavlink_io.missions.stops import EXPOSURE, TAKE_PHOTO, Stop, aim_gimbal, set_speed
from planner.flight_model import MODELS, sooner_at_row_end

# PX4 also takes this radius as the width of the track. Outside it, it steers for the nearest point of
# the line and stops braking for the waypoint, so a tight radius causes metres of overshoot.
RADIUS = 1.0
HEIGHT_RADIUS = 0.8  # NAV_MC_ALT_RAD
_REACH = 1.3  # metres: the two together
_PHOTO_HOLD = 2.0  # seconds to close it and come to rest
_CORNER_HOLD = 1.5
_BRIEF_HOLD, _UPRIGHT_HOLD = 1.4, 0.9  # seconds to come within half a metre, if it need not be at rest
_GENTLE = cos(radians(MODELS["px4"].sharpest))
_GATE_LEAD = 0.3  # metres before a corner: it only creeps up to the corner itself
_TRIGGER_LAG = 0.08  # seconds from a gate to the trigger, at one item per cycle of the navigator
_STANDING_START = 0.7  # seconds more, on a leg that begins within reach of its end
_HALF = 180 * DEGREES_E7  # of the way round the globe
YAW_RATE = 45.0  # degrees/s, MPC_YAWRAUTO_MAX
_YAW_SETTLING = 2.2  # seconds for the airframe to swing past its heading and back


def take_off(gate: Stop) -> list[Item]:
    return [gate.item(Command.TAKEOFF, (0, 0, 0, nan))]


def prepare(speed: float) -> list[Item]:
    return [set_speed(speed), Item(Command.TAKE_GIMBAL, (-2, -2, -1, -1))]


def visit(stop: Stop, before: Stop, after: Stop, _: Stop) -> list[Item]:
    """Aim on the way, take the photo, and set the speed for the next leg."""
    aim = [aim_gimbal(stop.pitch, unused=nan)] if stop.tilt and stop.pitch is not None else []
    speed = [set_speed(after.speed)] if after.speed != stop.speed else []
    if not stop.photo:
        return [*aim, _hold_at(stop, 0 if stop.passing else _CORNER_HOLD + stop.wait), *speed]
    return [*aim, *(_at_rest(stop) if stop.passage == "stop" else _in_passing(stop, before, after)), *speed]


def _in_passing(stop: Stop, before: Stop, after: Stop) -> list[Item]:
    """A gate holds up the items behind it until the vehicle crosses it, on its way to the next waypoint.

    A waypoint would trigger a whole radius early, and cap the speed at what so short a leg allows.
    """
    onward = [_hold_at(stop, 0)] if stop.passage == "round" else []
    if stop.in_column:  # a gate knows no heights, but this keeps its speed
        beyond = copysign(HEIGHT_RADIUS, stop.climb) - _TRIGGER_LAG * stop.climb
        return [_hold_at(replace(stop, height=round(stop.height + beyond, 2)), 0), TAKE_PHOTO]
    # At a gate before a sharp corner it would swing wide, or else creep up to it for seconds.
    into, out = np.diff([before.position, stop.position, after.position], axis=0)
    sharp = into @ out < _GENTLE * stop.length * after.length
    if stop.wait or (onward and (stop.steep or after.steep or sharp)):
        sooner = float(sooner_at_row_end(MODELS["px4"], stop.speed)) if before.in_row and stop.passing else 0
        hold = _brief_hold(stop) - sooner
        return [_hold_at(stop, hold + stop.wait), TAKE_PHOTO, *onward]
    back = (_GATE_LEAD if onward else _TRIGGER_LAG * stop.speed) / stop.length
    gate = replace(
        stop,
        latitude=round(stop.latitude + back * (before.latitude - stop.latitude)),
        longitude=round(
            stop.longitude + back * ((before.longitude - stop.longitude + _HALF) % (2 * _HALF) - _HALF)
        ),
    )
    return [gate.item(Command.GATE, (0, 0, 0, 0)), TAKE_PHOTO, *onward]


def _brief_hold(stop: Stop) -> float:
    return _UPRIGHT_HOLD if stop.upright else _BRIEF_HOLD


def _at_rest(stop: Stop) -> list[Item]:
    """Hold until at rest, take the photo, and hold again for the exposure."""
    # PX4 accepts a heading 12 degrees off, still turning, and does not wait for the gimbal at all.
    aiming = max(stop.turn / YAW_RATE + _YAW_SETTLING if stop.turn else 0, stop.gimbal_seconds)
    aiming = max(aiming, stop.ready_in)
    if stop.length > _REACH:
        hold = max(
            _brief_hold(stop) if stop.brief else _PHOTO_HOLD,
            aiming - stop.travel * (1 - _REACH / stop.length),
        )
    else:
        hold = max(_PHOTO_HOLD + _STANDING_START * stop.length, aiming)
    return [_hold_at(stop, hold), TAKE_PHOTO, _hold_at(stop, EXPOSURE + stop.wait)]


def land(pad: Stop) -> list[Item]:
    return [pad.item(Command.LAND, (0, 0, 0, nan))]


def _hold_at(stop: Stop, seconds: float) -> Item:
    yaw = nan if stop.yaw is None else stop.yaw
    return stop.item(Command.WAYPOINT, (round(seconds, 2), RADIUS, 0, yaw))
