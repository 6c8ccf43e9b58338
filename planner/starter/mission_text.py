"""`covey init`: a commented mission file for a model, which plans as it stands."""

import json
import math
import os
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from planner.domain.mission import Model, Safety, Site
from planner.domain.structure import Structure
from planner.errors import InputError
from planner.geodesy import to_geodetic
from planner.limits import MAX_BATTERIES, MAX_DRONES
from planner.models.formats import read_model
from planner.models.placement import in_metres, model_size_fault, turned
from planner.models.raw import RawModel
from planner.models.size import describe
from planner.starter.frame import guess_units, guess_up
from planner.starter.guess import GIVEN, Guess
from planner.starter.site_layout import Layout, lay_out
from planner.types import Floats, Progress, quiet

_NAMES = ("alpha", "bravo", "charlie", "delta", "echo", "foxtrot", "golf", "hotel", "india", "juliett")
_PLACEHOLDER = Site(latitude=47.3977, longitude=8.5456, altitude=488)
_ENDURANCE = 1200  # seconds
_SECONDS_PER_PHOTO = 20  # generous: it also stands for extra views, transit and the reserve
_NEW_AREA = 0.736  # square metres per photo from 1 m, with the camera and overlap written below
_COMFORTABLE_PHOTOS = 1500

_LONE_FACE = "it is one face with no back. Is it solid behind, like rock? If it stands free, write false"

_TEMPLATE = """\
# A Covey mission. The site frame is x east, y north, z up, in metres. Times are seconds.
# Look at every line marked CHECK before you fly.

# CHECK: {site_remark}
site:
  latitude: {site.latitude:.7f}
  longitude: {site.longitude:.7f}
  altitude: {site.altitude:.2f}  # above sea level

structure:
  mesh: {mesh}  # CHECK: it measures {size} (east, north, height)
  {units}
  {up}
  scale: {scale:.10g}
  # The model point at the site origin. Its z must be the ground there.
  {origin}
  heading: {heading:.2f}  # CHECK: degrees to turn the model clockwise about that point
{one_sided}
inspection:
  distance: {distance}  # from the camera to the surface
  overlap: 0.3  # share of each photo that is also in the next
  camera: {{fov: [74, 53]}}  # CHECK: degrees across and down
  pitch_limits: [-90, 30]  # of the gimbal: 0 is level, -90 is down
  # Only this box is inspected. The rest of the model is still avoided.
  {region}

safety:
  clearance: 2.5  # from the model; whatever it lacks (trees, wires) needs a no_fly box
  separation: 5  # between drones
  min_altitude: {min_altitude:g}  # the lowest z of any leg; it may be below a pad
  ceiling: {ceiling:g}{ceiling_remark}
  # no_fly: [[[20, 20, 0], [30, 30, 25]]]  # boxes, each by two opposite corners

# CHECK: the pads are clear of the model, and the batteries are a generous guess at what the job needs.
# CHECK: the heights of the pads: {pad_heights}.
fleet:
{fleet}"""

_DRONE = """\
  - name: {name}
    autopilot: px4  # or ardupilot
    link: udpin://127.0.0.1:{port}  # only for real flight; or serial:///dev/ttyUSB0:57600
    pad: {pad}
    speed: 4
    endurance: {endurance}  # per battery
    batteries: {batteries}
"""


def write_starter_mission(
    model: Path,
    out: Path,
    *,
    units: str | None = None,
    up: str | None = None,
    scale: float = 1.0,
    drones: int = 2,
    progress: Progress = quiet,
) -> list[str]:
    """Write a mission file for `model`, and return what is most in doubt. It never replaces a file."""
    if not 1 <= drones <= MAX_DRONES:
        raise InputError("--drones", "", f"{drones} is out of range", f"Give 1 to {MAX_DRONES}.")
    try:
        settings = Model.model_validate({"mesh": model, "units": units, "up": up, "scale": scale})
    except ValidationError as error:
        finding = error.errors()[0]
        problem = f"{finding['input']!r} does not fit"
        raise InputError(f"--{finding['loc'][0]}", "", problem, f"{finding['msg']}.") from None
    if out.exists():
        raise InputError(out, "", "this file already exists", "Choose another name, or move it away.")
    progress("Reading the model")
    raw = read_model(model, progress)
    up_axis = guess_up(raw, settings)
    settings = settings.model_copy(update={"up": up_axis.value})
    vertices = in_metres(raw.vertices, raw, settings)
    if fault := model_size_fault(vertices, raw, settings, "--{} {}"):
        raise InputError(model, "", *fault)
    progress("Looking for the structure, the ground and room for the pads")
    shift = np.round(np.median(vertices, axis=0)) * (1, 1, 0)  # rays are cast in single precision
    layout = lay_out(Structure(vertices - shift, raw.faces, len(raw.faces)), drones)
    text, doubts = _mission_text(_relative(model, out.parent), settings, raw, layout, shift, up_axis)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with out.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        problem = f"it cannot be written ({error.strerror})"
        raise InputError(out, "", problem, "Choose another folder.") from None
    return [*raw.notes, *doubts]


