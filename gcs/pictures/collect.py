"""The whole step: match, copy, tag, check, and write what there is to hand over."""

import csv
import errno
import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from gcs.output.folder import write_visit_report
from gcs.output.remaining import write_retakes, write_revisit
from gcs.pictures.card import read_cards
from gcs.pictures.check import check_pictures, with_more_faults
from gcs.pictures.copies import half_done, is_there, make_copies, put_away
from gcs.pictures.folder_lock import alone_in
from gcs.pictures.placing import place
from gcs.pictures.pose_files import geotags, write_pose_files
from gcs.pictures.visit import Visit
from gcs.record.album import ALBUM, DONE, IMAGES, RAW_IMAGES, Album, Picture, SetAside, album_json, read_album
from gcs.record.whole_file import write_whole
from gcs.report.csv_text import safe_cell
from planner.errors import CoveyError, InputError
from planner.types import Progress, quiet

TABLE = "images.csv"
COLUMNS = (
    "source", "file", "drone", "viewpoint", "status", "reason", "time", "latitude", "longitude", "altitude",
    "yaw", "pitch", "roll", "x", "y", "z", "accuracy_xy", "accuracy_z", "evidence", "sharpness", "raw",
)  # fmt: skip


@dataclass(frozen=True)
class Collected:
    album: Album
    retakes: Path | None  # the mission file for them


def collect(
    visit: Visit, cards: Mapping[str, Sequence[Path]], earlier: Path | None = None, progress: Progress = quiet
) -> Collected:
    """Adds to what earlier runs found, so that cards can be read one at a time."""
    _refuse_bad_requests(visit, cards, earlier)
    with alone_in(visit.folder):
        return _collect(visit, cards, earlier, progress)


def _collect(
    visit: Visit, cards: Mapping[str, Sequence[Path]], earlier: Path | None, progress: Progress
) -> Collected:
    folder = visit.folder
    album = read_album(folder) or Album()
    if earlier is None and not album.earlier:
        earlier = _written_from(visit)
    if earlier is not None:
        album = replace(album, earlier=_seen_from(folder, earlier))
    before = _pictures_in(folder / album.earlier) if album.earlier else ()
    shots = {drone: read_cards(folders, progress) for drone, folders in cards.items()}
    placed, aside = place(visit, shots, before, progress)
    try:
        known = list({picture.file: picture for picture in (*album.pictures, *half_done(folder))}.values())
        pictures, damaged = make_copies(visit, placed, known, progress)
        album = _joined(visit, replace(album, pictures=tuple(known)), pictures, [*aside, *damaged])
        progress("Working out the coverage")
        album = replace(album, check=check_pictures(visit, album.pictures))
        progress("Writing the files")
        return Collected(album, _write_files(visit, album))
    except OSError as error:
        remedy = "Free some space" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "Put that right"
        cure = f"{remedy} and run the same command again: it carries on where it stopped."
        raise InputError(
            error.filename or folder, "", f"cannot be written ({error.strerror})", cure
        ) from error


def _refuse_bad_requests(visit: Visit, cards: Mapping[str, Sequence[Path]], earlier: Path | None) -> None:
    ours = {(visit.folder / name).resolve() for name in (IMAGES, RAW_IMAGES)}
    for drone, folders in cards.items():
        if drone not in visit.board.drones:
            raise CoveyError(
                f"This flight had no drone called {drone!r}. It had {', '.join(visit.board.drones)}."
            )
        for folder in folders:
            if folder.resolve() in ours:
                cure = "Keep the originals in a folder of their own, and name that."
                raise InputError(folder, "", "this is where the tagged copies go", cure)
    if earlier is not None and read_album(earlier) is None:
        raise InputError(
            earlier, "", "it holds no pictures to compare with", "Run `covey photos` on it first."
        )
    if earlier is not None and earlier.resolve() == visit.folder.resolve():
        raise InputError(earlier, "", "this is the same visit", "Name the output folder of the earlier one.")


def _written_from(visit: Visit) -> Path | None:
    """The visit in whose folder this flight's list of poses lies, as that of its retakes does."""
    points = visit.plan.mission.inspection.points
    if points is None or points.parent.resolve() == visit.folder.resolve():
        return None
    return points.parent if _pictures_in(points.parent) else None


def _pictures_in(folder: Path) -> tuple[Picture, ...]:
    try:
        return (read_album(folder) or Album()).pictures
    except InputError:  # the report says so; today's cards must not wait for it
        return ()


def _seen_from(folder: Path, other: Path) -> str:
    try:
        return Path(os.path.relpath(other.resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive
        return other.resolve().as_posix()


def _joined(visit: Visit, album: Album, pictures: list[Picture], aside: list[SetAside]) -> Album:
    """This run's word stands for the images that it read, and for the exposures that it filled."""
    images: list[Picture | SetAside] = [*pictures, *aside]
    judged = {(image.drone, image.key) for image in images}
    keys, filled = {p.key for p in pictures}, {(p.drone, p.serial) for p in pictures}
    files, kept = {name for p in pictures for name in (p.file, p.raw)}, []
    for old in album.pictures:
        if (old.drone, old.key) in judged or old.key in keys or (old.drone, old.serial) in filled:
            for name in {old.file, old.raw} - files - {""}:
                put_away(visit.folder, name)
        elif is_there(visit.folder, old):
            kept.append(old)
    read = {image.key for image in images if image.key} | {(i.drone, i.source) for i in images}
    aside += [old for old in album.set_aside if (old.key or (old.drone, old.source)) not in read]
    order = {name: drone.index for name, drone in visit.board.drones.items()}
    return replace(
        album,
        pictures=tuple(
            sorted(with_more_faults([*kept, *pictures]), key=lambda p: (order[p.drone], p.serial))
        ),
        set_aside=tuple(sorted(aside, key=lambda image: (order[image.drone], image.source))),
    )


def _write_files(visit: Visit, album: Album) -> Path | None:
    folder, plan = visit.folder, visit.plan
    write_whole(folder / ALBUM, album_json(album))
    (folder / DONE).unlink(missing_ok=True)
    write_whole(folder / TABLE, _table(visit, album))
    write_pose_files(folder, plan.mission.site, visit.tangents, album.pictures)
    write_revisit(folder, plan)
    retakes = write_retakes(folder, plan, album.check.retakes)
    write_visit_report(folder, plan, visit.structure, visit.airspace, visit.entries)
    return retakes


def _table(visit: Visit, album: Album) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    for picture, tag in zip(album.pictures, geotags(visit.plan.mission.site, album.pictures), strict=True):
        moment = tag.utc and datetime.fromtimestamp(tag.utc, UTC).isoformat(timespec="milliseconds")
        writer.writerow(
            [
                *map(safe_cell, (picture.source, picture.file, picture.drone)),
                picture.viewpoint,
                "flagged" if picture.fault else "good" if picture.pixels else "unchecked",
                *(picture.fault, moment, f"{tag.latitude:.8f}", f"{tag.longitude:.8f}"),
                *(f"{value:z.2f}" for value in (tag.altitude, tag.yaw, tag.pitch, 0, *picture.position)),
                *(f"{value:.3f}" for value in tag.accuracy),
                *("inferred" if picture.inferred else "reported", picture.sharpness, picture.raw),
            ]
        )
    for image in album.set_aside:
        status = "damaged" if image.reason.startswith("damaged") else "unplaced"
        cells = [image.source, "", image.drone, "", status, image.reason]
        writer.writerow([*map(safe_cell, cells), *[""] * (len(COLUMNS) - len(cells))])
    return text.getvalue()
