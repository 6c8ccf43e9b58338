"""Finds a hovering drone one straight, checked leg out of somebody's way."""

import numpy as np

from planner.airspace.airspace import Airspace
from planner.traffic.segments import distance_to, gaps
from planner.traffic.track import WANDER
from planner.types import Bools, Floats, Vec3, vec3

_REACHES = (0.5, 0.9, 1.3, 1.8, 2.5, 3.5, 5.0)  # in separations
_ROUNDING = 0.05


def _directions(count: int = 120) -> Floats:
    height = np.linspace(-1, 1, count)
    bearing = np.arange(count) * np.pi * (3 - np.sqrt(5))
    across = np.sqrt(1 - height**2)
    return np.column_stack([across * np.cos(bearing), across * np.sin(bearing), height])


def find_refuge(start: Vec3, keep_out: Floats, traffic: Floats, airspace: Airspace) -> Vec3 | None:
    """The nearest place clear of the `keep_out` legs (n, 2, 3), reached without closing on `traffic`.

    Failing that, the reachable place furthest from them, if it is any better; else None.
    """
    here, directions, safety = np.array(start), _directions(), airspace.safety
    room = safety.separation + WANDER
    avoided = np.concatenate([keep_out, traffic])
    best, best_gap = None, float(distance_to(here[None], avoided)[0]) + WANDER
    for reach in _REACHES:
        ends = here + reach * safety.separation * directions
        ends = ends[airspace.legs_retreat(np.tile(here, (len(ends), 1)), ends)]
        ends = ends[_keeps_off(here, ends, traffic, room)]
        gap = distance_to(ends, avoided)
        if len(ends) and gap.max() > min(best_gap, room):
            best, best_gap = vec3(ends[gap.argmax()]), float(gap.max())
            if best_gap > room:
                break
    return best


def _keeps_off(here: Floats, ends: Floats, traffic: Floats, room: float) -> Bools:
    legs = np.stack([np.tile(here, (len(ends), 1)), ends], axis=1)
    allowed = np.minimum(room, gaps(np.stack([here, here]), traffic)) - _ROUNDING
    return np.asarray((gaps(legs[:, None], traffic[None]) >= allowed).all(axis=1))
