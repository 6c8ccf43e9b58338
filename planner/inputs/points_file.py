"""Reading a file of viewpoints: a table, or another program's waypoint list."""

import difflib
import re
from pathlib import Path

import numpy as np

from planner.domain.mission import Site
from planner.errors import InputError
from planner.geodesy import to_site
from planner.inputs.quantities import ANGLE, LENGTH
from planner.inputs.table import Table, name_and_unit, read_table
from planner.inputs.text import read_text
from planner.inputs.waypoints.litchi import is_litchi, litchi_stops
from planner.inputs.waypoints.mavlink import is_waypoints_file, plan_stops, waypoints_stops
from planner.inputs.waypoints.stops import Levels, too_many, viewpoints_at
from planner.limits import MAX_POINTS_BYTES, MAX_REACH, MAX_VIEWPOINTS
from planner.types import Bools, Floats

_ANY_DATUM = ("altitude", "alt")  # programs mean by it the height above the sea, or above the take-off
_ABOVE_SEA = tuple(f"{word}{datum}" for word in ("", "altitude ", "alt ") for datum in ("amsl", "msl", "asl"))
_SAME_HEIGHT = 0.5  # metres; with the site no further from sea level, both readings agree
_SPELLINGS = {
    "x": ("x", "east"),
    "y": ("y", "north"),
    "z": ("z", "up", "height", "relative altitude", "rel alt"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "long", "lng"),
    "altitude": (*_ANY_DATUM, "elevation", *_ABOVE_SEA),
    "yaw": ("yaw", "heading", "azimuth"),
    "pitch": ("pitch", "gimbal pitch", "gimbalpitch", "gimbalpitchangle", "tilt"),
}
_COLUMN = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings}
_LAYOUTS = (("x", "y", "z"), ("latitude", "longitude", "altitude"), ("latitude", "longitude", "z"))
_ANGLES = ("latitude", "longitude", "yaw", "pitch")
_HEADER_CURE = "Start with the header x,y,z or latitude,longitude,altitude; yaw and pitch may follow."


def read_points(path: Path, site: Site, levels: Levels | None = None) -> Floats:
    """(n, 5): x, y, z in the site frame, then yaw (0 to 360) and pitch, NaN where not given."""
    levels = levels or Levels()
    text = read_text(path, MAX_POINTS_BYTES, "points file").content
    if re.search(r'\A\s*\{|"fileType"\s*:', text):
        return viewpoints_at(path, plan_stops(path, text), site, levels)
    if sum(1 for _ in re.finditer(r"^.*\d", text, re.MULTILINE)) > MAX_VIEWPOINTS:
        raise too_many(path)
    if is_waypoints_file(text):
        return viewpoints_at(path, waypoints_stops(path, text), site, levels)
    table = read_table(text, path, _is_header)
    if table is None:
        raise InputError(path, "", "no row names its columns", _HEADER_CURE)
    if not table.rows:
        raise InputError(path, "", "it has a header but no points", "Add a row for each photo.")
    headings = [name_and_unit(cell) for cell in table.header[1]] if table.header else []
    if is_litchi(headings):
        return viewpoints_at(path, litchi_stops(table, headings), site, levels)
    columns, factors = _columns(table)
    values = dict(zip(columns, (np.array(table.numbers(columns)) * factors).T, strict=True))
    positions = _positions(table, values, site, levels.ceiling)
    yaw, pitch = (values.get(name, np.full(len(positions), np.nan)) for name in ("yaw", "pitch"))
    _refuse(table, np.abs(yaw) > 360, "yaw is beyond 360", "Give degrees clockwise from north.")
    _refuse(table, np.abs(pitch) > 90, "pitch is beyond 90", "Give degrees: 0 is level and -90 is down.")
    return np.column_stack([positions, yaw % 360, pitch])


def _is_header(cells: list[str]) -> bool:
    names = {_COLUMN.get(name_and_unit(cell)[0]) for cell in cells}
    return names >= {"x", "y"} or names >= {"latitude", "longitude"}


