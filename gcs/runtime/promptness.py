"""Keeps the interpreter from pausing telemetry and keys while drones fly."""

import gc
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_TIDY_SECONDS = 2.0
_SWITCH_SECONDS = 0.0005  # after each short numpy call, a thread waits this long for one that is re-planning


@contextmanager
def prompt_interpreter() -> Iterator[None]:
    """Garbage is collected only among new objects: a full collection stops every thread for 200 ms."""
    usual, stop = sys.getswitchinterval(), threading.Event()

    def tidy() -> None:
        while not stop.wait(_TIDY_SECONDS):
            gc.collect()
            gc.freeze()

    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.freeze()
    tidier = threading.Thread(target=tidy, daemon=True)
    tidier.start()
    try:
        yield
    finally:
        stop.set()
        tidier.join()
        gc.unfreeze()
        sys.setswitchinterval(usual)
