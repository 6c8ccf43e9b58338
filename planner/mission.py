"""What a mission file says. Reading one, with its error messages, is `planner.inputs`."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from planner.types import Vec3

Autopilot = Literal["px4", "ardupilot"]
Cost = Literal["time", "length"]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Site(Section):
    latitude: float = Field(ge=-90, le=90, description="Of the site origin, degrees")
    longitude: float = Field(ge=-180, le=180, description="Of the site origin, degrees")
    altitude: float = Field(description="Of the site origin, metres above sea level")


class Model(Section):
    mesh: Path | None = None
    box: Vec3 | None = None
    units: str | None = None
    up: Literal["x", "y", "z", "-x", "-y", "-z"] | None = None
    scale: float = Field(default=1, gt=0)
    origin: Vec3 | None = None
    heading: float = 0


class Camera(Section):
    fov: tuple[float, float] = (74, 53)


class Inspection(Section):
    points: Path | None = None
    max_face_area: float | None = Field(default=None, gt=0)
    overlap: float | None = Field(default=None, ge=0, lt=1)
    distance: float | None = Field(default=None, gt=0)
    resolution: float | None = Field(default=None, gt=0, description="Millimetres of surface per pixel")
    camera: Camera = Camera()
    pitch_limits: tuple[float, float] = Field(default=(-90, 30), description="Of the gimbal, degrees")
    region: tuple[Vec3, Vec3] | None = None

    @property
    def field_of_view(self) -> tuple[float, float]:
        """Degrees across and down."""
        return self.camera.fov

    @property
    def stand_off(self) -> float | None:
        """Metres from camera to surface. None with a points file that states no distance."""
        return self.distance


class Safety(Section):
    clearance: float = Field(default=2.5, gt=0, description="From any obstacle, metres")
    separation: float = Field(default=5, gt=0, description="Between drones, metres")
    min_altitude: float = Field(default=2, description="Lowest z of any leg away from a pad, metres")
    ceiling: float = Field(default=120, description="Highest z of any leg, metres")
    no_fly: tuple[tuple[Vec3, Vec3], ...] = Field(default=(), description="Boxes, by opposite corners")
    link_timeout: float = Field(default=8, ge=2, le=60, description="Seconds of silence that lose a drone")


class Planning(Section):
    cost: Cost = "time"
    clusters: int | None = Field(default=None, ge=1, description="Default: chosen from the job's size")
    robust: bool | None = Field(default=None, description="Default: true with two or more drones")
    reserve: float = Field(default=0.2, ge=0, lt=1, description="Share of each battery never planned for")
    swap_time: float = Field(default=120, ge=0, description="Seconds to change a battery")


class Drone(Section):
    name: str
    autopilot: Autopilot
    link: str | None = Field(default=None, description="Needed only to fly a real vehicle")
    system_id: int | None = Field(default=None, ge=1, le=254, description="Default: whoever is on the link")
    pad: Vec3
    speed: float = Field(default=4, gt=0, description="Metres per second")
    climb_rate: float | None = Field(default=None, gt=0, description="Default: the autopilot's")
    descent_rate: float | None = Field(default=None, gt=0, description="Default: the autopilot's")
    endurance: float | None = Field(default=None, gt=0, description="Seconds of flight per battery")
    range: float | None = Field(default=None, gt=0, description="Metres per battery, for `cost: length`")
    batteries: int = Field(default=1, ge=1)
    max_items: int | None = Field(default=None, description="Default: 500 for PX4, 650 for ArduPilot")

    @property
    def item_capacity(self) -> int:
        """Mission items in one upload, ArduPilot's home item included."""
        return self.max_items or (650 if self.autopilot == "ardupilot" else 500)

    def battery(self, cost: Cost) -> float:
        """What one full battery holds, in seconds or metres as `cost` says."""
        held = self.endurance if cost == "time" else self.range
        assert held is not None, "the mission file's checks require it"
        return held


class Mission(Section):
    site: Site
    structure: Model
    obstacles: tuple[Model, ...] = ()
    inspection: Inspection
    safety: Safety = Safety()
    planning: Planning = Planning()
    fleet: tuple[Drone, ...] = Field(min_length=1)

    @property
    def robust(self) -> bool:
        """Whether the plan must survive the loss of any one drone."""
        return len(self.fleet) > 1 if self.planning.robust is None else self.planning.robust

    def drone(self, name: str) -> Drone:
        return next(drone for drone in self.fleet if drone.name == name)
