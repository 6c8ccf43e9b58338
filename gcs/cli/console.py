"""A flight without screens: events are printed, and orders are typed as lines."""

import queue
import sys
import threading
import time
from contextlib import suppress
from typing import cast, get_args

from gcs.cli.terminal import on_ctrl_c
from gcs.flight import Flight
from gcs.orders import Kind, Order
from gcs.record.entries import Entry, Event, Launched, Opened, Photographed
from gcs.report.phrases import clock, printable
from mavlink_io.preflight.result import Preflight
from planner.errors import CoveyError
from planner.types import Progress

_ORDERS = "Type hold, resume, recall [NAME] or launch [NAME]; or swapped, down, disarm or rejoin, and a NAME."
_MARKS = {"info": "", "warning": "! ", "alarm": "!!! "}


def run_console(flight: Flight, progress: Progress) -> int:
    """A simulated flight confirms everything itself; a real one asks."""
    try:
        flight.connect(progress)
        if flight.in_progress or _launch(flight, progress):
            _Console(flight).follow()
    finally:
        code = flight.close()
    return code


def _launch(flight: Flight, progress: Progress) -> bool:
    progress("Preflight")
    simulated, preflight = flight.options.simulated, flight.preflight()
    if any(check.fixes for check in preflight.checks):
        if not simulated:
            _show(preflight, with_passes=False)
        if simulated or _confirmed("Set these parameters? Type yes: ", "yes"):
            progress("Setting parameters")
            preflight = flight.apply_fixes()
    _show(preflight, with_passes=not simulated)
    if not preflight.passed:
        raise CoveyError("Preflight failed, so nothing was launched. Cure each FAIL above and fly again.")
    print(f"Preflight passed: {len(preflight.checks)} checks.")
    if not simulated and not _confirmed("Clear the pads, then type launch: ", "launch"):
        print("Nothing was launched.")
        return False
    flight.order(Order("launch"))
    return True


def _show(preflight: Preflight, with_passes: bool) -> None:
    for check in preflight.checks:
        if with_passes or check.state != "pass":
            fixes = ", ".join(f"{name} = {value:g}" for name, value in check.fixes.items())
            text = " ".join(
                filter(None, (check.detail.rstrip(".") + ".", check.cure, fixes and f"[{fixes}]"))
            )
            print(printable(f"{check.state.upper():4}  {check.drone}, {check.name}: {text}"))


def _confirmed(question: str, word: str) -> bool:
    try:
        return input(question).strip().lower() == word
    except EOFError:
        return False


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