def _columns(table: Table) -> tuple[dict[str, int], list[float]]:
    """The index of each column to read, position first, and what turns it into metres or degrees."""
    if table.header is None:
        line, cells = table.rows[0]
        if len(cells) != 3:
            problem = f"with no header, {len(cells)} columns are ambiguous"
            raise InputError(table.path, f"line {line}", problem, _HEADER_CURE)
        return {"x": 0, "y": 1, "z": 2}, [1.0] * 3
    place = f"line {table.header[0]}"
    found: dict[str, tuple[int, str]] = {}
    unknown = []
    for index, cell in enumerate(table.header[1]):
        spelling, unit = name_and_unit(cell)
        if (name := _COLUMN.get(spelling)) is None:
            unknown.append(spelling)
        elif found.setdefault(name, (index, unit))[0] != index:
            raise InputError(table.path, place, f"two columns give {name}", "Keep one.")
    layout = next((layout for layout in _LAYOUTS if found.keys() >= set(layout)), None)
    if layout is None:
        raise InputError(table.path, place, "no column gives the height", _HEADER_CURE)
    for angle in ("yaw", "pitch"):
        alike = [word for word in unknown if angle in word or sorted(word) == sorted(angle)]
        if angle not in found and (near := alike or difflib.get_close_matches(angle, unknown, cutoff=0.65)):
            cure = f"Call it `{angle}` if that is what it holds, or else something quite different."
            raise InputError(table.path, place, f"the column {near[0]!r} would be ignored", cure)
    names = [name for name in (*layout, "yaw", "pitch") if name in found]
    factors = []
    for name in names:
        unit, measure = found[name][1], ANGLE if name in _ANGLES else LENGTH
        if unit and unit not in measure.units:
            cure = f"Write {'(deg) or (rad)' if measure is ANGLE else '(m), (cm), (mm) or (ft)'}."
            raise InputError(table.path, place, f"the unit {unit!r} of {name} is unknown", cure)
        factors.append(measure.units.get(unit, 1.0))
    return {name: found[name][0] for name in names}, factors


def _positions(table: Table, values: dict[str, Floats], site: Site, ceiling: float) -> Floats:
    for name in list(values)[:3]:
        _refuse(table, np.isnan(values[name]), f"{name} is missing", "Fill it in, or delete the row.")
    if "x" in values:
        positions = np.column_stack([values["x"], values["y"], values["z"]])
        like_degrees = np.abs(np.sort(positions[:, :2]) - sorted((site.latitude, site.longitude))) < 0.02
        if like_degrees.all() and (site.latitude or site.longitude):
            raise InputError(table.path, "", "x and y look like degrees, not metres", _HEADER_CURE)
        cure = "Give metres east, north and up from the site origin, or latitude, longitude and altitude."
    else:
        _refuse(table, np.abs(values["latitude"]) > 90, "latitude is beyond 90", "Give decimal degrees.")
        altitude = values["altitude"] if "altitude" in values else site.altitude + values["z"]
        if "altitude" in values:
            _check_datum(table, altitude, site, ceiling)
        positions = to_site(site, values["latitude"], values["longitude"], altitude)
        cure = "Check `site`, and that latitude and longitude are not swapped."
    problem = f"this point is more than {MAX_REACH / 1000:g} km from the site origin"
    _refuse(table, np.abs(positions).max(axis=1) > MAX_REACH, problem, cure)
    return positions


def _check_datum(table: Table, altitude: Floats, site: Site, ceiling: float) -> None:
    assert table.header is not None
    names = {name_and_unit(cell)[0] for cell in table.header[1]}
    if names & {*_ABOVE_SEA} or abs(site.altitude) <= _SAME_HEIGHT:
        return
    usual = float(np.median(altitude))
    cure = "If they are above the site origin, call the column `height`. If above sea level, call it `amsl`."
    if usual < site.altitude:
        problem = f"if `altitude` is above sea level, most points lie below the site's {site.altitude:g} m"
        raise InputError(table.path, f"line {table.header[0]}", problem, cure)
    if names & {*_ANY_DATUM} and 0 < usual <= ceiling:
        problem = (
            f"`altitude` is ambiguous: {usual:g} could be {usual:g} m above the site, "
            f"or above sea level and so {usual - site.altitude:g} m above it"
        )
        raise InputError(table.path, f"line {table.header[0]}", problem, cure)


def _refuse(table: Table, wrong: Bools, problem: str, cure: str) -> None:
    if wrong.any():
        raise InputError(table.path, f"line {table.rows[int(wrong.argmax())][0]}", problem, cure)
