"""Makes the tagged copies, and keeps a list of those done so that a stopped run can carry on."""

import base64
import io
import os
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter, ValidationError

from gcs.pictures.card import JPEG, Shot
from gcs.pictures.placing import set_aside
from gcs.pictures.pose_files import geotags, pose_of
from gcs.pictures.quality import look_at
from gcs.pictures.tags import jpeg
from gcs.pictures.tags.exif import Exif
from gcs.pictures.tags.geotag import Geotag
from gcs.pictures.tags.xmp import with_pose
from gcs.pictures.visit import Visit
from gcs.record.album import DONE, MARK, Picture, SetAside
from gcs.record.whole_file import write_whole
from planner.types import Bools, Progress

_PICTURE = TypeAdapter(Picture)
_MOST_WORKERS = 6
_GRID = np.linspace(-0.95, 0.95, 16)  # over the frame, to tell the structure from the sky


def half_done(folder: Path) -> list[Picture]:
    """The copies that a stopped run had made."""
    pictures = []
    with suppress(FileNotFoundError):
        for line in (folder / DONE).read_bytes().splitlines():
            with suppress(ValidationError):  # a torn line: that copy is made again
                pictures.append(_PICTURE.validate_json(line))
    return pictures


def make_copies(
    visit: Visit, placed: Sequence[tuple[Shot, Picture]], known: Iterable[Picture], progress: Progress
) -> tuple[list[Picture], list[SetAside]]:
    """Returns the pictures, and the shots that proved damaged."""
    earlier = {picture.file: picture for picture in known}
    pictures, damaged, unread, jobs = [], [], [], {}
    tags = geotags(visit.plan.mission.site, [picture for _, picture in placed])
    pool = ThreadPoolExecutor(min(_MOST_WORKERS, (os.cpu_count() or 1) + 4))  # some wait for the disk
    try:
        for (shot, picture), tag in zip(placed, tags, strict=True):
            before = earlier.get(picture.file)
            if before and _same(before, picture) and is_there(visit.folder, before):
                pictures.append(replace(before, source=picture.source))
            else:
                faces = visit.look(pose_of(picture), _GRID * visit.tangents[0], _GRID * visit.tangents[1])[2]
                subject = ((faces >= 0) & (faces < visit.structure.inspected_faces)).reshape(len(_GRID), -1)
                jobs[pool.submit(_copy, visit.folder, shot, picture, tag, subject)] = shot, picture.drone
        with (visit.folder / DONE).open("ab") as done:
            for job in as_completed(jobs):
                try:
                    pictures.append(job.result())
                    done.write(b"\n" + _PICTURE.dump_json(pictures[-1]))
                    done.flush()
                    if (raw := jobs[job][0].raw) and not pictures[-1].raw:
                        unread.append(set_aside(Shot(raw), jobs[job][1], "damaged: it cannot be read"))
                except jpeg.DamagedError as error:
                    damaged.append(set_aside(*jobs[job], f"damaged: {error}"))
                progress(
                    f"Copying, tagging and checking: {len(pictures) + len(damaged):,} of {len(placed):,}"
                )
    finally:
        pool.shutdown(cancel_futures=True)
    return pictures, damaged + unread


def _same(made: Picture, wanted: Picture) -> bool:
    looks = replace(made, source=wanted.source, size=0, pixels=None, sharpness=None, fault="", thumbnail="")
    return looks == wanted or (not wanted.raw and replace(looks, raw="") == wanted)


def is_there(folder: Path, picture: Picture) -> bool:
    copy = folder / picture.file
    return copy.is_file() and copy.stat().st_size == picture.size and (folder / picture.raw).exists()


def _copy(folder: Path, shot: Shot, picture: Picture, tag: Geotag, subject: Bools) -> Picture:
    if shot.path.suffix.lower() not in JPEG:
        return replace(picture, size=_copy_raw(folder, picture.file, shot.path, tag))
    data = _read(shot.path)
    head, scan = tagged(data, tag)
    look = look_at(data, subject)
    _write(folder, picture.file, head, scan)
    if shot.raw:
        try:
            _copy_raw(folder, picture.raw, shot.raw, tag)
        except jpeg.DamagedError:
            picture = replace(picture, raw="")
    return replace(
        picture,
        size=len(head) + len(scan),
        pixels=look.pixels,
        sharpness=look.sharpness,
        fault=look.fault,
        thumbnail=base64.b64encode(look.thumbnail).decode(),
    )


def tagged(data: bytes, tag: Geotag) -> tuple[bytes, memoryview]:
    """A JPEG file's new header, and the rest of it as it was."""
    file = io.BytesIO(data)
    segments = jpeg.read_segments(file)
    scan = memoryview(data)[file.tell() :]
    jpeg.check_scan(segments, scan)
    exif = Exif(jpeg.labelled(segments, jpeg.EXIF))
    xmp = with_pose(jpeg.labelled(segments, jpeg.XMP), tag, exif.make)
    return jpeg.header(segments, exif.with_position(tag), xmp), scan


def _copy_raw(folder: Path, name: str, original: Path, tag: Geotag) -> int:
    """A RAW file is copied as it is, and its tags go in an XMP file beside it."""
    data = _read(original)
    _write(folder, name, data)
    write_whole((folder / name).with_suffix(".xmp"), with_pose(None, tag))
    return len(data)


def _read(path: Path) -> bytes:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise jpeg.DamagedError(f"it cannot be read ({error.strerror})") from error
    _uncache(path)
    return data


def _uncache(path: Path) -> None:
    """Each file is used once. Filling the system's cache with them costs time, and evicts what is of use."""
    if hasattr(os, "posix_fadvise"):
        with suppress(OSError), path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def _write(folder: Path, name: str, *parts: bytes | memoryview) -> None:
    path = folder / name
    _make_folder(path.parent)
    if path.exists() and path.read_bytes() != b"".join(parts):
        put_away(folder, name)
    write_whole(path, *parts)
    _uncache(path)


def _make_folder(path: Path) -> None:
    path.mkdir(parents=True, exist_ok=True)
    (path / MARK).touch()


def put_away(folder: Path, name: str) -> None:
    """An outdated copy is never deleted: its card may have been wiped."""
    path, store = folder / name, folder / "earlier" / "images"
    for old in (path, path.with_suffix(".xmp")):
        if old.is_file():
            _make_folder(store)
            names = (store / (f"{n}-{old.name}" if n else old.name) for n in count())
            old.replace(next(free for free in names if not free.exists()))
