"""Uploads a long mission again and again over a lossy 57,600-baud radio. Exits 1 unless all succeed.

python benchmarks/uploads.py [--firmware] [--autopilot ardupilot] [--items 400] [--loss 0.05] [--speedup 1]
"""

import argparse
import statistics
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from mavlink_io.errors import LinkError
from mavlink_io.missions.encoding import encode
from sitl.spec import Radio
from tests.support.missions import box_mission
from tests.support.vehicles import rig, sortie_through


def sortie_of_size(mission, drone, items, height):
    """Photos at one aim, then corners to make up the count. Each height gives a different mission."""
    stops = [((n % 40, -10 - n // 40, height), 0, 0) for n in range((items - 10) // 3)]
    while len(encode(sortie := sortie_through(mission, stops, drone=drone), mission).items) < items:
        stops.append((len(stops) % 40, -30, height))
    return sortie


def upload_in_turn(fleet, drone, items, times):
    """Per upload, the seconds until it was read back and confirmed; None if it failed."""
    vehicle, results = fleet.link.vehicle(fleet.mission.fleet[drone].name), []
    for turn in range(times):
        started = fleet.fleet.clock()
        try:
            vehicle.load(sortie_of_size(fleet.mission, drone, items, height=10 + turn))
            results.append(fleet.fleet.clock() - started)
        except LinkError as error:
            print(error)
            results.append(None)
    return results


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--firmware", action="store_true", help="real binaries instead of the simulator")
    parser.add_argument("--autopilot", choices=["ardupilot", "px4"], default="ardupilot")
    parser.add_argument("--items", type=int, default=400)
    parser.add_argument("--loss", type=float, default=0.05, help="share of packets, each way")
    parser.add_argument("--delay", type=float, default=0.05, help="seconds, each way")
    parser.add_argument("--vehicles", type=int, default=5, help="each on a radio of its own, at once")
    parser.add_argument("--times", type=int, default=4, help="uploads to each vehicle")
    parser.add_argument("--speedup", type=float, default=1)
    options = parser.parse_args()

    mission = box_mission(options.vehicles, autopilot=options.autopilot)
    radio = Radio(loss=options.loss, delay=options.delay)
    with (
        tempfile.TemporaryDirectory() as folder,
        rig(mission, Path(folder), options.firmware, radio=radio, speedup=options.speedup) as fleet,
        ThreadPoolExecutor(options.vehicles) as pool,
    ):
        runs = pool.map(
            lambda n: upload_in_turn(fleet, n, options.items, options.times), range(options.vehicles)
        )
        results = [result for run in runs for result in run]
    seconds = [result for result in results if result is not None]
    print(f"{len(seconds)} of {len(results)} uploads of {options.items} items succeeded")
    if seconds:
        median, most = statistics.median(seconds), max(seconds)
        print(f"with the read-back: median {median:.0f} s, most {most:.0f} s")
    return len(seconds) < len(results)


if __name__ == "__main__":
    sys.exit(main())
