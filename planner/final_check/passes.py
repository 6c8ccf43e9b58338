"""Checks what is flown without a stop: that it is in line and sharp, and how wide it swings at corners."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from planner.domain.mission import Mission
from planner.domain.sortie import Sortie, Waypoint
from planner.domain.survey import Viewpoint
from planner.final_check.fault import unsafe
from planner.flight_model import CORNER_CUT, CORNER_LEAD, REJOIN, flight_model, stopping_distance
from planner.passes.speed_limit import as_flown, sharp_speeds
from planner.types import Floats

_ROUNDING = 0.02  # metres, seconds and m/s
_SLUGGISH = 0.6  # m/s that any drone reaches on a leg of one metre; twice that on four


def check_passes(mission: Mission, sortie: Sortie, viewpoints: Sequence[Viewpoint]) -> None:
    waypoints, model = sortie.waypoints, flight_model(as_flown(mission, mission.drone(sortie.drone)))
    sharp = dict(
        zip(sortie.viewpoints, sharp_speeds(mission, [viewpoints[v] for v in sortie.viewpoints]), strict=True)
    )
    for index, here in enumerate(waypoints):
        if here.speed is not None and not 0.2 <= here.speed <= model.speed:
            raise unsafe(sortie, f"is given a speed for waypoint {index} that the drone does not fly")
        if here.passage == "stop":
            continue
        if not 2 - sortie.airborne <= index < len(waypoints) - 2:
            raise unsafe(sortie, f"does not stop at waypoint {index}, where it must")
        before, after = waypoints[index - 1], waypoints[index + 1]
        metres, rise = math.dist(before.position, here.position), here.position[2] - before.position[2]
        level = math.dist(before.position[:2], here.position[:2])
        least = max(level / (here.speed or model.speed), rise / model.climb_rate, -rise / model.descent_rate)
        speed = metres / max(least, 1e-9)
        if here.passage == "round":
            if not min(speed, _SLUGGISH * math.sqrt(metres)) - _ROUNDING <= here.top_speed < math.inf:
                raise unsafe(sortie, f"rounds waypoint {index} faster than it has room for")
        elif here.viewpoint is None or not _in_line(before, here, after):
            raise unsafe(sortie, f"flies straight through waypoint {index}, which is not in line")
        elif speed > sharp[here.viewpoint] + _ROUNDING:
            raise unsafe(sortie, f"would blur photo {here.viewpoint}")
        elif least < mission.inspection.camera.interval - _ROUNDING:
            raise unsafe(sortie, f"reaches photo {here.viewpoint} before the camera is ready")


def _in_line(before: Waypoint, here: Waypoint, after: Waypoint) -> bool:
    """Level or upright, and with the camera still."""
    a, b, c = before.position, here.position, after.position
    first, second = math.dist(a, b), math.dist(b, c)
    share = first / max(first + second, 1e-9)
    aside = math.dist(b, [p + share * (q - p) for p, q in zip(a, c, strict=True)])
    slant = min(abs(a[2] - c[2]), math.dist(a[:2], c[:2])) / max(first + second, 1e-9)
    aims = {(waypoint.yaw, waypoint.pitch) for waypoint in (before, here, after)}
    return aside <= max(_ROUNDING, 1e-3 * first) and slant < 0.01 and len(aims) == 1


def corner_legs(sortie: Sortie) -> Floats:
    """Legs (n, 2, 3) that bound where it may get to at its rounded corners, also if it is held there."""
    return np.array(list(_corner_legs(sortie.waypoints)), float).reshape(-1, 2, 3)


def _corner_legs(waypoints: Sequence[Waypoint]) -> Iterator[tuple[Floats, Floats]]:
    for before, here, after in zip(waypoints, waypoints[1:], waypoints[2:], strict=False):
        if here.passage == "round":
            corner, speed = np.array(here.position), here.top_speed
            back, on = (max(math.dist(w.position, here.position), 1e-9) for w in (before, after))
            into, out = (corner - before.position) / back, (after.position - corner) / on
            bend = math.acos(min(max(float(into @ out), 0.0), 1.0))
            run = float(stopping_distance(np.array(speed * math.cos(bend / 2))))
            inside = corner + CORNER_CUT * speed * (out - into)
            yield corner - min(CORNER_LEAD * speed, back) * into, inside
            yield inside, corner + min(CORNER_LEAD * speed, on) * out
            yield corner, corner + run * into
            yield corner + run * into, corner + min(REJOIN, on) * out
            yield corner, corner + run * (into + out) / max(math.hypot(*(into + out)), 1e-9)
