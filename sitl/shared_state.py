"""The few numbers that a fleet's processes share through a mapped file: above all, its clock.

The clock runs `speedup` times faster than the wall only while every process keeps up. While one is starved
it slows to real time, so that a hiccup of 0.4 s does not look like eight seconds of silence.
Each number has one writer, so there are no locks, and a process can be killed at any moment.
"""

import math
import mmap
import time
from enum import IntEnum
from pathlib import Path


class Slot(IntEnum):
    SPEEDUP = 0
    OFFSET = 1  # simulated seconds = monotonic wall seconds × speed-up − offset ...
    HORIZON = 2  # ... but never past this
    KEEPER_BEAT = 3  # wall time
    HOST_BEAT = 4  # of the process that started the fleet
    GUEST_BEAT = 5  # of the last to join it
    STOP = 6
    FINISHED = 7
    CALM = 8  # 1 while the station thinks


class VehicleSlot(IntEnum):
    PROGRESS = 0  # simulated time reached: negative before boot, infinite once gone
    LAUNCHED = 1
    SWAPS = 2  # how many batteries were asked for
    FLYING = 3  # 1 from arming until it is back on the ground


class SharedState:
    def __init__(self, path: Path) -> None:
        with path.open("r+b") as file:
            self._numbers = memoryview(mmap.mmap(file.fileno(), 0)).cast("d")
        self.vehicles = (len(self._numbers) - len(Slot)) // len(VehicleSlot)

    @classmethod
    def create(cls, path: Path, vehicles: int, speedup: float) -> "SharedState":
        path.write_bytes(bytes(8 * (len(Slot) + vehicles * len(VehicleSlot))))
        state = cls(path)
        state[Slot.SPEEDUP] = speedup
        state[Slot.KEEPER_BEAT] = state[Slot.HOST_BEAT] = time.monotonic()
        state[Slot.GUEST_BEAT] = -math.inf
        for index in range(vehicles):
            state[index, VehicleSlot.PROGRESS] = -1
            state[index, VehicleSlot.LAUNCHED] = math.inf
        return state

    def __getitem__(self, slot: Slot | tuple[int, VehicleSlot]) -> float:
        return self._numbers[_place(slot)]

    def __setitem__(self, slot: Slot | tuple[int, VehicleSlot], value: float) -> None:
        self._numbers[_place(slot)] = value

    def least(self, slot: VehicleSlot) -> float:
        return min(self._numbers[len(Slot) + slot :: len(VehicleSlot)], default=math.inf)

    def age(self, *beats: Slot) -> float:
        """Wall seconds since the latest of these. One from before a reboot may lie in the future."""
        return min(abs(time.monotonic() - self[beat]) for beat in beats)

    def now(self) -> float:
        horizon = self[Slot.HORIZON]  # read first, as `allow` writes it last
        return min(time.monotonic() * self[Slot.SPEEDUP] - self[Slot.OFFSET], horizon)

    def allow(self, horizon: float) -> None:
        """Let the clock run on to `horizon`. Time that it spent waiting is not made up."""
        if horizon > self[Slot.HORIZON]:
            unchecked = time.monotonic() * self[Slot.SPEEDUP]
            self[Slot.OFFSET] = max(self[Slot.OFFSET], unchecked - self[Slot.HORIZON])
            self[Slot.HORIZON] = horizon


def _place(slot: Slot | tuple[int, VehicleSlot]) -> int:
    return slot if isinstance(slot, Slot) else len(Slot) + slot[0] * len(VehicleSlot) + slot[1]
