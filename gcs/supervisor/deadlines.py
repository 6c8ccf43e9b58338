"""Every wait that concerns one drone: when it runs out, the alarm that names it, and the safe next step.

The waits for the solver and for a halt concern the whole fleet, and are in `replanning/replanner.py`.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from gcs.report.phrases import clock
from gcs.supervisor import dispatch
from gcs.supervisor.authority import lose_control, write_off
from gcs.supervisor.drone import SupervisedDrone
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.messages import Completed, Hold, Launch, Load
from gcs.supervisor.monitors.hover import settle
from gcs.supervisor.monitors.landing import come_to_rest
from gcs.supervisor.monitors.link import MODE_LAG
from gcs.supervisor.state import Authority, Cause, Link, Motion

NEVER = math.inf
REMINDER = 60.0  # seconds after which a wait that has not ended is acted on again

BOOT = 90.0  # a vehicle is switched off for a battery swap
DEAF_HOVER = 25.0
LAUNCH = 45.0
UPLOAD = 120.0  # and for each waypoint:
UPLOAD_PER_WAYPOINT = 10.0
BRAKING, DECELERATION = 1.5, 1.5  # seconds, and m/s²
GUSTS = 0.5  # m/s
MOVING_ASIDE = 20.0
LEG, LEG_FACTOR = 15.0, 1.6  # seconds, beyond so many times the prediction
HOVER, HOVER_TO_END_AN_UPLOAD = 55.0, 65.0
GIVING_WAY_HOME = 12.0
DISARM = 15.0
OTHERS_FLYING = 120.0  # a pilot, a failsafe, or a drone that does not obey
OPERATOR = 180.0
FIX = 180.0  # on its pad; RTK takes a while after a battery swap
MISHAPS_TO_ABANDON = 4


class Wait(NamedTuple):
    due: Callable[[Fleet, SupervisedDrone], float]  # `NEVER` while the drone is not in this wait
    run_out: Callable[[Fleet, SupervisedDrone], None]
    again_after: float = 0.0  # seconds; for a next step that may not end the wait


def enforce(fleet: Fleet, drone: SupervisedDrone) -> None:
    for wait in WAITS:
        if fleet.now > wait.due(fleet, drone) and drone.may_alarm(
            wait.due.__name__, fleet.now, wait.again_after
        ):
            wait.run_out(fleet, drone)


def _a_report(fleet: Fleet, drone: SupervisedDrone) -> float:
    switched_off = drone.pad.awaits_swap or fleet.now < drone.pad.swapped_at + BOOT
    needed = drone.aloft or (drone.controlled and bool(drone.route.queue) and not switched_off)
    if not needed or drone.state.link is Link.LOST:
        return NEVER
    return max(drone.reports.heard_at, drone.reports.listening_since) + fleet.mission.safety.link_timeout


def _lose_link(fleet: Fleet, drone: SupervisedDrone) -> None:
    where, timeout = "in the air" if drone.aloft else "on the ground", fleet.mission.safety.link_timeout
    lose_control(
        fleet, drone, Cause.TIMED_OUT, f"Link to {drone.name} lost {where}: nothing heard for {timeout:g} s."
    )
    fleet.note_mishap(drone)


def _a_change_of_mode(fleet: Fleet, drone: SupervisedDrone) -> float:
    since = drone.commands.unanswered_since
    return (
        NEVER
        if since is None or not drone.flown_by_us
        else since + fleet.mission.safety.link_timeout + MODE_LAG
    )


def _call_deaf(fleet: Fleet, drone: SupervisedDrone) -> None:
    lose_control(fleet, drone, Cause.UNANSWERED, f"{drone.name} is heard, but does not answer commands.")
    drone.commands.obeyed = False
    fleet.note_mishap(drone)


def _an_answer(fleet: Fleet, drone: SupervisedDrone) -> float:
    pending, sent_at = drone.commands.pending, drone.commands.sent_at
    if isinstance(pending, Load):
        return sent_at + UPLOAD + UPLOAD_PER_WAYPOINT * len(pending.sortie.waypoints)
    return NEVER if pending is None else sent_at + (LAUNCH if isinstance(pending, Launch) else MOVING_ASIDE)


def _take_for_refused(fleet: Fleet, drone: SupervisedDrone) -> None:
    if (pending := drone.commands.pending) is not None:
        fleet.cancel(drone)
        drone.commands.pending = pending
        dispatch.on_completed(
            fleet, Completed(pending, f"no answer for {fleet.now - drone.commands.sent_at:.0f} s")
        )


def _obedience(fleet: Fleet, drone: SupervisedDrone) -> float:
    """Heartbeats keep the failsafe quiet, so they must end for a drone that hovers and cannot be moved."""
    if drone.state.authority is not Authority.COVEY or not drone.aloft:
        return NEVER
    if drone.state.link is Link.DEAF and not drone.route.on_last_leg:
        stopped = drone.reports.at_rest.since + LEG if drone.mode != "hold" else 0.0
        return max(drone.entered[Link], drone.entered.get(Authority, 0.0), stopped) + DEAF_HOVER
    return -NEVER if drone.controlled and drone.held and drone.mishaps >= MISHAPS_TO_ABANDON else NEVER


def _abandon(fleet: Fleet, drone: SupervisedDrone) -> None:
    acts = drone.failsafe.in_hold not in ("none", "hold") and drone.mode == "hold"
    then = (
        f"or its failsafe acts in {drone.failsafe.delay:.0f} s"
        if acts
        else "now: it has no failsafe for this"
    )
    lose_control(
        fleet, drone, Cause.GIVEN_UP, f"Covey cannot bring {drone.name} home. Take it over by radio, {then}."
    )


def _a_silent_landing(fleet: Fleet, drone: SupervisedDrone) -> float:
    return (drone.keep_out.expected or NEVER) if drone.keep_out and drone.state.link is Link.LOST else NEVER


def _ask_for_a_look(fleet: Fleet, drone: SupervisedDrone) -> None:
    until = _an_empty_battery(fleet, drone)
    wait = f"Otherwise its airspace stays closed for {clock(max(0.0, until - fleet.now))}."
    fleet.say("warning", f"{drone.name} should be down by now. Look, and confirm it. {wait}", drone)


def _an_empty_battery(fleet: Fleet, drone: SupervisedDrone) -> float:
    return (drone.keep_out.until or NEVER) if drone.keep_out and drone.state.link is Link.LOST else NEVER


def _presume_down(fleet: Fleet, drone: SupervisedDrone) -> None:
    write_off(
        fleet,
        drone,
        Cause.PRESUMED_DOWN,
        f"{drone.name}'s battery must be empty by now: its airspace is free.",
    )


def _someone_elses_flying(fleet: Fleet, drone: SupervisedDrone) -> float:
    if drone.controlled or not drone.aloft or drone.state.link is Link.LOST:
        return NEVER
    return max(drone.entered.get(Link, 0.0), drone.entered.get(Authority, 0.0)) + OTHERS_FLYING


def _remind_of_stray(fleet: Fleet, drone: SupervisedDrone) -> None:
    state = f"{drone.name} is still out of Covey's control, with {drone.gauge.level:.0%} battery"
    fleet.say("alarm", f"{state}. The others keep clear until it lands or is handed back.", drone)


def _a_standstill(fleet: Fleet, drone: SupervisedDrone) -> float:
    """In gusts a hovering drone never reports that it is still."""
    if drone.state.motion is not Motion.BRAKING or drone.mode != "hold":
        return NEVER
    swinging = drone.reports.status is not None and drone.reports.status.speed > GUSTS
    return drone.entered[Motion] + (BRAKING + drone.spec.speed / DECELERATION) * (2 if swinging else 1)


def _an_arrival(fleet: Fleet, drone: SupervisedDrone) -> float:
    moving = drone.state.motion is Motion.MOVING_ASIDE and drone.controlled and drone.commands.pending is None
    return drone.entered[Motion] + MOVING_ASIDE if moving else NEVER


def _stop_short(fleet: Fleet, drone: SupervisedDrone) -> None:
    fleet.say("alarm", f"{drone.name} has not got to where it was sent. It is held where it is.", drone)
    fleet.instruct(drone, Hold(drone.name))
    fleet.note_mishap(drone)
    fleet.want_replan(halt=True)


def _the_next_waypoint(fleet: Fleet, drone: SupervisedDrone) -> float:
    route = drone.route
    flying = drone.controlled and drone.state.motion is Motion.FLYING and drone.commands.pending is None
    if route.underway is None or not flying or drone.is_quiet(fleet.now):
        return NEVER
    before, ahead = route.underway.waypoints[route.leg - 1 : route.leg + 1]
    return route.leg_since + LEG + LEG_FACTOR * (ahead.depart - before.depart)


def _call_stalled(fleet: Fleet, drone: SupervisedDrone) -> None:
    route = drone.route
    doing = (
        "in its take-off"
        if route.taking_off
        else "in its landing"
        if route.landing
        else f"towards waypoint {route.leg}"
    )
    fleet.say("alarm", f"{drone.name} makes no progress {doing}.", drone)
    route.leg_since = fleet.now
    if not route.landing:  # stopping a slow landing would help nobody
        fleet.drop_route(drone)


def _getting_on(fleet: Fleet, drone: SupervisedDrone) -> float:
    if not drone.flown_by_us or drone.route.landing or fleet.is_held(drone):
        return NEVER
    has_its_sortie = isinstance(drone.commands.pending, Load) or drone.state.motion is Motion.STARTING
    return drone.hover.waiting.since + (HOVER_TO_END_AN_UPLOAD if has_its_sortie else HOVER)


def _end_hover(fleet: Fleet, drone: SupervisedDrone) -> None:
    hovered = f"{drone.name} has hovered for {fleet.now - drone.hover.waiting.since:.0f} s"
    if drone.name in fleet.stranded:
        fleet.say("alarm", f"{hovered} with no clear way home. If a lost drone is down, confirm it.", drone)
        return
    fleet.say(
        "alarm", f"{hovered}, waiting for {_awaited(fleet, drone)}. It comes home to wait there.", drone
    )
    if not drone.sent_home:
        fleet.bring_home(drone, Cause.SENT_HOME)


def _awaited(fleet: Fleet, drone: SupervisedDrone) -> str:
    if isinstance(drone.commands.pending, Load):
        return "its upload"
    if fleet.halting or not drone.route.queue:
        return "a new route"
    return f"{' and '.join(sorted(fleet.interlock.crossed_by(drone.name))) or 'the others'} to pass"


def _a_clear_way_home(fleet: Fleet, drone: SupervisedDrone) -> float:
    since = drone.hover.giving_way_since
    return NEVER if since is None or drone.working or not drone.flown_by_us else since + GIVING_WAY_HOME


def _make_way(fleet: Fleet, drone: SupervisedDrone) -> None:
    """Those that fly are stopped, so that it goes first. Those that hover in its way go home ahead of it."""
    others = [fleet.drones[name] for name in sorted(fleet.interlock.crossed_by(drone.name))]
    others = [other for other in others if other.flown_by_us and (other.working or fleet.is_held(other))]
    if not others:
        return
    hovering = [other for other in others if other.may_hover]
    then = f"They {'come home too' if hovering else 'are stopped'}."
    fleet.say("warning", f"{drone.name}'s way home waits for {_awaited(fleet, drone)}. {then}", drone)
    for other in hovering:
        fleet.bring_home(other, Cause.SENT_HOME)
    if not hovering:
        fleet.want_replan(halt=True)


def _disarming(fleet: Fleet, drone: SupervisedDrone) -> float:
    if not drone.aloft or drone.is_quiet(fleet.now):
        return NEVER
    coming_down = drone.mode == "land" or (drone.route.on_last_leg and drone.state.motion is Motion.FLYING)
    on_its_pad = fleet.is_on_pad(drone) and drone.position[2] < drone.spec.pad[2] + 1
    if not (coming_down or (on_its_pad and not drone.controlled)):
        return NEVER
    return max(drone.reports.at_rest.since, drone.route.leg_since, drone.entered[Motion]) + DISARM


def _still_armed(fleet: Fleet, drone: SupervisedDrone) -> float:
    return drone.entered[Motion] - 1 if drone.state.motion is Motion.STILL_ARMED else NEVER


def _ask_for_disarming(fleet: Fleet, drone: SupervisedDrone) -> None:
    height = drone.position[2] - drone.spec.pad[2]
    where = f"{height:z.1f} m above its pad" if fleet.is_on_pad(drone) else "away from its pad"
    text = f"{drone.name} has stopped {where} and does not disarm. Keep away from it."
    fleet.say("alarm", f"{text} If you see it on the ground, order `disarm`, or disarm it by radio.", drone)


def _a_good_fix(fleet: Fleet, drone: SupervisedDrone) -> float:
    waiting = drone.controlled and not drone.aloft and drone.working and drone.route.queue
    since = max(drone.accuracy.trouble_since, drone.pad.waiting_since, drone.pad.swapped_at)
    return since + FIX if waiting and not drone.pad.awaits_swap else NEVER


def _fly_without_it(fleet: Fleet, drone: SupervisedDrone) -> None:
    text = f"{drone.name} is not launched: {drone.accuracy.trouble}. Rejoin it once that is cured."
    fleet.say("alarm", text, drone)
    fleet.bring_home(drone, Cause.RETIRED)


def _the_operator(fleet: Fleet, drone: SupervisedDrone) -> float:
    pad = drone.pad
    if drone.flown_by_us and fleet.held_since is not None and fleet.is_held(drone):
        return fleet.held_since + REMINDER
    if drone.aloft or not drone.controlled or not drone.route.queue or pad.cleared:
        return NEVER
    return pad.waiting_since + OPERATOR + fleet.mission.planning.swap_time * pad.awaits_swap


def _remind_operator(fleet: Fleet, drone: SupervisedDrone) -> None:
    if drone.aloft:
        text = f"{drone.name} is still held, with {drone.gauge.level:.0%} battery. Resume, or recall it."
    else:
        awaited = "its battery swap" if drone.pad.awaits_swap else "that its pad is clear"
        text = f"{drone.name} stays on its pad until you confirm {awaited}."
    fleet.say("warning", text, drone)


WAITS = (
    Wait(_a_report, _lose_link),
    Wait(_a_change_of_mode, _call_deaf),
    Wait(_an_answer, _take_for_refused),
    Wait(_obedience, _abandon),
    Wait(_an_empty_battery, _presume_down),
    Wait(_a_silent_landing, _ask_for_a_look, 5 * REMINDER),
    Wait(_someone_elses_flying, _remind_of_stray, OTHERS_FLYING),
    Wait(_a_standstill, settle),
    Wait(_an_arrival, _stop_short),
    Wait(_the_next_waypoint, _call_stalled),
    Wait(_getting_on, _end_hover, HOVER),
    Wait(_a_clear_way_home, _make_way, GIVING_WAY_HOME),
    Wait(_disarming, come_to_rest),
    Wait(_still_armed, _ask_for_disarming, REMINDER),
    Wait(_a_good_fix, _fly_without_it),
    Wait(_the_operator, _remind_operator, REMINDER),
)
