"""Runs the supervisor: feeds it reports and time, journals what it says, and carries out its commands."""

import queue
import threading
import time
from collections.abc import Callable, Mapping

from gcs.orders import Order
from gcs.record.entries import Entry, Event
from gcs.record.journal import Journal
from gcs.runtime.command_worker import CommandWorker
from gcs.supervisor.fleet import Output
from gcs.supervisor.messages import (
    AskLastExposure,
    Cancel,
    Command,
    Input,
    SetHeartbeats,
    Solve,
    Solved,
    Tick,
)
from gcs.supervisor.supervisor import Supervisor
from mavlink_io.vehicle_link import VehicleLink
from planner.contingency.replan import Replan, Situation

Inbox = queue.SimpleQueue[Input]

_TICK_SECONDS = 0.05  # on the station's clock
_SHORTEST_TICK = 0.02  # wall seconds
_FROZEN = 0.25  # wall seconds without a turn, after which unread packets must not count as silence


class ControlLoop:
    def __init__(
        self,
        replan: Callable[[Situation], Replan],
        supervisor: Supervisor,
        inbox: Inbox,
        vehicles: Mapping[str, VehicleLink],
        journal: Journal,
        clock: Callable[[], float],
        speedup: float,
        publish: Callable[[list[Entry]], None],
    ) -> None:
        self._replan, self._supervisor, self._inbox, self._journal = replan, supervisor, inbox, journal
        self._clock, self._publish = clock, publish
        self._period = max(_SHORTEST_TICK, _TICK_SECONDS / speedup)
        self._workers = {name: CommandWorker(vehicle, inbox.put) for name, vehicle in vehicles.items()}
        self._stop = threading.Event()
        self._journal_failed = False
        self.failure: Exception | None = None
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stop.set()
        self._thread.join()
        for worker in self._workers.values():
            worker.close()

    def _run(self) -> None:
        try:
            last_turn = time.monotonic()
            while not self._stop.is_set():
                frozen, last_turn = time.monotonic() - last_turn > self._period + _FROZEN, time.monotonic()
                self._turn(with_tick=not frozen)
                self._stop.wait(self._period)
        except Exception as error:
            # With nobody supervising, a held drone must not be kept from its failsafe.
            for worker in self._workers.values():
                worker.vehicle.set_heartbeats(False)
            try:
                text = f"Covey failed ({error!r}). Restart with --resume."
                self._record([Event(self._clock(), "alarm", text)])
            finally:
                self.failure = error

    def _turn(self, with_tick: bool) -> None:
        now = self._clock()
        outputs: list[Output] = []
        while not self._inbox.empty():
            outputs += self._supervisor.handle(self._inbox.get())
        if with_tick:
            outputs += self._supervisor.handle(Tick(now))
        self._record([output for output in outputs if isinstance(output, Entry)])
        for output in outputs:
            if not isinstance(output, Entry):
                self._carry_out(output)

    def _record(self, entries: list[Entry]) -> None:
        try:
            self._journal.append(entries)
            self._journal_failed = False
        except OSError as error:
            if not self._journal_failed:
                self._journal_failed = True
                text = (
                    f"The journal cannot be written ({error.strerror}), so a restart would lose photos. "
                    "The fleet comes home. Free some space: the record is kept in memory until then."
                )
                self._publish(entries)
                self._inbox.put(Order("recall"))
                self._record([Event(self._clock(), "alarm", text)])
                return
        self._publish(entries)

    def _carry_out(self, command: Command) -> None:
        if isinstance(command, Solve):
            threading.Thread(target=self._solve, args=(command,), daemon=True).start()
            return
        worker = self._workers[command.drone]
        match command:
            case Cancel():
                worker.cancel()
            case SetHeartbeats():
                worker.vehicle.set_heartbeats(command.on)
            case AskLastExposure():
                worker.vehicle.request_last_exposure()
            case _:
                worker.send(command)

    def _solve(self, request: Solve) -> None:
        answer: Replan | str
        try:
            answer = self._replan(request.situation)
        except Exception as error:  # the supervisor has simpler things to fall back on
            answer = str(error) or repr(error)
        self._inbox.put(Solved(request, answer))
