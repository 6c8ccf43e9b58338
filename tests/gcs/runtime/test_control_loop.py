"""The loop's threads, against stand-ins for the disk and the vehicles."""

import os
import queue
import signal
import threading
import time
from contextlib import nullcontext
from unittest.mock import Mock

import pytest

from gcs.record.entries import Event
from gcs.runtime import control_loop, journal_writer
from gcs.runtime.control_loop import ControlLoop
from gcs.runtime.journal_writer import JournalWriter
from gcs.runtime.solver_process import SolverProcess
from gcs.supervisor.messages import Completed, Hold, Launch, Solve, Tick
from planner.contingency.charge import fully_charged
from planner.contingency.replan import Situation
from planner.routing.problem import Problem
from tests.support.histories import site_job
from tests.support.vehicles import wait_until


class Rig:
    """The disk takes nothing until `disk` is set. Every tick is journalled."""

    def __init__(self, commands=()):
        self.disk, self.running, self.commands = threading.Event(), threading.Event(), list(commands)
        self.heard, self.written, self.published, self.vehicle = [], [], [], Mock()
        self.running.set()
        self.writer = JournalWriter(self)
        vehicles = {"alpha": self.vehicle}
        self.loop = ControlLoop(
            Mock(), self, queue.SimpleQueue(), vehicles, self.writer, time.monotonic, 1, self.published.extend
        )

    def append(self, entries):
        self.disk.wait()
        self.written += entries

    def handle(self, message):
        self.running.wait()
        self.heard.append(message)
        commands, self.commands = self.commands, []
        return [Event(0, "info", "tick"), *commands] if isinstance(message, Tick) else []

    def of(self, kind):
        return [message for message in self.heard if isinstance(message, kind)]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.disk.set()
        self.running.set()
        self.loop.close()
        self.writer.close()


def test_a_stuck_disk_stops_neither_ticks_nor_holds_and_loses_nothing():
    with Rig([Hold("alpha")]) as rig:
        wait_until(lambda: len(rig.of(Tick)) > 5 and rig.vehicle.hold.called)
        assert rig.written == []
    assert rig.written == rig.published


def test_no_drone_is_launched_before_the_journal_says_so():
    with Rig([Launch("alpha")]) as rig:
        assert wait_until(lambda: rig.of(Completed))[0].error == "the journal is behind"
        assert not rig.vehicle.launch.called


def test_a_disk_that_stays_stuck_brings_the_fleet_home(monkeypatch):
    monkeypatch.setattr(journal_writer, "STALLED", 0.1)
    with Rig() as rig:
        wait_until(lambda: any(getattr(message, "kind", "") == "recall" for message in rig.heard))
        wait_until(lambda: any("the disk does not answer" in entry.text for entry in rig.published))


def test_a_loop_that_stops_no_longer_claims_to_supervise(monkeypatch):
    monkeypatch.setattr(control_loop, "STOPPED", 0.3)
    with Rig() as rig:
        rig.running.clear()
        wait_until(lambda: not rig.loop.supervising)
        rig.running.set()
        wait_until(lambda: rig.loop.supervising)


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="a process cannot be frozen here")
def test_a_solver_that_hangs_is_killed_and_the_next_one_answers():
    job, answers = site_job("pair"), queue.SimpleQueue()
    available = fully_charged(job.plan.mission, job.plan.mission.fleet[0])
    first, second = (Solve(Situation(Problem((available,), (0, 1, 2)))) for _ in range(2))
    solver = SolverProcess(job, answers.put, nullcontext)
    try:
        assert solver.wait_until_warm(120)
        os.kill(solver._child.pid, signal.SIGSTOP)
        solver.solve(first)
        solver.restart()
        assert answers.get(timeout=120).answer == "the solver's process has ended"
        solver.solve(second)
        assert sorted(answers.get(timeout=120).answer.routes.sorties[0].viewpoints) == [0, 1, 2]
    finally:
        solver.close()
