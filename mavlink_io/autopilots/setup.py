"""What Covey needs of each autopilot's parameters."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Literal, Protocol

from mavlink_io.failsafe import EARLIEST_SHARE, Action
from mavlink_io.link.camera import Payload
from planner.flight_model import FlightModel

Values = Mapping[str, float]
"""A vehicle's parameters, under the names and in the units of the release that was flown."""

Reaction = Action | Literal["unchecked"]
"""`unchecked` is a path that Covey cannot know, or cutting the motors."""

Cause = Literal["link", "battery", "remote control", "limits"]
IN_TIME = "act while a return still fits, and after sorties should have ended"
BY_GNSS = "take the height from the RTK fix, since a barometer drifts"
LINK_DELAY = 60.0  # seconds: time for the others to clear the way home of a drone that was held


@dataclass(frozen=True, slots=True)
class Need:
    name: str
    value: float  # NaN where it depends on the hardware, so that Covey has none to offer
    why: str
    low: float | None = None  # the range that will do; by default only `value` does
    high: float | None = None
    choices: tuple[float, ...] = ()  # instead of a range: other values that will do
    bits: bool = False  # `value` is flags to be set, beside any others
    blocks: bool = False  # unmet, it stops the launch; else it warns
    optional: bool = False  # some builds lack it, and then behave as wanted

    def is_met(self, actual: float) -> bool:
        if self.bits:
            return int(actual) & int(self.value) == self.value
        low, high = (self.value if limit is None else limit for limit in (self.low, self.high))
        return actual in self.choices or low - 1e-3 <= actual <= high + 1e-3

    def cure(self, actual: float) -> float:
        return int(actual) | int(self.value) if self.bits else self.value


def near(name: str, value: float, why: str) -> Need:
    return Need(name, value, why, low=0.9 * value, high=1.1 * value)


def at_least(name: str, value: float, why: str) -> Need:
    return Need(name, value, why, high=math.inf, blocks=True)


@dataclass(frozen=True, slots=True)
class Demands:
    """What one drone's part in a plan asks of its vehicle. Heights are metres above its pad."""

    model: FlightModel
    pitches: tuple[float, float]  # the lowest and highest of any photo, degrees
    overhung: bool  # so it cannot return by climbing and flying straight home
    return_height: float
    fence_height: float
    return_charge: float  # share of a battery that its longest return takes
    low_charge: tuple[float, float]  # the least and the most that should be left when its failsafe acts
    wind: float = 0.0  # m/s
    cells: int | None = None  # of its pack; None before it is heard, or if its voltage does not tell
    rtk: bool = False  # it has an RTK fix
    passes: bool = False  # it takes photos without stopping

    def pacing(self, name: str, value: float) -> Need:
        """A rate, an acceleration or a jerk that the plan was made for."""
        if not self.passes:
            return near(name, value, "the plan's times and battery margins assume it")
        why = "sharp photos in a pass, and the room left for its corners, depend on it"
        return Need(name, value, why, low=0.9 * value, high=1.02 * value, blocks=True)

    @property
    def reserve_lacking(self) -> float | None:
        """The `planning.reserve` that lets the battery failsafe act in time, if the plan's does not."""
        if self.overhung or self.return_charge <= self.low_charge[1]:
            return None
        return math.ceil(round(100 * self.return_charge / EARLIEST_SHARE, 6)) / 100


@dataclass(frozen=True, slots=True)
class Reactions:
    """What a vehicle does by itself."""

    link_in_mission: Reaction
    link_in_hold: Reaction
    link_delay: float
    battery: Reaction
    low_charge: float  # share of the battery left when it does that; 0 if it goes by voltage alone
    last_of_battery: Reaction  # `land` is right here, whatever is below
    remote_control: Reaction
    fence: Reaction
    return_height: float  # metres above its pad
    short_of_time: Reaction = "none"  # when it reckons that its battery only just gets it home
    limits: tuple[Reaction, ...] = ()  # to its own limits on wind, flight time and accuracy


class Setup(Protocol):
    renamed: ClassVar[Mapping[str, tuple[str, float]]]  # in later releases: the name, and the unit's factor
    whole_numbers: ClassVar[tuple[str, ...]]  # how integers' names begin; knowing it saves a second request
    after_reboot: ClassVar[Mapping[str, bool]]  # these act only from the next boot; if true, a launch waits
    also_read: ClassVar[tuple[str, ...]]  # beyond those in the needs; every release has the first

    def needs(self, demands: Demands, values: Values) -> dict[str, list[Need]]:
        """By the name of their check. With no `values`, those of a vehicle set up as usual."""

    def failsafe_needs(self, demands: Demands, values: Values) -> dict[Cause, list[Need]]:
        """What gives the best reaction to each cause."""

    def return_needs(self, demands: Demands) -> list[Need]:
        """What makes a return climb to a safe height and fly straight to the pad. The height comes first."""

    def has_gnss_height(self, values: Values) -> bool:
        """Else its height may drift."""

    def payload(self, values: Values) -> Payload: ...

    def reactions(self, values: Values) -> Reactions:
        """Raises `KeyError` for a parameter that is missing."""
