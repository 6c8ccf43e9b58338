"""Carries instructions to one vehicle, in a thread of its own, since each call blocks."""

import queue
import threading
from collections.abc import Callable

from gcs.supervisor.messages import Completed, Disarm, GoTo, Hold, Instruction, Launch, Load, Resume
from mavlink_io.errors import LinkError
from mavlink_io.vehicle_link import VehicleLink

Journalled = Callable[[float], bool]
"""Waits so many wall seconds, at most, for the journal to hold what led to an instruction."""

_JOURNAL_SECONDS = 3.0


class CommandWorker:
    def __init__(self, vehicle: VehicleLink, answer: Callable[[Completed], None]) -> None:
        self.vehicle, self._answer = vehicle, answer
        self._pending: queue.SimpleQueue[tuple[Instruction, Journalled] | None] = queue.SimpleQueue()
        self._wanted: Instruction | None = None
        threading.Thread(target=self._run, daemon=True).start()

    def send(self, instruction: Instruction, journalled: Journalled) -> None:
        self._wanted = instruction
        self._pending.put((instruction, journalled))

    def cancel(self) -> None:
        self._wanted = None
        self.vehicle.cancel()

    def close(self) -> None:
        self.cancel()
        self._pending.put(None)

    def _run(self) -> None:
        while (job := self._pending.get()) is not None:
            instruction, journalled = job
            # A restart must know what a drone is flying. But no disk may keep one from coming home.
            recorded = not isinstance(instruction, Launch | Resume) or journalled(_JOURNAL_SECONDS)
            if instruction is not self._wanted:
                continue
            refused = isinstance(instruction, Launch) and not recorded
            self._answer(
                Completed(instruction, "the journal is behind" if refused else self._attempt(instruction))
            )

    def _attempt(self, instruction: Instruction) -> str | None:
        try:
            self._deliver(instruction)
        except LinkError as error:
            return str(error)
        except Exception as error:  # a drone in the air is better served by a retry than by a dead thread
            return repr(error)
        return None

    def _deliver(self, instruction: Instruction) -> None:
        match instruction:
            case Load():
                self.vehicle.load(instruction.sortie)
            case Launch():
                self.vehicle.launch()
            case Hold():
                self.vehicle.hold()
            case Disarm():
                self.vehicle.force_disarm()
            case Resume():
                self.vehicle.resume()
            case GoTo():
                self.vehicle.go_to(instruction.position)
