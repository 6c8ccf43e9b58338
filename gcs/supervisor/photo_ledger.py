"""Which viewpoints have their photo. Only the vehicle's own evidence counts, never "waypoint reached"."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from gcs.record.entries import Photographed
from mavlink_io.reports import Exposure
from planner.domain.mission import Drone
from planner.domain.sortie import Sortie
from planner.domain.survey import Viewpoint

_METRES = 1.0  # a photo further off than this, or than the angle, is taken again
_DEGREES = 5.0
_ATTEMPTS = 5  # PX4 cannot repeat a report, so on a lossy radio even a good visit may prove nothing
_FIRST_NUMBER = {"ardupilot": 1, "px4": 0}


@dataclass
class _Roll:
    """The photos of one drone's latest sortie."""

    viewpoints: list[int]
    last: tuple[int, int] | None  # place in `viewpoints` and image number of the latest match


class PhotoLedger:
    def __init__(self, viewpoints: Sequence[Viewpoint], fleet: Sequence[Drone]) -> None:
        self._viewpoints = viewpoints
        self._counts = {drone.name: _FIRST_NUMBER[drone.autopilot] - 1 for drone in fleet}  # the last seen
        self._rolls: dict[str, _Roll] = {}
        self._misses: Counter[int] = Counter()
        self.done: set[int] = set()

    @property
    def remaining(self) -> list[int]:
        return [index for index in range(len(self._viewpoints)) if index not in self.done]

    @property
    def todo(self) -> list[int]:
        """The remaining viewpoints that are worth another try."""
        return [index for index in self.remaining if self._misses[index] < _ATTEMPTS]

    def begin(self, sortie: Sortie) -> None:
        """The count is known only if the last sortie's final photo was seen. Else some may be unheard."""
        before = self._rolls.get(sortie.drone)
        known = before is None or (before.last is not None and before.last[0] == len(before.viewpoints) - 1)
        self._rolls[sortie.drone] = _Roll(
            sortie.viewpoints, (-1, self._counts[sortie.drone]) if known else None
        )

    def miss(self, viewpoint: int) -> bool:
        """Count a visit without a photo, and say whether it will be tried again."""
        self._misses[viewpoint] += 1
        return self._misses[viewpoint] < _ATTEMPTS

    def restore(self, photo: Photographed) -> None:
        self.done.add(photo.viewpoint)
        self._counts[photo.drone] = photo.number
        roll = self._rolls.get(photo.drone)
        if roll and photo.viewpoint in roll.viewpoints:
            roll.last = roll.viewpoints.index(photo.viewpoint), photo.number

    def record(self, exposure: Exposure) -> list[Photographed]:
        """The viewpoints that this exposure newly proves."""
        roll, self._counts[exposure.drone] = self._rolls.get(exposure.drone), exposure.number
        if roll is None or (roll.last and roll.last[1] == exposure.number):
            return []
        place = self._match(roll, exposure)
        if place is None:
            roll.last = None
            return []
        proven = []
        # A count that rose by one per viewpoint passed proves the photos whose reports were lost.
        if roll.last and exposure.number - roll.last[1] == place - roll.last[0]:
            for between in range(roll.last[0] + 1, place):
                index, number = roll.viewpoints[between], exposure.number - place + between
                wanted = self._viewpoints[index]
                pose = wanted.position, wanted.yaw, wanted.pitch
                proven.append(
                    Photographed(exposure.time, exposure.drone, index, number, *pose, inferred=True)
                )
        roll.last, index = (place, exposure.number), roll.viewpoints[place]
        pitch = self._viewpoints[index].pitch if exposure.pitch is None else exposure.pitch
        pose = exposure.position, exposure.yaw, pitch
        proven.append(Photographed(exposure.time, exposure.drone, index, exposure.number, *pose))
        new = [photo for photo in proven if photo.viewpoint not in self.done]
        self.done.update(photo.viewpoint for photo in new)
        return new

    def _match(self, roll: _Roll, exposure: Exposure) -> int | None:
        """Of viewpoints that fit the reported pose, the one that the count points to, else the nearest."""
        expected = roll.last[0] + exposure.number - roll.last[1] if roll.last else None
        fits = []
        for place, index in enumerate(roll.viewpoints):
            wanted = self._viewpoints[index]
            metres = math.dist(wanted.position, exposure.position)
            if metres <= _METRES:
                turn = abs((wanted.yaw - exposure.yaw + 180) % 360 - 180)
                tilt = 0.0 if exposure.pitch is None else abs(wanted.pitch - exposure.pitch)
                if max(turn, tilt) <= _DEGREES:
                    fits.append((place != expected, round(metres, 1), place))
        return min(fits)[2] if fits else None
