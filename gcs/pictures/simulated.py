"""Memory cards for a simulated flight: plain pictures of the model, from where the drones really were."""

import csv
import io
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageDraw

from gcs.pictures.visit import Visit
from gcs.record.album import SIMULATED_CARDS
from gcs.record.whole_file import write_whole
from planner.errors import InputError
from planner.geometry.shapes import face_vectors, unit
from planner.types import Bools, Floats, Progress

LABEL = "SIMULATED"
WIDTH = 480  # pixels along the longer side
PANEL = 1.0  # metres
SKY, GROUND, OBSTACLE = (150, 190, 235), (95, 130, 80), (140, 125, 100)
_PANELS = np.array([(214, 208, 196), (190, 184, 176), (168, 164, 160), (228, 222, 206), (200, 120, 95)])
_SUN = np.array([-0.35, -0.55, 0.76])


def write_simulated_cards(visit: Visit, progress: Progress) -> dict[str, list[Path]]:
    """As from real cameras: each has a wrong clock, and its own count."""
    exposures, cards = _true_exposures(visit), {}
    start = visit.board.utc(0.0) or 0.0
    counts = dict.fromkeys(visit.board.drones, 0)
    for number, (drone, time, pose) in enumerate(exposures, 1):
        progress(f"Drawing simulated pictures: {number:,} of {len(exposures):,}")
        cards[drone] = [visit.folder / SIMULATED_CARDS / drone]
        folder, count = divmod(counts[drone], 9999)
        counts[drone] += 1
        path = cards[drone][0] / "DCIM" / f"{100 + folder}COVEY" / f"SIM_{count + 1:04}.JPG"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            clock = start + time + 1234.5 * (1 + visit.board.drones[drone].index)
            write_whole(path, _jpeg(render(visit, pose), clock))
    return cards


def _true_exposures(visit: Visit) -> list[tuple[str, float, Floats]]:
    path = visit.folder / "truth.csv"
    try:
        with path.open(encoding="utf-8", newline="") as file:
            return [
                (
                    row["drone"],
                    float(row["t"]),
                    np.array([row[k] for k in ("x", "y", "z", "yaw", "pitch")], float),
                )
                for row in csv.DictReader(file)
                if row["photo"] == "1" and row["drone"] in visit.board.drones
            ]
    except (OSError, ValueError, KeyError) as error:
        cure = "Only a flight with --sim has simulated pictures; for a real one, give --images."
        raise InputError(path, "", "is missing or damaged", cure) from error


def render(visit: Visit, pose: Floats) -> NDArray[np.uint8]:
    """(height, width, 3), with sky and level ground behind the model."""
    pixel = 2 * max(visit.tangents) / WIDTH
    width, height = (round(2 * tangent / pixel) for tangent in visit.tangents)
    across, down = ((np.arange(size) + 0.5 - size / 2) * pixel for size in (width, height))
    rays, metres, faces = visit.look(pose, across, down)
    colours = np.tile(np.array(SKY, float), (len(rays), 1))

    floor = min(visit.structure.vertices[:, 2].min(), pose[2] - 0.1)
    low = (faces < 0) & (rays[:, 2] < -1e-3)
    feet = pose[:2] + rays[low, :2] * ((floor - pose[2]) / rays[low, 2:])
    colours[low] = np.outer(0.9 + 0.1 * (np.floor(feet / 2).sum(axis=1) % 2), GROUND)

    hit = faces >= 0
    met, which = np.unique(faces[hit], return_inverse=True)
    normals = unit(face_vectors(visit.structure.vertices[visit.structure.faces[met]]))[which]
    normals *= -np.sign(np.einsum("ij,ij->i", normals, rays[hit]))[:, None]
    inspected = faces[hit] < visit.structure.inspected_faces
    colours[hit] = paint(pose[:3] + rays[hit] * metres[hit, None], normals, inspected)
    return colours.reshape(height, width, 3).astype(np.uint8)


def paint(points: Floats, normals: Floats, inspected: Bools) -> Floats:
    """The colours (n, 3) of the model. Panels of random shades make each spot look like no other."""
    # Off the grid by an odd amount, or a wall at a whole metre would flicker between two panels.
    cells = np.floor(points / PANEL + 0.137).astype(np.int64)
    shade = ((cells @ [73_856_093, 19_349_663, 83_492_791]) % 1009) ** 2 % 1009
    plain = np.where(inspected[:, None], _PANELS[np.where(shade % 19 == 0, 4, shade % 4)], OBSTACLE)
    lit: Floats = plain * (0.8 + 0.2 * normals @ _SUN)[:, None]
    return lit


def _jpeg(pixels: NDArray[np.uint8], clock: float) -> bytes:
    image, tags, file = Image.fromarray(pixels), Image.Exif(), io.BytesIO()
    ImageDraw.Draw(image).text((8, 6), LABEL, "white", font_size=18, stroke_width=2, stroke_fill="black")
    tags[ExifTags.Base.Make], tags[ExifTags.Base.Model] = "Covey", "Simulated camera"
    tags[ExifTags.Base.ImageDescription] = "Simulated: drawn from the model, not photographed"
    taken, details = datetime.fromtimestamp(clock, UTC), tags.get_ifd(ExifTags.IFD.Exif)
    details[ExifTags.Base.DateTimeOriginal] = f"{taken:%Y:%m:%d %H:%M:%S}"
    details[ExifTags.Base.SubsecTimeOriginal] = f"{taken:%f}"[:2]
    image.save(file, "JPEG", quality=88, exif=tags)
    return file.getvalue()
