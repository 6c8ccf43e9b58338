"""What a vehicle will do by itself, as its parameters say."""

from dataclasses import dataclass
from typing import Literal

Action = Literal["none", "hold", "land", "return", "retrace"]
"""`return` climbs and flies straight home; `retrace` stays on the sortie's own legs, either way."""


@dataclass(frozen=True, slots=True)
class Failsafe:
    in_mission: Action = "none"  # on losing the link while flying a mission; `none` flies on
    in_hold: Action = "none"  # on losing the link while held
    delay: float = 0.0  # seconds of silence before either
    low_battery: Action = "none"
    return_altitude: float = 0.0  # z in the site frame
