"""What a vehicle tells the station, in the site's terms. Times are seconds on the station's clock."""

from dataclasses import dataclass
from typing import Literal

from planner.types import Vec3

Mode = Literal["mission", "hold", "return", "land", "manual"]
"""`hold` covers every mode that Covey itself selects to hover or to reposition; `manual` is a pilot's."""
FixGrade = Literal["no", "3D", "RTK float", "RTK"]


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
    """The vehicle's evidence that its camera was triggered."""

    drone: str
    time: float
    number: int  # the vehicle's own count, which rises by one per photo
    position: Vec3
    yaw: float
    pitch: float | None  # of the camera; None when the vehicle does not say
    confirmed: bool = False  # the camera itself is the witness, as through its hot shoe
    shutter_time: float | None = None  # seconds on the vehicle's own clock, which may restart when it boots


@dataclass(frozen=True, slots=True)
class Capture:
    """A camera's own word on what became of its latest trigger."""

    drone: str
    time: float
    stored: bool


@dataclass(frozen=True, slots=True)
class Fix:
    """How well the vehicle knows where it is. Sent for each report of its satellite receiver."""

    drone: str
    time: float
    grade: FixGrade
    accuracy: tuple[float, float]  # metres level and in height: as reported, or else usual for the grade
    sound: bool = True  # its estimator reports no trouble
    height_error: float | None = None  # metres that it reckons itself above where the satellites put it


@dataclass(frozen=True, slots=True)
class Notice:
    """A warning from the vehicle, in its own words."""

    drone: str
    time: float
    text: str


Report = Status | Exposure | Capture | Fix | Notice
