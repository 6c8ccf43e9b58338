"""Checks that the sorties' times can be flown, and that they keep the drones apart."""

import math
from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from planner.domain.mission import Mission
from planner.domain.sortie import Sortie
from planner.final_check.fault import UnsafeRouteError, unsafe
from planner.flight_model import flight_model
from planner.passes.speed_limit import as_flown
from planner.types import Floats

_ROUNDING = 0.01  # seconds, and metres


def check_times(mission: Mission, sorties: Sequence[Sortie]) -> None:
    """Batteries are judged by these times, so none may be shorter than the flying takes."""
    landed: dict[str, float] = {}
    for sortie in sorties:
        model = flight_model(as_flown(mission, mission.drone(sortie.drone)))
        if sortie.drone in landed:
            ready = landed[sortie.drone] + mission.planning.swap_time * sortie.fresh_battery
            if sortie.airborne or not sortie.launch >= ready - _ROUNDING:
                raise unsafe(sortie, "starts before the drone is ready")
        landed[sortie.drone] = sortie.landing
        for index, waypoint in enumerate(sortie.waypoints):
            if not 0 <= waypoint.wait <= waypoint.depart - waypoint.arrive + _ROUNDING < math.inf:
                raise unsafe(sortie, f"waits longer at waypoint {index} than its timetable allows")
        for index, (a, b) in enumerate(pairwise(sortie.waypoints), 1):
            level, rise = math.dist(a.position[:2], b.position[:2]), b.position[2] - a.position[2]
            descent = max(model.descent_rate, model.landing_rate)
            if not b.arrive - a.depart + _ROUNDING >= max(
                level / min(b.speed or math.inf, model.speed), rise / model.climb_rate, -rise / descent
            ):
                raise unsafe(sortie, f"reaches waypoint {index} sooner than the drone can")


def check_separation(mission: Mission, sorties: Sequence[Sortie]) -> None:
    """Two drones that hover too near each other at the start must come no nearer."""
    rows: dict[str, list[tuple[float, ...]]] = {}
    for sortie in sorties:
        stays = ((time, *w.position) for w in sortie.waypoints for time in (w.arrive, w.depart))
        rows.setdefault(sortie.drone, []).extend(stays)
    tracks = {name: np.array(track) for name, track in rows.items()}
    for (first, ours), (second, theirs) in combinations(tracks.items(), 2):
        times = np.union1d(ours[:, 0], theirs[:, 0])
        apart = _positions(ours, times) - _positions(theirs, times)
        change = np.diff(apart, axis=0)
        share = -(apart[:-1] * change).sum(axis=1) / np.maximum((change**2).sum(axis=1), 1e-18)
        gaps = np.linalg.norm(apart[:-1] + np.clip(share, 0, 1)[:, None] * change, axis=1)
        if gaps.min() < min(mission.safety.separation, float(np.linalg.norm(apart[0]))) - _ROUNDING:
            when = times[gaps.argmin()]
            raise UnsafeRouteError(
                f"{first} and {second} would be {gaps.min():.1f} m apart after {when:.0f} s"
            )


def _positions(track: Floats, times: Floats) -> Floats:
    return np.column_stack([np.interp(times, track[:, 0], track[:, axis]) for axis in (1, 2, 3)])
