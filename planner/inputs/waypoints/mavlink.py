"""MAVLink missions: QGroundControl's `.plan`, and Mission Planner's `.waypoints`."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from planner.errors import InputError
from planner.inputs.table import read_table
from planner.inputs.waypoints.stops import Datum, Spot, Stop, Stops

_WAYPOINT, _SPLINE = 16, 82
_STOPS = (_WAYPOINT, 17, 18, 19, 31, _SPLINE)  # and the loiters
_TAKE_OFFS_AND_LANDINGS = (20, 21, 22, 84, 85)
_YAW, _MOUNT, _GIMBAL = 115, 205, 1000
_AIM, _OLD_AIMS, _NO_AIM = 195, (80, 201), 197
_DIGICAM, _CAPTURE, _BY_DISTANCE = 203, 2000, 206
_DATUMS: dict[float, Datum] = {0: "sea", 5: "sea", 3: "take-off", 6: "take-off", 10: "ground", 11: "ground"}
_COLUMNS = (
    "index",
    "current",
    "frame",
    "command",
    "p1",
    "p2",
    "p3",
    "p4",
    "latitude",
    "longitude",
    "altitude",
)
_FIRST_LINE = re.compile(r"[\s\"]*QGC[ \t,;]+WPL[ \t,;]+(\d+).*", re.IGNORECASE)
_EXPORT_AGAIN = "Save it again from the program that made it."


@dataclass(frozen=True)
class _Item:
    place: str
    frame: float
    command: float
    params: list[float]  # seven, NaN where unset


def is_waypoints_file(text: str) -> bool:
    return _FIRST_LINE.match(text) is not None


def waypoints_stops(path: Path, text: str) -> Stops:
    first = _FIRST_LINE.match(text)
    assert first is not None
    if first[1] != "110":
        raise InputError(path, "line 1", f"it is version {first[1]}, and Covey reads 110", _EXPORT_AGAIN)
    body = "\n" * first[0].count("\n") + text[first.end() :]
    table = read_table(body, path, lambda cells: False)
    if table is None:
        raise InputError(path, "", "it has no waypoints, or its second line is not one", _EXPORT_AGAIN)
    for line, cells in table.rows:
        if len(cells) != len(_COLUMNS) + 1:
            problem = f"it is truncated or damaged: this line has {len(cells)} of 12 values"
            raise InputError(path, f"line {line}", problem, _EXPORT_AGAIN)
    rows = table.numbers({name: index for index, name in enumerate(_COLUMNS)})
    items = [_Item(f"line {line}", r[2], r[3], r[4:]) for (line, _), r in zip(table.rows, rows, strict=True)]
    # Line 0 is the home, unless the program left it out.
    has_home = rows[0][0] == 0 and items[0].command in (0, _WAYPOINT) and _DATUMS.get(items[0].frame) == "sea"
    return _stops(path, items[has_home:], items[0].params[4:] if has_home else [0, 0, 0])


def plan_stops(path: Path, text: str) -> Stops:
    try:
        plan = json.loads(text)
        if plan.get("fileType") != "Plan":
            raise InputError(
                path, "", "this JSON file is no QGroundControl plan", "Name a .plan or CSV file."
            )
        mission = plan["mission"]
        items = [
            item for n, entry in enumerate(mission["items"], 1) for item in _items(path, entry, f"item {n}")
        ]
        home = mission.get("plannedHomePosition") or [0, 0, 0]
        return _stops(path, items, [float(home[axis] or 0) for axis in range(3)])
    except json.JSONDecodeError as error:
        problem = f"it is truncated or not JSON ({error.msg})"
        raise InputError(path, f"line {error.lineno}", problem, _EXPORT_AGAIN) from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        problem = f"it is damaged ({type(error).__name__}: {error!s:.60})"
        raise InputError(path, "", problem, _EXPORT_AGAIN) from None


def _items(path: Path, entry: dict[str, Any], place: str) -> Iterator[_Item]:
    if entry.get("type") != "ComplexItem":
        values = [*entry["params"], *entry.get("coordinate", ())][:7]  # early versions keep them apart
        try:
            params = [math.nan if values[index] is None else float(values[index]) for index in range(7)]
        except (ValueError, TypeError, IndexError):
            raise InputError(path, place, f"{values!r:.80} is not seven numbers", _EXPORT_AGAIN) from None
        yield _Item(place, float(entry["frame"]), float(entry["command"]), params)
    elif inner := entry.get("TransectStyleComplexItem", {}).get("Items"):
        for item in inner:
            yield from _items(path, item, place)
    elif "landing" not in (kind := str(entry.get("complexItemType"))).lower():
        cure = (
            "Upload it and download it again in QGroundControl, which turns it into waypoints, or delete it."
        )
        raise InputError(path, place, f"the file does not hold the waypoints of this {kind:.40}", cure)


def _has_place(item: _Item) -> bool:
    """Zeros, or nothing, stand for wherever the drone is."""
    return abs(item.params[4]) > 0 or abs(item.params[5]) > 0


def _placed(items: list[_Item], home: list[float]) -> Iterator[_Item]:
    """With a place for each waypoint that only climbs or descends."""
    last = home[:2] if any(home[:2]) else [math.nan] * 2
    for item in items:
        if item.command in _STOPS + _TAKE_OFFS_AND_LANDINGS and _has_place(item):
            last = item.params[4:6]
        climbs = item.command in _STOPS and abs(item.params[6]) > 0
        yield replace(item, params=[*item.params[:4], *last, item.params[6]]) if climbs else item


def _stops(path: Path, items: list[_Item], home: list[float]) -> Stops:
    """Each waypoint, with the camera as it is at each photo there, or else as the drone leaves.

    `home` is a latitude, a longitude and an altitude, each zero if it is unknown.
    """
    # Programs write a yaw of zero for none, so it means north only beside other yaws.
    has_yaws = any(abs(item.params[3]) > 0 for item in items if item.command == _WAYPOINT)
    stops: list[Stop] = []
    camera, photos, there = Stop(Spot("", 0, 0, 0, "sea")), list[Stop](), False

    def leave(every: float) -> None:
        if there:
            *earlier, last = dict.fromkeys(photos or [camera])
            stops.extend([*(replace(photo, every=0) for photo in earlier), replace(last, every=every)])
        photos.clear()

    for item in _placed(items, home):
        if item.command in _STOPS and (_has_place(item) or abs(item.params[6]) > 0):
            leave(camera.every)
            yaw = item.params[3] if has_yaws and item.command == _WAYPOINT and not camera.aim else math.nan
            camera, there = replace(camera, spot=_spot(path, item), yaw=yaw), True
        elif item.command in _TAKE_OFFS_AND_LANDINGS:
            leave(0.0)
            there = False
        elif item.command in (_DIGICAM, _CAPTURE):
            photos.append(camera)
        else:
            camera = _after(path, item, camera)
    leave(0.0)
    return Stops(stops, home[2])


def _after(path: Path, item: _Item, camera: Stop) -> Stop:
    first = item.params[0]
    if item.command == _YAW:
        relative = item.params[3] == 1  # by, and not to, an angle
        return replace(camera, yaw=math.nan if relative else first)
    if item.command in (_MOUNT, _GIMBAL) and not math.isnan(first):
        return replace(camera, pitch=first)
    if item.command == _BY_DISTANCE:
        return replace(camera, every=first if first > 0 else 0.0)
    if item.command in (_AIM, *_OLD_AIMS) and _has_place(item):
        return replace(camera, aim=_spot(path, item), yaw=math.nan, pitch=math.nan)
    return replace(camera, aim=None) if item.command in (_AIM, *_OLD_AIMS, _NO_AIM) else camera


def _spot(path: Path, item: _Item) -> Spot:
    if (datum := _DATUMS.get(item.frame)) is None:
        cure = "Give its height above sea level, above the home or above the terrain."
        raise InputError(path, item.place, f"its frame, {item.frame:g}, is not a place on Earth", cure)
    latitude, longitude, height = item.params[4:]
    return Spot(item.place, latitude, longitude, height, datum)
