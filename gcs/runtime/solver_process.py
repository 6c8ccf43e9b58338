"""The solver, in a process of its own: it slows no key press, and can be killed if it hangs."""

import os
import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from typing import Any

from gcs.supervisor.messages import Solve, Solved
from planner.child_process import ChildEndedError, ChildProcess
from planner.contingency.replan import Replan
from planner.job import Job

_LONGEST = 3600.0  # wall seconds; the supervisor gives up long before
_NICENESS = 5  # telemetry and keys come first


class SolverProcess:
    """None of its methods blocks, except `wait_until_warm`."""

    def __init__(
        self,
        job: Job,
        answer: Callable[[Solved], None],
        while_solving: Callable[[], AbstractContextManager[None]],
    ) -> None:
        self._job, self._answer, self._while_solving = pickle.dumps(job), answer, while_solving
        self._start()

    def wait_until_warm(self, seconds: float) -> bool:
        return self._warm.wait(seconds)

    def solve(self, request: Solve) -> None:
        threading.Thread(target=self._ask, args=(self._child, self._warm, request), daemon=True).start()

    def restart(self) -> None:
        self._child.kill()
        self._start()

    def close(self) -> None:
        self._child.kill()

    def _start(self) -> None:
        self._child, self._warm = child, warm = ChildProcess(serve), threading.Event()
        child.send(self._job)

        def await_greeting() -> None:
            with suppress(TimeoutError, ChildEndedError):
                child.receive(_LONGEST)
            warm.set()

        threading.Thread(target=await_greeting, daemon=True).start()

    def _ask(self, child: ChildProcess, warm: threading.Event, request: Solve) -> None:
        answer: Replan | str
        with self._while_solving():
            try:
                warm.wait()
                child.send(request.situation)
                answer = child.receive(_LONGEST)
            except (TimeoutError, ChildEndedError):
                answer = "the solver's process has ended"
        self._answer(Solved(request, answer))


def serve(requests: Iterator[Any]) -> Iterator[Any]:
    """In the solver's process."""
    job: Job = pickle.loads(next(requests))
    job.warm_up()
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    yield "warm"
    for situation in requests:
        try:
            yield job.replan(situation)
        except Exception as error:  # the supervisor has simpler things to fall back on
            yield str(error) or repr(error)
