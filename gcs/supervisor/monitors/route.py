"""Follows each drone along its sortie, and notices when it leaves it or its camera gives nothing."""

from itertools import pairwise

from gcs.supervisor.drone import Stay, SupervisedDrone
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.state import Cause, Motion
from mavlink_io.reports import Status
from planner.domain.sortie import Sortie
from planner.traffic.segments import distance_to_leg

_STRAY_REPORTS = 3
_BLANKS_OF_A_DEAD_CAMERA = 5


def on_status(fleet: Fleet, drone: SupervisedDrone, status: Status) -> None:
    route = drone.route
    if route.underway is None or route.underway is not route.loaded or status.waypoint is None:
        return
    if status.waypoint > route.leg and status.armed:
        _reach_leg(fleet, drone, route.underway, status.waypoint, status.time)
        _check_camera(fleet, drone, route.underway)
    if drone.controlled and drone.state.motion is Motion.FLYING:
        _check_route(fleet, drone, route.underway, status)


def _reach_leg(fleet: Fleet, drone: SupervisedDrone, sortie: Sortie, leg: int, time: float) -> None:
    route, waypoints = drone.route, sortie.waypoints
    leg = min(leg, len(waypoints) - 1)
    if route.leg_timed and route.leg > 1:
        drone.gauge.time_leg(
            time - route.leg_since, waypoints[leg - 1].depart - waypoints[route.leg - 1].depart
        )
    route.leg, route.leg_since, route.leg_timed = leg, time, drone.flown_by_us and not drone.may_hover
    if leg > 1:
        drone.hover.waiting = Stay(drone.position, time)
    if route.on_last_leg and drone.controlled:  # however long its landing takes, it is in nobody's way
        fleet.interlock.leave(drone.name)


def _check_camera(fleet: Fleet, drone: SupervisedDrone, sortie: Sortie) -> None:
    passed = [w.viewpoint for w in sortie.waypoints[: drone.route.leg - 1] if w.viewpoint is not None]
    latest = passed[-_BLANKS_OF_A_DEAD_CAMERA:]
    blank = len(latest) == _BLANKS_OF_A_DEAD_CAMERA and fleet.photos.done.isdisjoint(latest)
    if blank and drone.flown_by_us and drone.working:
        fleet.say(
            "alarm", f"{drone.name} reported none of its last {len(latest)} photos: it comes home.", drone
        )
        fleet.bring_home(drone, Cause.RETIRED)


def _check_route(fleet: Fleet, drone: SupervisedDrone, sortie: Sortie, status: Status) -> None:
    route = drone.route
    nearby = [waypoint.position for waypoint in sortie.waypoints[max(route.leg - 2, 0) : route.leg + 2]]
    off = min(distance_to_leg(status.position, a, b) for a, b in pairwise(nearby))
    route.strays = route.strays + 1 if off > max(1.0, 0.6 * fleet.mission.safety.clearance) else 0
    if route.strays == _STRAY_REPORTS and not route.landing:
        fleet.say("alarm", f"{drone.name} is {off:.1f} m off its route.", drone)
        fleet.drop_route(drone)
