"""The places at which a waypoint list takes photos, and their way into the site frame."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from planner.domain.mission import Safety, Site
from planner.errors import InputError
from planner.geodesy import to_site
from planner.geometry.runs import runs
from planner.limits import MAX_REACH, MAX_VIEWPOINTS
from planner.types import Bools, Floats

Datum = Literal["sea", "take-off", "ground"]

_OTHER_HOME = 50.0  # metres above or below the pad, from which a file's home is not believed


@dataclass(frozen=True)
class Levels:
    """What a file's heights may count from, as z in the site frame."""

    pad: float = 0.0
    ceiling: float = Safety().ceiling
    ground: Callable[[Floats], Floats] | None = None  # at places (n, 3); not finite where unknown


@dataclass(frozen=True)
class Spot:
    place: str  # in the file, for messages
    latitude: float
    longitude: float
    height: float  # metres
    datum: Datum


@dataclass(frozen=True)
class Stop:
    spot: Spot
    yaw: float = math.nan
    pitch: float = math.nan
    aim: Spot | None = None  # gives the angles that are NaN
    every: float = 0.0  # metres between further photos, on the way to the next stop


@dataclass(frozen=True)
class Stops:
    stops: list[Stop]
    home: float = 0.0  # metres above sea level of the take-off; zero if the file does not say


def too_many(path: Path) -> InputError:
    problem = f"it has more than the {MAX_VIEWPOINTS:,} viewpoints that a mission may have"
    return InputError(path, "", problem, "Split the job into several missions.")


def viewpoints_at(path: Path, listed: Stops, site: Site, levels: Levels) -> Floats:
    """(n, 5): x, y, z in the site frame, then yaw (0 to 360) and pitch, NaN where not given."""
    stops = listed.stops
    if not stops:
        raise InputError(path, "", "it has no waypoints", "Take-offs and landings do not count.")
    for stop in stops:
        if abs(stop.yaw) > 360 or abs(stop.pitch) > 90:
            cure = "Give degrees: yaw clockwise from north, and pitch from 0 level to -90 down."
            raise InputError(path, stop.spot.place, "its yaw or pitch is out of range", cure)
    positions = _positions(path, [stop.spot for stop in stops], listed.home, site, levels)
    rays = _positions(path, [stop.aim or stop.spot for stop in stops], listed.home, site, levels) - positions
    east, north, up = np.where(rays.any(axis=1, keepdims=True), rays, np.nan).T
    aimed = np.degrees([np.arctan2(east, north), np.arctan2(up, np.hypot(east, north))]).T
    angles = np.array([(stop.yaw, stop.pitch) for stop in stops])
    points = np.hstack([positions, np.where(np.isnan(angles), aimed, angles)])
    points[:, 3] %= 360
    return _with_photos_on_the_way(path, points, np.array([stop.every for stop in stops]))


def _positions(path: Path, spots: list[Spot], home: float, site: Site, levels: Levels) -> Floats:
    def refuse(wrong: Bools, problem: str, cure: str) -> None:
        if wrong.any():
            raise InputError(path, spots[int(wrong.argmax())].place, problem, cure)

    latitude, longitude, height = np.array([(s.latitude, s.longitude, s.height) for s in spots]).T
    datum = np.array([spot.datum for spot in spots])
    refuse(~np.isfinite(latitude + longitude + height), "its place or height is missing", "Fill it in.")
    refuse(np.abs(latitude) > 90, "latitude is beyond 90", "Give decimal degrees.")
    level = to_site(site, latitude, longitude, site.altitude)
    problem = f"this point is more than {MAX_REACH / 1000:g} km from the site origin"
    far = np.maximum(np.abs(level).max(axis=1), np.abs(height)) > MAX_REACH
    refuse(far, problem, "Check `site`, and that latitude and longitude are not swapped.")

    # Programs write zero for a home whose altitude they do not know.
    pad = site.altitude + levels.pad
    take_off = home - site.altitude if home else levels.pad
    problem = f"its height counts from a home {home:g} m above sea level, and the pad is at {pad:g} m"
    other_home = abs(take_off - levels.pad) > _OTHER_HOME
    refuse((datum == "take-off") & other_home, problem, "Correct `site.altitude`, or the file's home.")
    base = np.where(datum == "sea", -site.altitude, take_off)
    if (over_ground := datum == "ground").any():
        base[over_ground] = levels.ground(level[over_ground]) if levels.ground else np.nan
        problem = "its height is above the ground, and the mission has no ground there"
        cure = "Add `terrain`, or export heights above the take-off: in a Litchi file, altitudemode 0."
        refuse(~np.isfinite(base), problem, cure)
    return to_site(site, latitude, longitude, site.altitude + base + height)


def _with_photos_on_the_way(path: Path, points: Floats, every: Floats) -> Floats:
    legs = np.diff(points[:, :3], axis=0, append=points[-1:, :3])
    spans = np.divide(np.linalg.norm(legs, axis=1), every, out=np.zeros(len(legs)), where=every > 0)
    counts = np.maximum(np.ceil(spans - 0.01), 1)
    if counts.sum() > MAX_VIEWPOINTS:
        raise too_many(path)
    stop, step = runs(counts.astype(np.int64))
    photos: Floats = points[stop]
    photos[:, :3] += legs[stop] * (step / np.maximum(spans[stop], 1))[:, None]
    return photos
