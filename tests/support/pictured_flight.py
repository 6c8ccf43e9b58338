"""A flight's output folder and its cards, made without the planner or the simulator."""

import csv
import io
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
from PIL import ExifTags, Image

from gcs.output.stl import write_structure
from gcs.record import entries as e
from gcs.record.journal import Journal
from mavlink_io.reports import Status
from planner.domain.survey import Survey
from planner.plan_store import save_plan
from tests.support import recorded_flight
from tests.support.recorded_flight import hall, make_plan, make_sortie


def write_flight(folder, names=("alpha", "bravo"), columns=10, rows=3, seed=0, site=None, start=100.0):
    """Level, oblique and downward photos, a little off their viewpoints. Returns the exposures."""
    rng, plan = np.random.default_rng(seed), make_plan(names, columns, rows)
    views = []
    for view in plan.survey.viewpoints:
        x, y, z = view.position
        if z > 12:
            view = replace(view, position=(0.6 * x, 0.4 * y, 26.0 if x > 0 else 19.0), pitch=-90.0)
        elif z > 7:
            view = replace(view, position=(x, y, 13.0), yaw=(view.yaw + 25) % 360, pitch=-40.0)
        views.append(view)
    survey = Survey(tuple(views))
    shares = np.array_split(np.arange(len(views)), len(names))
    mission = plan.mission.model_copy(update={"site": site} if site else {})
    sorties = tuple(
        make_sortie(d, survey, work.tolist()) for d, work in zip(mission.fleet, shares, strict=True)
    )
    plan = replace(plan, mission=mission, survey=survey, sorties=sorties)

    entries, exposures = [e.Opened(0.0, recorded_flight.UTC, True)], []
    for sortie in sorties:
        time, name = start, sortie.drone
        entries += [
            e.Launched(time, name, 1),
            Status(name, time, sortie.path[0], 0, 0, "mission", True, 1, 0),
        ]
        time += 20
        for number, index in enumerate(sortie.viewpoints):
            view, time = views[index], time + rng.uniform(3, 9)
            position = tuple((view.position + rng.normal(0, 0.1, 3)).tolist())
            pose = position, (view.yaw + rng.normal()) % 360, view.pitch
            exposures.append(e.Photographed(time, name, index, number, *pose, accuracy=(0.02, 0.04)))
        entries += [Status(name, time + t, sortie.path[0], 0, 0, "land", t < 30, 1, 0) for t in (29, 30)]
    folder.mkdir(parents=True)
    save_plan(plan, folder / "plan.json")
    write_structure(folder / "structure.stl", hall())
    journal = Journal(folder)
    journal.append(sorted(entries + exposures, key=lambda entry: entry.time))
    journal.close()
    with (folder / "truth.csv").open("w", encoding="utf-8", newline="") as file:
        rows = [(x.drone, x.time, *x.position, x.yaw, x.pitch, 1) for x in exposures]
        csv.writer(file).writerows([("drone", "t", "x", "y", "z", "yaw", "pitch", "photo"), *rows])
    return exposures


def bricks(seed, size=(240, 160)):
    shades = np.random.default_rng(seed).integers(60, 200, (size[1] // 16, size[0] // 16, 3), np.uint8)
    return Image.fromarray(shades).resize(size, Image.Resampling.NEAREST)


def exif_at(seconds, fraction=None):
    tags = Image.Exif()
    details = tags.get_ifd(ExifTags.IFD.Exif)
    details[ExifTags.Base.DateTimeOriginal] = (
        f"{datetime.fromtimestamp(1e9 + seconds, UTC):%Y:%m:%d %H:%M:%S}"
    )
    if fraction is not None:
        details[ExifTags.Base.SubsecTimeOriginal] = fraction
    return tags


def jpeg_bytes(image, quality=90, **options):
    file = io.BytesIO()
    image.save(file, "JPEG", quality=quality, **options)
    return file.getvalue()


def write_card(folder, exposures, drone, spoil=None, name="DSC{:05}.JPG"):
    """Returns each viewpoint's file. `spoil` has, for some viewpoints, what happens to the picture."""
    (folder / "DCIM" / "100MSDCF").mkdir(parents=True, exist_ok=True)
    files = {}
    for exposure in (x for x in exposures if x.drone == drone):
        image = (spoil or {}).get(exposure.viewpoint, lambda same: same)(bricks(exposure.viewpoint))
        files[exposure.viewpoint] = path = folder / "DCIM" / "100MSDCF" / name.format(exposure.number + 1)
        path.write_bytes(jpeg_bytes(image, exif=exif_at(exposure.time)))
    return files


def read_table(folder):
    with (folder / "images.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
