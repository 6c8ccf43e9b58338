"""Grants each drone its next leg only if that keeps separation and cannot end in deadlock.

Claims never overlap, whatever the speeds. Against deadlock it follows the banker's algorithm: a
*refuge* is a step whose claim lies on nobody's remaining route, and a move is granted only if
afterwards the drones can reach refuges one by one. From there each can finish alone. Reaching a
refuge never hinders another drone, so the greedy test is exact, and some move is always granted.
"""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field

from planner.domain.mission import Safety
from planner.domain.sortie import Sortie
from planner.traffic.segments import gaps
from planner.traffic.track import WANDER, Shadow, Track, horizon


@dataclass
class Memory:
    """What interlocks with the same settings can share, where the same sorties are entered often."""

    tracks: dict[int, tuple[Sortie, Track]] = field(default_factory=dict)  # by the sortie's id
    shadows: dict[tuple[Track, Track], Shadow | None] = field(default_factory=dict)


class Interlock:
    def __init__(self, safety: Safety, tight: bool = False, memory: Memory | None = None) -> None:
        """Claims keep `WANDER` beyond the separation. If `tight`, a drone that starts in the air may do
        without it to pass where another still hovers. Moving drones, and later sorties, never do.
        """
        self._separation, self._tight = safety.separation - 1e-3, tight
        self._horizon, self._memory = horizon(safety), memory
        self._sorties: dict[str, Sortie] = {}
        self._tracks: dict[str, Track] = {}
        self._shadows: dict[str, dict[str, Shadow]] = {}  # that fall on a drone's legs, by whose they are
        self._steps: dict[str, int] = {}  # of the drones in the air

    def step(self, drone: str) -> int:
        """The last leg granted: 0 before the first."""
        return self._steps.get(drone, 0)

    def enter(self, sortie: Sortie) -> None:
        """Make this the drone's route. From the ground it claims nothing until its first leg is granted."""
        drone = sortie.drone
        if self._sorties.get(drone) is sortie:
            return
        self.leave(drone)
        memory = self._memory or Memory()
        if id(sortie) not in memory.tracks:
            memory.tracks[id(sortie)] = sortie, Track.of(sortie, self._horizon)
        track, known = memory.tracks[id(sortie)][1], memory.shadows
        self._shadows[drone] = {}
        for other, other_track in self._tracks.items():
            if (track, other_track) not in known:
                tight = self._tight and sortie.airborne and self._sorties[other].airborne
                known[track, other_track], known[other_track, track] = self._cast(track, other_track, tight)
            if (ours := known[track, other_track]) and (theirs := known[other_track, track]):
                self._shadows[other][drone], self._shadows[drone][other] = ours, theirs
        self._sorties[drone], self._tracks[drone] = sortie, track
        if sortie.airborne:
            self._steps[drone] = 0

    def leave(self, drone: str) -> None:
        self._sorties.pop(drone, None)
        self._tracks.pop(drone, None)
        self._steps.pop(drone, None)
        for other in self._shadows.pop(drone, ()):
            del self._shadows[other][drone]

    def is_safe(self) -> bool:
        """Whether every drone can finish. Only entering airborne sorties can make this false."""
        return self._can_finish(dict(self._steps))

    def admits(self, sortie: Sortie) -> bool:
        """Whether a drone that hovers can take this route while the others keep theirs."""
        trial = self.copy()
        trial.enter(sortie)
        return trial.is_safe()

    def advance(self, drone: str, leg: int) -> bool:
        """Grant the legs up to this one, as far as is safe, and say whether that is all of them."""
        while (step := self.step(drone) + 1) <= leg:
            steps = {**self._steps, drone: step}
            claimed, ahead = self._shadows_on(drone, steps)
            claim = self._tracks[drone].claim(step)
            if claim & claimed:
                return False
            # A launch brings a new route in, which can take refuges from the others.
            harmless = drone in self._steps and not claim & ahead
            if not harmless and not self._can_finish(steps):
                return False
            self._steps[drone] = step
        return True

    def crossed_by(self, drone: str) -> set[str]:
        """The drones that have still to fly near this one's route, if it has one."""
        shadows = self._shadows.get(drone, {})
        return {other for other, shadow in shadows.items() if shadow.ahead[self.step(other)]}

    def is_in_the_way(self, drone: str) -> bool:
        """Whether another has still to fly near what this drone claims."""
        if drone not in self._steps:
            return False
        return bool(self._tracks[drone].claim(self._steps[drone]) & self._shadows_on(drone, self._steps)[1])

    def copy(self) -> "Interlock":
        twin = copy.copy(self)
        twin._sorties, twin._tracks, twin._steps = dict(self._sorties), dict(self._tracks), dict(self._steps)
        twin._shadows = {drone: dict(others) for drone, others in self._shadows.items()}
        return twin

    def _cast(self, track: Track, other: Track, tight: bool) -> tuple[Shadow | None, Shadow | None]:
        ours, theirs = track.near(other, self._separation + WANDER)
        if tight:
            moving = (ours > 0) & (theirs > 0)
            kept = moving | (gaps(track.legs[ours], other.legs[theirs]) < self._separation)
            ours, theirs = ours[kept], theirs[kept]
        return (track.shadow(ours, theirs), other.shadow(theirs, ours)) if len(ours) else (None, None)

    def _shadows_on(self, drone: str, steps: Mapping[str, int]) -> tuple[int, int]:
        """The drone's legs that lie near the others' claims, and near their remaining routes."""
        claimed = ahead = 0
        for other, shadow in self._shadows[drone].items():
            if (step := steps.get(other)) is not None:
                claimed |= shadow.claimed[step]
                ahead |= shadow.ahead[step]
        return claimed, ahead

    def _can_finish(self, steps: dict[str, int]) -> bool:
        exposed = list(steps)
        while exposed:
            still_exposed = [drone for drone in exposed if not self._take_refuge(drone, steps)]
            if len(still_exposed) == len(exposed):
                return False
            exposed = still_exposed
        return True

    def _take_refuge(self, drone: str, steps: dict[str, int]) -> bool:
        track, step = self._tracks[drone], steps[drone]
        claimed, ahead = self._shadows_on(drone, steps)
        while exposed := track.claim(step) & ahead:  # the landing never is
            if exposed & claimed:
                return False
            step = exposed.bit_length()  # the first step that no longer claims any of those legs
        steps[drone] = step
        return True
