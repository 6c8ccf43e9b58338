"""From a model file, and what the operator says of it, to all that its first mission holds."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from planner.domain.mission import Axis, Model, Site
from planner.domain.structure import Structure
from planner.errors import InputError
from planner.geodesy import to_geodetic
from planner.limits import MAX_DRONES
from planner.models.clouds.cloud import Cloud
from planner.models.formats import Contents, as_mesh
from planner.models.grids import anchor_at
from planner.models.placement import in_metres, model_size_fault, turned
from planner.models.raw import RawModel, SettingError
from planner.models.size import describe, likely_units
from planner.starter.answers import Answers
from planner.starter.frame import guess_units, guess_up
from planner.starter.guess import GIVEN, Guess
from planner.starter.site_layout import Layout, lay_out, lay_out_scan
from planner.types import Floats, Progress, quiet

_PLACEHOLDER = (47.3977, 8.5456, 488.0, 0.0)  # latitude, longitude, altitude and heading
_LONE_FACE = "it is one face with no back. Is it solid behind, like rock? If it stands free, write false"
_LONE_FACE_AMONG_OTHERS = (
    "it has a face with no back, among things that face other ways. If it is solid behind, add a no_fly box"
)
_NO_PLACE = "a PLACEHOLDER, as the model has no geolocation. Give the site origin's."
_NO_ZONE = (
    "a PLACEHOLDER, as the model names no UTM zone. Put OpenDroneMap's coords.txt beside it and start again."
)
_NO_ALTITUDE = "It states no altitude: give that of the ground at the site origin."


@dataclass(frozen=True, eq=False)
class Draft:
    settings: Model
    raw: RawModel
    layout: Layout  # of the model less `shift`
    shift: Floats  # (3,)
    origin: Floats  # (3,), in the layout's coordinates
    site: Guess[Site]
    heading: Guess[float]
    guesses: dict[str, Guess[Any]]  # by the mission's keys
    unknown: tuple[str, ...]  # of `latitude` and `altitude`, those that neither file nor operator gave

    @property
    def places_itself(self) -> bool:
        """A file in degrees has no metres of its own, in which to name an `origin`."""
        return self.raw.frame is not None and self.raw.frame.converted

    @property
    def pads(self) -> Floats:
        """(drones, 3), in the site frame."""
        return turned(np.array(self.layout.pads) - self.origin, self.heading.value)

    @property
    def size(self) -> str:
        """Of what is to be inspected."""
        return describe(self.layout.high - self.layout.low)

    @property
    def doubts(self) -> dict[str, str]:
        """What is worth asking the operator, by its name in `Answers`, and why."""
        names = {"origin": "ground", "region": "everything"}
        doubts = {names.get(key, key): guess.reason for key, guess in self.guesses.items() if guess.doubtful}
        if "one_sided" in doubts and self.layout.one_sided:
            doubts["one_sided"] = "it is one face with no back"
        if "latitude" in self.unknown:
            doubts |= {"latitude": "", "longitude": ""}
        if "altitude" in self.unknown:
            doubts["altitude"] = "of the ground at +, above sea level"
        if self.heading.doubtful:
            doubts["heading"] = "degrees to turn it clockwise"
        return doubts

    def structure(self) -> Structure:
        """In the site frame, for a map."""
        vertices = in_metres(self.raw.vertices, self.raw, self.settings) - self.shift - self.origin
        return Structure(turned(vertices, self.heading.value), self.raw.faces, len(self.raw.faces))


def settings_of(path: Path, answers: Answers, drones: int) -> Model:
    """Checked before a long read."""
    if not 1 <= drones <= MAX_DRONES:
        raise InputError("--drones", "", f"{drones} is out of range", f"Give 1 to {MAX_DRONES}.")
    given = {key: getattr(answers, key) for key in ("units", "up", "scale", "height")}
    try:
        return Model.model_validate({"mesh": path, **given})
    except ValidationError as error:
        finding = error.errors()[0]
        problem = f"{finding['input']!r} does not fit"
        raise InputError(f"--{finding['loc'][0]}", "", problem, f"{finding['msg']}.") from None


def make_draft(
    path: Path,
    contents: Contents,
    answers: Answers,
    drones: int,
    progress: Progress = quiet,
    earlier: Draft | None = None,
) -> Draft:
    """An `earlier` draft of the same file may save wrapping a cloud again."""
    settings = settings_of(path, answers, drones)
    up = _guess_up(contents, settings)
    settings = settings.model_copy(update={"up": up.value})
    raw = (
        earlier.raw
        if earlier and earlier.settings == settings
        else as_mesh(path, contents, settings, progress)
    )
    vertices = in_metres(raw.vertices, raw, settings)
    _check(path, raw, settings, vertices)

    progress("Looking for the structure, the ground and room for the pads")
    shift = np.round(np.median(vertices, axis=0)) * (1, 1, 0)  # rays are cast in single precision
    ground = None if answers.ground is None else Guess(answers.ground, GIVEN)
    if raw.frame and not raw.frame.above_sea:
        ground = Guess(0.0, GIVEN)
    if raw.scan:
        skin = (vertices - shift)[raw.faces[: len(raw.faces) - raw.scan.buried]]
        land = (in_metres(raw.scan.ground.reshape(-1, 3), raw, settings) - shift).reshape(-1, 3, 3)
        layout = lay_out_scan(skin, land, drones, ground, bool(answers.everything))
    else:
        model = Structure(vertices - shift, raw.faces, len(raw.faces))
        layout = lay_out(model, drones, ground, bool(answers.everything))

    origin = np.round([*np.round((layout.low[:2] + layout.high[:2]) / 2), layout.ground.value], 2)
    site, heading, unknown = _locate(raw, settings, origin + shift, answers)
    guesses: dict[str, Guess[Any]] = {
        "units": guess_units(raw, settings, layout.high - layout.low),
        "up": up,
        "origin": Guess(origin + shift, layout.ground.reason, layout.ground.doubtful),
        "region": _region(layout, origin, heading.value, answers.everything is not None),
    }
    if layout.lone_face:
        asked = answers.one_sided is None
        reason = _LONE_FACE if layout.one_sided else _LONE_FACE_AMONG_OTHERS
        guesses["one_sided"] = (
            Guess(layout.one_sided, reason, True) if asked else Guess(answers.one_sided, GIVEN)
        )
    return Draft(settings, raw, layout, shift, origin, site, heading, guesses, unknown)


def _guess_up(contents: Contents, settings: Model) -> Guess[Axis]:
    if isinstance(contents, RawModel):
        return guess_up(contents, settings)
    points = contents.sample() if isinstance(contents, Cloud) else np.empty((0, 3))
    stated = not isinstance(contents, Cloud) or contents.up_stated
    return guess_up(RawModel(points, np.empty((0, 3), np.int64), up_stated=stated), settings)


def _check(path: Path, raw: RawModel, settings: Model, vertices: Floats) -> None:
    if settings.height and not raw.outline:
        raise InputError(path, "", "only an outline takes a height", "Leave out --height.")
    if raw.frame and raw.frame.converted and (settings.up != raw.up or settings.scale != 1):
        raise InputError(
            path, "", "it places itself, in its own axes and size", "Leave out --up and --scale."
        )
    if fault := model_size_fault(vertices, raw, settings, "--{} {}"):
        likely = [] if raw.on_grid or settings.units else likely_units(np.ptp(raw.vertices, axis=0))
        if "degrees" in fault[0] or not likely:
            raise InputError(path, "", *fault)
        raise SettingError(path, "", *fault, "units", likely[0])


def _locate(
    raw: RawModel, settings: Model, origin: Floats, answers: Answers
) -> tuple[Guess[Site], Guess[float], tuple[str, ...]]:
    """The site at the model point `origin`, the model's heading, and what of the site is not known."""
    stated = _stated_place(raw, settings, origin)
    latitude, longitude, altitude, heading = stated or _PLACEHOLDER
    lacking = ("latitude", "altitude") if stated is None else ("altitude",) if altitude is None else ()
    unknown = tuple(name for name in lacking if getattr(answers, name) is None)
    if answers.latitude is not None and answers.longitude is not None:
        latitude, longitude = answers.latitude, answers.longitude
    altitude = (altitude or 0.0) if answers.altitude is None else answers.altitude
    if "latitude" in unknown:
        remark = _NO_ZONE if raw.frame and raw.frame.grid is None else _NO_PLACE
    elif stated is None:
        remark = (
            "the altitude is a PLACEHOLDER. Give that of the site origin." if unknown else "as it was typed."
        )
    elif raw.frame and raw.frame.converted:
        remark = "the file places itself. The pads and the region are measured from this point."
        remark += f" {_NO_ALTITUDE}" * bool(unknown)
    else:
        remark = "from the model's own geolocation, which is often rough. Survey it."
        remark += f" {_NO_ALTITUDE}" if unknown else " Its heights may not be above sea level."
    site = Guess(Site(latitude=latitude, longitude=longitude, altitude=altitude), remark, bool(unknown))
    if answers.heading is not None:
        return site, Guess(answers.heading, GIVEN), unknown
    return (
        site,
        Guess(heading, "degrees to turn the model clockwise about that point", stated is None),
        unknown,
    )


