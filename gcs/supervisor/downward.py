"""Downward photos in a wind.

With the wind behind it a drone leans back, and its gimbal meets its stop before it looks straight down.
Facing the other way the drone leans forward, and the camera shows the same ground.
"""

from collections.abc import Sequence
from dataclasses import replace

from mavlink_io.missions.encoding import encode
from planner.domain.mission import Mission
from planner.domain.sortie import Sortie, Waypoint
from planner.domain.survey import Viewpoint

_DOWNWARD = -80.0  # degrees of pitch, or steeper
_LEAST_LEAN, _MOST_LEAN = 8.0, 40.0  # degrees
_SAME_WAY = 60.0  # degrees of yaw


def met_its_stop(wanted: Viewpoint, taken: Viewpoint) -> bool:
    return wanted.pitch <= _DOWNWARD and _LEAST_LEAN <= taken.pitch - wanted.pitch <= _MOST_LEAN


def faces_downwind(yaw: float, downwind: Sequence[float]) -> bool:
    return any(abs((yaw - each + 180) % 360 - 180) <= _SAME_WAY for each in set(downwind))


def turned_into_the_wind(sortie: Sortie, downwind: Sequence[float], mission: Mission) -> Sortie:
    """Only angles and stops change, so its legs are still those that were checked."""

    def turned(waypoint: Waypoint) -> Waypoint:
        yaw, pitch = waypoint.yaw, waypoint.pitch
        if yaw is None or pitch is None or pitch > _DOWNWARD or not faces_downwind(yaw, downwind):
            return waypoint
        return replace(waypoint, yaw=(yaw + 180) % 360, pitch=mission.inspection.pitch_limits[0])

    if not downwind:
        return sortie
    waypoints = [turned(waypoint) for waypoint in sortie.waypoints]
    changed = [after is not before for before, after in zip(sortie.waypoints, waypoints, strict=True)]
    for index in range(1, len(waypoints) - 1):
        if len(set(changed[index - 1 : index + 2])) > 1:  # a pass has no time for half a turn
            waypoints[index] = replace(waypoints[index], passage="stop")
    new = replace(sortie, waypoints=tuple(waypoints))
    return new if len(encode(new, mission).items) <= mission.drone(sortie.drone).item_capacity else sortie
