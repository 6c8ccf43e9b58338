"""Writes a file whole or not at all."""

import os
from pathlib import Path


def write_whole(path: Path, *parts: str | bytes | memoryview) -> None:
    """A full disk, Ctrl-C or a power cut leaves the earlier file as it was."""
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("wb") as file:
            file.writelines(part.encode() if isinstance(part, str) else part for part in parts)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
