"""What the supervisor knows of one drone. Times are on the station's clock."""

import math
from collections import deque
from dataclasses import dataclass, field

from gcs.record.entries import KeepOut
from gcs.supervisor.gauge import Gauge
from gcs.supervisor.messages import Instruction
from gcs.supervisor.scatter import Scatter
from gcs.supervisor.state import ALOFT, HELD, MAY_FLY, MAY_HOVER, Authority, Duty, Link, State
from mavlink_io.failsafe import Failsafe
from mavlink_io.reports import Fix, Mode, Status
from planner.domain.mission import Drone
from planner.domain.sortie import Sortie
from planner.error_budget import ErrorBudget
from planner.traffic.segments import beyond
from planner.types import Vec3

_QUIET = 2.5  # seconds unheard, after which an instruction would only add doubt about what it is doing


@dataclass
class Stay:
    """Where something has been since when."""

    place: Vec3
    since: float

    def follow(self, position: Vec3, now: float, radius: float) -> None:
        if math.dist(position, self.place) > radius:
            self.place, self.since = position, now


@dataclass
class Reports:
    heard_at: float
    at_rest: Stay  # within half a metre
    status: Status | None = None  # None until it is first heard
    listening_since: float = -math.inf  # silence from before the station started does not lose a drone
    scatter: Scatter = field(default_factory=Scatter)


@dataclass
class Accuracy:
    """How well it knows where it is, against what preflight allowed for."""

    budget: ErrorBudget | None = None  # None in a flight that an earlier release began
    fix: Fix | None = None
    height_errors: deque[float] = field(default_factory=lambda: deque(maxlen=7))  # the latest of this flight
    trouble: str = ""  # why its position cannot be trusted just now
    trouble_since: float = math.inf
    spent: bool = False  # the trouble has lasted


@dataclass
class Route:
    queue: list[Sortie] = field(default_factory=list)  # the first is in hand
    loaded: Sortie | None = None  # read back from the vehicle
    underway: Sortie | None = None  # the last that it was told to fly; None once it has landed
    earlier_paths: list[list[Vec3]] = field(default_factory=list)  # flown since take-off, before that one
    leg: int = 0  # of `underway`
    leg_since: float = 0.0
    leg_timed: bool = False  # flown without a pause so far, so it tells the pace
    strays: int = 0  # reports in a row from off the route
    sorties_begun: int = 0

    @property
    def in_hand(self) -> Sortie | None:
        return self.queue[0] if self.queue else None

    @property
    def leg_in_hand(self) -> int:
        return self.leg if self.underway is self.in_hand else 0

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
    def has_photos_ahead(self) -> bool:
        ahead = self.in_hand.waypoints[self.leg_in_hand :] if self.in_hand else ()
        return any(waypoint.viewpoint is not None for waypoint in ahead)

    def has_passed(self, leg: int, position: Vec3) -> bool:
        """Whether it is beyond a photo in line. ArduPilot does not say how far along a row it is."""
        assert self.underway is not None
        before, photo = self.underway.waypoints[leg - 1 : leg + 1]
        return (
            photo.passage == "straight"
            and not photo.wait
            and beyond(position, before.position, photo.position) >= 0
        )

    def begin(self, sortie: Sortie) -> None:
        flown = [*self.underway.path[: self.leg], sortie.path[0]] if self.underway else None
        self.earlier_paths = [*self.earlier_paths, flown] if flown and sortie.airborne else []
        self.underway, self.sorties_begun = sortie, sortie.number
        self.leg, self.leg_timed, self.strays = 1, False, 0


@dataclass
class Hover:
    waiting: Stay  # since it last got on with a sortie
    station: Vec3 | None = None  # where it should hover or is being moved to; None until it has stopped
    giving_way_since: float | None = None  # None while the interlock lets it fly
    moving_at: float = 0.0  # when it last reported that it was not still
    strays: int = 0  # reports in a row from off its station
    drifts: int = 0  # times that it had to be brought back
    corrections: int = 0  # moves back on to its leg since it last flew


@dataclass
class Commands:
    pending: Instruction | None = None  # not answered yet
    sent_at: float = 0.0
    answered_at: float = -math.inf
    unanswered_since: float | None = None  # of a run of failed changes of mode
    obeyed: bool = True  # the last instruction that was answered or given up on
    failures: int = 0  # uploads or launches in a row
    seconds_per_waypoint: float = 0.5  # of an upload, as last measured


@dataclass
class Pad:
    spare_batteries: int
    waiting_since: float = 0.0  # for the operator
    awaits_swap: bool = False
    swapped_at: float = -math.inf
    cleared: bool = False  # by the operator, for one take-off


@dataclass(eq=False)
class SupervisedDrone:
    spec: Drone
    gauge: Gauge
    reports: Reports
    hover: Hover
    pad: Pad
    lowest_ground: float  # z that a landing or a fall anywhere on the site may reach
    state: State = field(default_factory=State)
    entered: dict[type, float] = field(default_factory=dict)  # when each part of the state last changed
    route: Route = field(default_factory=Route)
    commands: Commands = field(default_factory=Commands)
    failsafe: Failsafe = field(default_factory=Failsafe)
    keep_out: KeepOut | None = None  # where it may be, while it is out of Covey's control
    accuracy: Accuracy = field(default_factory=Accuracy)
    slowed_by: float = 1.0  # its predicted times, for a wind that may not blow
    mishaps: int = 0
    alarmed_at: dict[str, float] = field(default_factory=dict)  # by subject, so that alarms are spaced out

    @property
    def name(self) -> str:
        return self.spec.name

    @property
    def position(self) -> Vec3:
        return self.reports.status.position if self.reports.status else self.spec.pad

    @property
    def noise(self) -> float:
        """Metres by which its reported position ordinarily errs. Every limit on it is widened by this."""
        return self.reports.scatter.metres

    @property
    def mode(self) -> Mode:
        return self.reports.status.mode if self.reports.status else "hold"

    @property
    def aloft(self) -> bool:
        """From the launch command until it is seen to be down."""
        return self.state.motion in ALOFT

    @property
    def may_fly(self) -> bool:
        return self.state.motion in MAY_FLY

    @property
    def may_hover(self) -> bool:
        return self.state.motion in MAY_HOVER

    @property
    def held(self) -> bool:
        return self.state.motion in HELD

    @property
    def controlled(self) -> bool:
        return self.state.link is Link.LIVE and self.state.authority is Authority.COVEY

    @property
    def flown_by_us(self) -> bool:
        return self.controlled and self.aloft

    @property
    def working(self) -> bool:
        return self.state.duty is Duty.WORKING

    @property
    def sent_home(self) -> bool:
        """So it flies even while the fleet is held."""
        return self.state.duty is Duty.RETURNING or self.state.duty is Duty.RECALLED

    def is_quiet(self, now: float) -> bool:
        return self.reports.status is None or now - self.reports.heard_at > _QUIET

    def may_alarm(self, subject: str, now: float, spacing: float) -> bool:
        """True at most once in so many seconds."""
        if now - self.alarmed_at.get(subject, -math.inf) < spacing:
            return False
        self.alarmed_at[subject] = now
        return True
