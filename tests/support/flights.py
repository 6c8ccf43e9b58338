"""Runs `covey fly --sim --headless` as a user would, in a process of its own."""

import subprocess
import sys
import time
from pathlib import Path

from sitl.fleet import SimulatedFleet
from sitl.launch import module_environment
from tests.support.truth import read_tracks

SHED = Path(__file__).resolve().parents[1] / "end_to_end" / "shed.yaml"
CONSOLE = "console.txt"


def start_covey(folder, *arguments):
    """Its output is added to `folder`'s console.txt."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / CONSOLE).open("ab") as console:
        return subprocess.Popen(
            [sys.executable, "-u", "-m", "gcs", *map(str, arguments), "--out", str(folder)],
            stdin=subprocess.DEVNULL,
            stdout=console,
            stderr=subprocess.STDOUT,
            env=module_environment(),
        )


def start_flight(mission, folder, *options, speedup=30):
    return start_covey(folder, "fly", mission, "--sim", "--headless", "--speedup", speedup, *options)


def finish(station, folder, seconds=600):
    """The exit code, or None if the flight never ended. Either way nothing is left running."""
    try:
        return station.wait(seconds)
    except subprocess.TimeoutExpired:
        return None
    finally:
        station.kill()
        station.wait()
        if left_over := SimulatedFleet.join(folder):
            with left_over:
                pass


def kill_after_photos(station, folder, photos, seconds=600):
    """Kill the station outright once truth.csv has that many. Returns who is in the air by then."""
    deadline, truth = time.monotonic() + seconds, folder / "truth.csv"
    try:
        while not truth.exists() or truth.read_bytes().count(b",1\n") < photos:
            assert station.poll() is None and time.monotonic() < deadline, console(folder)
            time.sleep(0.02)
    finally:
        station.kill()
        station.wait()
    return [name for name, track in read_tracks(folder).items() if track[-1, 3] > track[0, 3] + 1]


def console(folder):
    return (folder / CONSOLE).read_text(encoding="utf-8", errors="replace")
