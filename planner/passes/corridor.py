"""Where a drone may get to at a corner that it does not stop at: inside it, and beyond it if it is held."""

import numpy as np

from planner.domain.sortie import Sortie
from planner.flight_model import CORNER_CUT, CORNER_LEAD, REJOIN, stopping_distance
from planner.geometry.shapes import dot, lengths, unit
from planner.types import Floats, Ints


def corridors(before: Floats, corners: Floats, after: Floats, speeds: Floats) -> Floats:
    """Legs (n, 5, 2, 3) that bound the flight round `corners` (n, 3), at up to `speeds` (n,) either side.

    Two cut the corner. Two run on beyond it: the way it moves halfway round, and straight ahead.
    The last leads back from there to the next leg.
    """
    into, out = unit(corners - before), unit(after - corners)
    middles = corners + CORNER_CUT * speeds[:, None] * (out - into)
    lead_in = np.minimum(CORNER_LEAD * speeds, lengths(corners - before))[:, None]
    lead_out = np.minimum(CORNER_LEAD * speeds, lengths(after - corners))[:, None]
    run = _overruns(into, out, speeds)[:, None]
    ends = [
        (corners - lead_in * into, middles),
        (middles, corners + lead_out * out),
        (corners, corners + run * unit(into + out)),
        (corners, corners + run * into),
        (corners + run * into, corners + np.minimum(REJOIN, lengths(after - corners))[:, None] * out),
    ]
    return np.array(ends).transpose(2, 0, 1, 3)


def swings_ahead(sortie: Sortie, first: int) -> Floats:
    """Legs (n, 2, 3) to as far as it may get from its path, at each bend from waypoint `first` on."""
    path, at, speeds = _rounded(sortie)
    bounds = corridors(path[at - 1], path[at], path[at + 1], speeds)
    bent = lengths(bounds[:, 0, 1] - path[at]) > 0.01
    return bounds[bent & (at >= first)][:, [0, 2, 3]].reshape(-1, 2, 3)


def swings(sortie: Sortie) -> Floats:
    """Per leg, the metres by which the drone may leave the path there. Leg k ends at waypoint k."""
    path, at, speeds = _rounded(sortie)
    into, out = unit(path[at] - path[at - 1]), unit(path[at + 1] - path[at])
    sine = np.sqrt(1 - np.clip(dot(into, out), 0, 1) ** 2)
    at_corner = np.zeros(len(path))
    at_corner[at] = sine * np.maximum(_overruns(into, out, speeds), CORNER_CUT * speeds)
    return np.maximum(at_corner, np.roll(at_corner, 1))


def _rounded(sortie: Sortie) -> tuple[Floats, Ints, Floats]:
    at = [index for index, waypoint in enumerate(sortie.waypoints) if waypoint.passage == "round"]
    speeds = np.array([sortie.waypoints[index].top_speed for index in at], float)
    return np.array(sortie.path, float), np.array(at, np.int64), speeds


def _overruns(into: Floats, out: Floats, speeds: Floats) -> Floats:
    """Halfway round, half of each leg's velocity is left. Sharper corners count as square ones."""
    return stopping_distance(speeds * np.sqrt((1 + np.clip(dot(into, out), 0, 1)) / 2))
