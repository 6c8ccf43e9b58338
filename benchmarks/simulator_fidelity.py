"""Flies the mission in a real autopilot's telemetry log again, simulated, and compares the photos.

python benchmarks/simulator_fidelity.py FLIGHT.tlog...

A log must hold one upload and an undisturbed flight of it.
"""

import argparse
import math
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import numpy as np
from pymavlink.dialects.v20 import ardupilotmega as mav

from sitl.geodesy import SiteFrame
from tests.support.bench import Bench


def messages(path):
    """A .tlog is packets, each after an eight-byte time."""
    data, start, parser = path.read_bytes(), 8, mav.MAVLink(None)
    while start + 2 < len(data):
        end = start + data[start + 1] + (12 if data[start] == mav.PROTOCOL_MARKER_V2 else 8)
        yield parser.decode(bytearray(data[start:end]))
        start = end + 8


def read_flight(path):
    autopilot, home, items, parameters, photos = "ardupilot", None, {}, {}, {}
    for m in messages(path):
        match m.get_type():
            case "HEARTBEAT" if m.autopilot == mav.MAV_AUTOPILOT_PX4:
                autopilot = "px4"
            case "GLOBAL_POSITION_INT" if not items:
                home = (m.lat / 1e7, m.lon / 1e7, (m.alt - m.relative_alt) / 1000)
            case "MISSION_ITEM_INT" if m.target_component == 1 and m.mission_type == 0:
                items[m.seq] = (m.frame, m.command, m.param1, m.param2, m.param3, m.param4, m.x, m.y, m.z)
            case "PARAM_VALUE":
                parameters[m.param_id] = (m.param_value, m.param_type)
            case "CAMERA_FEEDBACK" if m.img_idx:
                photos[m.img_idx] = (m.time_usec / 1e6, m.lat / 1e7, m.lng / 1e7, m.alt_msl)
            case "CAMERA_IMAGE_CAPTURED":
                photos[m.image_index] = (m.time_boot_ms / 1000, m.lat / 1e7, m.lon / 1e7, m.alt / 1000)
    return autopilot, home, [items[seq] for seq in sorted(items)], parameters, list(photos.values())


def compare(path):
    autopilot, home, items, parameters, flown = read_flight(path)
    if not items or len(flown) < 2:
        sys.exit(f"{path} holds no upload, or fewer than two photos")
    bench, frame = Bench(autopilot, origin=home, endurance=1e4, max_items=1000), SiteFrame(home)
    for name, (value, kind) in parameters.items():
        bench.send("param_set", 1, 1, name.encode(), value, kind)
    simulated = bench.launch(items[autopilot == "ardupilot" :]).finish(5000).photos
    if len(simulated) != len(flown):
        return f"| {path.name} | {autopilot} | {len(flown)} | {len(simulated)} photos when simulated | | | |"
    real, ours = np.diff([photo[0] for photo in flown]), np.diff([photo.t for photo in simulated])
    apart = [
        math.dist(frame.to_site(*a[1:])[:2], b.position[:2]) for a, b in zip(flown, simulated, strict=True)
    ]
    return (
        f"| {path.name} | {autopilot} | {len(flown)} | {real.sum():.1f} s "
        f"| {ours.sum():.1f} s ({ours.sum() / real.sum() - 1:+.1%}) | {np.abs(real - ours).mean():.2f} s "
        f"| {np.mean(apart):.2f} m, {max(apart):.2f} m |"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("logs", type=Path, nargs="+", metavar="FLIGHT.tlog")
    logs = parser.parse_args().logs
    print("| Log | Autopilot | Photos | First to last | Simulated | Mean error per leg | Apart: mean, most |")
    print("|---|---|---|---|---|---|---|", *map(compare, logs), sep="\n")
