"""Carries out the operator's orders."""

from gcs.orders import Order
from gcs.record.entries import Swapped
from gcs.supervisor.authority import regain_control, write_off
from gcs.supervisor.drone import SupervisedDrone
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.messages import Disarm
from gcs.supervisor.state import Authority, Cause, Link, Motion

_LOW = 1.5  # metres above its pad, by its own account


def obey(fleet: Fleet, order: Order) -> None:
    if order.drone is not None and order.drone not in fleet.drones:
        fleet.say("warning", f"No drone is called {order.drone}. The fleet: {', '.join(fleet.drones)}.")
        return
    named = [fleet.drones[order.drone]] if order.drone else list(fleet)
    match order.kind:
        case "launch":
            _launch(fleet, named)
        case "hold":
            _hold(fleet)
        case "resume":
            fleet.held_since = None
            fleet.say("info", "The fleet goes on.")
        case "recall":
            _recall(fleet, named)
        case _ if order.drone is None:
            fleet.say("warning", f"Say which drone: {order.kind} NAME.")
        case "swapped":
            _swapped(fleet, named[0])
        case "down":
            _down(fleet, named[0])
        case "disarm":
            _disarm(fleet, named[0])
        case "rejoin":
            _rejoin(fleet, named[0])


def _launch(fleet: Fleet, named: list[SupervisedDrone]) -> None:
    first, fleet.started = not fleet.started, True
    for drone in named:
        drone.pad.cleared |= not drone.aloft and not drone.pad.awaits_swap
    if first and not fleet.replan_wanted:
        for drone in fleet:
            fleet.assign(drone, fleet.plan.sorties_of(drone.name))


def _hold(fleet: Fleet) -> None:
    fleet.held_since = fleet.now
    for drone in fleet:
        fleet.change(drone, Cause.FLEET_HELD)
    fleet.say("warning", "The fleet is held. Hovering uses battery.")


def _recall(fleet: Fleet, named: list[SupervisedDrone]) -> None:
    fleet.say("warning", f"Recalling {', '.join(drone.name for drone in named)}.")
    for drone in named:
        fleet.bring_home(drone, Cause.RECALLED)
        if drone.aloft and not drone.controlled:
            fleet.say(
                "warning", f"{drone.name} is not under Covey's control, so it cannot be recalled.", drone
            )


def _swapped(fleet: Fleet, drone: SupervisedDrone) -> None:
    pad = drone.pad
    if drone.state.motion is not Motion.GROUNDED:
        fleet.say("warning", f"{drone.name} has not landed and disarmed.", drone)
        return
    if not pad.awaits_swap:
        pad.spare_batteries = max(0, pad.spare_batteries - 1)
        fleet.want_replan(halt=False)
    fleet.cancel(drone)  # it was switched off meanwhile
    drone.gauge.swap()
    pad.awaits_swap, pad.cleared, pad.swapped_at, drone.route.loaded = False, True, fleet.now, None
    fleet.outbox.append(Swapped(fleet.now, drone.name))
    fleet.say("info", f"{drone.name} has a fresh battery.", drone)


def _down(fleet: Fleet, drone: SupervisedDrone) -> None:
    if drone.state.link is Link.LOST and drone.aloft:
        write_off(fleet, drone, Cause.PRESUMED_DOWN, f"{drone.name} is confirmed down: its airspace is free.")
    elif drone.state.motion is not Motion.GROUNDED:
        fleet.say("warning", f"{drone.name} reports that it is still armed.", drone)


def _disarm(fleet: Fleet, drone: SupervisedDrone) -> None:
    """Telemetry alone never stops motors: a drifting barometer can put a hovering drone on the ground."""
    low = drone.position[2] < drone.spec.pad[2] + _LOW or not fleet.is_on_pad(drone)
    if drone.state.motion is not Motion.STILL_ARMED or drone.is_quiet(fleet.now) or not low:
        fleet.say("warning", f"{drone.name} is not known to be standing armed on the ground.", drone)
    elif drone.commands.pending is None:
        fleet.say("info", f"Stopping {drone.name}'s motors.", drone)
        fleet.instruct(drone, Disarm(drone.name))


def _rejoin(fleet: Fleet, drone: SupervisedDrone) -> None:
    state = drone.state
    if drone.is_quiet(fleet.now) or (state.link is Link.DEAF and state.authority is Authority.COVEY):
        refusal = ": there is no link to it"
    elif state.motion is Motion.STILL_ARMED:
        refusal = " until it is disarmed"
    elif drone.aloft and drone.mode not in ("hold", "mission"):
        refusal = " until its pilot selects its mission mode"
    elif not drone.aloft and not fleet.is_on_pad(drone):
        refusal = " until it stands on its pad"
    else:
        drone.mishaps = drone.hover.drifts = 0
        drone.accuracy.spent, drone.pad.waiting_since = False, fleet.now
        fleet.say("info", f"{drone.name} rejoins the job.", drone)
        regain_control(fleet, drone, Cause.REJOINED)
        fleet.want_replan(halt=False)
        return
    fleet.say("warning", f"{drone.name} cannot rejoin{refusal}.", drone)
