"""Hand-made sorties, flown at one metre a second with a second's stay at each waypoint."""

import math
from itertools import combinations

import numpy as np

from planner.domain.sortie import Sortie, Waypoint


def sortie_through(drone, places, *, pad, airborne=False, number=1, launch=0.0):
    gate = (*pad[:2], pad[2] + 3)
    path = [*places, gate, pad] if airborne else [pad, gate, *places, gate, pad]
    waypoints, time = [Waypoint(path[0], launch, launch)], launch
    for place in path[1:]:
        time += math.dist(waypoints[-1].position, place)
        waypoints.append(Waypoint(place, time, time + 1))
        time += 1
    return Sortie(drone, number, tuple(waypoints), airborne)


def closest_approach(sorties):
    """By sampling the timetable, as an outsider would."""
    times = np.arange(0, max(sortie.landing for sortie in sorties), 0.1)
    tracks = []
    for drone in dict.fromkeys(sortie.drone for sortie in sorties):
        own = [w for sortie in sorties if sortie.drone == drone for w in sortie.waypoints]
        rows = np.array([(time, *w.position) for w in own for time in (w.arrive, w.depart)])
        tracks.append(np.column_stack([np.interp(times, rows[:, 0], rows[:, axis]) for axis in (1, 2, 3)]))
    return min(np.linalg.norm(a - b, axis=1).min() for a, b in combinations(tracks, 2))


def tangle(rng, drones=4, stops=12):
    """Routes that cross each other all over one small volume, well away from the pads."""
    return [
        sortie_through(
            f"d{index}",
            [
                (index * 20.0, -30.0, 10.0),
                *map(tuple, rng.uniform(0, 40, (stops, 3))),
                (index * 20.0, -30.0, 10.0),
            ],
            pad=(index * 20.0, -40.0, 0.0),
        )
        for index in range(drones)
    ]
