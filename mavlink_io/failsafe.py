"""What a vehicle will do by itself, as its parameters say."""

from dataclasses import dataclass
from typing import Literal

LATEST_SHARE, EARLIEST_SHARE = 0.5, 0.75
"""Of `planning.reserve`, what a battery failsafe should find left. Any earlier, it ends sound sorties."""

Action = Literal["none", "hold", "land", "return", "retrace", "retrace or return"]
"""`return` climbs and flies straight home; `retrace` stays on the sortie's own legs, either way."""


@dataclass(frozen=True, slots=True)
class Failsafe:
    in_mission: Action = "none"  # on losing the link while flying a mission; `none` flies on
    in_hold: Action = "none"  # on losing the link while held
    delay: float = 0.0  # seconds of silence before either
    low_battery: Action = "none"
    return_altitude: float = 0.0  # z in the site frame
    low_charge: float = (
        0.0  # share of the battery left when `low_battery` begins; 0 if it goes by voltage alone
    )
