"""What to simulate. Mistakes raise `ValueError` with a message fit for the user."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, get_args

from sitl.ground import Ground

Vec3 = tuple[float, float, float]
Autopilot = Literal["ardupilot", "px4"]
FaultKind = Literal[
    "link",  # nothing either way, for good
    "blip",  # nothing either way, for a few seconds
    "crash",  # the vehicle is gone at once
    "battery",  # the charge drops, then drains faster
    "uplink",  # the vehicle hears nothing, for good
    "downlink",  # the station hears nothing, for good
    "dropout",  # nothing either way, for a minute and a half
    "pilot",  # a pilot takes over, hovers, then hands back
    "pilot-lands",  # a pilot takes over, hovers, then flies home and lands
    "stall",  # the vehicle stops on its leg and stays in its mission
    "photo",  # the next exposure does not happen
    "upload",  # the next mission upload is refused halfway
    "takeoff-stall",  # the vehicle stops in its next climb from the ground
    "no-disarm",  # the vehicle stays armed after its next landing
    "drift",  # whenever it is held from then on, the vehicle creeps the way that it faces
    "gnss",  # it loses its RTK fix, and its position wanders
    "camera",  # its camera stores no more photos, and says so
]
FAULT_KINDS: tuple[FaultKind, ...] = get_args(FaultKind)
MAX_SPEEDUP = 100
MAX_WIND = 15


@dataclass(frozen=True, slots=True)
class Fault:
    drone: str
    at: float  # simulated seconds after the fleet's first launch
    kind: FaultKind = "link"


def parse_fault(text: str) -> Fault:
    """Read `NAME@SECONDS[:KIND]`."""
    drone, _, rest = text.rpartition("@")
    seconds, _, kind = rest.partition(":")
    try:
        at = float(seconds)
    except ValueError:
        at = math.nan
    if not drone or not 0 <= at < math.inf:
        raise ValueError(f"{text!r} is not a fault: write NAME@SECONDS[:KIND], such as bravo@90:link")
    kind = kind or "link"
    if kind not in FAULT_KINDS:
        raise ValueError(f"{kind!r} is not a kind of fault: choose from {', '.join(FAULT_KINDS)}")
    return Fault(drone, at, kind)


@dataclass(frozen=True, slots=True)
class Radio:
    """A telemetry radio between one vehicle and the station."""

    baud: int = 57_600  # each way
    loss: float = 0.05  # share of packets, each way
    delay: float = 0.05  # simulated seconds, each way

    def __post_init__(self) -> None:
        if not (self.baud > 0 and 0 <= self.loss < 1 and 0 <= self.delay < math.inf):
            raise ValueError("a radio needs a baud rate above 0, a loss from 0 to below 1 and a delay from 0")


@dataclass(frozen=True, slots=True)
class Weather:
    """Seeded by each vehicle's name, so that a flight repeats."""

    wind: float = 0.0  # m/s, with gusts
    noisy: bool = False  # noisy, drifting position, a sagging gauge and late reports

    def __post_init__(self) -> None:
        if not 0 <= self.wind <= MAX_WIND:
            raise ValueError(f"the wind must be from 0 to {MAX_WIND} m/s, not {self.wind:g}")


CALM = Weather()


@dataclass(frozen=True, slots=True)
class Hardware:
    """How an aircraft, and the state that its crew left it in, may differ from the simplest one."""

    camera: Literal["trigger", "hot shoe", "mavlink"] = "trigger"  # what vouches for a photo
    charge: float = 1.0  # of every pack when it is fitted
    rtk: bool = True
    home_above: float | None = None  # metres; ArduPilot's home was set from another station, and is locked
    other_station: int | None = None  # the system id of one on the pilot's controller
    throttle: float = 0.0  # the pilot's stick, from 0 to 1
    gimbal_knob: float | None = None  # degrees at which the pilot's knob holds the gimbal in flight


@dataclass(frozen=True, slots=True)
class VehicleSpec:
    name: str
    autopilot: Autopilot
    system_id: int
    pad: Vec3  # site frame: east, north, up
    endurance: float  # seconds of flight per battery
    max_items: int  # with home, on ArduPilot
    link: str | None = None  # the URL that the station listens on; None takes a free loopback port
    parameters: Mapping[str, float] = field(default_factory=dict)  # set before boot, over the defaults
    names_47: bool = False  # ArduPilot 4.7's parameter names and units
    ground: Ground | None = None  # None is level with its pad
    hardware: Hardware = field(default_factory=Hardware)


@dataclass(frozen=True, slots=True)
class FleetSpec:
    origin: Vec3  # of the site: latitude, longitude, metres above sea level
    vehicles: tuple[VehicleSpec, ...]
    speedup: float
    faults: tuple[Fault, ...]
    out: Path  # the folder for truth.csv
    swap_time: float = 60.0  # simulated seconds
    radio: Radio | None = None  # None is a perfect link
    auto_swap: bool = False  # swap a used battery after `swap_time` on the ground, unasked
    linger: float = 120.0  # wall seconds that the vehicles wait for a new owner after theirs is killed
    weather: Weather = CALM

    def __post_init__(self) -> None:
        if not 0 < self.speedup <= MAX_SPEEDUP:
            raise ValueError(f"the speed-up must be above 0 and at most {MAX_SPEEDUP}, not {self.speedup:g}")
        names = [vehicle.name for vehicle in self.vehicles]
        for fault in self.faults:
            if fault.drone not in names:
                raise ValueError(f"no drone named {fault.drone!r} to fail: the fleet has {', '.join(names)}")
