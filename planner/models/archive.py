"""A zip archive, read in memory and within the limits. Nothing is unpacked to the disk."""

import posixpath
import zipfile
import zlib
from pathlib import Path
from typing import Self

from planner.errors import InputError
from planner.inputs.text import open_checked
from planner.limits import MAX_ARCHIVE_FILES, MAX_MARKUP_BYTES, MAX_MODEL_BYTES
from planner.models.raw import damaged

_TOO_MUCH = "Export only the part near the site."


class Archive:
    def __init__(self, path: Path) -> None:
        self.path, self._unpacked = path, 0
        open_checked(path, MAX_MODEL_BYTES, "model file").close()
        try:
            self._zip = zipfile.ZipFile(path)
        except (zipfile.BadZipFile, NotImplementedError, OSError):
            raise damaged(path, "it is truncated, or no zip archive") from None
        self._members = {
            _key(member.filename): member
            for member in self._zip.infolist()
            if not member.filename.startswith("__MACOSX/")
        }
        if len(self._members) > MAX_ARCHIVE_FILES:
            self._zip.close()
            raise InputError(path, "", f"it holds more than {MAX_ARCHIVE_FILES:,} files", _TOO_MUCH)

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


def _key(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/")).lower().lstrip("/")
