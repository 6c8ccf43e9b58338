"""`pictures.json`: what became of every image on the cards. The report and the exports are made from it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import ConfigDict, TypeAdapter, ValidationError

from planner.errors import InputError
from planner.types import Vec3

ALBUM, IMAGES, RAW_IMAGES = "pictures.json", "images", "raw"
SIMULATED_CARDS = "simulated-cards"
DONE = ".pictures-done.jsonl"  # the copies of a run that has not ended
MARK = ".covey-copies"  # in a folder of tagged copies, so that it is never taken for a card


@dataclass(frozen=True)
class Picture:
    """A placed image, and its tagged copy."""

    source: str
    key: str  # of the original's contents
    drone: str
    serial: int  # of its exposure, from 1 for each drone
    file: str  # within the output folder, with forward slashes
    viewpoint: int | None  # None if it was taken away from every viewpoint
    position: Vec3
    yaw: float
    pitch: float
    accuracy: tuple[float, float]  # metres, level and in height
    utc: float | None
    stamp: float  # seconds since 1970 on the camera's own clock
    inferred: bool = False  # its pose is the planned one
    raw: str = ""  # the copy of the RAW file beside it
    size: int = 0  # of the copy, bytes
    pixels: tuple[int, int] | None = None  # None for a RAW file alone, which is not looked at
    orientation: int = 1  # EXIF's: how a viewer turns it. Poses are of the pixels as stored
    sharpness: float | None = None
    fault: str = ""  # why it should be taken again
    thumbnail: str = ""  # JPEG, base64


@dataclass(frozen=True)
class SetAside:
    """An image without a place or a copy."""

    source: str
    key: str
    drone: str
    reason: str


@dataclass(frozen=True)
class Check:
    """What the pictures amount to."""

    missing: tuple[int, ...] = ()  # viewpoints without an image
    retakes: tuple[int, ...] = ()  # those, and the ones whose image will not do
    coverage: float | None = None  # share of the outside surface in good pictures; None if unknown
    planned: float | None = None  # the same, by the planned poses
    holes: tuple[Vec3, ...] = ()  # points that the plan would have shown and no good picture does


@dataclass(frozen=True)
class Album:
    __pydantic_config__ = ConfigDict(allow_inf_nan=False)

    pictures: tuple[Picture, ...] = ()
    set_aside: tuple[SetAside, ...] = ()
    check: Check = Check()
    earlier: str = ""  # the output folder of a visit to compare with, relative to this one
    format: Literal["covey-pictures"] = "covey-pictures"
    version: Literal[1] = 1


_ALBUM = TypeAdapter(Album)


def album_json(album: Album) -> bytes:
    return _ALBUM.dump_json(album)


def read_album(folder: Path) -> Album | None:
    try:
        return _ALBUM.validate_json((folder / ALBUM).read_bytes())
    except FileNotFoundError:
        return None
    except ValidationError as error:
        if any(fault["loc"] == ("version",) for fault in error.errors()):
            raise InputError(folder / ALBUM, "version", "it is of a later Covey", "Update Covey.") from error
        cure = "Move it away, and run `covey photos` on every card again."
        raise InputError(folder / ALBUM, "", "is damaged", cure) from error
