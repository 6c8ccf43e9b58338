"""A fleet of real autopilot binaries, with the interface of the simulated one."""

import itertools
import math
import selectors
import shutil
import signal
import threading
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Self

import pymap3d
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from sitl.firmware.arducopter import ArduCopter
from sitl.firmware.firmware import LOOPBACK, Firmware, Launch, find_binary, free_port
from sitl.firmware.process import CONSOLE, Process
from sitl.firmware.px4 import Px4
from sitl.firmware.relay import Relay
from sitl.firmware.truth import write_truth
from sitl.links import parse_link
from sitl.outages import OUTAGES
from sitl.spec import Autopilot, Fault, FleetSpec

FIRMWARE: dict[Autopilot, Firmware] = {"ardupilot": ArduCopter(), "px4": Px4()}
_FAULTS = (*OUTAGES, "crash", "battery")
_POLL = 0.02  # wall seconds
_MOST_LEAD = 0.5  # seconds that one vehicle may run ahead of the slowest
_BOOT_SECONDS = 120  # simulated; ArduCopter needs about 40
_LOG_FLUSH = 3.0  # simulated seconds within which both autopilots write their log out


class FirmwareFleet:
    """A context manager. Mistakes raise `ValueError` with a message fit for the user.

    Each binary keeps its own time and slows down on a busy computer, so those ahead are paused for the
    slowest. `truth.csv` is written on leaving; the logs that it comes from stay in `out/firmware/`.
    """

    def __init__(self, spec: FleetSpec) -> None:
        if not hasattr(signal, "SIGSTOP"):
            raise ValueError("real firmware runs on Linux and macOS only")
        for fault in spec.faults:
            if fault.kind not in _FAULTS:
                raise ValueError(f"real firmware takes these faults only: {', '.join(_FAULTS)}")
        self._spec = spec
        self._binaries = {each.autopilot: find_binary(FIRMWARE[each.autopilot]) for each in spec.vehicles}
        self.endpoints = {
            each.name: each.link or f"udpin://{LOOPBACK}:{free_port()}" for each in spec.vehicles
        }
        self._relays: dict[str, Relay] = {}
        self._processes: dict[str, Process] = {}
        self._faults = sorted(spec.faults, key=lambda fault: fault.at)
        self._now = 0.0
        self._first_launch: float | None = None
        self._started, self._stop = threading.Event(), threading.Event()

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            for vehicle in self._spec.vehicles:
                link = parse_link(self.endpoints[vehicle.name])
                if not link.station_listens:
                    raise ValueError(f"{vehicle.name}: real firmware needs a udpin:// link")
                relay = Relay(vehicle, FIRMWARE[vehicle.autopilot], (link.host, link.port), self._spec.radio)
                self._relays[vehicle.name] = relay
                stack.callback(relay.close)
                self._processes[vehicle.name] = self._start(relay)
                stack.callback(self._processes[vehicle.name].close)
            thread = threading.Thread(target=self._run, daemon=True)
            thread.start()
            stack.callback(thread.join)
            stack.callback(self._stop.set)
            self._await_boot()
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        with self._cleanup:
            flushed, deadline = self._now + _LOG_FLUSH, time.monotonic() + 2 * _LOG_FLUSH
            while self._now < flushed and time.monotonic() < deadline:
                time.sleep(_POLL)
        logs = {name: (r.firmware.read_log(self._folder(name)), r.zero) for name, r in self._relays.items()}
        write_truth(
            self._spec.out, self._spec.origin, {k: (log, zero) for k, (log, zero) in logs.items() if log}
        )

    def clock(self) -> float:
        """Simulated seconds since every vehicle was ready."""
        return self._now

    def swap_battery(self, name: str) -> None:
        """PX4's simulated battery refills on disarming by itself; ArduCopter's is told to."""
        relay = self._relays[name]
        if not relay.armed:
            relay.set_endurance(relay.vehicle.endurance)
            if relay.vehicle.autopilot == "ardupilot":
                relay.command(mavlink.MAV_CMD_BATTERY_RESET, 1, 100)

    def is_down(self, name: str) -> bool:
        """Whether the vehicle has come down or crashed, whatever its link says."""
        relay = self._relays[name]
        return not self._processes[name].running or not relay.armed or relay.resting

    def _folder(self, name: str) -> Path:
        return self._spec.out.resolve() / "firmware" / name

    def _start(self, relay: Relay) -> Process:
        vehicle, folder = relay.vehicle, self._folder(relay.vehicle.name)
        shutil.rmtree(folder, ignore_errors=True)  # an earlier run's parameters and missions
        folder.mkdir(parents=True)
        latitude, longitude, altitude = map(float, pymap3d.enu2geodetic(*vehicle.pad, *self._spec.origin))
        launch = Launch(
            vehicle,
            (latitude, longitude, altitude),
            self._spec.speedup,
            relay.inner.getsockname()[1],
            folder,
            self._spec.weather,
        )
        command, environment = relay.firmware.prepare(self._binaries[vehicle.autopilot], launch)
        return Process(command, environment, folder)

    def _await_boot(self) -> None:
        deadline = time.monotonic() + 60 + _BOOT_SECONDS / min(self._spec.speedup, 2)
        while not self._started.wait(0.05):
            for name, relay in self._relays.items():
                stuck = not relay.ready and (time.monotonic() > deadline or relay.time > _BOOT_SECONDS)
                if stuck or not self._processes[name].running:
                    raise ValueError(f"{name}'s firmware did not start: see {self._folder(name) / CONSOLE}")

    def _run(self) -> None:
        with selectors.DefaultSelector() as selector:
            for relay in self._relays.values():
                selector.register(relay.inner, selectors.EVENT_READ, relay.from_firmware)
                selector.register(relay.outer, selectors.EVENT_READ, relay.from_station)
            while not self._stop.is_set():
                for key, _ in selector.select(_POLL):
                    key.data(self._now)
                if self._started.is_set():
                    self._keep_time()
                    self._inject_faults()
                else:
                    self._gather()
                for relay in self._relays.values():
                    relay.deliver(self._now)

    def _gather(self) -> None:
        """Those that are ready wait for the rest, and the clock starts for all at once."""
        for name, relay in self._relays.items():
            relay.zero = relay.time
            self._processes[name].pause(relay.ready)
        if all(relay.ready for relay in self._relays.values()):
            for process in self._processes.values():
                process.yield_processor()
            self._started.set()

    def _keep_time(self) -> None:
        times = {name: r.time - r.zero for name, r in self._relays.items() if self._processes[name].running}
        # With none left, time passes all the same: the station has yet to find out.
        self._now = max(self._now, min(times.values(), default=self._now + _POLL * self._spec.speedup))
        for name, own_time in times.items():
            self._processes[name].pause(own_time - self._now > _MOST_LEAD)

    def _inject_faults(self) -> None:
        if self._first_launch is None and any(relay.armed for relay in self._relays.values()):
            self._first_launch = self._now
        while (
            self._faults
            and self._first_launch is not None
            and self._now >= self._first_launch + self._faults[0].at
        ):
            self._inject(self._faults.pop(0))

    def _inject(self, fault: Fault) -> None:
        relay = self._relays[fault.drone]
        if fault.kind == "battery":
            relay.set_endurance(relay.vehicle.endurance / 3)
        elif fault.kind == "crash":
            relay.down.cut_until = math.inf
            self._processes[fault.drone].stop()
        else:
            cut, seconds = OUTAGES[fault.kind]
            for direction in itertools.compress((relay.up, relay.down), cut):
                direction.cut_until = max(direction.cut_until, self._now + seconds)
