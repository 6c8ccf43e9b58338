"""Runs the supervisor: feeds it reports and time, journals what it says, and carries out its commands.

Nothing here waits for a disk, a radio or the solver.
"""

import queue
import threading
import time
from collections.abc import Callable, Mapping
from functools import partial

from gcs.orders import Order
from gcs.record.entries import Entry, Event
from gcs.runtime.command_worker import CommandWorker
from gcs.runtime.journal_writer import JournalWriter
from gcs.runtime.solver_process import SolverProcess
from gcs.supervisor.fleet import Output
from gcs.supervisor.messages import (
    AskLastExposure,
    Cancel,
    Command,
    Input,
    KillSolver,
    SetHeartbeats,
    Solve,
    Tick,
)
from gcs.supervisor.supervisor import Supervisor
from mavlink_io.vehicle_link import VehicleLink

Inbox = queue.SimpleQueue[Input]

STOPPED = 3.0  # wall seconds without a tick, after which nobody is supervising
_TICK_SECONDS = 0.05  # on the station's clock
_SHORTEST_TICK = 0.02  # wall seconds
_FROZEN = 0.25  # wall seconds without a turn, after which unread packets must not count as silence


class ControlLoop:
    def __init__(
        self,
        solver: SolverProcess,
        supervisor: Supervisor,
        inbox: Inbox,
        vehicles: Mapping[str, VehicleLink],
        journal: JournalWriter,
        clock: Callable[[], float],
        speedup: float,
        publish: Callable[[list[Entry]], None],
    ) -> None:
        self._solver, self._supervisor, self._inbox, self._journal = solver, supervisor, inbox, journal
        self._clock, self._publish = clock, publish
        self._period = max(_SHORTEST_TICK, _TICK_SECONDS / speedup)
        self._workers = {name: CommandWorker(vehicle, inbox.put) for name, vehicle in vehicles.items()}
        self._stop = threading.Event()
        self._journal_failed = False
        self._ticked_at = time.monotonic()
        self.failure: Exception | None = None
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def supervising(self) -> bool:
        """Heartbeats depend on this: left alone, a held drone must not be kept from its failsafe."""
        return self.failure is None and time.monotonic() - self._ticked_at < STOPPED

    def close(self) -> None:
        self._stop.set()
        self._thread.join(STOPPED)
        for worker in self._workers.values():
            worker.close()

    def _run(self) -> None:
        try:
            last_turn, skip = time.monotonic(), False
            while not self._stop.is_set():
                # Never two in a row, or a loop that is always slow would have no ticks at all.
                skip = not skip and time.monotonic() - last_turn > self._period + _FROZEN
                last_turn = time.monotonic()
                self._turn(with_tick=not skip)
                self._stop.wait(self._period)
        except Exception as error:
            try:
                self._record(
                    [Event(self._clock(), "alarm", f"Covey failed ({error!r}). Restart with --resume.")]
                )
            finally:
                self.failure = error

    def _turn(self, with_tick: bool) -> None:
        now = self._clock()
        outputs: list[Output] = [*self._check_journal()]
        while not self._inbox.empty():
            outputs += self._supervisor.handle(self._inbox.get())
        if with_tick:
            outputs += self._supervisor.handle(Tick(now))
            self._ticked_at = time.monotonic()
        mark = self._record([output for output in outputs if isinstance(output, Entry)])
        for output in outputs:
            if not isinstance(output, Entry):
                self._carry_out(output, mark)

    def _record(self, entries: list[Entry]) -> int:
        mark = self._journal.add(entries)
        self._publish(entries)
        return mark

    def _check_journal(self) -> list[Entry]:
        trouble, failed_before = self._journal.trouble, self._journal_failed
        self._journal_failed = trouble is not None
        if trouble is None or failed_before:
            return []
        self._inbox.put(Order("recall"))
        text = (
            f"The journal cannot be written ({trouble}), so a restart would lose photos. "
            "The fleet comes home. Free some space: the record is kept in memory until then."
        )
        return [Event(self._clock(), "alarm", text)]

    def _carry_out(self, command: Command, mark: int) -> None:
        match command:
            case Solve():
                self._solver.solve(command)
            case KillSolver():
                self._solver.restart()
            case Cancel():
                self._workers[command.drone].cancel()
            case SetHeartbeats():
                self._workers[command.drone].vehicle.set_heartbeats(command.on)
            case AskLastExposure():
                self._workers[command.drone].vehicle.request_last_exposure()
            case _:
                self._workers[command.drone].send(command, partial(self._journal.wait_for, mark))
