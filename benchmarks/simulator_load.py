"""Measures what each simulator process costs while Covey flies a mission.

python benchmarks/simulator_load.py MISSION.yaml [--speedup 20]
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import psutil

from tests.support.flights import console, finish, start_flight
from tests.support.truth import read_tracks

SECONDS = 8


def simulated_time(folder):
    return max(track[-1, 0] for track in read_tracks(folder).values())


def measure(station, folder):
    while not (folder / "truth.csv").exists() or b",1\n" not in (folder / "truth.csv").read_bytes():
        if station.poll() is not None:
            sys.exit(console(folder))
        time.sleep(0.1)
    processes = psutil.Process(station.pid).children(recursive=True)
    for process in processes:
        process.cpu_percent()
    start, began = simulated_time(folder), time.monotonic()
    time.sleep(SECONDS)
    print(f"{(simulated_time(folder) - start) / (time.monotonic() - began):.1f} times real time")
    for process in processes:
        name, megabytes = process.cmdline()[3], process.memory_info().rss / 1e6
        print(f"{name}: {process.cpu_percent():.1f} % of a core, {megabytes:.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("mission", type=Path)
    parser.add_argument("--speedup", type=float, default=20)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        station = start_flight(arguments.mission, Path(name), speedup=arguments.speedup)
        try:
            measure(station, Path(name))
        finally:
            finish(station, Path(name), seconds=0)
