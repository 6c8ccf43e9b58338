"""What a mission file says, and the rules it must keep. Reading one is `planner.inputs`."""

import math
import re
from itertools import combinations
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    PrivateAttr,
    Tag,
    model_validator,
)

from planner.domain.cameras import PRESETS, Preset
from planner.domain.drone_names import check_distinct, check_name
from planner.domain.source import RuleError, Source
from planner.errors import InputError
from planner.limits import MAX_BATTERIES, MAX_CONTROL_POINTS, MAX_DRONES, MAX_REACH
from planner.types import Vec3
from planner.wind import battery_drain, slowing

Autopilot = Literal["px4", "ardupilot"]
Capture = Literal["stop", "moving"]
Cost = Literal["time", "length"]
Unit = Literal["m", "mm", "cm", "dm", "km", "in", "ft", "yd"]
Axis = Literal["x", "y", "z", "-x", "-y", "-z"]

ONE_FIGURE, TWO_FIGURES = "one figure", "two figures"
DEFAULT_FOV = (74.0, 53.0)
_LINK = re.compile(r"(udp|tcp)(in|out)://\S+:(?P<port>\d{1,5})|serial(_flowcontrol)?://.+:\d+")


def _low_corner_first(box: tuple[Vec3, Vec3]) -> tuple[Vec3, Vec3]:
    x, y, z = (sorted(ends) for ends in zip(*box, strict=True))
    if any(low == high for low, high in (x, y, z)):
        raise RuleError("", "this box has no volume", "Give opposite corners that differ in x, y and z.")
    return (x[0], y[0], z[0]), (x[1], y[1], z[1])


