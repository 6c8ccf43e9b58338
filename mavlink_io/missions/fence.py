"""The geofence: a guard against a fly-away, not against the structure."""

from dataclasses import dataclass

import numpy as np

from mavlink_io.missions.items import DEGREES_E7, Command, Frame, Item
from planner.domain.mission import Mission
from planner.domain.plan import Plan
from planner.geodesy import to_geodetic

_MARGIN = 30.0  # metres, plus a share of the job's size, for detours that are planned in flight
_MARGIN_SHARE = 0.25
_HEADROOM = 5.0  # metres above the mission's ceiling


@dataclass(frozen=True, slots=True)
class Fence:
    corners: tuple[tuple[float, float], ...]  # latitude and longitude in degrees, clockwise

    @property
    def items(self) -> tuple[Item, ...]:
        params = (len(self.corners), 0, 0, 0)
        return tuple(
            Item(
                Command.FENCE_VERTEX,
                params,
                Frame.SEA_LEVEL,
                round(lat * DEGREES_E7),
                round(lon * DEGREES_E7),
            )
            for lat, lon in self.corners
        )


def make_fence(plan: Plan) -> Fence:
    """A rectangle round every pad and route. It is convex, so a straight return stays inside it."""
    points = [drone.pad for drone in plan.mission.fleet]
    points += [viewpoint.position for viewpoint in plan.survey.viewpoints]
    points += [point for sortie in plan.sorties for point in sortie.path]
    low, high = np.min(points, axis=0)[:2], np.max(points, axis=0)[:2]
    margin = _MARGIN + _MARGIN_SHARE * np.linalg.norm(high - low)
    (west, south), (east, north) = low - margin, high + margin
    corners = np.array([(west, south, 0), (west, north, 0), (east, north, 0), (east, south, 0)])
    places = to_geodetic(plan.mission.site, corners).tolist()
    return Fence(tuple((round(lat, 7), round(lon, 7)) for lat, lon, _ in places))


def fence_top(mission: Mission) -> float:
    """A z in the site frame. Autopilots take it as a parameter, not with the polygon."""
    return mission.safety.ceiling + _HEADROOM
