"""A whole planned job."""

from dataclasses import dataclass
from typing import Literal

from planner.domain.mission import Mission
from planner.domain.sortie import Sortie
from planner.domain.survey import Survey
from planner.types import Vec3

Objective = Literal["longest", "total"]
Method = Literal["fast", "paper"]


@dataclass(frozen=True)
class Recovery:
    """How the rest finish the job if one drone is lost, whenever that happens."""

    lost: str
    takeover: dict[str, tuple[int, ...]]  # per survivor, the viewpoints it adds after its own, in order
    margin: float  # least charge to spare on any survivor, beyond the reserve; seconds or metres by cost


@dataclass(frozen=True, slots=True)
class ClosePass:
    """A place where two routes come within `separation`, so that only timing keeps the drones apart."""

    drones: tuple[str, str]
    sorties: tuple[int, int]
    position: Vec3
    distance: float  # metres between the routes
    seconds_apart: float  # by the schedule


@dataclass(frozen=True)
class Plan:
    mission: Mission
    survey: Survey
    clusters: tuple[int, ...]  # per viewpoint, from 0
    sorties: tuple[Sortie, ...]  # scheduled; in time order per drone
    recoveries: tuple[Recovery, ...] = ()  # empty unless the mission is robust
    close_passes: tuple[ClosePass, ...] = ()
    method: Method = "fast"
    objective: Objective = "longest"
    notes: tuple[str, ...] = ()  # what the operator should know, such as "not proven optimal"
    fingerprint: str = ""  # of the inputs
    misplacement: float | None = None  # metres at worst, by the control points; None if they do not tell

    @property
    def duration(self) -> float:
        """Seconds until the last drone lands."""
        return max((sortie.landing for sortie in self.sorties), default=0.0)

    def sorties_of(self, drone: str) -> list[Sortie]:
        return [sortie for sortie in self.sorties if sortie.drone == drone]
