"""The pictures in the report: their data for the 3D view, the panel that shows them, and their account."""

import os
from collections import Counter
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

import numpy as np

from gcs.record.album import Album, read_album
from gcs.record.board import Board
from gcs.report.markup import Html, drone_label, long_table, section, table, tag
from gcs.report.phrases import count, share
from gcs.report.plan_sections import PLACE, locator
from planner.domain.mission import Mission
from planner.errors import InputError
from planner.geodesy import to_geodetic, to_site
from planner.plan_store import load_plan


@dataclass(frozen=True)
class Gallery:
    album: Album
    visits: list[dict[str, Any]]  # this one, and any earlier one
    problem: str = ""  # why the earlier visit is not shown


def load_gallery(folder: Path, mission: Mission) -> Gallery | None:
    if (album := read_album(folder)) is None:
        return None
    visits, problem = [_visit("This visit", album, "", mission, mission)], ""
    if album.earlier:
        there = folder / album.earlier
        try:
            if (before := read_album(there)) is None:
                raise InputError(there, "", "it holds no pictures any more", "Give --earlier its new place.")
            then = load_plan(there / "plan.json").mission
            link = (
                there.as_uri() if PurePath(album.earlier).is_absolute() else quote(os.fsencode(album.earlier))
            )
            visits.append(_visit("Earlier visit", before, f"{link}/", then, mission))
        except InputError as error:
            problem = f"The earlier visit is not shown. {error}"
    return Gallery(album, visits, problem)


def _visit(title: str, album: Album, link: str, then: Mission, now: Mission) -> dict[str, Any]:
    """Positions are in today's site frame."""
    pictures = [picture for picture in album.pictures if picture.pixels]
    positions = np.reshape([picture.position for picture in pictures], (-1, 3))
    positions = to_site(now.site, *to_geodetic(then.site, positions).T).round(3).tolist()
    if times := [picture.utc for picture in pictures if picture.utc is not None]:
        title += f", {datetime.fromtimestamp(min(times), UTC):%Y-%m-%d}"
    return {
        "title": title,
        "tangent": float(np.tan(np.radians(max(then.inspection.field_of_view)) / 2)),
        "pictures": [
            {
                "name": PurePath(picture.file).name,
                "link": link + quote(picture.file),
                "source": picture.source,
                "viewpoint": picture.viewpoint,
                "position": position,
                "yaw": picture.yaw,
                "pitch": picture.pitch,
                "pixels": picture.pixels,
                "orientation": picture.orientation,
                "fault": picture.fault,
                "thumbnail": picture.thumbnail,
            }
            for picture, position in zip(pictures, positions, strict=True)
        ],
    }


def panel(board: Board) -> Html:
    """Filled in by the script."""
    title = "Pictures (simulated flight)" if board.simulated else "Pictures"
    return tag(
        "aside",
        tag("h2", title),
        tag("p", "Click the structure to see the pictures of that spot.", class_="hint", role="status"),
        tag("div", class_="chosen"),
        tag("div", class_="visits"),
        id="pictures",
    )


def account(board: Board, gallery: Gallery) -> Html:
    album, check, viewpoints = gallery.album, gallery.album.check, board.plan.survey.viewpoints
    placed, flagged = (
        Counter(p.drone for p in album.pictures if p.fault or every) for every in (True, False)
    )
    aside = Counter(image.drone for image in album.set_aside)
    rows = [
        (drone_label(name, drone.index), drone.photos, placed[name], flagged[name], aside[name])
        for name, drone in board.drones.items()
    ]
    parts = [table(["Drone", ">Triggered", ">Images placed", ">Flagged", ">Unplaced"], rows)]
    if gallery.problem:
        parts.append(tag("p", gallery.problem, class_="warning"))
    if check.coverage is not None and check.planned is not None:
        text = f"The good pictures, from where they were taken, cover {share(check.coverage)} of the outside."
        parts.append(tag("p", f"{text} The planned poses cover {share(check.planned)}."))
    faults = {picture.viewpoint: picture.fault for picture in album.pictures}
    retakes = [
        (
            index,
            locator(viewpoints[index].position),
            faults.get(index, "no image") or "off its pose, leaving a hole",
        )
        for index in check.retakes
    ]
    if retakes:
        parts += [tag("h3", "To take again"), tag("p", "retakes.yaml is a mission for these.", class_="hint")]
        parts.append(long_table(count(len(retakes), "viewpoint"), [">Viewpoint", PLACE, "Why"], retakes))
    if unplaced := [
        (image.drone, tag("span", image.source, class_="path"), image.reason) for image in album.set_aside
    ]:
        parts.append(tag("h3", "Unplaced images"))
        parts.append(long_table(count(len(unplaced), "image"), ["Drone", "File", "Why"], unplaced))
    return section("The memory cards", *parts)
