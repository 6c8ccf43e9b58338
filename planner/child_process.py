"""A function run in a Python process of its own, for work that may hang and must then be killed."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from typing import IO, Any, Self

Work = Callable[[Iterator[Any]], Iterator[Any]]
"""A module-level generator: from the messages that it is sent, those that it answers with."""

_START = f"import sys; sys.path[:] = sys.argv[3:]; from {__name__} import serve; serve(*sys.argv[1:3])"
_ENDED = object()


class ChildEndedError(Exception):
    """It finished, crashed or was killed."""


class ChildProcess:
    """Unlike `multiprocessing`, it does not run the caller's script again, so programs need no main guard."""

    def __init__(self, work: Work) -> None:
        command = [sys.executable, "-c", _START, work.__module__, work.__name__, *map(str, sys.path)]
        pipe = subprocess.PIPE
        # Its own session keeps the terminal's Ctrl-C from it.
        self._process = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, start_new_session=True
        )
        self._to_send: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._received: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=_read_into, args=(self._process.stdout, self._received), daemon=True).start()

    @property
    def pid(self) -> int:
        return self._process.pid

    def send(self, message: Any) -> None:
        """Never blocks."""
        self._to_send.put(message)

    def receive(self, seconds: float) -> Any:
        """Raises `TimeoutError` or `ChildEndedError`."""
        try:
            message = self._received.get(timeout=seconds)
        except queue.Empty:
            raise TimeoutError from None
        if message is _ENDED:
            self._received.put(_ENDED)
            raise ChildEndedError
        return message

    def kill(self) -> None:
        """Never blocks."""
        self._process.kill()
        self._to_send.put(_ENDED)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def _write(self) -> None:
        assert self._process.stdin is not None
        with suppress(OSError), self._process.stdin as pipe:
            while (message := self._to_send.get()) is not _ENDED:
                pickle.dump(message, pipe)
                pipe.flush()
        self._process.wait()


def serve(module: str, name: str) -> None:
    """The child's side. It ends when its parent does, even in the middle of its work."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not get among the answers
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        _read_into(os.fdopen(0, "rb"), inbox)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    for answer in getattr(import_module(module), name)(iter(inbox.get, _ENDED)):
        pickle.dump(answer, answers)
        answers.flush()


def _read_into(pipe: IO[bytes], received: queue.SimpleQueue[Any]) -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
        while True:
            received.put(pickle.load(pipe))
    received.put(_ENDED)
