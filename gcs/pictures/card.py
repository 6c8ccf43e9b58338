"""Finds the images on a drone's cards. Nothing there is ever written."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from gcs.pictures.matching.stamps import Stamp, counter_of
from gcs.pictures.tags.exif import Exif
from gcs.pictures.tags.jpeg import EXIF, DamagedError, labelled, read_segments
from gcs.record.album import MARK
from planner.errors import InputError
from planner.types import Progress

JPEG = {".jpg", ".jpeg"}
RAW = {".3fr", ".arw", ".cr2", ".cr3", ".dng", ".iiq", ".nef", ".orf", ".pef", ".raf", ".raw", ".rw2"}
RAW |= {".srw", ".tif", ".tiff"}
_OTHER = {".heic", ".heif", ".hif", ".png"}
_SKIPPED = {"$recycle.bin", "system volume information", "__macosx", "thmbnl", "lost+found"}
_TWICE = "it is a second copy of an image on the same card"
_HEAD = 1 << 18  # bytes of a RAW file that hold its tags, and of any file that tell it from others


@dataclass(frozen=True)
class Shot:
    """One release of the shutter: a JPEG, a RAW file, or both."""

    path: Path
    key: str = ""  # tells it from any other, wherever the card is mounted
    stamp: Stamp | None = None
    problem: str = ""  # why it cannot be placed
    raw: Path | None = None  # beside a JPEG
    fraction: str = ""  # of the stamp's second, as written
    orientation: int = 1  # EXIF's


def read_cards(folders: Sequence[Path], progress: Progress) -> list[Shot]:
    paths = list(dict.fromkeys(path for folder in folders for path in _image_files(folder)))
    shots, seen = [], dict[str, Path]()
    for number, path in enumerate(paths, 1):
        progress(f"Reading time stamps: {number:,} of {len(paths):,}")
        shot = _read(path)
        if shot.stamp and seen.setdefault(shot.key, path) != path:
            shot = Shot(path, problem=_TWICE)
        shots.append(shot)
    return _with_fractions(_with_raws(shots))


def _image_files(card: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        cure = "Name the folder of a memory card, or of a copy of one."
        raise InputError(error.filename, "", f"cannot be read ({error.strerror})", cure)

    found = False
    for folder, inner, names in os.walk(card.absolute(), onerror=refuse):
        inner[:] = sorted(name for name in inner if name[0] != "." and name.lower() not in _SKIPPED)
        if MARK in names:  # Covey's own copies
            inner.clear()
            continue
        for name in sorted(names):
            path = Path(folder, name)
            if name[0] != "." and path.suffix.lower() in JPEG | RAW | _OTHER and path.is_file():
                found = True
                yield path
    if not found:
        raise InputError(card, "", "it holds no JPEG or RAW image from a camera", "Name the card's folder.")


def _read(path: Path) -> Shot:
    if path.suffix.lower() in _OTHER:
        return Shot(path, problem="Covey reads only JPEG and RAW files")
    try:
        with path.open("rb") as file:
            head, size = file.read(_HEAD), os.fstat(file.fileno()).st_size
            file.seek(0)
            tags = labelled(read_segments(file), EXIF) if path.suffix.lower() in JPEG else _raw_tags(head)
    except OSError as error:
        return Shot(path, problem=f"damaged: it cannot be read ({error.strerror})")
    except DamagedError as error:
        return Shot(path, problem=f"damaged: {error}")
    key = hashlib.sha256(size.to_bytes(8) + head).hexdigest()[:20]
    key += f"-{counter_of(path)}"  # a lens cap can give equal files in one second
    exif = Exif(tags)
    if (taken := exif.taken()) is None:
        return Shot(path, key, problem="it has no time stamp")
    return Shot(path, key, Stamp(path, taken[0]), fraction=taken[1], orientation=exif.orientation)


def _raw_tags(head: bytes) -> bytes:
    """Most RAW files are TIFF files. Canon's newer ones and Fujifilm's hold one further in."""
    if head[:2] in (b"II", b"MM"):
        return head
    return head.partition(b"CMT2")[2] or head.partition(EXIF)[2]


def _with_raws(shots: list[Shot]) -> list[Shot]:
    """A RAW file belongs to the JPEG of its name that lies beside it, or that has its time."""
    jpegs = defaultdict(list)
    for index, shot in enumerate(shots):
        if shot.path.suffix.lower() in JPEG and shot.stamp:
            jpegs[shot.path.stem.lower()].append(index)
    joined: list[Shot | None] = list(shots)
    for index, raw in enumerate(shots):
        if raw.path.suffix.lower() not in RAW or raw.problem == _TWICE:
            continue
        for other in jpegs[raw.path.stem.lower()]:
            jpeg = shots[other]
            assert jpeg.stamp is not None
            same_time = raw.stamp is not None and abs(raw.stamp.seconds - jpeg.stamp.seconds) <= 1
            if joined[other] is jpeg and (same_time or raw.path.parent == jpeg.path.parent):
                joined[other], joined[index] = replace(jpeg, raw=raw.path), None
                break
    return [shot for shot in joined if shot is not None]


def _runs_backwards(shots: list[Shot]) -> bool:
    """Whether, within one second, the later name has the lesser fraction."""
    named = sorted((s.stamp.seconds, counter_of(s.path), s.fraction) for s in shots if s.stamp and s.fraction)
    return any(a[0] == b[0] and 0 < b[1] - a[1] <= 10 and a[2] > b[2] for a, b in pairwise(named))


def _with_fractions(shots: list[Shot]) -> list[Shot]:
    """Some cameras write the same fraction every time, leave out its leading zeros, or count it apart."""
    written = {shot.fraction for shot in shots if shot.fraction}
    if len(written) < 2 or len({len(digits) for digits in written}) > 1 or _runs_backwards(shots):
        return shots
    return [
        replace(shot, stamp=Stamp(shot.path, shot.stamp.seconds + float(f"0.{shot.fraction}"), step))
        if shot.stamp and shot.fraction and (step := max(0.01, 10.0 ** -len(shot.fraction)))
        else shot
        for shot in shots
    ]
