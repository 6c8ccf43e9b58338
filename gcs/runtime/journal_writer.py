"""Writes the journal in a thread of its own, so that no disk can hold up the control loop."""

import threading
import time

from gcs.record.entries import Entry
from gcs.record.journal import Journal

STALLED = 15.0  # wall seconds for one write, after which the disk counts as failed
_RETRY = 0.5


class JournalWriter:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._changed = threading.Condition()
        self._waiting: list[Entry] = []
        self._given = self._written = 0  # entries
        self._writing_since: float | None = None
        self._error: str | None = None
        self._closing = False
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def trouble(self) -> str | None:
        """Why entries are not reaching the file, if they are not."""
        since = self._writing_since
        return "the disk does not answer" if since and time.monotonic() - since > STALLED else self._error

    def add(self, entries: list[Entry]) -> int:
        """Never blocks. Returns a mark for `wait_for`."""
        with self._changed:
            if entries:
                self._waiting += entries
                self._given += len(entries)
                self._changed.notify_all()
            return self._given

    def wait_for(self, mark: int, seconds: float) -> bool:
        """Whether all up to the mark is in the file, within so many wall seconds."""
        with self._changed:
            self._changed.wait_for(lambda: self._written >= mark or self._error, seconds)
            return self._written >= mark

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._thread.join(STALLED)

    def _run(self) -> None:
        closing = False
        while not closing:
            with self._changed:
                self._changed.wait_for(
                    lambda: self._waiting or self._closing, _RETRY if self._error else None
                )
                entries, mark, closing, self._waiting = self._waiting, self._given, self._closing, []
            self._writing_since, error = time.monotonic(), None
            try:
                self._journal.append(entries)
            except OSError as failure:  # the journal keeps the entries for its next write
                error = failure.strerror or repr(failure)
            with self._changed:
                self._writing_since, self._error = None, error
                self._written = self._written if error else mark
                self._changed.notify_all()
