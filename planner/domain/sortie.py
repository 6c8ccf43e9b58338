"""One flight of one drone, by explicit waypoints."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from planner.types import Vec3

Passage = Literal["stop", "straight", "round"]
"""At rest; straight on, in a level row or an upright column at the same angles; or round a corner."""


@dataclass(frozen=True, slots=True)
class Waypoint:
    """A drone that has to `wait` stops for it, whatever the `passage`."""

    position: Vec3
    arrive: float  # seconds on the plan's clock
    depart: float
    viewpoint: int | None = None  # the photo taken here; None at a pad or a corner
    yaw: float | None = None  # degrees; None keeps the heading
    pitch: float | None = None  # degrees; None where there is no photo
    wait: float = 0.0  # seconds of the stay that are only there to keep separation
    passage: Passage = "stop"
    speed: float | None = None  # m/s, level, that it is given for the leg to here; None for the drone's own
    top_speed: float = 0.0  # m/s for which a rounded corner has room; in a wind, more than is flown


@dataclass(frozen=True)
class Sortie:
    """Fits one battery and one upload.

    From the ground the waypoints run pad, gate, ..., gate, pad; the gate is straight above the pad.
    An airborne sortie starts where the drone hovers instead, and ends the same way.
    """

    drone: str
    number: int  # from 1, per drone
    waypoints: tuple[Waypoint, ...]
    airborne: bool = False
    fresh_battery: bool = False  # the battery is swapped before this sortie

    @property
    def launch(self) -> float:
        return self.waypoints[0].depart

    @property
    def landing(self) -> float:
        return self.waypoints[-1].arrive

    @property
    def duration(self) -> float:
        return self.landing - self.launch

    @property
    def path(self) -> list[Vec3]:
        return [waypoint.position for waypoint in self.waypoints]

    @property
    def length(self) -> float:
        return sum(math.dist(a, b) for a, b in pairwise(self.path))

    @property
    def viewpoints(self) -> list[int]:
        return [waypoint.viewpoint for waypoint in self.waypoints if waypoint.viewpoint is not None]

    def delayed(self, seconds: float) -> "Sortie":
        moved = (replace(w, arrive=w.arrive + seconds, depart=w.depart + seconds) for w in self.waypoints)
        return replace(self, waypoints=tuple(moved))
