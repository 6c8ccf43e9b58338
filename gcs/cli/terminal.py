"""What the commands share: progress lines, default folders and Ctrl-C."""

import argparse
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from planner.errors import CoveyError
from sitl.spec import Fault, parse_fault


class ProgressLines:
    """Each step on a line of its own; on a terminal, a step's updates overwrite each other."""

    def __init__(self) -> None:
        self._step = ""

    def __call__(self, text: str) -> None:
        step = "".join(character for character in text.partition(":")[0] if not character.isdigit())
        if step != self._step:
            print(text, file=sys.stderr)
        elif sys.stderr.isatty():
            print(f"\x1b[F\x1b[2K{text}", file=sys.stderr)
        self._step = step


def output_folder(arguments: argparse.Namespace) -> Path:
    folder: Path = arguments.out or Path("covey-out") / arguments.mission.stem
    return folder


def faults(arguments: argparse.Namespace) -> tuple[Fault, ...]:
    try:
        return tuple(map(parse_fault, arguments.fail))
    except ValueError as error:
        raise CoveyError(f"--fail: {error}.") from error


def has_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()


@contextmanager
def on_ctrl_c(handler: Callable[[], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, lambda *_: handler())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
