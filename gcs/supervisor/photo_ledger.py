"""Which viewpoints have their photo. Only the vehicle's own evidence counts, never "waypoint reached"."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gcs.record.entries import Captured, Photographed, Unplaced
from gcs.supervisor.downward import met_its_stop
from mavlink_io.reports import Capture, Exposure
from planner.domain.mission import Drone
from planner.domain.sortie import Sortie
from planner.domain.survey import Viewpoint
from planner.types import Floats, vec3

Judge = Callable[[Viewpoint, Viewpoint], bool]
"""Whether a photo from the second pose shows the surface that the first was meant for."""

_ATTEMPTS = 5  # PX4 cannot repeat a report, so on a lossy radio even a good visit may prove nothing
_FIRST_NUMBER = {"ardupilot": 1, "px4": 0}
_DEGREES_TO_A_METRE = 10.0  # in finding the nearest viewpoint
_AS_NEAR = 0.3  # metres by which the viewpoint that the count points to may be further than the nearest
_CAMERA_ANSWERS = 5.0  # seconds after a trigger


@dataclass
class _Roll:
    """The photos of one drone's latest sortie."""

    viewpoints: list[int]
    poses: Floats  # (n, 5): as the drone was told to take them
    last: tuple[int, int] | None  # place in `viewpoints` and image number of the latest match


