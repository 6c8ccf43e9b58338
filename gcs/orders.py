"""What the operator can tell the fleet."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["launch", "hold", "resume", "recall", "swapped", "down", "disarm", "rejoin"]


@dataclass(frozen=True, slots=True)
class Order:
    """`launch` starts the job, and later clears a drone that has landed to take off again.
    It and `recall` take one drone or, with none named, all.

    `swapped` confirms a fresh battery and a clear pad, `down` that a lost drone is on the ground,
    `disarm` that one which has landed and stays armed is truly on the ground, so that its motors may be
    stopped, and `rejoin` that Covey may use a drone again after a pilot, a recall or a fault took it out.
    """

    kind: Kind
    drone: str | None = None
