"""The state of a flight, folded from its entries: what the screens and the report show."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from gcs.record import entries as e
from mavlink_io.failsafe import Failsafe
from mavlink_io.reports import Fix, Status
from planner.domain.plan import Plan
from planner.domain.sortie import Sortie
from planner.error_budget import ErrorBudget
from planner.types import Vec3

TRAIL_STEP = 0.5  # metres between the points kept of a trail, so that hovering adds none
TRAIL_BREAK = 4.0  # seconds of silence after which nobody knows which way the drone went


@dataclass(slots=True)
class Flown:
    """From a take-off to the next landing."""

    number: int
    launch: float
    end: float  # when it disarmed, or was last heard in the air
    length: float = 0.0


@dataclass
class DroneState:
    name: str
    index: int  # in the fleet
    sorties: tuple[Sortie, ...]  # its work from now on
    phases: list[tuple[float, e.Phase]] = field(default_factory=list)  # each with its start
    status: Status | None = None  # None until it is first heard
    fix: Fix | None = None
    budget: ErrorBudget | None = None
    outlook: e.Outlook | None = None
    failsafe: Failsafe | None = None
    keep_out: e.KeepOut | None = None
    trails: list[list[Vec3]] = field(default_factory=list)  # one per stretch without a silence
    flown: list[Flown] = field(default_factory=list)
    photos: int = 0
    swaps: int = 0

    @property
    def phase(self) -> e.Phase:
        return self.phases[-1][1] if self.phases else "on pad"

    def hear(self, status: Status) -> None:
        before, self.status = self.status, status
        if self.flown and (
            status.armed or (before and before.armed and status.time - before.time < TRAIL_BREAK)
        ):
            self.flown[-1].end = status.time
        if not status.armed:
            return
        step = math.dist(self.trails[-1][-1], status.position) if self.trails else 0.0
        if before is None or not before.armed or status.time - before.time > TRAIL_BREAK:
            self.trails.append([status.position])
        elif step >= TRAIL_STEP:
            self.trails[-1].append(status.position)
        else:
            step = 0.0
        if self.flown:
            self.flown[-1].length += step


@dataclass(frozen=True, slots=True)
class Takeover:
    """Photos that changed hands in the latest re-plan."""

    time: float
    gains: Counter[str]  # per drone that took some on


class Board:
    def __init__(self, plan: Plan, entries: Iterable[e.Entry] = ()) -> None:
        self.plan = plan
        self.time = 0.0  # of the latest entry
        self.started: float | None = None  # the first launch
        self.openings: list[e.Opened] = []
        self.drones = {
            drone.name: DroneState(drone.name, index, tuple(plan.sorties_of(drone.name)))
            for index, drone in enumerate(plan.mission.fleet)
        }
        self.owners = [-1] * len(plan.survey.viewpoints)  # who took each photo or is to, by index
        self.taken = bytearray(len(self.owners))  # 1 for each viewpoint that has its photo
        self.exposures: list[e.Photographed] = []  # repeats included
        self.unplaced: list[e.Unplaced] = []
        self.confirmed = 0  # photos for which the camera itself vouches; the rest were only triggered
        self.cluster_sizes = Counter(plan.clusters)
        self.cluster_done: Counter[int] = Counter()
        self.events: list[e.Event] = []
        self.forecast: e.Forecast | None = None
        self.takeover: Takeover | None = None
        self.unrouted = 0  # photos still to take that are on no drone's route
        self.finished: e.Finished | None = None
        for drone in self.drones.values():
            self._assign(drone)
        for entry in entries:
            self.apply(entry)

    @property
    def done(self) -> int:
        """Viewpoints that have their photo."""
        return self.cluster_done.total()

    @property
    def total(self) -> int:
        return len(self.taken)

    @property
    def simulated(self) -> bool:
        return any(opening.simulated for opening in self.openings)

    @property
    def held(self) -> bool:
        return self.forecast is not None and self.forecast.fleet_held

    @property
    def last_landing(self) -> float:
        """Seconds from the first launch until a drone was last seen in the air."""
        ends = [self.elapsed(drone.flown[-1].end) for drone in self.drones.values() if drone.flown]
        return max(ends, default=0.0)

    def elapsed(self, time: float) -> float:
        """Seconds from the first launch, which is the plan's clock; 0 before it."""
        return 0.0 if self.started is None else max(0.0, time - self.started)

    def utc(self, time: float) -> float | None:
        """Seconds since 1970, by the station that was running at that time."""
        if not self.openings:
            return None
        opening = next((o for o in reversed(self.openings) if o.time <= time), self.openings[0])
        return opening.utc + time - opening.time

    def apply(self, entry: e.Entry) -> None:
        self.time = max(self.time, entry.time)
        match entry:
            case Status():
                self.drones[entry.drone].hear(entry)
            case e.Opened():
                self.openings.append(entry)
                self.finished = None
            case e.Event():
                self.events.append(entry)
            case e.Forecast():
                self.forecast = entry
                for drone in self.drones.values():
                    drone.outlook = entry.drones.get(drone.name)
            case e.Finished():
                self.finished = entry
            case _:
                self._apply_to(self.drones[entry.drone], entry)

    def _apply_to(self, drone: DroneState, entry: e.Entry) -> None:
        match entry:
            case e.Cleared():
                drone.failsafe, drone.budget = entry.failsafe, entry.budget
            case Fix():
                drone.fix = entry
            case e.Unplaced():
                self.unplaced.append(entry)
            case e.Captured():
                self._settle_photo(drone, entry)
            case e.Routed():
                self._route(drone, entry)
            case e.Launched():
                if self.started is None:
                    self.started = entry.time
                if not (drone.flown and drone.status and drone.status.armed):  # else a new route in the air
                    drone.flown.append(Flown(entry.sortie, entry.time, entry.time))
            case e.Swapped():
                drone.swaps += 1
            case e.Became() if not drone.phases or entry.phase != drone.phase:
                drone.phases.append((entry.time, entry.phase))
                if entry.phase == "lost":
                    self.takeover = None  # it answered an earlier loss
            case e.KeepOut():
                drone.keep_out = entry if entry.segments else None
            case e.Photographed():
                self.exposures.append(entry)
                self._count(drone, entry.viewpoint, 1)
                self.confirmed += entry.confirmed

    def _settle_photo(self, drone: DroneState, word: e.Captured) -> None:
        for index in reversed(range(len(self.exposures))):
            if (photo := self.exposures[index]).viewpoint != word.viewpoint:
                continue
            self.confirmed += word.stored - photo.confirmed
            if word.stored:
                self.exposures[index] = replace(photo, confirmed=True)
            else:
                del self.exposures[index]
                pose = photo.position, photo.yaw, photo.pitch
                self.unplaced.append(
                    e.Unplaced(photo.time, drone.name, photo.number, *pose, photo.shutter_time)
                )
                self._count(drone, word.viewpoint, 0)
            return

    def _count(self, drone: DroneState, viewpoint: int, taken: int) -> None:
        if change := taken - self.taken[viewpoint]:
            self.taken[viewpoint], self.owners[viewpoint] = taken, drone.index
            self.cluster_done[self.plan.clusters[viewpoint]] += change
            drone.photos += change

    def _route(self, drone: DroneState, entry: e.Routed) -> None:
        drone.sorties = entry.sorties
        if gained := self._assign(drone):
            if self.takeover is None or self.takeover.time != entry.time:
                self.takeover = Takeover(entry.time, Counter())
            self.takeover.gains[drone.name] += gained
        routed = {v for other in self.drones.values() for sortie in other.sorties for v in sortie.viewpoints}
        self.unrouted = self.total - self.done - sum(not self.taken[viewpoint] for viewpoint in routed)

    def _assign(self, drone: DroneState) -> int:
        """Mark the drone as the owner of its work. Returns how much of that was not its own before."""
        gained = [
            viewpoint
            for sortie in drone.sorties
            for viewpoint in sortie.viewpoints
            if self.owners[viewpoint] != drone.index and not self.taken[viewpoint]
        ]
        for viewpoint in gained:
            self.owners[viewpoint] = drone.index
        return len(gained)
