"""`covey init`: a commented mission file for a model, which plans as it stands."""

import json
import math
import os
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from planner.errors import InputError
from planner.geodesy import to_geodetic
from planner.inputs.site_layout import Layout, lay_out
from planner.limits import MAX_BATTERIES, MAX_DRONES
from planner.mission import Model, Safety, Site
from planner.models.formats import read_model
from planner.models.placement import in_metres, model_size_fault, turned
from planner.models.raw import RawModel
from planner.models.size import describe
from planner.types import Floats

_NAMES = ("alpha", "bravo", "charlie", "delta", "echo", "foxtrot", "golf", "hotel", "india", "juliett")
_PLACEHOLDER = Site(latitude=47.3977, longitude=8.5456, altitude=488)
_ENDURANCE = 1200  # seconds
_SECONDS_PER_PHOTO = 20  # generous: it also stands for extra views, transit and the reserve
_NEW_AREA = 0.736  # square metres per photo from 1 m, with the camera and overlap written below
_COMFORTABLE_PHOTOS = 1500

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
{settings}
  origin: {origin}  # CHECK: the model point at the site origin; its z must be the ground there
  heading: {heading:.2f}  # CHECK: degrees to turn the model clockwise about that point

inspection:
  distance: {distance}  # from the camera to the surface
  overlap: 0.3  # share of each photo that is also in the next
  camera: {{fov: [74, 53]}}  # CHECK: degrees across and down
  pitch_limits: [-90, 30]  # of the gimbal: 0 is level, -90 is down
  {region}

safety:
  clearance: 2.5  # from the model; whatever it lacks (trees, wires) needs a no_fly box
  separation: 5  # between drones
  min_altitude: {min_altitude:g}
  ceiling: {ceiling:g}{ceiling_remark}
  # no_fly: [[[20, 20, 0], [30, 30, 25]]]  # boxes, each by two opposite corners

# CHECK: the pads are clear of the model, and the batteries are a generous guess at what the job needs.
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
) -> None:
    """Write a mission file for `model`. It never replaces a file."""
    if not 1 <= drones <= MAX_DRONES:
        raise InputError("--drones", "", f"{drones} is out of range", f"Give 1 to {MAX_DRONES}.")
    try:
        settings = Model.model_validate({"mesh": model, "units": units, "up": up, "scale": scale})
    except ValidationError as error:
        finding = error.errors()[0]
        problem = f"{finding['input']!r} does not fit"
        raise InputError(f"--{finding['loc'][0]}", "", problem, f"{finding['msg']}.") from None
    raw = read_model(model)
    vertices = in_metres(raw.vertices, raw, settings)
    if fault := model_size_fault(vertices, raw, settings, "--{} {}"):
        raise InputError(model, "", *fault)
    text = _mission_text(_relative(model, out.parent), settings, raw, lay_out(vertices[raw.faces], drones))
    try:
        if out.exists():
            raise InputError(out, "", "this file already exists", "Choose another name, or move it away.")
        out.parent.mkdir(parents=True, exist_ok=True)
        with out.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        problem = f"it cannot be written ({error.strerror})"
        raise InputError(out, "", problem, "Choose another folder.") from None


def _mission_text(mesh: str, settings: Model, raw: RawModel, layout: Layout) -> str:
    origin = np.round([*np.round((layout.low[:2] + layout.high[:2]) / 2), layout.low[2]], 2)
    site, heading, site_remark = _locate(raw, settings, origin)
    pads = turned(np.array(layout.pads) - origin, heading)
    size = layout.high - layout.low
    distance = min(12, max(5, math.ceil(math.sqrt(layout.area / _NEW_AREA / _COMFORTABLE_PHOTOS))))
    photos = layout.area / (_NEW_AREA * distance**2)
    seconds = photos * (_SECONDS_PER_PHOTO + distance)
    batteries = min(MAX_BATTERIES, 1 + math.ceil(seconds / _ENDURANCE / max(1, len(pads) - 1)))
    floor = math.floor(pads[:, 2].min())
    ceiling = Safety().ceiling + floor
    too_tall = size[2] + distance > ceiling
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
    return _TEMPLATE.format(
        site=site,
        site_remark=site_remark,
        mesh=json.dumps(mesh, ensure_ascii=False),
        size=describe(size),
        settings=_settings_text(settings, raw),
        origin=_list(origin),
        heading=heading,
        distance=distance,
        region=_region_text(layout, origin, heading),
        min_altitude=floor + 2,
        ceiling=ceiling,
        ceiling_remark="  # CHECK: the top of the structure is out of reach under it" if too_tall else "",
        fleet="".join(fleet),
    )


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


def _settings_text(settings: Model, raw: RawModel) -> str:
    return "\n".join(
        [
            f"  units: {settings.units}" if settings.units else "  # units: mm  # if the size is wrong",
            f"  up: {settings.up or raw.up}  # the model's axis that points up",
            f"  scale: {settings.scale:.10g}",
        ]
    )


def _region_text(layout: Layout, origin: Floats, heading: float) -> str:
    corners = np.array(
        [(x[0], y[1], x[2]) for x in (layout.low, layout.high) for y in (layout.low, layout.high)]
    )
    placed = turned(corners - origin, heading)
    region = f"region: [{_list(np.floor(placed.min(axis=0)) - 2)}, {_list(np.ceil(placed.max(axis=0)) + 2)}]"
    return f"{region}  # inspect only this box; the rest of the model is still an obstacle"


def _list(point: Floats) -> str:
    return "[" + ", ".join(f"{round(value, 2) + 0.0:.10g}" for value in point.tolist()) + "]"


def _relative(model: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(model.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return model.resolve().as_posix()
