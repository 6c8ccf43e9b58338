"""The process that keeps a fleet: `python -m sitl.keeper FOLDER`. `SimulatedFleet` starts it.

It starts the vehicles, paces their clock and alone writes truth.csv. It outlives a killed station, for a
while; the vehicles never outlive it.
"""

import contextlib
import io
import math
import subprocess
import sys
import threading
import time
from pathlib import Path

from sitl.launch import module_command, module_environment
from sitl.manifest import MANIFEST, Manifest, read_manifest
from sitl.shared_state import SharedState, Slot, VehicleSlot

TICK = 0.02  # wall seconds
SLACK = 0.08  # wall seconds that the clock may run ahead of the slowest process
CALM_SPEEDUP = 5.0  # just after a hiccup. Any slower, and a sped-up station tires of waiting for telemetry
GONE = 3.0  # wall seconds of silence after which an owner is dead, not slow
OWNERS = (Slot.HOST_BEAT, Slot.GUEST_BEAT)


class Keeper:
    def __init__(self, manifest: Manifest, truth: io.FileIO) -> None:
        self._spec = manifest.spec
        self._state = SharedState(manifest.state)
        self._truth = truth
        self._writing = threading.Lock()

    def run(self) -> None:
        self._truth.write(b"drone,t,x,y,z,yaw,pitch,photo\n")
        vehicles = [
            subprocess.Popen(
                module_command("sitl.vehicle_process", self._spec.out, index),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=module_environment(),
            )
            for index in range(len(self._spec.vehicles))
        ]
        copiers = [threading.Thread(target=self._copy_truth, args=each) for each in enumerate(vehicles)]
        for copier in copiers:
            copier.start()
        try:
            self._pace()
        finally:
            for vehicle in vehicles:
                assert vehicle.stdin
                vehicle.stdin.close()
            for vehicle, copier in zip(vehicles, copiers, strict=True):
                copier.join(timeout=5)
                vehicle.kill()
                copier.join()

    def _pace(self) -> None:
        state, speedup, calm_until = self._state, self._spec.speedup, 0.0
        while not state[Slot.STOP] and state.age(*OWNERS) < max(self._spec.linger, GONE):
            elapsed = state.age(Slot.KEEPER_BEAT)
            wall = state[Slot.KEEPER_BEAT] = time.monotonic()
            lateness = max((age for age in map(state.age, OWNERS) if age < GONE), default=math.inf)
            if (hiccup := max(lateness, elapsed)) > SLACK:  # where one thread was starved, so are others
                calm_until = max(calm_until, wall + min(2 * hiccup, GONE))
            slowest, now = state.least(VehicleSlot.PROGRESS), state.now()
            if slowest >= 0:
                state.allow(now + max(elapsed, TICK) * min(speedup, 1))
                lead = (SLACK - lateness) * speedup
                if wall < calm_until or state[Slot.CALM]:
                    lead = min(lead, TICK * CALM_SPEEDUP)
                state.allow(min(now + lead, slowest + 0.1 + SLACK * speedup))
            time.sleep(TICK)

    def _copy_truth(self, index: int, vehicle: "subprocess.Popen[bytes]") -> None:
        assert isinstance(vehicle.stdout, io.BufferedReader)
        pending = b""
        while chunk := vehicle.stdout.read1():
            rows, newline, pending = (pending + chunk).rpartition(b"\n")
            self._write(rows + newline)
        if vehicle.wait() != 0 and self._state[index, VehicleSlot.PROGRESS] < 0:
            self._state[Slot.STOP] = 1  # it never booted
        else:
            self._state[index, VehicleSlot.PROGRESS] = math.inf

    def _write(self, rows: bytes) -> None:
        """Whole rows or none: a full disk loses truth, but stops no vehicle."""
        with self._writing, contextlib.suppress(OSError):
            end = self._truth.tell()
            if self._truth.write(rows) != len(rows):
                self._truth.truncate(self._truth.seek(end))


def main(folder: Path) -> None:
    manifest = read_manifest(folder)
    state = SharedState(manifest.state)
    try:
        with io.FileIO(folder / "truth.csv", "w") as truth:
            Keeper(manifest, truth).run()
    finally:
        for path in (folder / MANIFEST, manifest.state):
            with contextlib.suppress(OSError):  # Windows keeps a mapped file
                path.unlink()
        state[Slot.FINISHED] = 1


if __name__ == "__main__":
    main(Path(sys.argv[1]))
