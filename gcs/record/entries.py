"""The facts of a flight. Screens, replay, resume and the report are all built from these alone.

Times are seconds on the station's clock.
"""

from dataclasses import dataclass
from typing import Literal

from mavlink_io.failsafe import Failsafe
from mavlink_io.reports import Fix, Status
from planner.domain.sortie import Sortie
from planner.error_budget import ErrorBudget
from planner.types import Segment, Vec3

Phase = Literal[
    "on pad", "needs battery", "ready", "uploading", "launching", "flying", "giving way", "held", "evading",
    "re-planning", "pilot", "failsafe", "lost", "down", "done",
]  # fmt: skip
Level = Literal["info", "warning", "alarm"]


@dataclass(frozen=True, slots=True)
class Opened:
    """The station started, or resumed."""

    time: float
    utc: float  # seconds since 1970 at `time`
    simulated: bool


@dataclass(frozen=True, slots=True)
class Cleared:
    """A drone passed preflight with this failsafe."""

    time: float
    drone: str
    failsafe: Failsafe
    budget: ErrorBudget | None = None


@dataclass(frozen=True, slots=True)
class Overruled:
    """The operator consented to launch a drone whose error budget exceeds the clearance."""

    time: float
    drone: str
    budget: ErrorBudget


@dataclass(frozen=True, slots=True)
class Routed:
    """A drone's work from now on; the first sortie is the one in hand."""

    time: float
    drone: str
    sorties: tuple[Sortie, ...]


@dataclass(frozen=True, slots=True)
class Launched:
    time: float
    drone: str
    sortie: int


@dataclass(frozen=True, slots=True)
class Swapped:
    time: float
    drone: str


@dataclass(frozen=True, slots=True)
class Became:
    time: float
    drone: str
    phase: Phase
    duty: str = "working"  # or returning, recalled or retired


@dataclass(frozen=True, slots=True)
class Photographed:
    time: float
    drone: str
    viewpoint: int
    number: int  # the vehicle's image number
    position: Vec3
    yaw: float
    pitch: float
    inferred: bool = False  # its report was lost: the count proves it, and the pose is the planned one
    confirmed: bool = False  # by the camera itself; else the autopilot only triggered it
    pitch_reported: bool = False  # by the gimbal; else it is the planned one
    accuracy: tuple[float, float] | None = None  # of the position, metres level and in height; None: unknown
    shutter_time: float | None = None  # seconds on the vehicle's own clock, which may restart when it boots


@dataclass(frozen=True, slots=True)
class Unplaced:
    """An exposure that proved no new viewpoint: a repeat, or one that does not show its surface."""

    time: float
    drone: str
    number: int
    position: Vec3
    yaw: float
    pitch: float | None
    shutter_time: float | None = None


@dataclass(frozen=True, slots=True)
class Captured:
    """The camera's word on a photo that was triggered. One that it did not store is to be taken again."""

    time: float
    drone: str
    viewpoint: int
    stored: bool


@dataclass(frozen=True, slots=True)
class KeepOut:
    """Where a drone out of Covey's control may be. No segments: the space is free again."""

    time: float
    drone: str
    segments: tuple[Segment, ...]
    until: float | None  # None: until it is seen on the ground, or the operator says that it is down
    expected: float | None = None  # when a silent drone should be down, unless it has stalled


@dataclass(frozen=True, slots=True)
class Outlook:
    battery_needed: float  # share of a battery that the sortie in hand still needs
    seconds_left: float  # until the drone's last landing


@dataclass(frozen=True, slots=True)
class Forecast:
    time: float
    finish: float  # when the last drone should land
    drones: dict[str, Outlook]
    fleet_held: bool = False


@dataclass(frozen=True, slots=True)
class Event:
    """One line for the operator."""

    time: float
    level: Level
    text: str
    drone: str | None = None


@dataclass(frozen=True, slots=True)
class Finished:
    time: float
    remaining: tuple[int, ...]  # viewpoints without a photo


Entry = (
    Opened | Cleared | Status | Routed | Launched | Swapped | Became | Photographed | KeepOut | Forecast
    | Event | Finished | Overruled | Fix | Unplaced | Captured
)  # fmt: skip