def _mission_text(
    mesh: str, settings: Model, raw: RawModel, layout: Layout, shift: Floats, up: Guess[Any]
) -> tuple[str, list[str]]:
    """The layout is of the model less `shift` (3,)."""
    origin = np.round([*np.round((layout.low[:2] + layout.high[:2]) / 2), layout.ground.value], 2)
    site, heading, site_remark = _locate(raw, settings, origin + shift)
    pads = turned(np.array(layout.pads) - origin, heading)
    size = layout.high - layout.low
    distance = min(12, max(5, math.ceil(math.sqrt(layout.area / _NEW_AREA / _COMFORTABLE_PHOTOS))))
    photos = layout.area / (_NEW_AREA * distance**2)
    seconds = photos * (_SECONDS_PER_PHOTO + distance)
    batteries = min(MAX_BATTERIES, 1 + math.ceil(seconds / _ENDURANCE / max(1, len(pads) - 1)))
    floor = math.floor(min(0, pads[:, 2].min()) + 0.25)
    ceiling = Safety().ceiling + math.floor(pads[:, 2].min())
    too_tall = layout.high[2] - origin[2] + distance > ceiling
    guesses: dict[str, Guess[Any]] = {
        "units": guess_units(raw, settings, size),
        "up": up,
        "origin": Guess(_list(origin + shift), layout.ground.reason, layout.ground.doubtful),
        "region": _region(layout, origin, heading),
    }
    if layout.lone_face:
        guesses["one_sided"] = Guess("true", _LONE_FACE, doubtful=True)
    lines = {key: _marked(key, guess) for key, guess in guesses.items()}
    doubts = [
        f"{key}: {guess.value or 'as declared'}, because {guess.reason}"
        for key, guess in guesses.items()
        if guess.doubtful
    ]
    doubts += [f"The heights of the pads: {layout.pad_heights.reason}"] * layout.pad_heights.doubtful
    doubts += [f"site: {site_remark}"] * (site is _PLACEHOLDER)
    fleet = (
        _DRONE.format(
            name=_NAMES[index] if len(pads) <= len(_NAMES) else f"drone{index + 1:02}",
            port=14540 + index,
            pad=_list(pad),
            endurance=_ENDURANCE,
            batteries=batteries,
        )
        for index, pad in enumerate(pads)
    )
    text = _TEMPLATE.format(
        site=site,
        site_remark=site_remark,
        mesh=json.dumps(mesh, ensure_ascii=False),
        size=describe(size),
        units=lines["units"],
        up=lines["up"],
        scale=settings.scale,
        origin=lines["origin"],
        one_sided=f"  {lines['one_sided']}\n" if layout.lone_face else "",
        pad_heights=layout.pad_heights.reason,
        heading=heading,
        distance=distance,
        region=lines["region"],
        min_altitude=floor + 2,
        ceiling=ceiling,
        ceiling_remark="  # CHECK: the top of the structure is out of reach under it" if too_tall else "",
        fleet="".join(fleet),
    )
    return text, doubts


def _marked(key: str, guess: Guess[Any]) -> str:
    line = f"{key}: {guess.value}" if guess.value else f"# {key}: m"
    return line if guess.reason == GIVEN else f"{line}  # CHECK: {guess.reason}"


def _locate(raw: RawModel, settings: Model, origin: Floats) -> tuple[Site, float, str]:
    """The site at the model point `origin`, the model's heading, and how far to trust them."""
    anchor = raw.anchor
    if anchor is not None and abs(anchor.latitude) <= 90 and abs(anchor.longitude) <= 180:
        offset = turned(origin - in_metres(np.array([anchor.point]), raw, settings), anchor.heading)[0]
        at = Site(latitude=anchor.latitude, longitude=anchor.longitude, altitude=0)
        latitude, longitude, _ = to_geodetic(at, (*offset[:2], 0)).tolist()
        altitude = 0.0 if anchor.altitude is None else anchor.altitude + offset[2]
        if math.hypot(*offset[:2]) < 20_000 and -500 <= altitude <= 9000:
            remark = "from the model's own geolocation, which is often rough. Survey it."
            remark += " It states no altitude." if anchor.altitude is None else ""
            return Site(latitude=latitude, longitude=longitude, altitude=altitude), anchor.heading, remark
    return _PLACEHOLDER, 0.0, "a PLACEHOLDER, as the model has no geolocation. Give the site origin's."


def _region(layout: Layout, origin: Floats, heading: float) -> Guess[str]:
    corners = np.array(
        [(x[0], y[1], x[2]) for x in (layout.low, layout.high) for y in (layout.low, layout.high)]
    )
    placed = turned(corners - origin, heading)
    box = f"[{_list(np.floor(placed.min(axis=0)) - 2)}, {_list(np.ceil(placed.max(axis=0)) + 2)}]"
    if layout.others:
        return Guess(
            box, f"it is round the largest structure, and leaves out {layout.others} more", doubtful=True
        )
    return Guess(box, "it is round all that has walls")


def _list(point: Floats) -> str:
    return "[" + ", ".join(f"{round(value, 2) + 0.0:.10g}" for value in point.tolist()) + "]"


def _relative(model: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(model.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return model.resolve().as_posix()
