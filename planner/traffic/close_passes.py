"""Finds where only timing keeps two drones apart, for those who fly the plan files without Covey."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from planner.domain.plan import ClosePass
from planner.domain.sortie import Sortie
from planner.traffic.segments import legs_to, near_pairs, nearest_points
from planner.types import Floats, vec3

_SAME_PLACE = 3  # separations: nearer passes of two sorties are listed as one


def find_close_passes(sorties: Sequence[Sortie], separation: float) -> tuple[ClosePass, ...]:
    """Of sorties in the air together, tightest timing first."""
    legs = [legs_to(sortie.path) for sortie in sorties]
    passes = [
        close
        for (a, first), (b, second) in combinations(enumerate(sorties), 2)
        if first.drone != second.drone and first.launch < second.landing and second.launch < first.landing
        for close in _passes(first, legs[a], second, legs[b], separation)
    ]
    return tuple(sorted(passes, key=lambda close: close.seconds_apart))


def _spans(sortie: Sortie) -> tuple[Floats, Floats]:
    """When the drone enters each leg, and when it leaves its far end."""
    leaves = np.array([waypoint.depart for waypoint in sortie.waypoints])
    return np.concatenate([leaves[:1], leaves[:-1]]), leaves


def _passes(
    first: Sortie, first_legs: Floats, second: Sortie, second_legs: Floats, separation: float
) -> Iterator[ClosePass]:
    i, j = near_pairs(first_legs, second_legs, separation - 1e-3)
    ours, theirs = nearest_points(first_legs[i], second_legs[j])
    (enters, leaves), (other_enters, other_leaves) = _spans(first), _spans(second)
    apart = np.maximum(np.maximum(enters[i] - other_leaves[j], other_enters[j] - leaves[i]), 0)
    left = np.argsort(apart, kind="stable")
    while len(left):
        k = left[0]
        yield ClosePass(
            drones=(first.drone, second.drone),
            sorties=(first.number, second.number),
            position=vec3((ours[k] + theirs[k]) / 2),
            distance=float(np.linalg.norm(ours[k] - theirs[k])),
            seconds_apart=float(apart[k]),
        )
        left = left[np.linalg.norm(ours[left] - ours[k], axis=1) > _SAME_PLACE * separation]
