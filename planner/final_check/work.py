"""Checks that each photo is at its own viewpoint, and that each sortie fits its battery and its upload."""

import math
from collections.abc import Sequence
from itertools import pairwise

from planner.domain.mission import Mission
from planner.domain.sortie import Sortie, Waypoint
from planner.domain.survey import Viewpoint
from planner.final_check.fault import unsafe
from planner.flight_model import FlightModel, flight_model, re_aims
from planner.routing.problem import AvailableDrone

_ROUNDING = 1e-3  # metres, degrees, and shares of a battery


def check_photos(sortie: Sortie, viewpoints: Sequence[Viewpoint]) -> None:
    for place, waypoint in enumerate(sortie.waypoints):
        if waypoint.viewpoint is None:
            continue
        wanted = viewpoints[waypoint.viewpoint]
        yaw, pitch = (math.nan if angle is None else angle for angle in (waypoint.yaw, waypoint.pitch))
        errors = (
            math.dist(waypoint.position, wanted.position),
            (yaw - wanted.yaw + 180) % 360 - 180,
            pitch - wanted.pitch,
        )
        if not 0 < place < len(sortie.waypoints) - 1 or not all(abs(error) < _ROUNDING for error in errors):
            raise unsafe(sortie, f"does not take photo {waypoint.viewpoint} from its viewpoint")


def check_items(mission: Mission, sortie: Sortie) -> None:
    drone = mission.drone(sortie.drone)
    model, yaw, pitch = flight_model(drone), None, None
    items = model.fixed_items
    flown = sortie.waypoints[1 if sortie.airborne else 2 : -1]
    for waypoint, after in pairwise(flown):
        items += _own_items(model, waypoint, after) + (after.speed != waypoint.speed)
        if waypoint.yaw not in (None, yaw):
            items, yaw = items + model.yaw_items, waypoint.yaw
        if waypoint.pitch not in (None, pitch):
            items, pitch = items + model.pitch_items, waypoint.pitch
    if items > drone.item_capacity and sortie.viewpoints:
        raise unsafe(sortie, f"needs {items} mission items, and the vehicle holds {drone.item_capacity}")


def _own_items(model: FlightModel, waypoint: Waypoint, after: Waypoint) -> int:
    if waypoint.viewpoint is None:
        return model.corner_items
    if waypoint.passage == "straight":
        return model.straight_items
    turn = abs(((after.yaw or 0) - (waypoint.yaw or 0) + 180) % 360 - 180)
    tilt = 0 if after.pitch is None else abs(after.pitch - (waypoint.pitch or 0))
    return model.photo_items if waypoint.passage == "stop" or re_aims(turn, tilt) else model.round_items


def check_batteries(
    mission: Mission, available: AvailableDrone, sorties: Sequence[Sortie], waits_may_use: float = 0.0
) -> None:
    """`waits_may_use` is a share of a battery. A bare way home is always allowed: nothing would cost less."""
    drone, timed = available.drone, mission.planning.cost == "time"
    battery, per_second = mission.battery(drone), 1.0 if timed else drone.speed
    left, spares, forgiven = available.charge, available.spare_batteries, 0.0
    for sortie in (sortie for sortie in sorties if sortie.drone == drone.name):
        if sortie.fresh_battery:
            left, spares, forgiven = available.spare_charge, spares - 1, 0.0
        hover = sortie.launch - sortie.waypoints[0].arrive if sortie.airborne else 0.0
        waits = per_second * (hover + sum(waypoint.wait for waypoint in sortie.waypoints[1:]))
        left -= sortie.duration + hover if timed else sortie.length + waits
        forgiven = min(forgiven + waits, waits_may_use * battery)
        if spares < 0:
            raise unsafe(sortie, "needs a battery that the drone does not have")
        if left + forgiven < -_ROUNDING * battery and (sortie.viewpoints or not sortie.airborne):
            raise unsafe(sortie, f"needs {-left:,.0f} {'s' if timed else 'm'} more than its battery allows")
