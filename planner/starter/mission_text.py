"""`covey init`: a commented mission file for a model, which plans as it stands."""

import json
import math
import os
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np

from planner.domain.mission import Safety
from planner.errors import InputError
from planner.limits import MAX_BATTERIES
from planner.models.formats import read_contents
from planner.models.raw import SettingError
from planner.starter.answers import Answers
from planner.starter.draft import Draft, make_draft, settings_of
from planner.starter.guess import GIVEN, Guess
from planner.types import Progress, quiet

_NAMES = ("alpha", "bravo", "charlie", "delta", "echo", "foxtrot", "golf", "hotel", "india", "juliett")
_ENDURANCE = 1200  # seconds
_SECONDS_PER_PHOTO = 20  # generous: it also stands for extra views, transit and the reserve
_NEW_AREA = 0.736  # square metres per photo from 1 m, with the camera and overlap written below
_COMFORTABLE_PHOTOS = 1500
_OUTLINE_CLEARANCE = 5.0  # metres

_ORIGIN = """\
  scale: {scale:.10g}
  # The model point at the site origin. Its z must be the ground there.
  {origin}
  {heading}
"""

_TEMPLATE = """\
# A Covey mission. The site frame is x east, y north, z up, in metres. Times are seconds.
# Look at every line marked CHECK before you fly.

{site_remark}
site:
  latitude: {site.latitude:.7f}
  longitude: {site.longitude:.7f}
  altitude: {site.altitude:.2f}  # above sea level
  # accuracy: 1  # metres by which the model may be misplaced. Better, measure points of it:
  # control_points: [{{model: [0, 0, 0], latitude: 47.39770, longitude: 8.54560, altitude: 488}}]

structure:
  mesh: {mesh}  # CHECK: it measures {size} (east, north, height)
{structure}
inspection:
  distance: {distance}  # from the camera to the surface
  overlap: 0.3  # share of each photo that is also in the next; or [across, down]
  # `moving` takes rows of photos without a stop, slowly enough not to blur them. It saves battery.
  # Write `stop` in poor light, or for a camera that must focus before each photo.
  capture: moving
  camera:
    fov: [74, 53]  # CHECK: degrees across and down
    shutter: 0.001  # CHECK: the longest exposure; it limits the speed
    interval: 0.7  # CHECK: the least time between two photos
  pitch_limits: [-90, 30]  # of the gimbal: 0 is level, -90 is down
  # Only this box is inspected. The rest of the model is still avoided.
  {region}

safety:
  clearance: {clearance:g}  # {clearance_remark}
  separation: 5  # between drones
  min_altitude: {min_altitude:g}  # the lowest z of any leg; it may be below a pad
  ceiling: {ceiling:g}{ceiling_remark}
  # no_fly: [[[20, 20, 0], [30, 30, 25]]]  # boxes, each by two opposite corners

# planning: {{wind: 5}}  # the strongest to plan for, in m/s; wind costs time and battery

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
    height: float | None = None,
    drones: int = 2,
    progress: Progress = quiet,
) -> list[str]:
    """Write a mission file for `model`, and return what is most in doubt. It never replaces a file."""
    answers = Answers(units, up, scale, height)
    settings_of(model, answers, drones)
    if out.exists():
        raise _exists(out)
    progress("Reading the model")
    try:
        draft = make_draft(model, read_contents(model, progress), answers, drones, progress)
    except SettingError as error:
        raise error.for_command from None
    write_draft(draft, out)
    return doubts_in(draft)


def write_draft(draft: Draft, out: Path) -> None:
    """It never replaces a file."""
    assert draft.settings.mesh is not None
    text = _mission_text(draft, _relative(draft.settings.mesh, out.parent))
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with out.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        if out.exists():
            raise _exists(out) from None
        problem = f"it cannot be written ({error.strerror})"
        raise InputError(out, "", problem, "Choose another folder.") from None


def doubts_in(draft: Draft) -> list[str]:
    pads = draft.layout.pad_heights
    doubts = [
        f"{key}: {_written(guess.value) or 'as declared'}, because {guess.reason}"
        for key, guess in draft.guesses.items()
        if guess.doubtful
    ]
    doubts += [f"The heights of the pads: {pads.reason}"] * pads.doubtful
    return [*draft.raw.notes, *doubts, *[f"site: {draft.site.reason}"] * draft.site.doubtful]


def _exists(out: Path) -> InputError:
    return InputError(out, "", "this file already exists", "Choose another name, or move it away.")


def _mission_text(draft: Draft, mesh: str) -> str:
    layout, pads = draft.layout, draft.pads
    clearance = _OUTLINE_CLEARANCE if draft.raw.outline else Safety().clearance
    comfortable = math.ceil(math.sqrt(layout.area / _NEW_AREA / _COMFORTABLE_PHOTOS))
    distance = min(12, max(math.ceil(clearance + 2.5), comfortable))
    photos = layout.area / (_NEW_AREA * distance**2)
    seconds = photos * (_SECONDS_PER_PHOTO + distance)
    batteries = min(MAX_BATTERIES, 1 + math.ceil(seconds / _ENDURANCE / max(1, len(pads) - 1)))
    floor = math.floor(min(0, pads[:, 2].min()) + 0.25)
    ceiling = Safety().ceiling + math.floor(pads[:, 2].min())
    too_tall = layout.high[2] - draft.origin[2] + distance > ceiling
    fleet = (
        _DRONE.format(
            name=_NAMES[index] if len(pads) <= len(_NAMES) else f"drone{index + 1:02}",
            port=14540 + index,
            pad=_written(pad),
            endurance=_ENDURANCE,
            batteries=batteries,
        )
        for index, pad in enumerate(pads)
    )
    return _TEMPLATE.format(
        site=draft.site.value,
        site_remark=fill(f"CHECK: {draft.site.reason}", 110, initial_indent="# ", subsequent_indent="# "),
        mesh=json.dumps(mesh, ensure_ascii=False),
        size=draft.size,
        structure=_structure(draft),
        pad_heights=layout.pad_heights.reason,
        distance=distance,
        region=_marked("region", draft.guesses["region"]),
        clearance=clearance,
        clearance_remark=(
            "CHECK: wide, as an outline says nothing of balconies, eaves, masts, trees or wires"
            if draft.raw.outline
            else "from the model; whatever it lacks (trees, wires) needs a no_fly box"
        ),
        min_altitude=floor + 2,
        ceiling=ceiling,
        ceiling_remark="  # CHECK: the top of the structure is out of reach under it" if too_tall else "",
        fleet="".join(fleet),
    )


def _structure(draft: Draft) -> str:
    """The section's lines after `mesh`."""
    lines = {key: f"  {_marked(key, guess)}\n" for key, guess in draft.guesses.items()}
    height = draft.settings.height
    text = f"  height: {height:.10g}  # of each outline whose file gives none\n" if height else ""
    if draft.places_itself:
        text += lines["units"] * draft.raw.outline
    else:
        heading = Guess(f"{draft.heading.value:z.3f}", draft.heading.reason)
        text += lines["units"] + lines["up"]
        text += _ORIGIN.format(
            scale=draft.settings.scale, origin=lines["origin"].strip(), heading=_marked("heading", heading)
        )
    return text + lines.get("one_sided", "")


def _marked(key: str, guess: Guess[Any]) -> str:
    line = f"# {key}: m" if guess.value is None else f"{key}: {_written(guess.value)}"
    return line if guess.reason == GIVEN else f"{line}  # CHECK: {guess.reason}"


def _written(value: object) -> str:
    """As YAML."""
    if isinstance(value, np.ndarray):
        return "[" + ", ".join(map(_written, value)) + "]"
    if isinstance(value, float):
        return f"{round(value, 2) + 0.0:.10g}"
    return str(value).lower() if value is not None else ""


def _relative(model: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(model.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return model.resolve().as_posix()
