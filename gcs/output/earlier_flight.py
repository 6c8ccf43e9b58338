"""Keeps the record of an earlier flight when its folder is used again."""

import shutil
from itertools import count
from pathlib import Path

from gcs.record.album import ALBUM, DONE, IMAGES, RAW_IMAGES, SIMULATED_CARDS
from gcs.record.entries import Finished, Launched, Opened
from gcs.record.journal import JOURNAL, read_journal
from planner.errors import InputError

_OF_PICTURES = (
    IMAGES, RAW_IMAGES, "images.csv", "geo.txt", "metashape.csv", "pix4dmatic.csv", "pix4dmapper.csv",
    "colmap", DONE, ALBUM,
)  # fmt: skip
_MOVED = (
    SIMULATED_CARDS,
    "*.tlog",
    "truth.csv",
    "photos.csv",
    JOURNAL,
)  # the journal last: it marks the work as not done
_COPIED = ("plan.json", "structure.stl", "report.html")


def refuse_if_unfinished(folder: Path) -> None:
    entries = read_journal(folder) if (folder / JOURNAL).exists() else []
    marks = [entry for entry in entries if isinstance(entry, Launched | Finished)]
    real = any(isinstance(entry, Opened) and not entry.simulated for entry in entries)
    if real and marks and isinstance(marks[-1], Launched):
        problem = "this flight did not finish, and its drones may be in the air"
        cure = "Pick it up with `covey fly --resume`, or name another output folder."
        raise InputError(folder / JOURNAL, "", problem, cure)


def set_aside(folder: Path) -> None:
    """Move the flight and its pictures into `flight-N`, where `covey replay` still plays it."""
    if not (folder / JOURNAL).exists():
        return
    refuse_if_unfinished(folder)
    archive = next(path for n in count(1) if not (path := folder / f"flight-{n}").exists())
    archive.mkdir()
    for name in _COPIED:
        if (folder / name).exists():
            shutil.copy(folder / name, archive)
    pictured = (folder / ALBUM).exists() or (folder / DONE).exists()
    for pattern in _OF_PICTURES * pictured + _MOVED:
        for path in sorted(folder.glob(pattern)):
            path.replace(archive / path.name)
