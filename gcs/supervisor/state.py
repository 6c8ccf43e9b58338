"""A drone's state in four separate parts, and every way in which it can change.

`Fleet.change` is the one place that applies these tables. `deadlines.py` ends every state that waits.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeVar


class Link(Enum):
    LIVE = auto()
    DEAF = auto()  # heard, but not known to obey
    LOST = auto()  # silent for longer than `link_timeout`


class Authority(Enum):
    """Who flies it."""

    COVEY = auto()
    PILOT = auto()
    FAILSAFE = auto()
    ABANDONED = auto()  # Covey has stopped its heartbeats, so that its failsafe acts
    NOBODY = auto()  # it is down, and cannot be launched


class Motion(Enum):
    GROUNDED = auto()
    FLYING = auto()  # its mission, from the launch command to the landing
    STOPPING = auto()  # told to hold, and that is not confirmed: it may fly or hover
    BRAKING = auto()
    HOVERING = auto()
    MOVING_ASIDE = auto()  # along one straight leg, outside its mission
    STARTING = auto()  # told to resume, and that is not confirmed: it may fly or hover
    UNGUIDED = auto()  # in a mode of its pilot's or its failsafe's
    STILL_ARMED = auto()  # it has come down, and its motors have not stopped


class Duty(Enum):
    WORKING = "working"
    RETURNING = "returning"  # comes home, even while the fleet is held, and then works again
    RECALLED = "recalled"  # comes home in the same way, and stays there
    RETIRED = "retired"  # gets no more work


class Cause(Enum):
    TIMED_OUT = auto()
    HEARD = auto()
    UNANSWERED = auto()
    ANSWERED = auto()

    PILOT_SEEN = auto()
    FAILSAFE_SEEN = auto()
    GIVEN_UP = auto()
    HANDED_BACK = auto()

    LAUNCH_SENT = auto()
    HOLD_SENT = auto()
    HOLD_CONFIRMED = auto()
    SETTLED = auto()
    MOVE_SENT = auto()
    ARRIVED = auto()
    RESUME_SENT = auto()
    RESUME_CONFIRMED = auto()
    SEEN_FLYING = auto()
    SEEN_HOVERING = auto()
    SEEN_UNGUIDED = auto()
    RESTARTED = auto()  # the station: its last instruction may or may not have arrived
    CAME_TO_REST = auto()
    LANDED_ON_PAD = auto()
    LANDED_ELSEWHERE = auto()
    PRESUMED_DOWN = auto()

    SENT_HOME = auto()
    RECALLED = auto()
    RETIRED = auto()
    FLEET_HELD = auto()
    REJOINED = auto()


Part = TypeVar("Part", Link, Authority, Motion, Duty)
Table = dict[Cause, dict[Part, Part]]
"""Per cause, from and to. A state that is not listed stays as it is."""

HELD = frozenset({Motion.BRAKING, Motion.HOVERING, Motion.MOVING_ASIDE})
MAY_HOVER = HELD | {Motion.STOPPING, Motion.STARTING}
MAY_FLY = frozenset({Motion.FLYING, Motion.STOPPING, Motion.STARTING})
ALOFT = MAY_HOVER | MAY_FLY | {Motion.UNGUIDED}

_LINK: Table[Link] = {
    Cause.TIMED_OUT: dict.fromkeys(Link, Link.LOST),
    Cause.HEARD: {Link.LOST: Link.DEAF},
    Cause.UNANSWERED: {Link.LIVE: Link.DEAF},
    Cause.ANSWERED: {Link.DEAF: Link.LIVE},
    Cause.LANDED_ON_PAD: dict.fromkeys(Link, Link.LIVE),
    Cause.LANDED_ELSEWHERE: dict.fromkeys(Link, Link.LIVE),
}
_AUTHORITY: Table[Authority] = {
    Cause.PILOT_SEEN: dict.fromkeys(Authority, Authority.PILOT),
    Cause.FAILSAFE_SEEN: {Authority.COVEY: Authority.FAILSAFE},
    Cause.GIVEN_UP: {Authority.COVEY: Authority.ABANDONED},
    Cause.HANDED_BACK: dict.fromkeys((Authority.PILOT, Authority.FAILSAFE), Authority.COVEY),
    Cause.REJOINED: dict.fromkeys(Authority, Authority.COVEY),
    Cause.CAME_TO_REST: dict.fromkeys(Authority, Authority.NOBODY),
    Cause.LANDED_ON_PAD: dict.fromkeys(Authority, Authority.COVEY),
    Cause.LANDED_ELSEWHERE: dict.fromkeys(Authority, Authority.NOBODY),
}
_MOTION: Table[Motion] = {
    Cause.LAUNCH_SENT: {Motion.GROUNDED: Motion.FLYING},
    Cause.HOLD_SENT: dict.fromkeys((Motion.FLYING, Motion.STARTING, Motion.UNGUIDED), Motion.STOPPING),
    Cause.HOLD_CONFIRMED: dict.fromkeys((Motion.STOPPING, Motion.MOVING_ASIDE), Motion.BRAKING),
    Cause.SETTLED: {Motion.BRAKING: Motion.HOVERING},
    Cause.MOVE_SENT: dict.fromkeys(HELD, Motion.MOVING_ASIDE),
    Cause.ARRIVED: {Motion.MOVING_ASIDE: Motion.BRAKING},
    Cause.RESUME_SENT: dict.fromkeys(MAY_HOVER, Motion.STARTING),
    Cause.RESUME_CONFIRMED: {Motion.STARTING: Motion.FLYING},
    Cause.SEEN_FLYING: dict.fromkeys(Motion, Motion.FLYING),
    Cause.SEEN_HOVERING: dict.fromkeys(set(Motion) - HELD, Motion.BRAKING),
    Cause.SEEN_UNGUIDED: dict.fromkeys(Motion, Motion.UNGUIDED),
    Cause.RESTARTED: dict.fromkeys(ALOFT, Motion.STOPPING),
    Cause.CAME_TO_REST: dict.fromkeys(ALOFT, Motion.STILL_ARMED),
    Cause.LANDED_ON_PAD: dict.fromkeys(Motion, Motion.GROUNDED),
    Cause.LANDED_ELSEWHERE: dict.fromkeys(Motion, Motion.GROUNDED),
    Cause.PRESUMED_DOWN: dict.fromkeys(Motion, Motion.GROUNDED),
}
_DUTY: Table[Duty] = {
    Cause.SENT_HOME: {Duty.WORKING: Duty.RETURNING, Duty.RETIRED: Duty.RECALLED},
    Cause.RECALLED: dict.fromkeys(Duty, Duty.RECALLED),
    Cause.RETIRED: {Duty.WORKING: Duty.RETIRED, Duty.RETURNING: Duty.RECALLED},
    Cause.FLEET_HELD: {Duty.RETURNING: Duty.WORKING, Duty.RECALLED: Duty.RETIRED},
    Cause.REJOINED: dict.fromkeys(Duty, Duty.WORKING),
    Cause.LANDED_ON_PAD: {Duty.RETURNING: Duty.WORKING},
}


@dataclass(frozen=True, slots=True)
class State:
    link: Link = Link.LIVE
    authority: Authority = Authority.COVEY
    motion: Motion = Motion.GROUNDED
    duty: Duty = Duty.WORKING

    def after(self, cause: Cause) -> "State":
        return State(
            _next(_LINK, cause, self.link),
            _next(_AUTHORITY, cause, self.authority),
            _next(_MOTION, cause, self.motion),
            _next(_DUTY, cause, self.duty),
        )


def _next(table: Table[Part], cause: Cause, part: Part) -> Part:
    return table.get(cause, {}).get(part, part)
