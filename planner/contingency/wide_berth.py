"""A way home that keeps well off the structure, for a drone that no longer knows just where it is."""

import numpy as np

from planner.airspace.airspace import Airspace
from planner.domain.sortie import Sortie, Waypoint
from planner.geometry.shapes import lengths, spread_directions
from planner.routing.pace import Pace
from planner.routing.problem import AvailableDrone
from planner.types import Floats, Vec3, vec3

_BERTHS = (4.0, 2.0)  # metres beyond the clearance; the first that can be kept is
_REACHES = (1.2, 2.5, 5.0, 10.0)  # of the first leg, in berths
_OPENING = 0.4  # metres from the structure that each metre of the first leg must gain
_STAGES = np.linspace(0.1, 1, 10) ** 2  # along that leg, where this is checked
_DIRECTIONS = spread_directions(80)


def wide_way_home(airspace: Airspace, homing: AvailableDrone) -> Sortie | None:
    """Away from the structure, then round or over it, and straight down to the gate. None if it cannot."""
    assert homing.start is not None, "only a drone in the air needs a way home"
    start, gate = np.array(homing.start), np.array(airspace.gates[homing.drone.name])
    for berth in _BERTHS:
        if len(paths := _paths(airspace, start, gate, berth)):
            path = paths[lengths(np.diff(paths, axis=1)).sum(axis=1).argmin()]
            return _timed(airspace, homing, list(dict.fromkeys(map(vec3, path))))
    return None


def _paths(airspace: Airspace, start: Floats, gate: Floats, berth: float) -> Floats:
    """(n, 5, 3): start, away, across from here, above the gate, gate."""
    wide = airspace.safety.clearance + berth
    away = start + np.concatenate([reach * berth * _DIRECTIONS for reach in _REACHES])
    away = away[airspace.mesh_clear(away, away, wide)]
    away = away[airspace.legs_retreat(np.tile(start, (len(away), 1)), away)]
    along = start + _STAGES[:, None, None] * (away - start)
    gained = np.minimum(airspace.distance(start) + _OPENING * lengths(along - start), wide)
    away = away[(airspace.distance(along.reshape(-1, 3)).reshape(gained.shape) >= gained).all(axis=0)]
    top = airspace.top_within(np.minimum(start, gate) - wide, np.maximum(start, gate) + wide) + wide + 0.1
    paths = np.empty((2, len(away), 5, 3))
    paths[:, :, 0], paths[:, :, 1], paths[:, :, 2], paths[:, :, 3:] = start, away[None], away[None], gate
    paths[0, :, 3, 2] = np.maximum(away[:, 2], gate[2] + berth)
    paths[1, :, 2:4, 2] = np.maximum(away[:, 2:], max(top, gate[2] + berth))
    found = paths.reshape(-1, 5, 3)
    for leg in (1, 2):
        found = found[airspace.mesh_clear(found[:, leg], found[:, leg + 1], wide)]
    for leg in (1, 2, 3):
        found = found[airspace.legs_clear(found[:, leg], found[:, leg + 1])]
    return found


def _timed(airspace: Airspace, homing: AvailableDrone, path: list[Vec3]) -> Sortie:
    pace = Pace(airspace.mission, homing.drone)
    waypoints = [Waypoint(path[0], 0.0, homing.ready_at)]
    for corner in path[1:]:
        arrive = waypoints[-1].depart + pace.seconds(waypoints[-1].position, corner)
        waypoints.append(Waypoint(corner, arrive, arrive + pace.model.corner_stay))
    landed = waypoints[-1].depart + pace.landing_seconds(path[-1])
    return Sortie(
        homing.drone.name, 1, (*waypoints, Waypoint(homing.drone.pad, landed, landed)), airborne=True
    )
