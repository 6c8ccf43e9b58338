"""A zip archive, read in memory and within the limits. Nothing is unpacked to the disk."""

import os
import posixpath
import zipfile
import zlib
from pathlib import Path
from typing import BinaryIO, Self

from planner.errors import InputError
from planner.inputs.text import open_checked
from planner.limits import MAX_ARCHIVE_FILES, MAX_MARKUP_BYTES, MAX_MODEL_BYTES
from planner.models.raw import damaged

_LONGEST_END = 22 + 65_535  # bytes of the last record, with its comment
_TOO_MUCH = "Export only the part near the site."


class Archive:
    def __init__(self, path: Path) -> None:
        self.path, self._unpacked = path, 0
        with open_checked(path, MAX_MODEL_BYTES, "model file") as file:
            if _file_count(file) > MAX_ARCHIVE_FILES:
                raise InputError(path, "", f"it holds more than {MAX_ARCHIVE_FILES:,} files", _TOO_MUCH)
        try:
            self._zip = zipfile.ZipFile(path)
        except (zipfile.BadZipFile, NotImplementedError, OSError):
            raise damaged(path, "it is truncated, or no zip archive") from None
        self._members = {
            _key(member.filename): member
            for member in self._zip.infolist()
            if not member.filename.startswith("__MACOSX/")
        }

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._zip.close()

    def names(self, suffix: str) -> list[str]:
        """In lower case, in the archive's own order."""
        return [name for name in self._members if name.endswith(suffix)]

    def read(self, name: str) -> bytes | None:
        """None if there is no such file in it."""
        if (member := self._members.get(_key(name))) is None:
            return None
        self._unpacked += member.file_size
        if self._unpacked > MAX_MARKUP_BYTES:
            problem = f"unpacked, it is larger than the {MAX_MARKUP_BYTES / 1e6:g} MB that it may be"
            raise InputError(self.path, name, problem, _TOO_MUCH)
        # Python unpacks other methods without a bound on their size.
        if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            problem = "it has a password, or an unusual compression"
            raise InputError(self.path, name, problem, "Unpack it, and name the file inside.")
        try:
            with self._zip.open(member) as file:
                return file.read(member.file_size + 1)  # no more than it declares; its checksum tells
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError) as error:
            raise damaged(self.path, f"it is damaged ({error!s:.80})", name) from None


def _file_count(file: BinaryIO) -> int:
    """Up to 65,535, from the archive's last record. zipfile would first list them all."""
    file.seek(max(0, file.seek(0, os.SEEK_END) - _LONGEST_END))
    _, found, record = file.read().rpartition(b"PK\5\6")
    return int.from_bytes(record[6:8], "little") if found else 0


def _key(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/")).lower().lstrip("/")
