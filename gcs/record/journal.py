"""The append-only journal: a header line, then one JSON line per entry."""

import json
import os
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Any, get_args

from pydantic import TypeAdapter

from gcs.record.entries import Entry, KeepOut
from planner.errors import InputError

JOURNAL = "journal.jsonl"
FORMAT, VERSION = "covey-journal", 1
_NAMES = {kind: kind.__name__ for kind in get_args(Entry)} | {KeepOut: "Reserved"}  # as the file spells them
_KINDS: dict[str, TypeAdapter[Any]] = {name: TypeAdapter(kind) for kind, name in _NAMES.items()}
_SYNC_SECONDS = 0.5


class Journal:
    """What is appended survives a kill at once, and a power cut within half a second."""

    def __init__(self, folder: Path) -> None:
        path = folder / JOURNAL
        whole = path.read_bytes().rfind(b"\n") + 1 if path.exists() else 0
        self._file = path.open("ab", buffering=0)
        self._file.truncate(whole)  # a kill may have torn the last line
        header = json.dumps({"format": FORMAT, "version": VERSION})
        self._unwritten = b"" if whole else header.encode() + b"\n"
        self._closing = threading.Event()
        self._syncer = threading.Thread(target=self._sync, daemon=True)  # a slow disk must not stall a flight
        self._syncer.start()

    def append(self, entries: Iterable[Entry]) -> None:
        """After an `OSError`, such as a full disk, the entries are kept and written by a later call."""
        self._unwritten += b"".join(map(_line, entries))
        while self._unwritten:
            self._unwritten = self._unwritten[self._file.write(self._unwritten) :]

    def close(self) -> None:
        self._closing.set()
        self._syncer.join()
        self._file.close()

    def _sync(self) -> None:
        closing = False
        while not closing:
            closing = self._closing.wait(_SYNC_SECONDS)
            try:
                os.fsync(self._file.fileno())
            except OSError:
                continue  # `append` meets the same fault, and reports it


def _line(entry: Entry) -> bytes:
    kind = _NAMES[type(entry)]
    return b'{"kind":"%s",%s\n' % (kind.encode(), _KINDS[kind].dump_json(entry)[1:])


def read_journal(folder: Path) -> list[Entry]:
    """The entries of a journal of this or any earlier release. A torn last line is left out."""
    path = folder / JOURNAL
    try:
        lines = path.read_bytes().split(b"\n")[:-1]
    except OSError as error:
        cure = "Name the output folder of a flight."
        raise InputError(path, "", f"cannot be read ({error.strerror})", cure) from error
    entries = []
    for number, line in enumerate(lines, 1):
        try:
            fields = json.loads(line)
            if number > 1:
                entries.append(_KINDS[fields.pop("kind")].validate_python(fields))
            elif (fields["format"], fields["version"]) != (FORMAT, VERSION):
                problem = f"format {fields['version']} is not known to this Covey"
                raise InputError(path, "line 1", problem, "Upgrade Covey.")
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            cure = "Keep a copy, delete that line and try again."
            raise InputError(path, f"line {number}", "this is not a journal entry", cure) from error
    return entries
