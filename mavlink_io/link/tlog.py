"""A telemetry log in the format that QGroundControl, Mission Planner and pymavlink read."""

import contextlib
import struct
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path


class TelemetryLog:
    """Appends whole records only, so that a killed station leaves a file that a resumed one can extend."""

    def __init__(self, path: Path, on_failure: Callable[[str], None]) -> None:
        self._path, self._on_failure = path, on_failure
        self._records: deque[bytes] = deque()
        self._failing = False

    def add(self, packet: bytes) -> None:
        """Never touches the disk; any thread may call it."""
        self._records.append(struct.pack(">Q", time.time_ns() // 1000) + packet)

    def flush(self) -> None:
        """What cannot be written is dropped: the link matters more than its log."""
        batch = b"".join(self._records.popleft() for _ in range(len(self._records)))
        if not batch:
            return
        try:
            self._append(batch)
        except OSError as error:
            if not self._failing:
                self._on_failure(f"Cannot write {self._path.name}: {error.strerror}. The link carries on.")
            self._failing = True
        else:
            self._failing = False

    def _append(self, batch: bytes) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("ab", buffering=0) as file:
            start = file.tell()
            try:
                while batch:
                    batch = batch[file.write(batch) :]
            except OSError:
                with contextlib.suppress(OSError):
                    file.truncate(start)
                raise
