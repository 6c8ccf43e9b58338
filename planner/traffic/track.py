"""A sortie as the interlock sees it: legs, and how far ahead each one claims."""

from dataclasses import dataclass
from itertools import accumulate
from operator import or_

import numpy as np

from planner.domain.mission import Safety
from planner.domain.sortie import Sortie
from planner.passes.corridor import swings
from planner.traffic.segments import gaps, legs_to, near_pairs
from planner.types import Floats, Ints

WANDER = 1.0  # metres added to `separation` between two moving drones
_EVASION_SECONDS = 14.0  # to stop a drone and move it out of a silent one's way
_FASTEST_PACE = 1.3


def horizon(safety: Safety) -> float:
    """Seconds of route claimed ahead, so that a drone which falls silent meets nobody before they can act."""
    return _FASTEST_PACE * (safety.link_timeout + _EVASION_SECONDS)


@dataclass(frozen=True, slots=True)
class Shadow:
    """Per step of one track, the legs of another that it comes near, one bit each."""

    claimed: list[int]  # near its claim
    ahead: list[int]  # near anything that it has still to fly


@dataclass(frozen=True, eq=False)
class Track:
    """Leg k ends at waypoint k. While on it, the drone claims legs k to `reach[k]`."""

    legs: Floats  # (n, 2, 3)
    reach: list[int]
    swings: Floats  # (n,): metres by which the drone may leave each leg at a rounded corner
    shared: Ints  # the legs outside the drone's own pad column, which no other route enters

    @classmethod
    def of(cls, sortie: Sortie, seconds_ahead: float) -> "Track":
        waits = np.cumsum([waypoint.wait for waypoint in sortie.waypoints])
        departures = np.array([waypoint.depart for waypoint in sortie.waypoints]) - waits
        last = len(departures) - 1
        reach = np.minimum(np.searchsorted(departures, departures + seconds_ahead), last)
        reach[0] = 0
        return cls(
            legs_to(sortie.path), reach.tolist(), swings(sortie), np.arange(0 if sortie.airborne else 2, last)
        )

    def claim(self, step: int) -> int:
        """The legs claimed at this step, one bit each."""
        return (1 << self.reach[step] + 1) - (1 << step)

    def near(self, other: "Track", radius: float) -> tuple[Ints, Ints]:
        """The pairs of legs, ours and the other's, that two drones may not use at once."""
        widest = float(self.swings.max() + other.swings.max())
        i, j = near_pairs(self.legs[self.shared], other.legs[other.shared], radius + widest)
        i, j = self.shared[i], other.shared[j]
        if widest:
            near = gaps(self.legs[i], other.legs[j]) < radius + self.swings[i] + other.swings[j]
            i, j = i[near], j[near]
        return i, j

    def shadow(self, ours: Ints, theirs: Ints) -> Shadow:
        by_leg = [0] * len(self.legs)
        for leg, other_leg in zip(ours.tolist(), theirs.tolist(), strict=True):
            by_leg[leg] |= 1 << other_leg
        by_step = []
        for step, reach in enumerate(self.reach):
            bits = 0
            for leg_bits in by_leg[step : reach + 1]:
                bits |= leg_bits
            by_step.append(bits)
        return Shadow(by_step, list(accumulate(reversed(by_leg), or_))[::-1])
