"""Keeps the interpreter from pausing telemetry and keys while drones fly."""

import gc
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_TIDY_SECONDS = 0.5
_LONGEST_PAUSE = 0.005  # seconds of processor time for a collection, which stops every thread
_SWITCH_SECONDS = 0.0005  # after each short numpy call, a thread waits this long for one that is re-planning


def tidy_up(longest: float = _LONGEST_PAUSE) -> None:
    """Survivors are set aside only when they are many: cycles among them are not freed until the end."""
    started = time.thread_time()
    gc.collect()
    # They cannot be counted: `gc.get_objects` breaks any tuple that another thread is filling.
    if time.thread_time() - started >= longest:
        gc.freeze()


@contextmanager
def tuned_collector() -> Iterator[None]:
    """Garbage is collected only among new objects: a full collection stops every thread for 200 ms."""
    usual, stop = sys.getswitchinterval(), threading.Event()

    def tidy() -> None:
        while not stop.wait(_TIDY_SECONDS):
            tidy_up()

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
