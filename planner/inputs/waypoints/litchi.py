"""Litchi's CSV. Its `altitude` is above the take-off, or above the ground where `altitudemode` is 1."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from planner.errors import InputError
from planner.inputs.quantities import LENGTH
from planner.inputs.table import Table
from planner.inputs.waypoints.stops import Datum, Spot, Stop, Stops

Heading = tuple[str, str]  # a column's name and unit

_ITS_OWN = {"curvesize", "rotationdir", "gimbalmode", "actiontype1"}
_SPELLINGS = {"pitch": "gimbalpitchangle", "gimbalpitch": "gimbalpitchangle", "yaw": "heading"}
_SPELLINGS |= {"height": "altitude", "lat": "latitude", "lon": "longitude", "lng": "longitude"}
_READ = re.compile(
    r"(poi)?(latitude|longitude|altitude(mode)?)|heading|gimbal(mode|pitchangle)|action(type|param)\d+"
    r"|photodistinterval"
)
_DATUMS: dict[float, Datum] = {0: "take-off", 1: "ground"}
_GIMBAL_OFF, _GIMBAL_ON_POI = 0, 1
_PHOTO, _TURN, _TILT = 1, 4, 5


def is_litchi(headings: list[Heading]) -> bool:
    return len(_ITS_OWN & {name.replace(" ", "") for name, _ in headings}) >= 2


def litchi_stops(table: Table, headings: list[Heading]) -> Stops:
    assert table.header is not None
    place, columns, units = f"line {table.header[0]}", dict[str, int](), dict[str, str]()
    for index, (written, unit) in enumerate(headings):
        name = _SPELLINGS.get(word := written.replace(" ", ""), word)
        if _READ.fullmatch(name) and columns.setdefault(name, index) != index:
            raise InputError(table.path, place, f"two columns give {name}", "Keep one.")
        units[name] = unit
    for name in ("latitude", "longitude", "altitude", "heading", "gimbalpitchangle"):
        if name not in columns:
            raise InputError(
                table.path, place, f"this Litchi file has no column `{name}`", "Export it again."
            )
    metres, poi_metres = (
        LENGTH.units.get(units.get(name) or units["altitude"] or "m") for name in ("altitude", "poialtitude")
    )
    if metres is None or poi_metres is None:
        raise InputError(table.path, place, "the unit of an altitude is unknown", "Write (m) or (ft).")
    stops: list[Stop] = []
    for (line, _), numbers in zip(table.rows, table.numbers(columns), strict=True):
        row = {name: value for name, value in zip(columns, numbers, strict=True) if not math.isnan(value)}
        stop = Stop(_spot(table, line, row, "", metres), row.get("heading", math.nan))
        mode = row.get("gimbalmode")
        if mode == _GIMBAL_ON_POI and (row.get("poilatitude") or row.get("poilongitude")):
            stop = replace(stop, aim=_spot(table, line, row, "poi", poi_metres))
        elif mode != _GIMBAL_OFF or row.get("gimbalpitchangle"):
            stop = replace(stop, pitch=row.get("gimbalpitchangle", math.nan))
        *earlier, last = dict.fromkeys(_photos(stop, row))
        stops += [*earlier, replace(last, every=max(row.get("photodistinterval", 0), 0) * metres)]
    return Stops(stops)


def _spot(table: Table, line: int, row: dict[str, float], prefix: str, metres: float) -> Spot:
    if (datum := _DATUMS.get(row.get(f"{prefix}altitudemode", 0))) is None:
        cure = "Write 0 for above the take-off, or 1 for above the ground."
        raise InputError(table.path, f"line {line}", "its altitudemode is unknown", cure)
    latitude, longitude, height = (
        row.get(prefix + name, math.nan) for name in ("latitude", "longitude", "altitude")
    )
    return Spot(f"line {line}", latitude, longitude, height * metres, datum)


def _photos(stop: Stop, row: dict[str, float]) -> Iterator[Stop]:
    """One for each photo among a waypoint's actions, or one as it ends if there is none."""
    taken = False
    for number in range(1, len(row)):
        action, value = row.get(f"actiontype{number}"), row.get(f"actionparam{number}", 0.0)
        if action == _TURN:
            stop = replace(stop, yaw=value)
        elif action == _TILT:
            stop = replace(stop, pitch=value)
        elif action == _PHOTO:
            taken = True
            yield stop
    if not taken:
        yield stop
