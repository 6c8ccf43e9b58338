"""One vehicle's process: `python -m sitl.vehicle_process FOLDER INDEX`. The keeper starts it.

It writes rows of truth.csv to standard output, and ends when standard input does.
"""

import contextlib
import logging
import os
import select
import socket
import sys
import threading
from pathlib import Path

from sitl.links import parse_link
from sitl.manifest import read_manifest
from sitl.radio import Channel
from sitl.shared_state import SharedState, VehicleSlot
from sitl.simulated_vehicle import Vehicle
from sitl.spec import FleetSpec
from sitl.vehicle.motion import STEP

NAP = 0.01  # wall seconds: the shortest sleep with nothing to answer


class VehicleProcess:
    def __init__(self, fleet: FleetSpec, index: int, state: SharedState) -> None:
        spec = fleet.vehicles[index]
        self._index, self._state, self._speedup = index, state, fleet.speedup
        self._vehicle = Vehicle(spec, fleet)
        self._uplink = Channel(fleet.radio, f"{spec.name} up")
        self._downlink = Channel(fleet.radio, f"{spec.name} down")
        self._swaps = 0.0
        link = parse_link(spec.link or "")
        self._follows_station = not link.station_listens
        self._station = (link.host, link.port) if link.station_listens else None
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0) if link.station_listens else (link.host, link.port))
        self._socket.setblocking(False)

    def run(self, ended: threading.Event) -> None:
        vehicle, state = self._vehicle, self._state
        while not ended.is_set() and not vehicle.wrecked:
            now = state.now()
            self._catch_up(now)
            if state[self._index, VehicleSlot.SWAPS] != self._swaps:
                self._swaps = state[self._index, VehicleSlot.SWAPS]
                vehicle.autopilot.swap_battery()
            self._listen(now)
            self._transmit(now)
            if rows := vehicle.take_truth():
                sys.stdout.buffer.write(rows.encode())
                sys.stdout.buffer.flush()
            state[self._index, VehicleSlot.PROGRESS] = vehicle.port.now
            state[self._index, VehicleSlot.FLYING] = vehicle.flying
            arrival = min(self._uplink.next_arrival, self._downlink.next_arrival)
            nap = min(max(STEP / self._speedup, NAP), 0.05, max((arrival - now) / self._speedup, 0.001))
            select.select([self._socket], [], [], nap)

    def _catch_up(self, now: float) -> None:
        """Always by whole steps, so that a starved vehicle flies the same path as any other."""
        vehicle, state = self._vehicle, self._state
        while vehicle.port.now + STEP <= now and not vehicle.wrecked:
            vehicle.step(state.least(VehicleSlot.LAUNCHED))
            state[self._index, VehicleSlot.LAUNCHED] = vehicle.launched
            for packet in vehicle.take_packets():
                self._downlink.put(packet, vehicle.port.now)

    def _listen(self, now: float) -> None:
        # Windows reports here, as a reset, that an earlier packet found no station.
        with contextlib.suppress(BlockingIOError, ConnectionError):
            while True:
                packet, sender = self._socket.recvfrom(65535)
                self._uplink.put(packet, now)
                if self._follows_station:
                    self._station = sender
        for packet in self._uplink.take(now):
            self._vehicle.receive(packet)

    def _transmit(self, now: float) -> None:
        for packet in self._vehicle.take_packets():
            self._downlink.put(packet, now)
        for packet in self._downlink.take(now):
            if self._station:
                with contextlib.suppress(OSError):  # a full buffer loses a packet, as a radio would
                    self._socket.sendto(packet, self._station)


def main(folder: Path, index: int) -> None:
    manifest = read_manifest(folder)
    name = manifest.spec.vehicles[index].name.replace("%", "%%")
    logging.basicConfig(level=logging.INFO, format=f"{name} %(message)s")
    ended = threading.Event()

    def await_end() -> None:
        os.read(sys.stdin.fileno(), 1)
        ended.set()

    threading.Thread(target=await_end, daemon=True).start()
    with contextlib.suppress(BrokenPipeError):
        VehicleProcess(manifest.spec, index, SharedState(manifest.state)).run(ended)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
