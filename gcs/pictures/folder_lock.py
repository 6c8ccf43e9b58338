"""One run at a time in an output folder, or the later would write its record over the other's."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from planner.errors import InputError


@contextmanager
def alone_in(folder: Path) -> Iterator[None]:
    """The lock ends with the process, so a killed run leaves none behind."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            handle = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, handle)
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError as error:
                cure = "Wait for that run to end. One command can read several cards."
                raise InputError(folder, "", "other cards are being read into it", cure) from error
            except OSError:
                pass  # some network drives have no locks
        yield
