"""A running fleet of simulated vehicles, one process each."""

import contextlib
import os
import socket
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Self

from sitl.keeper import GONE, OWNERS, TICK
from sitl.launch import module_command, module_environment
from sitl.links import parse_link
from sitl.manifest import Manifest, read_manifest, write_manifest
from sitl.shared_state import SharedState, Slot, VehicleSlot
from sitl.spec import FleetSpec, VehicleSpec

LOG = "simulation.log"
BOOT_SECONDS = 120.0
STOP_SECONDS = 30.0


class SimulatedFleet:
    """A context manager. Entering raises `ValueError` for a bad spec, `OSError` if the fleet cannot start."""

    def __init__(self, spec: FleetSpec) -> None:
        self.spec = spec
        self._joined: SharedState | None = None
        self._keeper: subprocess.Popen[bytes] | None = None
        self._leaving = threading.Event()

    @classmethod
    def join(cls, folder: Path) -> Self | None:
        """The fleet that is running in `folder`, if any, with its clock, faults and truth.csv unbroken.

        Leaving it stops it, unless the process that started it is still there.
        """
        try:
            manifest = read_manifest(folder)
            state = SharedState(manifest.state)
        except (OSError, ValueError, KeyError, TypeError):
            return None
        beat = state[Slot.KEEPER_BEAT]
        if state[Slot.STOP] or not _wait(lambda: state[Slot.KEEPER_BEAT] != beat, GONE):
            return None
        fleet = cls(manifest.spec)
        fleet._joined = state
        return fleet

    def __enter__(self) -> Self:
        self._state = self._joined or self._start()
        beat = Slot.GUEST_BEAT if self._joined else Slot.HOST_BEAT
        self._state[beat], self._state[Slot.CALM] = time.monotonic(), 0
        self._beating = threading.Thread(target=self._beat, args=(beat,), name="simulated fleet", daemon=True)
        self._beating.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._leaving.set()
        self._beating.join()
        if self._joined and _beats(self._state, Slot.HOST_BEAT):
            self._state[Slot.GUEST_BEAT] = time.monotonic() - GONE
        else:
            self._stop(self._state)

    @property
    def endpoints(self) -> dict[str, str]:
        """The MAVSDK URL at which the station meets each vehicle."""
        return {vehicle.name: vehicle.link for vehicle in self.spec.vehicles if vehicle.link}

    @property
    def running(self) -> bool:
        return not self._state[Slot.FINISHED]

    def clock(self) -> float:
        """Simulated seconds, as in truth.csv."""
        return self._state.now()

    @contextlib.contextmanager
    def calmed(self) -> Iterator[None]:
        """Slow the clock meanwhile: a station thinks no faster when its drones are sped up."""
        self._state[Slot.CALM] = 1
        try:
            yield
        finally:
            self._state[Slot.CALM] = 0

    def swap_battery(self, name: str) -> None:
        """A fresh battery at once, if the vehicle is landed and disarmed."""
        self._state[self._index(name), VehicleSlot.SWAPS] += 1

    def is_down(self, name: str) -> bool:
        """Whether the vehicle has truly come down or crashed, whatever its link says."""
        return not self._state[self._index(name), VehicleSlot.FLYING]

    def _index(self, name: str) -> int:
        return [vehicle.name for vehicle in self.spec.vehicles].index(name)

    def _beat(self, slot: Slot) -> None:
        while not self._leaving.wait(TICK):
            self._state[slot] = time.monotonic()

    def _start(self) -> SharedState:
        folder = self.spec.out.resolve()
        with contextlib.ExitStack() as held_ports:  # or a vehicle might be handed another's port
            vehicles = tuple(_with_link(vehicle, held_ports) for vehicle in self.spec.vehicles)
            self.spec = replace(self.spec, vehicles=vehicles, out=folder)
            folder.mkdir(parents=True, exist_ok=True)
            self._clear_out(folder)
            handle, name = tempfile.mkstemp(prefix="covey-fleet-")
            os.close(handle)
            state = SharedState.create(Path(name), len(vehicles), self.spec.speedup)
            write_manifest(Manifest(self.spec, Path(name)))
            (folder / LOG).write_bytes(b"")
            with (folder / LOG).open("ab") as log:
                self._keeper = subprocess.Popen(
                    module_command("sitl.keeper", folder),
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    env=module_environment(),
                    start_new_session=True,  # Ctrl-C is for the station
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
            try:
                self._await_boot(state, self._keeper)
            except BaseException:
                self._stop(state)
                raise
        return state

    def _await_boot(self, state: SharedState, keeper: "subprocess.Popen[bytes]") -> None:
        def settled() -> bool:
            state[Slot.HOST_BEAT] = time.monotonic()
            return state.least(VehicleSlot.PROGRESS) >= 0 or keeper.poll() is not None

        if not _wait(settled, BOOT_SECONDS) or keeper.poll() is not None:
            lines = (self.spec.out / LOG).read_text(encoding="utf-8", errors="replace").splitlines()
            raise OSError(f"the simulated vehicles did not start: {lines[-1] if lines else 'no answer'}")

    def _clear_out(self, folder: Path) -> None:
        """Stop a fleet that a killed station left in the folder."""
        earlier = self.join(folder)
        if earlier and earlier._joined:
            if any(_beats(earlier._joined, owner) for owner in OWNERS):
                raise ValueError(
                    f"a simulated fleet is already running in {folder}: stop it, or use another folder"
                )
            earlier._stop(earlier._joined)

    def _stop(self, state: SharedState) -> None:
        state[Slot.STOP] = 1
        if self._keeper is None:
            _wait(
                lambda: bool(state[Slot.FINISHED]) or state.age(Slot.KEEPER_BEAT) > STOP_SECONDS, STOP_SECONDS
            )
            return
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._keeper.wait(STOP_SECONDS)
        self._keeper.kill()
        self._keeper.wait()


def _with_link(vehicle: VehicleSpec, held_ports: contextlib.ExitStack) -> VehicleSpec:
    if vehicle.link is not None:
        parse_link(vehicle.link)
        return vehicle
    free = held_ports.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
    free.bind(("127.0.0.1", 0))
    return replace(vehicle, link=f"udpin://127.0.0.1:{free.getsockname()[1]}")


def _beats(state: SharedState, slot: Slot) -> bool:
    """Whether that process is still there."""
    last = state[slot]
    return _wait(lambda: state[slot] != last, GONE - state.age(slot))


def _wait(condition: Callable[[], bool], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(TICK / 2)
    return True
