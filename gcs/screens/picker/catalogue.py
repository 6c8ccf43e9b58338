"""What there is to open."""

import os
from collections import deque
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Literal

from gcs.record.journal import JOURNAL

DEPTH, MOST_ENTRIES = 4, 20_000  # so that starting in a home folder stays quick
SKIPPED = ("node_modules", "site-packages", "__pycache__")


@dataclass(frozen=True)
class Item:
    kind: Literal["mission", "example", "flight"]
    path: Path


def find_items(start: Path) -> list[Item]:
    """Missions under `start` with the nearest first, the examples, then flights with the newest first."""
    examples = sorted(Path(str(files("missions"))).resolve().glob("*.yaml"))
    missions, flights = [], []
    folders, seen = deque([(start, 0)]), 0
    while folders and seen < MOST_ENTRIES:
        folder, depth = folders.popleft()
        try:
            with os.scandir(folder) as listing:
                entries = [entry for entry in listing if entry.name[0] != "." and entry.name not in SKIPPED]
            seen += len(entries)
            for entry in entries:
                if entry.is_dir(follow_symlinks=False) and depth < DEPTH:
                    folders.append((Path(entry.path), depth + 1))
                elif entry.name == JOURNAL:
                    flights.append((-entry.stat().st_mtime, folder))
                elif entry.name.lower().endswith((".yaml", ".yml")) and entry.is_file():
                    missions += [Path(entry.path)] * _looks_like_a_mission(entry.path)
        except OSError:
            continue  # not ours to read
    missions.sort(key=lambda path: (len(path.parts), path))
    return [
        *(Item("mission", path) for path in missions if path.resolve() not in examples),
        *(Item("example", path) for path in examples),
        *(Item("flight", folder) for _, folder in sorted(flights)),
    ]


def _looks_like_a_mission(path: str) -> bool:
    """Loosely, so that a mission with a mistake in it is listed and can say what the mistake is."""
    try:
        with Path(path).open("rb") as file:
            head = file.read(1 << 16).replace(b"\0", b"").lower()  # UTF-16 too
    except OSError:
        return False
    return sum(key in head for key in (b"site", b"structure", b"inspection", b"fleet")) >= 3
