"""Notices each drone's arming and landing."""

from gcs.record.entries import Routed
from gcs.supervisor.authority import lose_control, regain_control, release_keep_out, write_off
from gcs.supervisor.dispatch import note_failure
from gcs.supervisor.drone import SupervisedDrone
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.messages import AskLastExposure, Launch
from gcs.supervisor.state import Authority, Cause, Duty, Link, Motion
from mavlink_io.reports import Status

_LATE_REPORTS = 4.0  # seconds after a landing in which the last photos may still be reported
_AT_REST = 0.5  # metres
_OFF_AGAIN = 0.3  # m/s; on the ground with its motors running, a drone may creep


def on_status(fleet: Fleet, drone: SupervisedDrone, status: Status) -> None:
    motion, commands, rest = drone.state.motion, drone.commands, drone.reports.at_rest
    rest.follow(status.position, status.time, _AT_REST + 2 * drone.noise)
    moved = rest.since == status.time
    if not status.armed:
        launching = isinstance(commands.pending, Launch) or status.time <= commands.answered_at + 1
        if drone.state.link is Link.LOST or motion is Motion.STILL_ARMED or (drone.aloft and not launching):
            _touch_down(fleet, drone)
    elif motion is Motion.GROUNDED or (motion is Motion.STILL_ARMED and moved and status.speed > _OFF_AGAIN):
        fleet.change(drone, Cause.SEEN_UNGUIDED)
        if drone.state.link is not Link.LOST or drone.route.underway is None:
            lose_control(fleet, drone, Cause.PILOT_SEEN, f"{drone.name} is armed, and not by Covey.")


def come_to_rest(fleet: Fleet, drone: SupervisedDrone) -> None:
    """It has come down and not disarmed. It is never commanded: it could take off among people."""
    if drone.controlled and drone.route.landing:
        _finish_sortie(fleet, drone)
    elif drone.state.authority is not Authority.COVEY:
        fleet.change(drone, Cause.RETIRED)
    if fleet.is_on_pad(drone) and drone.mode != "manual":
        release_keep_out(fleet, drone)
    fleet.change(drone, Cause.CAME_TO_REST)
    _forget_flight(fleet, drone)
    fleet.assign(drone, [])
    fleet.want_replan(halt=False)


def _touch_down(fleet: Fleet, drone: SupervisedDrone) -> None:
    route, before, name = drone.route, drone.state, drone.name
    never_left = route.taking_off and drone.controlled and route.underway is route.loaded
    finished = drone.controlled and route.underway is not None and route.underway is route.in_hand
    was_aloft = drone.aloft
    if before.link is Link.LOST:
        fleet.say("info", f"{name} is heard again.", drone)
    _forget_flight(fleet, drone)
    if not fleet.is_on_pad(drone):
        place = "{:.0f}, {:.0f}, {:.0f}".format(*drone.position)
        write_off(fleet, drone, Cause.LANDED_ELSEWHERE, f"{name} is down away from its pad, at {place}.")
    elif never_left:
        fleet.change(drone, Cause.LANDED_ON_PAD)
        route.sorties_begun -= 1
        drone.pad.cleared = True
        note_failure(fleet, drone, f"{name} did not take off")
    elif finished:
        fleet.change(drone, Cause.LANDED_ON_PAD)
        _finish_sortie(fleet, drone)
        if before.duty is Duty.RETURNING:
            fleet.want_replan(halt=False)
    else:
        taken = was_aloft and before.authority is not Authority.COVEY
        if taken or (before.link is Link.DEAF and not drone.commands.obeyed):
            fleet.change(drone, Cause.RETIRED)
        regain_control(fleet, drone, Cause.LANDED_ON_PAD)
        fleet.assign(drone, [])
        fleet.want_replan(halt=False)
        idle = "" if drone.working else " It gets no more work unless you rejoin it."
        fleet.say("info", f"{name} is on its pad.{idle}", drone)


def _forget_flight(fleet: Fleet, drone: SupervisedDrone) -> None:
    drone.route.underway = drone.route.loaded = drone.commands.unanswered_since = None
    drone.hover.station = drone.hover.giving_way_since = None
    drone.pad.waiting_since = fleet.now
    fleet.cancel(drone)
    fleet.interlock.leave(drone.name)
    fleet.stranded.pop(drone.name, None)
    fleet.review_at = fleet.now + _LATE_REPORTS


def _finish_sortie(fleet: Fleet, drone: SupervisedDrone) -> None:
    sortie = drone.route.queue.pop(0)
    fleet.outbox += [Routed(fleet.now, drone.name, tuple(drone.route.queue)), AskLastExposure(drone.name)]
    fleet.say(
        "info", f"{drone.name} landed after sortie {sortie.number}, {drone.gauge.level:.0%} left.", drone
    )
    for viewpoint in sortie.viewpoints:
        if viewpoint not in fleet.photos.done:
            next_step = "it will be flown again" if fleet.photos.miss(viewpoint) else "giving it up"
            fleet.say("warning", f"No good photo was reported at viewpoint {viewpoint}: {next_step}.", drone)
