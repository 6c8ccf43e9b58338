"""What the supervisor knows of one drone."""

import math
from dataclasses import dataclass, field
from typing import Literal

from gcs.record.entries import KeepOut, Phase
from gcs.supervisor.gauge import Gauge
from gcs.supervisor.messages import Instruction
from mavlink_io.failsafe import Failsafe
from mavlink_io.reports import Status
from planner.contingency.replan import HOME_UPLOAD_SECONDS
from planner.domain.mission import Drone
from planner.domain.sortie import Sortie
from planner.types import Vec3

Custody = Literal["ours", "silent", "deaf", "abandoned", "pilot", "failsafe", "down"]
"""Who flies it. `deaf` is heard but does not obey; `abandoned` is left to its failsafe on purpose."""

_STILL = 0.35  # m/s
_ON_PAD = 2.0  # metres, level
_QUIET = 2.5  # seconds unheard, after which an instruction would only add doubt about what it is doing


@dataclass(eq=False)
class Aircraft:
    drone: Drone
    gauge: Gauge
    spare_batteries: int
    lowest_ground: float  # z that a landing or a fall anywhere on the site may reach
    failsafe: Failsafe = field(default_factory=Failsafe)
    custody: Custody = "ours"
    phase: Phase | None = None  # as last journalled
    keep_out: KeepOut | None = None
    overdue: bool = False  # the operator was asked to look for it

    status: Status | None = None
    heard_at: float = 0.0
    listening_since: float = -math.inf  # silence from before the station started does not lose a drone
    journalled_at: float = -math.inf
    aloft: bool = False  # from the launch command until it is seen disarmed
    may_fly: bool = False  # its mission; with `may_hover` while a change of mode is unconfirmed
    may_hover: bool = False
    refuge: Vec3 | None = None  # where it was sent to get out of the way
    giving_way: bool = False

    queue: list[Sortie] = field(default_factory=list)  # the first is in hand
    loaded: Sortie | None = None  # read back from the vehicle
    underway: Sortie | None = None  # the last that it was told to fly
    earlier_paths: list[list[Vec3]] = field(default_factory=list)  # flown since take-off, before it
    leg: int = 0  # of `underway`
    leg_since: float = 0.0
    leg_timed: bool = False  # flown without a pause so far, so it tells the pace
    strays: int = 0  # reports in a row from off the route
    sorties_begun: int = 0

    instruction: Instruction | None = None  # not answered yet
    instructed_at: float = 0.0
    upload_seconds: float = HOME_UPLOAD_SECONDS  # the longest so far, as a guess at the next
    answered_at: float = -math.inf
    unanswered_since: float | None = None  # of a run of failed changes of mode
    obeyed: bool = True  # the last instruction that was answered or given up on
    failures: int = 0  # uploads or launches in a row

    mishaps: int = 0
    retired: bool = False  # gets no more work
    recalled: bool = False  # flies home even while the fleet is held
    awaits_swap: bool = False
    swapped_at: float = -math.inf
    cleared: bool = False  # by the operator, for one take-off
    battery_warned_at: float = -math.inf

    @property
    def name(self) -> str:
        return self.drone.name

    @property
    def position(self) -> Vec3:
        return self.status.position if self.status else self.drone.pad

    @property
    def is_on_pad(self) -> bool:
        return math.dist(self.position[:2], self.drone.pad[:2]) <= _ON_PAD

    @property
    def in_hand(self) -> Sortie | None:
        return self.queue[0] if self.queue else None

    @property
    def leg_in_hand(self) -> int:
        return self.leg if self.underway is self.in_hand else 0

    @property
    def flown_by_us(self) -> bool:
        return self.aloft and self.custody == "ours"

    @property
    def taking_off(self) -> bool:
        return self.underway is not None and not self.underway.airborne and self.leg <= 1

    @property
    def on_last_leg(self) -> bool:
        """In its own pad's column on the way down, where it is in nobody's way."""
        return self.underway is not None and self.leg == len(self.underway.waypoints) - 1

    @property
    def landing(self) -> bool:
        return self.on_last_leg and self.underway is self.in_hand

    @property
    def held(self) -> bool:
        return self.may_hover and not self.may_fly

    @property
    def still(self) -> bool:
        status = self.status
        hovering = status is not None and status.mode == "hold" and status.speed < _STILL
        return self.held and hovering and self.refuge is None

    def is_quiet(self, now: float) -> bool:
        return self.status is None or now - self.heard_at > _QUIET

    def begin(self, sortie: Sortie) -> None:
        flown = [*self.underway.path[: self.leg], sortie.path[0]] if self.underway else None
        self.earlier_paths = [*self.earlier_paths, flown] if flown and sortie.airborne else []
        self.underway, self.sorties_begun = sortie, sortie.number
        self.leg, self.leg_timed, self.strays = 1, False, 0
