"""What the launcher needs to know of each autopilot's simulation build."""

import os
import socket
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from sitl.spec import CALM, Vec3, VehicleSpec, Weather

Floats = NDArray[np.float64]
LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Launch:
    """One vehicle's place in the world and on this computer."""

    vehicle: VehicleSpec
    home: Vec3  # latitude, longitude, metres above sea level
    speedup: float
    relay_port: int
    folder: Path  # its working directory, which gets its logs
    weather: Weather = CALM


@dataclass(frozen=True)
class FlightLog:
    """The true state, from the firmware's own log. Each first column is seconds since it booted."""

    positions: Floats  # (n, 4): time, latitude, longitude, metres above sea level
    attitudes: Floats  # (n, 3): time, and the airframe's yaw and pitch in degrees
    gimbal: Floats  # (n, 2): time, and degrees of pitch against the airframe
    photos: Floats  # (n,)
    flights: Floats  # (n, 2): from arming to disarming


class Firmware(Protocol):
    variable: str  # of the environment; it holds the binary's path
    readiness: int  # the id of the message that `is_ready` wants

    def prepare(self, binary: Path, launch: Launch) -> tuple[list[str], dict[str, str]]:
        """Write its start-up files; return its command line and what to add to its environment."""

    def is_ready(self, message: Any) -> bool:
        """Whether it knows where it is, well enough to arm."""

    def battery(self, endurance: float) -> tuple[str, float]:
        """The parameter that makes a battery last so many seconds."""

    def read_log(self, folder: Path) -> FlightLog | None: ...


def find_binary(firmware: Firmware) -> Path:
    named = os.environ.get(firmware.variable)
    if not named:
        raise ValueError(f"set {firmware.variable} to the path of that autopilot's simulation binary")
    if not (Path(named).is_file() and os.access(named, os.X_OK)):
        raise ValueError(f"{firmware.variable} names {named}, which is not a program")
    return Path(named).resolve()


def free_port() -> int:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])


def armed_spans(times: Floats, armed: Floats) -> Floats:
    """(n,) and (n,) -> (flights, 2). A flight that the log does not see end is left out."""
    steps = np.diff(armed.astype(int), prepend=0)
    starts, ends = times[steps > 0], times[steps < 0]
    return np.column_stack([starts[: len(ends)], ends])
