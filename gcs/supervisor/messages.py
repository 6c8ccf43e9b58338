"""What goes into the supervisor, and the commands that come out."""

from dataclasses import dataclass

from gcs.orders import Order
from gcs.record.entries import Cleared, Overruled
from mavlink_io.reports import Report
from planner.contingency.replan import Replan, Situation
from planner.domain.sortie import Sortie
from planner.types import Vec3


@dataclass(frozen=True, eq=False)
class Load:
    """Upload, read back and set the index."""

    drone: str
    sortie: Sortie


@dataclass(frozen=True, eq=False)
class Launch:
    drone: str


@dataclass(frozen=True, eq=False)
class Hold:
    drone: str


@dataclass(frozen=True, eq=False)
class Resume:
    drone: str


@dataclass(frozen=True, eq=False)
class GoTo:
    drone: str
    position: Vec3


@dataclass(frozen=True, eq=False)
class Disarm:
    """By force. Only ever on the word of an operator who sees the drone on the ground."""

    drone: str


Instruction = Load | Launch | Hold | Resume | GoTo | Disarm
"""Answered by `Completed`. A drone has one at a time."""


@dataclass(frozen=True)
class Cancel:
    """Abort the drone's instruction."""

    drone: str


@dataclass(frozen=True)
class AskLastExposure:
    drone: str


@dataclass(frozen=True)
class SetHeartbeats:
    """Without our heartbeats a drone that still hears us runs its link-loss failsafe, at a known time."""

    drone: str
    on: bool


@dataclass(frozen=True, eq=False)
class Solve:
    """Answered by `Solved`."""

    situation: Situation


@dataclass(frozen=True)
class KillSolver:
    """And start a fresh one. Its answer is no longer wanted."""


Command = Instruction | Cancel | AskLastExposure | SetHeartbeats | Solve | KillSolver


@dataclass(frozen=True)
class Completed:
    instruction: Instruction
    error: str | None = None


@dataclass(frozen=True)
class Solved:
    request: Solve
    answer: Replan | str  # or why there is none


@dataclass(frozen=True)
class Tick:
    time: float


Input = Report | Cleared | Overruled | Order | Completed | Solved | Tick
