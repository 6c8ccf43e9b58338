"""Drones leaving Covey's control and coming back, and the keep-out space that they hold meanwhile."""

from gcs.record.entries import KeepOut
from gcs.report.phrases import clock
from gcs.supervisor.drone import SupervisedDrone
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.keep_out import keep_out_for
from gcs.supervisor.messages import AskLastExposure
from gcs.supervisor.state import Cause
from planner.traffic.segments import as_legs, legs_to, near_pairs
from planner.types import Vec3


def lose_control(fleet: Fleet, drone: SupervisedDrone, cause: Cause, why: str) -> None:
    """Stop commanding the drone, and keep the others out of wherever it may go."""
    was_controlled = drone.controlled
    fleet.change(drone, cause)
    drone.commands.unanswered_since = drone.hover.giving_way_since = None
    fleet.cancel(drone)
    fleet.stranded.pop(drone.name, None)
    fleet.say("alarm", why, drone)
    if drone.aloft:
        update_keep_out(fleet, drone)
    if was_controlled:
        fleet.interlock.leave(drone.name)
        fleet.want_replan(halt=drone.aloft)


def regain_control(fleet: Fleet, drone: SupervisedDrone, cause: Cause) -> None:
    """Nothing more happens unless the cause leaves Covey with both a link and the authority."""
    was_controlled = drone.controlled
    fleet.change(drone, cause)
    if drone.controlled and not was_controlled:
        drone.commands.unanswered_since, drone.commands.failures = None, 0
        drone.route.leg_since = fleet.now  # the time that someone else flew it is no stall
        release_keep_out(fleet, drone)
        fleet.assign(drone, [])
        fleet.outbox.append(AskLastExposure(drone.name))
        fleet.want_replan(halt=drone.aloft)


def write_off(fleet: Fleet, drone: SupervisedDrone, cause: Cause, why: str) -> None:
    """The drone is on the ground and out of the job."""
    fleet.change(drone, cause)
    fleet.cancel(drone)
    fleet.interlock.leave(drone.name)
    release_keep_out(fleet, drone)
    fleet.say("warning", why, drone)
    fleet.want_replan(halt=False)


def update_keep_out(fleet: Fleet, drone: SupervisedDrone) -> None:
    safety = fleet.mission.safety
    unwatched = max(0.0, fleet.now - drone.reports.heard_at - safety.link_timeout)
    drone.keep_out = keep_out_for(drone, safety, fleet.now, unwatched)
    fleet.outbox.append(drone.keep_out)
    if drone.keep_out.expected is not None:
        due = clock(drone.keep_out.expected - fleet.now)
        text = f"{drone.name} may still be flying, so its airspace is kept clear. It should be down in {due}."
        fleet.say("warning", text, drone)
    check_crossings(fleet)


def release_keep_out(fleet: Fleet, drone: SupervisedDrone) -> None:
    if drone.keep_out is not None:
        drone.keep_out = None
        fleet.outbox.append(KeepOut(fleet.now, drone.name, (), None))


def check_crossings(fleet: Fleet) -> None:
    """Re-plan if a drone, or a route that is going to be flown, is in keep-out space."""
    keep_out, radius = as_legs(fleet.keep_out), fleet.mission.safety.separation - 0.01

    def crosses(path: list[Vec3]) -> bool:
        return len(near_pairs(legs_to(path), keep_out, radius)[0]) > 0

    for drone in fleet:
        route = drone.route
        if drone.flown_by_us:
            ahead = route.in_hand.path[route.leg_in_hand :] if route.in_hand and not fleet.halting else []
            if crosses([drone.position, *ahead]):
                fleet.want_replan(halt=True)
        later = route.queue[drone.aloft :] if drone.controlled and not fleet.replan_wanted else []
        if any(crosses(sortie.path) for sortie in later):
            fleet.want_replan(halt=False)
