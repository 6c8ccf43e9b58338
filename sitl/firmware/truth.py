"""`truth.csv` and `flights.csv`, from the firmware's own logs."""

import csv
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pymap3d

from sitl.firmware.firmware import FlightLog, Floats
from sitl.spec import Vec3


def write_truth(folder: Path, origin: Vec3, logs: Mapping[str, tuple[FlightLog, float]]) -> None:
    """Each log comes with its own time at the start of the fleet's clock."""
    with (folder / "truth.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["drone", "t", "x", "y", "z", "yaw", "pitch", "photo"])
        for name, (log, zero) in logs.items():
            for *state, photo in _rows(log, zero, origin).tolist():
                writer.writerow([name, *(f"{value:.3f}" for value in state), int(photo)])
    with (folder / "flights.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["drone", "armed", "disarmed"])
        for name, (log, zero) in logs.items():
            writer.writerows([name, f"{start:.3f}", f"{end:.3f}"] for start, end in log.flights - zero)


def _rows(log: FlightLog, zero: float, origin: Vec3) -> Floats:
    """(n, 7): a row per logged position and per photo, in time order."""
    logged, *geodetic = log.positions.T
    times = np.concatenate([logged, log.photos])
    place = [np.interp(times, logged, axis) for axis in pymap3d.geodetic2enu(*geodetic, *origin)]
    logged_at, yaws, pitches = log.attitudes.T
    yaw = np.interp(times, logged_at, np.unwrap(yaws, period=360)) % 360
    pitch = np.interp(times, logged_at, pitches)
    if len(log.gimbal):
        pitch += np.interp(times, log.gimbal[:, 0], log.gimbal[:, 1])
    rows = np.column_stack([times - zero, *place, yaw, pitch, np.arange(len(times)) >= len(logged)])
    rows = rows[np.argsort(times, kind="stable")]
    return np.asarray(rows[rows[:, 0] >= 0])
