"""What a vehicle tells the station, in the site's terms. Times are seconds on the station's clock."""

from dataclasses import dataclass
from typing import Literal

from planner.types import Vec3

Mode = Literal["mission", "hold", "return", "land", "manual"]
"""`hold` covers every mode that Covey itself selects to hover or to reposition; `manual` is a pilot's."""


@dataclass(frozen=True, slots=True)
class Status:
    """Sent for each position report of the autopilot itself."""

    drone: str
    time: float
    position: Vec3
    yaw: float  # degrees
    speed: float  # m/s, in three dimensions
    mode: Mode
    armed: bool
    battery: float | None  # share left, 0 to 1; None when the vehicle does not say
    waypoint: int | None  # of the loaded sortie, being flown to or stayed at; None with none loaded


@dataclass(frozen=True, slots=True)
class Exposure:
    """The vehicle's evidence that a photo was taken."""

    drone: str
    time: float
    number: int  # the vehicle's own count, which rises by one per photo
    position: Vec3
    yaw: float
    pitch: float | None  # of the camera; None when the vehicle does not say


@dataclass(frozen=True, slots=True)
class Notice:
    """A warning from the vehicle, in its own words."""

    drone: str
    time: float
    text: str


Report = Status | Exposure | Notice
