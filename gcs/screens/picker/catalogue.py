"""What there is to open."""

import os
from collections import deque
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Literal

from gcs.record.journal import JOURNAL
from planner.models.suffixes import FORMATS

DEPTH, MOST_ENTRIES = 4, 20_000  # so that starting in a home folder stays quick
MOST_MODELS = 200
SKIPPED = ("node_modules", "site-packages", "__pycache__")


@dataclass(frozen=True)
class Item:
    kind: Literal["mission", "model", "example", "flight"]
    path: Path


def find_items(start: Path) -> list[Item]:
    """Missions and models under `start`, the nearest first; the examples; then flights, the newest first."""
    examples = sorted(Path(str(files("missions"))).resolve().glob("*.yaml"))
    missions, models, flights = [], [], []
    folders, seen = deque([(start, 0)]), 0
    while folders and seen < MOST_ENTRIES:
        folder, depth = folders.popleft()
        try:
            with os.scandir(folder) as listing:
                entries = [entry for entry in listing if entry.name[0] != "." and entry.name not in SKIPPED]
            seen += len(entries)
            is_output = any(entry.name == "plan.json" for entry in entries)
            for entry in entries:
                if entry.is_dir(follow_symlinks=False) and depth < DEPTH:
                    folders.append((Path(entry.path), depth + 1))
                elif entry.name == JOURNAL:
                    flights.append((-entry.stat().st_mtime, folder))
                elif entry.name.lower().endswith((".yaml", ".yml")) and entry.is_file():
                    missions += [Path(entry.path)] * _looks_like_a_mission(entry.path)
                elif not (is_output and entry.name == "structure.stl") and entry.is_file():
                    models += [Path(entry.path)] * _looks_like_a_model(Path(entry.path))
        except OSError:
            continue  # not ours to read
    for paths in (missions, models):
        paths.sort(key=lambda path: (len(path.parts), path))
    return [
        *(Item("mission", path) for path in missions if path.resolve() not in examples),
        *(
            Item("model", path)
            for path in models[:MOST_MODELS]
            if path.resolve().parent != examples[0].parent
        ),
        *(Item("example", path) for path in examples),
        *(Item("flight", folder) for _, folder in sorted(flights)),
    ]


def _looks_like_a_mission(path: str) -> bool:
    """Loosely, so that a mission with a mistake in it is listed and can say what the mistake is."""
    head = _head(Path(path))
    return sum(key in head for key in (b"site", b"structure", b"inspection", b"fleet")) >= 3


def _looks_like_a_model(path: Path) -> bool:
    """By its name, or by its start where many kinds of file share that name."""
    suffix = path.suffix.lower()
    if suffix in (".json", ".jsonl", ".xml", ".zip"):
        signs = (
            (b".shp", b".dbf")
            if suffix == ".zip"
            else (b'"cityjson"', b'"cityobjects"', b'polygon"', b"citymodel")
        )
        head = _head(path)
        return any(sign in head for sign in signs)
    return suffix in FORMATS


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(1 << 16).replace(b"\0", b"").lower()  # UTF-16 too
    except OSError:
        return b""