class PhotoLedger:
    def __init__(self, viewpoints: Sequence[Viewpoint], fleet: Sequence[Drone], shows: Judge) -> None:
        self._viewpoints, self._shows = viewpoints, shows
        self._counts = {drone.name: _FIRST_NUMBER[drone.autopilot] - 1 for drone in fleet}  # the last seen
        self._rolls: dict[str, _Roll] = {}
        self._misses: Counter[int] = Counter()
        self._heard: dict[str, tuple[int, tuple[float, ...]]] = {}  # each drone's latest report
        # Triggers on which the camera may yet speak: when, and the viewpoint that each was taken for.
        self._unanswered: defaultdict[str, deque[tuple[float, int | None]]] = defaultdict(deque)
        self.misaimed: Counter[str] = Counter()  # each drone's photos in a row that showed no viewpoint
        self.unstored: Counter[str] = Counter()  # likewise, that its camera failed to store
        self.downwind: list[float] = []  # yaws at which a gimbal could not look down against the lean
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
        photos = [waypoint for waypoint in sortie.waypoints if waypoint.viewpoint is not None]
        poses = np.array([(*each.position, each.yaw, each.pitch) for each in photos]).reshape(-1, 5)
        last = (-1, self._counts[sortie.drone]) if known else None
        self._rolls[sortie.drone] = _Roll(sortie.viewpoints, poses, last)
        self.misaimed[sortie.drone] = self.unstored[sortie.drone] = 0

    def miss(self, viewpoint: int) -> bool:
        """Count a visit without a photo, and say whether it will be tried again."""
        self._misses[viewpoint] += 1
        return self._misses[viewpoint] < _ATTEMPTS

    def restore(self, photo: Photographed) -> None:
        self.done.add(photo.viewpoint)
        self._counts[photo.drone], self._heard[photo.drone] = photo.number, (photo.number, photo.position)
        roll = self._rolls.get(photo.drone)
        if roll and photo.viewpoint in roll.viewpoints:
            roll.last = roll.viewpoints.index(photo.viewpoint), photo.number

    def record(
        self,
        exposure: Exposure,
        accuracy: tuple[float, float] | None = None,
        scatter: float = 0.0,
        trusted: bool = True,
    ) -> list[Photographed | Unplaced]:
        """The viewpoints that this exposure newly proves, and the exposure itself if it proves none.

        `scatter` is the metres by which this drone's reports usually err. An untrusted pose proves nothing.
        """
        name, number = exposure.drone, exposure.number
        roll, self._counts[name] = self._rolls.get(name), number
        heard, self._heard[name] = self._heard.get(name), (number, exposure.position)
        if roll is None or heard == self._heard[name]:  # a test photo, or a report that was asked for again
            return []
        place = self._match(roll, exposure, scatter) if trusted else None
        proven = [] if place is None else list(self._inferred(roll, place, exposure))
        roll.last, new = None if place is None else (place, number), None
        if place is not None and roll.viewpoints[place] not in self.done:
            new = roll.viewpoints[place]
            proven.append(_photographed(exposure, new, float(roll.poses[place, 4]), accuracy))
        self.done.update(photo.viewpoint for photo in proven)
        self._awaiting(name, exposure.time).append((exposure.time, new))
        pose = exposure.position, exposure.yaw, exposure.pitch
        unplaced = [Unplaced(exposure.time, name, number, *pose, exposure.shutter_time)] * (new is None)
        return [*proven, *unplaced]

    def settle(self, capture: Capture) -> list[Captured]:
        """A success answers the oldest trigger. A failure might answer any, so all are taken again."""
        name, awaiting = capture.drone, self._awaiting(capture.drone, capture.time)
        answered = [
            awaiting.popleft()[1] for _ in range(min(1, len(awaiting)) if capture.stored else len(awaiting))
        ]
        self.unstored[name] = 0 if capture.stored else self.unstored[name] + 1
        words = [
            Captured(capture.time, name, index, capture.stored) for index in answered if index is not None
        ]
        if not capture.stored:
            self.forget(name, [word.viewpoint for word in words])
        return words

    def forget(self, drone: str, viewpoints: Sequence[int]) -> None:
        self.done.difference_update(viewpoints)
        if roll := self._rolls.get(drone):
            roll.last = None  # so that the count cannot vouch for them

    def _awaiting(self, drone: str, now: float) -> deque[tuple[float, int | None]]:
        awaiting = self._unanswered[drone]
        while awaiting and awaiting[0][0] < now - _CAMERA_ANSWERS:
            awaiting.popleft()
        return awaiting

    def _inferred(self, roll: _Roll, place: int, exposure: Exposure) -> Iterator[Photographed]:
        """A count that rose by one per viewpoint passed proves the photos whose reports were lost."""
        if roll.last and exposure.number - roll.last[1] == place - roll.last[0]:
            for between in range(roll.last[0] + 1, place):
                index, number = roll.viewpoints[between], exposure.number - place + between
                x, y, z, yaw, pitch = roll.poses[between].tolist()
                if index not in self.done:
                    pose = (x, y, z), yaw, pitch
                    yield Photographed(exposure.time, exposure.drone, index, number, *pose, inferred=True)

    def _match(self, roll: _Roll, exposure: Exposure, scatter: float) -> int | None:
        """The nearest viewpoint, or the one that the count points to if that is about as near."""
        if not roll.viewpoints:
            return None
        offsets = np.array(exposure.position) - roll.poses[:, :3]
        metres = np.linalg.norm(offsets, axis=1)
        degrees = np.abs((roll.poses[:, 3] - exposure.yaw + 180) % 360 - 180)
        if exposure.pitch is not None:
            degrees = np.hypot(degrees, roll.poses[:, 4] - exposure.pitch)
        misses = metres + degrees / _DEGREES_TO_A_METRE
        place = int(misses.argmin())
        expected = roll.last[0] + exposure.number - roll.last[1] if roll.last else -1
        if 0 <= expected < len(misses) and misses[expected] <= misses[place] + _AS_NEAR + 2 * scatter:
            place = expected
        wanted = self._viewpoints[roll.viewpoints[place]]
        believed = max(0.0, 1 - 2 * scatter / max(metres[place], 1e-9))  # the rest may be in the report alone
        position = vec3(wanted.position + believed * offsets[place])
        _, _, _, told_yaw, told_pitch = roll.poses[place].tolist()
        taken = Viewpoint(position, exposure.yaw, told_pitch if exposure.pitch is None else exposure.pitch)
        if self._shows(wanted, taken):
            self.misaimed[exposure.drone] = 0
            return place
        if told_yaw == wanted.yaw and met_its_stop(wanted, taken):
            self.downwind.append(wanted.yaw)
        else:
            self.misaimed[exposure.drone] += 1
        return None


def _photographed(
    exposure: Exposure, viewpoint: int, told_pitch: float, accuracy: tuple[float, float] | None
) -> Photographed:
    return Photographed(
        exposure.time,
        exposure.drone,
        viewpoint,
        exposure.number,
        exposure.position,
        exposure.yaw,
        told_pitch if exposure.pitch is None else exposure.pitch,
        confirmed=exposure.confirmed,
        pitch_reported=exposure.pitch is not None,
        accuracy=accuracy,
        shutter_time=exposure.shutter_time,
    )
