"""How fast a camera may move while it takes photos."""

import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

import numpy as np

from planner.domain.mission import Camera, Drone, Mission
from planner.domain.sortie import Sortie
from planner.domain.survey import Viewpoint
from planner.flight_model import flight_model
from planner.types import Floats

USUAL_PIXELS = 4000  # across, for a camera that does not say
INTERVAL_MARGIN = 1.07  # a drone flies a little unevenly, and a camera that is not ready takes nothing
_SLOWEST_COLUMN = 1.0  # m/s
_CLOSER = 0.93  # of the wanted step; rows are spread evenly over a wall, so they lie a little closer


def blur_speed(camera: Camera, distance: float) -> float:
    """The m/s at which a surface so many metres away moves by one pixel during the exposure."""
    usual = 2000 * math.tan(math.radians(camera.field_of_view[0] / 2)) / USUAL_PIXELS
    return (camera.pixel_size or usual) / 1000 * distance / camera.shutter


def sharp_speeds(mission: Mission, views: Sequence[Viewpoint]) -> Floats:
    """The most m/s for each photo. Where no distance is known, nothing is nearer than the clearance."""
    usual = mission.inspection.stand_off or mission.safety.clearance
    distances: Floats = np.array([view.distance or usual for view in views])
    return distances * blur_speed(mission.inspection.camera, 1.0)


def as_flown(mission: Mission, drone: Drone) -> Drone:
    """With its climb and descent slowed for columns of photos, since no item of PX4's can do that.

    They hold for the whole flight, so they are not made to crawl: such a column has stops instead.
    """
    inspection, model = mission.inspection, flight_model(drone)
    if inspection.capture != "moving" or inspection.stand_off is None:
        return drone
    limit = blur_speed(inspection.camera, inspection.stand_off)
    if inspection.overlaps is not None:
        picture = 2 * inspection.stand_off * math.tan(math.radians(inspection.field_of_view[1] / 2))
        spacing = _CLOSER * picture * (1 - inspection.overlaps[1])
        limit = min(limit, spacing / inspection.camera.interval / INTERVAL_MARGIN)
    rates = {"climb_rate": model.climb_rate, "descent_rate": model.descent_rate}
    limit = math.floor(100 * limit) / 100
    return drone.model_copy(
        update={key: limit for key, rate in rates.items() if _SLOWEST_COLUMN <= limit < rate}
    )


def pass_notes(mission: Mission, views: Sequence[Viewpoint], sorties: Sequence[Sortie]) -> list[str]:
    """Says how many photos need no stop, how fast most of them are taken, and which limit binds."""
    if mission.inspection.capture != "moving":
        return []
    camera, sharp = mission.inspection.camera, sharp_speeds(mission, views).tolist()
    speeds: dict[str, list[float]] = {}
    for sortie in sorties:
        model = flight_model(mission.drone(sortie.drone))
        for before, waypoint in pairwise(sortie.waypoints):
            if waypoint.viewpoint is not None and waypoint.passage != "stop":
                spacing = math.dist(before.position, waypoint.position)
                rise = waypoint.position[2] - before.position[2]
                rate = model.climb_rate if rise > 0 else model.descent_rate
                upright = abs(rise) > 0.99 * spacing
                own = "`speed`" if not upright else "`climb_rate`" if rise > 0 else "`descent_rate`"
                limits = {
                    f"the drones' {own}": rate if upright else model.speed,
                    "blur (one pixel in `camera.shutter`)": sharp[waypoint.viewpoint],
                    "the camera's `interval`": spacing / camera.interval / INTERVAL_MARGIN,
                }
                binding = min(limits, key=limits.__getitem__)
                speeds.setdefault(binding, []).append(limits[binding])
    if not speeds:
        return ["No photo can be taken without stopping: each needs a turn, the gimbal or the camera's time."]
    moving = sum(map(len, speeds.values()))
    parts = [
        f"for {len(found):,} by {name}, to {median(found):.1f} m/s"
        for name, found in sorted(speeds.items(), key=lambda each: -len(each[1]))
        if len(found) >= moving / 10
    ]
    return [f"{moving:,} of {len(views):,} photos need no stop. Speed is limited {'; '.join(parts)}."]