Positive = Annotated[float, Field(gt=0)]
Length = Annotated[float, Field(gt=0, le=MAX_REACH)]
Coordinate = Annotated[float, Field(ge=-MAX_REACH, le=MAX_REACH)]
Position = tuple[Coordinate, Coordinate, Coordinate]
Box = Annotated[tuple[Position, Position], AfterValidator(_low_corner_first)]
ViewAngle = Annotated[float, Field(ge=1, le=170)]
Pitch = Annotated[float, Field(ge=-90, le=90)]
Pixels = Annotated[int, Field(ge=100)]
Overlap = Annotated[float, Field(ge=0, le=0.95)]
Overlaps = Annotated[  # told apart first, so that an error speaks of the form that was written
    Annotated[Overlap, Tag(ONE_FIGURE)] | Annotated[tuple[Overlap, Overlap], Tag(TWO_FIGURES)],
    Discriminator(lambda written: TWO_FIGURES if isinstance(written, list | tuple) else ONE_FIGURE),
]
Speed = Annotated[float, Field(ge=0.1, le=30)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def _one_of(self, *keys: str, required: bool = True) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1:
            raise RuleError(given[1], f"`{given[0]}` and `{given[1]}` exclude each other", "Keep one.")
        if required and not given:
            raise RuleError("", "this section is incomplete", f"Add one of: {', '.join(keys)}.")


class ControlPoint(Section):
    """A point of the structure's model whose place on Earth was measured."""

    name: str | None = Field(default=None, description="For messages. Default: its number")
    model: Vec3 = Field(description="The point in the model, in metres as for `structure.origin`")
    latitude: float = Field(ge=-90, le=90, description="Degrees")
    longitude: float = Field(ge=-180, le=180, description="Degrees")
    altitude: float = Field(ge=-500, le=9000, description="Metres above sea level")
    accuracy: float = Field(default=0.03, gt=0, le=5, description="Of that measurement, metres")


class Site(Section):
    """Where the origin of the site frame is on Earth, and how well the model's place is known."""

    latitude: float = Field(ge=-90, le=90, description="Of the site origin, degrees")
    longitude: float = Field(ge=-180, le=180, description="Of the site origin, degrees")
    altitude: float = Field(ge=-500, le=9000, description="Of the site origin, metres above sea level")
    control_points: tuple[ControlPoint, ...] = Field(
        default=(), max_length=MAX_CONTROL_POINTS, description="They place and turn the structure's model"
    )
    accuracy: float | None = Field(
        default=None, ge=0, le=100, description="Metres by which the model may be misplaced. Default: 1"
    )


class Placed(Section):
    """How a file's coordinates become the site's."""

    units: Unit | None = Field(default=None, description="Default: what the file declares, else m")
    up: Axis | None = Field(default=None, description="Default: the file's or the format's, else z")
    scale: float = Field(default=1, gt=0, description="Applied on top of the units")
    origin: Vec3 | None = Field(
        default=None, description="Model point, metres, at the site origin. Default: [0, 0, lowest z]"
    )
    heading: float = Field(default=0, description="Degrees to turn the model clockwise about `origin`")
    position: Position | None = Field(default=None, description="Puts `origin` at this site point instead")


class Model(Placed):
    """A 3D model or a plain box, and how it stands on the site."""

    mesh: Path | None = Field(default=None, description="A 3D model, an outline or a point cloud")
    height: float | None = Field(
        default=None, gt=0, le=2000, description="Of an outline whose file gives none, metres"
    )
    box: tuple[Positive, Positive, Positive] | None = Field(default=None, description="East, north, height")
    one_sided: bool = Field(default=False, description="All behind it, seen from the pads' side, is solid")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._one_of("mesh", "box")
        self._one_of("box", "height", required=False)
        return self


class Terrain(Placed):
    """The ground: solid below, avoided, and not photographed. A file name alone stands for `mesh`."""

    mesh: Path = Field(description="A model file, or a GeoTIFF of heights above sea level")


class Camera(Section):
    """By field of view, by sensor and lens, or by preset. Default: 74 by 53 degrees."""

    fov: tuple[ViewAngle, ViewAngle] | None = Field(default=None, description="Degrees across, down")
    preset: Preset | None = Field(default=None, description="Gives sensor, focal_length and pixels")
    sensor: tuple[Positive, Positive] | None = Field(default=None, description="Millimetres across, down")
    focal_length: Positive | None = Field(default=None, description="Millimetres: true, not equivalent")
    pixels: tuple[Pixels, Pixels] | None = Field(default=None, description="Across, down")
    shutter: float = Field(default=0.001, gt=0, le=1, description="Seconds of exposure")
    interval: float = Field(default=0.7, ge=0.1, le=60, description="The least seconds between photos")

    @property
    def field_of_view(self) -> tuple[float, float]:
        """Degrees across and down."""
        sensor, lens = self.sensor, self.focal_length
        if self.preset:
            sensor, lens = PRESETS[self.preset].sensor, lens or PRESETS[self.preset].focal_length
        if sensor is None or lens is None:
            return self.fov or DEFAULT_FOV
        across, down = (math.degrees(2 * math.atan(side / 2 / lens)) for side in sensor)
        return across, down

    @property
    def pixel_size(self) -> float | None:
        """Millimetres of surface in one pixel, per metre of distance. None if the pixels are unknown."""
        pixels = self.pixels or (PRESETS[self.preset].pixels if self.preset else None)
        if pixels is None:
            return None
        sides = zip(self.field_of_view, pixels, strict=True)
        return max(2000 * math.tan(math.radians(angle / 2)) / count for angle, count in sides)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._one_of("fov", "preset", "sensor", required=False)
        if not self.preset and (self.sensor is None) != (self.focal_length is None):
            raise RuleError("", "`sensor` and `focal_length` go together", "Give both, or only `fov`.")
        across, down = self.field_of_view
        if min(across, down) < 1 or max(across, down) > 170:
            problem = f"this camera would see {across:.1f} by {down:.1f} degrees"
            raise RuleError("", problem, "Give `sensor` and `focal_length` in millimetres.")
        return self


class Inspection(Section):
    """Where photos are taken: give one of points, max_face_area and overlap."""

    points: Path | None = Field(default=None, description="Viewpoints: CSV, Litchi CSV, .plan or .waypoints")
    max_face_area: Positive | None = Field(default=None, description="One photo per face this small, m²")
    overlap: Overlaps | None = Field(
        default=None, description="Share of a photo in the next: one figure, or [across, down]"
    )
    capture: Capture = Field(default="stop", description="`moving` takes photos without stopping")
    distance: Length | None = Field(default=None, description="From camera to surface, metres")
    resolution: Positive | None = Field(default=None, description="Millimetres of surface per pixel")
    camera: Camera = Camera()
    pitch_limits: tuple[Pitch, Pitch] = Field(default=(-90, 30), description="Of the gimbal, degrees")
    region: Box | None = Field(default=None, description="Inspect only this box, by opposite corners")

    @property
    def field_of_view(self) -> tuple[float, float]:
        """Degrees across and down."""
        return self.camera.field_of_view

    @property
    def overlaps(self) -> tuple[float, float] | None:
        """Across and down. None unless the viewpoints come from the camera."""
        return (self.overlap, self.overlap) if isinstance(self.overlap, int | float) else self.overlap

    @property
    def stand_off(self) -> float | None:
        """Metres from camera to surface. None with a points file that states no distance."""
        if self.resolution and self.camera.pixel_size:
            return self.resolution / self.camera.pixel_size
        return self.distance

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._one_of("points", "max_face_area", "overlap")
        self._one_of("distance", "resolution", required=self.points is None)
        if self.resolution and not self.camera.pixel_size:
            cure = "Give the camera's `pixels` or a `preset`."
            raise RuleError("resolution", "a resolution needs the camera's pixel count", cure)
        if self.pitch_limits[0] > self.pitch_limits[1]:
            raise RuleError("pitch_limits", "the limits are reversed", "Put the lowest first: -90 is down.")
        return self


class Safety(Section):
    """What every leg must keep to."""

    clearance: Length = Field(default=2.5, description="From any obstacle, metres")
    separation: Length = Field(default=5, description="Between drones, metres")
    min_altitude: Coordinate = Field(default=2, description="Lowest z of any leg away from a pad, metres")
    ceiling: Coordinate = Field(default=120, description="Highest z of any leg, metres")
    no_fly: tuple[Box, ...] = Field(default=(), description="Boxes, by opposite corners")
    link_timeout: float = Field(default=8, ge=2, le=60, description="Seconds of silence that lose a drone")

    @property
    def pad_radius(self) -> float:
        """Metres, level, within which a drone is on its pad, to launch from it or to have landed on it."""
        return min(self.clearance, self.separation / 2)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.ceiling <= self.min_altitude:
            problem = f"the ceiling ({self.ceiling:g} m) is not above min_altitude ({self.min_altitude:g} m)"
            raise RuleError("ceiling", problem, "Give both as z in the site frame.")
        return self


class Planning(Section):
    """How routes are chosen."""

    cost: Cost = Field(default="time", description="`time` uses each drone's endurance, `length` its range")
    clusters: int | None = Field(default=None, ge=1, description="Default: chosen from the job's size")
    robust: bool | None = Field(default=None, description="Default: true with two or more drones")
    reserve: float = Field(default=0.2, ge=0, lt=1, description="Share of each battery never planned for")
    swap_time: float = Field(default=120, ge=0, description="Seconds to change a battery")
    wind: float = Field(default=0, ge=0, le=15, description="The strongest to plan for, in m/s")


class Drone(Section):
    """One vehicle and its batteries."""

    name: str = Field(description="Also names its files")
    autopilot: Autopilot
    link: str | None = Field(default=None, description="Needed only to fly a real vehicle")
    system_id: int | None = Field(default=None, ge=1, le=254, description="Default: whoever is on the link")
    pad: Position = Field(description="Where it takes off and lands, in the site frame")
    radius: float = Field(default=0.4, gt=0, le=3, description="Metres from its middle to a propeller's tip")
    speed: Speed = Field(default=4, description="Metres per second")
    climb_rate: Speed | None = Field(default=None, description="Metres per second. Default: the autopilot's")
    descent_rate: Speed | None = Field(default=None, description="As climb_rate")
    endurance: Positive | None = Field(default=None, description="Seconds of flight per battery")
    range: Positive | None = Field(default=None, description="Metres per battery, for `cost: length`")
    batteries: int = Field(default=1, ge=1, le=MAX_BATTERIES, description="The one on board included")
    max_items: int | None = Field(
        default=None, ge=1, le=65535, description="Default: 500 for PX4, 650 for ArduPilot"
    )

    @property
    def item_capacity(self) -> int:
        """Mission items in one upload, ArduPilot's home item included."""
        return self.max_items or (650 if self.autopilot == "ardupilot" else 500)

    def battery(self, cost: Cost) -> float:
        """What one full battery holds in still air, in seconds or metres as `cost` says."""
        held = self.endurance if cost == "time" else self.range
        assert held is not None, "the mission's checks require it"
        return held

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_name(self.name)
        if self.link is not None:
            address = _LINK.fullmatch(self.link)
            if not address or not 0 < int(address["port"] or 1) < 65536:
                cure = "Write udpin://HOST:PORT (or udpout, tcpin, tcpout) or serial://DEVICE:BAUD."
                raise RuleError("link", f"{self.link!r} is not a link address", cure)
        return self


class Mission(Section):
    """A Covey mission file. The site frame is x east, y north, z up, in metres."""

    site: Site
    structure: Model
    obstacles: tuple[Model, ...] = Field(default=(), description="Avoided, but not photographed")
    terrain: Terrain | None = None
    inspection: Inspection
    safety: Safety = Safety()
    planning: Planning = Planning()
    fleet: tuple[Drone, ...] = Field(min_length=1, max_length=MAX_DRONES)

    _source: Source = PrivateAttr(default_factory=Source)

    @property
    def robust(self) -> bool:
        """Whether the plan must survive the loss of any one drone."""
        return len(self.fleet) > 1 if self.planning.robust is None else self.planning.robust

    @property
    def models(self) -> dict[str, Model | Terrain]:
        """By their keys: the structure first."""
        obstacles = {f"obstacles.{index}": model for index, model in enumerate(self.obstacles)}
        return {
            "structure": self.structure,
            **obstacles,
            **({"terrain": self.terrain} if self.terrain else {}),
        }

    def drone(self, name: str) -> Drone:
        return next(drone for drone in self.fleet if drone.name == name)

    def battery(self, drone: Drone) -> float:
        """What one full battery holds in the planned wind, in seconds or metres as the cost says."""
        cost, wind = self.planning.cost, self.planning.wind
        return drone.battery(cost) / battery_drain(wind) / (1.0 if cost == "time" else slowing(wind))

    @property
    def source(self) -> Source:
        return self._source

    def written_at(self, source: Source) -> Self:
        """An equal mission whose errors point into that file."""
        copy = self.model_copy()
        copy._source = source
        return copy

    def error(self, key: str, problem: str, cure: str) -> InputError:
        """An error that names the file and the line of a dotted key, such as `fleet.0.pad`."""
        return self._source.error(key, problem, cure)

    @model_validator(mode="after")
    def _check(self) -> Self:
        stand_off, clearance = self.inspection.stand_off, self.safety.clearance
        if self.inspection.points is None and stand_off is not None and stand_off < clearance:
            key = "resolution" if self.inspection.resolution else "distance"
            problem = f"photos from {stand_off:.3g} m would break the clearance of {clearance:g} m"
            raise RuleError(f"inspection.{key}", problem, f"Raise `{key}` or lower `safety.clearance`.")
        charge, unit = ("endurance", "seconds") if self.planning.cost == "time" else ("range", "metres")
        for index, drone in enumerate(self.fleet):
            if getattr(drone, charge) is None:
                problem = f"{drone.name} has no `{charge}`, which `cost: {self.planning.cost}` needs"
                raise RuleError(f"fleet.{index}.{charge}", problem, f"Add it, in {unit} per battery.")
        for (_, earlier), (index, drone) in combinations(enumerate(self.fleet), 2):
            _check_pair(drone, earlier, f"fleet.{index}", self.safety.separation)
        return self


def _check_pair(drone: Drone, earlier: Drone, key: str, separation: float) -> None:
    check_distinct(drone.name, earlier.name, f"{key}.name")
    both = f"{earlier.name} and {drone.name}"
    gap = math.dist(drone.pad[:2], earlier.pad[:2])  # level, because each climbs straight up
    if gap < separation:
        problem = f"the pads of {both} are {gap:.2f} m apart, less than the separation of {separation:g} m"
        raise RuleError(f"{key}.pad", problem, "Move them apart.")
    if drone.system_id is not None and drone.system_id == earlier.system_id:
        raise RuleError(f"{key}.system_id", f"{both} have one system id", "Give each vehicle its own.")
    if drone.link is not None and drone.link == earlier.link and None in (drone.system_id, earlier.system_id):
        cure = "Give each its own link, or each a `system_id`."
        raise RuleError(f"{key}.link", f"{both} share a link, and could not be told apart", cure)
