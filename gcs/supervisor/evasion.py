"""Finds a hovering drone one straight, checked leg out of somebody's way."""

import numpy as np

from gcs.supervisor.drone import SupervisedDrone
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.keep_out import legs_of, route_ahead
from gcs.supervisor.state import Motion
from planner.airspace.airspace import Airspace
from planner.traffic.segments import as_legs, distance_to, gaps
from planner.traffic.track import WANDER
from planner.types import Bools, Floats, Segment, Vec3, vec3

_REACHES = (0.5, 0.9, 1.3, 1.8, 2.5, 3.5, 5.0)  # in separations
_ROUNDING = 0.05
_ROOM = 3.0  # metres beyond every limit, for a drone that drifts
_IMMINENT = 12.0  # seconds: about as long as an evasion takes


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


def find_room(start: Vec3, traffic: Floats, airspace: Airspace) -> Vec3 | None:
    """A place near by with more room on every side; None if there is none, or the start has enough."""
    here, separation = np.array(start), airspace.safety.separation

    def room(places: Floats) -> Floats:
        from_traffic = distance_to(places, traffic) - separation - WANDER
        return np.minimum(airspace.room(places, places, _ROOM), from_traffic)

    ends = here + np.concatenate([reach * _ROOM * _directions() for reach in (0.6, 1.2, 2.0)])
    ends = ends[airspace.legs_retreat(np.tile(here, (len(ends), 1)), ends)]
    ends = ends[_keeps_off(here, ends, traffic, separation + WANDER)]
    if len(ends) == 0 or (rooms := room(ends)).max() < room(here[None])[0] + WANDER:
        return None
    return vec3(ends[rooms.argmax()])


def traffic_round(fleet: Fleet, drone: SupervisedDrone, with_keep_out: bool = False) -> Floats:
    """Legs (n, 2, 3) where the other drones are, or may be while this one moves."""
    legs = [leg for other in fleet if other is not drone for leg in _in_use(fleet, other)]
    return as_legs([*legs, *(fleet.keep_out if with_keep_out else ())])


def _in_use(fleet: Fleet, drone: SupervisedDrone) -> list[Segment]:
    legs = [(drone.spec.pad, fleet.airspace.gates[drone.name])]  # its column is always its own
    if not drone.aloft:
        return legs
    if drone.state.motion is Motion.MOVING_ASIDE and drone.hover.station is not None:
        return [*legs, (drone.position, drone.hover.station)]
    if not drone.may_fly:
        return legs + legs_of([drone.position])
    seconds = fleet.now - drone.reports.heard_at + (2.0 if drone.controlled else _IMMINENT)
    return legs + legs_of(route_ahead(drone, seconds))


def _keeps_off(here: Floats, ends: Floats, traffic: Floats, room: float) -> Bools:
    legs = np.stack([np.tile(here, (len(ends), 1)), ends], axis=1)
    allowed = np.minimum(room, gaps(np.stack([here, here]), traffic)) - _ROUNDING
    return np.asarray((gaps(legs[:, None], traffic[None]) >= allowed).all(axis=1))
