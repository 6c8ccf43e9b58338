"""How long telemetry waits to be handled while ten drones are in the air and the fleet is re-planned.

    python benchmarks/telemetry_stall.py

Ten simulated drones share 1,279 viewpoints on a long wall, at three times real time and so three times the
real packet rate. One crashes. Every position report is timed from its arrival at the link to the end of the
supervisor's work on it, and so is the gap between turns of the control loop.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from gcs.flight import Flight, FlightOptions
from gcs.orders import Order
from gcs.output.folder import job_for
from gcs.record.entries import Event
from gcs.supervisor.messages import Solve, Solved, Tick
from gcs.supervisor.supervisor import Supervisor
from mavlink_io.reports import Status
from sitl.spec import Fault
from tests.support.missions import box_mission

VIEWPOINTS, DRONES, CRASH_AT, SPEEDUP = 1279, 10, 100, 3


def wall_mission(folder):
    columns = np.linspace(-190, 190, 107)
    points = [(x, -11, z) for x in columns for z in np.linspace(5, 38, 12)][:VIEWPOINTS]
    np.savetxt(folder / "points.csv", points, delimiter=",", header="x,y,z", comments="")
    mission = box_mission(DRONES, (400, 10, 40), inspection={"points": folder / "points.csv"})
    pads = [(x, -40, 0) for x in np.linspace(-171, 171, DRONES).tolist()]
    fleet = [
        d.model_copy(update={"pad": p, "batteries": 4}) for d, p in zip(mission.fleet, pads, strict=True)
    ]
    return mission.model_copy(update={"fleet": tuple(fleet)})


class TimedInbox:
    """Stamps each report on its way in."""

    def __init__(self, inbox):
        self.inbox, self.arrived = inbox, {}
        self.empty, self.get = inbox.empty, inbox.get

    def put(self, message):
        self.arrived[id(message)] = time.perf_counter()
        self.inbox.put(message)


def main(folder):
    options = FlightOptions(simulated=True, speedup=SPEEDUP, faults=(Fault("echo", CRASH_AT, "crash"),))
    flight = Flight(job_for(wall_mission(folder), folder / "out"), folder / "out", options)
    flight._inbox = inbox = TimedInbox(flight._inbox)
    handled, ticks, marks, handle = [], [], {}, Supervisor.handle

    def timed(supervisor, message):
        outputs = handle(supervisor, message)
        now = time.perf_counter()
        if isinstance(message, Status):
            handled.append((now, now - inbox.arrived.pop(id(message))))
        if isinstance(message, Tick):
            ticks.append(now)
        if isinstance(message, Solved):
            marks.setdefault("routes checked", now)
        for output in outputs:
            if isinstance(output, Solve):
                marks.setdefault("aloft", len(supervisor.airborne))
            elif isinstance(output, Event) and output.text.startswith("Link to"):
                marks["declared lost"] = now
            elif isinstance(output, Event) and output.text.startswith("Re-planned"):
                marks["handed out"] = now
        return outputs

    Supervisor.handle = timed
    try:
        flight.connect()
        flight.preflight()
        flight.apply_fixes()
        flight.order(Order("launch"))
        while "handed out" not in marks:
            time.sleep(0.5)
        time.sleep(5)  # the uploads
    finally:
        flight.close()
    lost, end = marks["declared lost"], marks["handed out"] + 5
    waits = np.array([wait for at, wait in handled if lost <= at <= end])
    gaps = np.diff([at for at in ticks if lost <= at <= end])
    print(
        f"{marks['aloft']} drones in the air, {len(waits)} reports from the loss until 5 s after the re-plan"
    )
    print(f"wait for handling: median {1000 * np.median(waits):.0f} ms, worst {1000 * waits.max():.0f} ms")
    print(f"longest gap between turns of the control loop: {1000 * gaps.max():.0f} ms")
    print(f"declared lost to checked routes: {marks['routes checked'] - lost:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