def _stated_place(
    raw: RawModel, settings: Model, origin: Floats
) -> tuple[float, float, float | None, float] | None:
    """Latitude, longitude, altitude and heading at the model point `origin`, as the file gives them."""
    anchor = raw.anchor
    if anchor is None or abs(anchor.latitude) > 90 or abs(anchor.longitude) > 180:
        return None
    if raw.frame:  # at the origin itself, since grid north turns from place to place
        point = np.asarray(np.linalg.solve(in_metres(np.eye(3), raw, settings).T, origin), np.float64)
        anchor = anchor_at(raw.frame, point) or anchor
    offset = turned(origin - in_metres(np.array([anchor.point]), raw, settings), anchor.heading)[0]
    at = Site(latitude=anchor.latitude, longitude=anchor.longitude, altitude=0)
    latitude, longitude, _ = to_geodetic(at, (*offset[:2], 0)).tolist()
    altitude = None if anchor.altitude is None else anchor.altitude + float(offset[2])
    if math.hypot(*offset[:2]) >= 20_000:
        return None
    return latitude, longitude, altitude if -500 <= (altitude or 0) <= 9000 else None, anchor.heading


def _region(layout: Layout, origin: Floats, heading: float, chosen: bool) -> Guess[Floats]:
    ends = (layout.low, layout.high)
    placed = turned(np.array([(x[0], y[1], x[2]) for x in ends for y in ends]) - origin, heading)
    box = np.array([np.floor(placed.min(axis=0)) - 2, np.ceil(placed.max(axis=0)) + 2])
    if layout.others:
        return Guess(
            box, f"it is round the largest structure, and leaves out {layout.others} more", not chosen
        )
    return Guess(box, "it is round all that has walls")
