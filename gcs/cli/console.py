"""A flight without screens: events are printed, and orders are typed as lines."""

import queue
import sys
import threading
import time
from contextlib import suppress
from typing import cast, get_args

from gcs.cli.console_preflight import prepare_and_launch
from gcs.cli.terminal import has_terminal, on_ctrl_c
from gcs.flight import Flight
from gcs.orders import Kind, Order
from gcs.record.entries import Captured, Entry, Event, Launched, Opened, Photographed
from gcs.report.phrases import clock, printable
from planner.types import Progress

_ORDERS = "Type hold, resume, recall [NAME] or launch [NAME]; or swapped, down, disarm or rejoin, and a NAME."
_RESTORE_SECONDS = 120
_MARKS = {"info": "", "warning": "! ", "alarm": "!!! "}


def run_console(flight: Flight, progress: Progress) -> int:
    """A simulated flight confirms everything itself; a real one asks."""
    try:
        flight.connect(progress)
        if flight.in_progress or prepare_and_launch(flight, progress):
            console = _Console(flight)
            console.follow()
            console.offer_to_restore()
    finally:
        code = flight.close()
    return code


class _Console:
    def __init__(self, flight: Flight) -> None:
        self._flight, self._clusters = flight, flight.plan.clusters
        self._left = [self._clusters.count(cluster) for cluster in range(max(self._clusters) + 1)]
        self._first_launch: float | None = None
        self._lines: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._interrupts = 0

    def follow(self) -> None:
        flight, answered = self._flight, 0
        if not flight.options.simulated:
            self._print(_ORDERS)
            threading.Thread(target=self._read_lines, daemon=True).start()
        with on_ctrl_c(self._interrupt):
            while not flight.finished and self._interrupts < 2:
                if self._interrupts > answered:
                    answered = self._interrupts
                    flight.order(Order("recall"))
                    self._print(f"\nBringing everyone home. Ctrl-C again quits. {flight.quit_consequences()}")
                while not self._lines.empty():
                    self._obey(self._lines.get())
                self._report(flight.take_entries())
                time.sleep(0.05)
        self._report(flight.take_entries())

    def offer_to_restore(self) -> None:
        flight = self._flight
        if not (flight.finished and flight.changed_vehicles and has_terminal()):
            return
        self._print(f"Put back what Covey changed on the vehicles? Type yes within {_RESTORE_SECONDS} s:")
        with suppress(queue.Empty, KeyboardInterrupt):
            if self._lines.get(timeout=_RESTORE_SECONDS).strip().lower() == "yes":
                for line in flight.restore_vehicles():
                    self._print(printable(line))

    def _interrupt(self) -> None:
        self._interrupts += 1

    def _read_lines(self) -> None:
        with suppress(OSError, ValueError):
            # Unbuffered: a daemon thread that holds the buffer's lock would abort the interpreter's exit.
            for line in open(sys.stdin.fileno(), "rb", buffering=0, closefd=False):  # noqa: SIM115
                self._lines.put(line.decode(errors="replace"))

    def _obey(self, line: str) -> None:
        word, _, drone = line.strip().partition(" ")
        if word.lower() in get_args(Kind):
            self._flight.order(Order(cast(Kind, word.lower()), drone.strip() or None))
        elif word:
            self._print(_ORDERS)

    def _report(self, entries: list[Entry]) -> None:
        present = max((i for i, entry in enumerate(entries) if isinstance(entry, Opened)), default=0)
        for index, entry in enumerate(entries):
            if isinstance(entry, Launched) and self._first_launch is None:
                self._first_launch = entry.time
            if (text := self._text(entry)) and index >= present:
                since = entry.time - (entry.time if self._first_launch is None else self._first_launch)
                self._print(f"{clock(since):>7}  {printable(text)}")

    def _text(self, entry: Entry) -> str | None:
        if isinstance(entry, Event):
            return _MARKS[entry.level] + entry.text
        if isinstance(entry, Captured) and not entry.stored:
            self._left[self._clusters[entry.viewpoint]] += 1
        if isinstance(entry, Photographed):
            cluster, total = self._clusters[entry.viewpoint], len(self._clusters)
            self._left[cluster] -= 1
            if not self._left[cluster]:
                taken = total - sum(self._left)
                return f"Cluster {cluster + 1} of {len(self._left)} is done; {taken:,} of {total:,} photos."
        return None

    @staticmethod
    def _print(text: str) -> None:
        with suppress(OSError):  # a closed pipe or a full disk must not end the supervision
            print(text)
