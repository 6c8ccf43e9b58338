"""Carries out the operator's orders."""

from gcs.orders import Order
from gcs.record.entries import Swapped
from gcs.supervisor import custody
from gcs.supervisor.aircraft import Aircraft
from gcs.supervisor.fleet import Fleet


def obey(fleet: Fleet, order: Order) -> None:
    if order.drone is not None and order.drone not in fleet.aircraft:
        fleet.say("warning", f"No drone is called {order.drone}. The fleet: {', '.join(fleet.aircraft)}.")
        return
    named = [fleet.aircraft[order.drone]] if order.drone else list(fleet)
    match order.kind:
        case "launch":
            _launch(fleet, named)
        case "hold":
            _hold(fleet)
        case "resume":
            fleet.held = False
            fleet.say("info", "The fleet goes on.")
        case "recall":
            _recall(fleet, named)
        case _ if order.drone is None:
            fleet.say("warning", f"Say which drone: {order.kind} NAME.")
        case "swapped":
            _swapped(fleet, named[0])
        case "down":
            _down(fleet, named[0])
        case "rejoin":
            _rejoin(fleet, named[0])


def _launch(fleet: Fleet, named: list[Aircraft]) -> None:
    first, fleet.started = not fleet.started, True
    for craft in named:
        craft.cleared |= not craft.aloft and not craft.awaits_swap
    if first and not fleet.replan_wanted:
        for craft in fleet:
            fleet.assign(craft, fleet.plan.sorties_of(craft.name))


def _hold(fleet: Fleet) -> None:
    fleet.held = True
    for craft in fleet:
        craft.recalled = False
    fleet.say("warning", "The fleet is held. Hovering uses battery.")


def _recall(fleet: Fleet, named: list[Aircraft]) -> None:
    for craft in named:
        craft.retired = craft.recalled = True
        if craft.aloft and craft.custody != "ours":
            fleet.say(
                "warning", f"{craft.name} is not under Covey's control, so it cannot be recalled.", craft
            )
    fleet.say("warning", f"Recalling {', '.join(craft.name for craft in named)}.")
    fleet.want_replan(halt=any(craft.flown_by_us and not craft.landing for craft in named))


def _swapped(fleet: Fleet, craft: Aircraft) -> None:
    if craft.aloft:
        fleet.say("warning", f"{craft.name} has not landed.", craft)
        return
    if not craft.awaits_swap:
        craft.spare_batteries = max(0, craft.spare_batteries - 1)
        fleet.want_replan(halt=False)
    craft.gauge.swap()
    craft.awaits_swap, craft.cleared, craft.swapped_at, craft.loaded = False, True, fleet.now, None
    fleet.outbox.append(Swapped(fleet.now, craft.name))
    fleet.say("info", f"{craft.name} has a fresh battery.", craft)


def _down(fleet: Fleet, craft: Aircraft) -> None:
    if craft.custody == "silent" and craft.aloft:
        custody.write_off(fleet, craft, f"{craft.name} is confirmed down: its airspace is free.")
    elif craft.aloft:
        fleet.say("warning", f"{craft.name} reports that it is still armed.", craft)


def _rejoin(fleet: Fleet, craft: Aircraft) -> None:
    mode = craft.status.mode if craft.status else None
    if craft.is_quiet(fleet.now) or craft.custody == "deaf":
        fleet.say("warning", f"{craft.name} cannot rejoin: there is no link to it.", craft)
    elif craft.aloft and mode not in ("hold", "mission"):
        fleet.say("warning", f"{craft.name} cannot rejoin until its pilot selects its mission mode.", craft)
    elif not craft.aloft and not craft.is_on_pad:
        fleet.say("warning", f"{craft.name} cannot rejoin until it stands on its pad.", craft)
    else:
        craft.retired, craft.recalled, craft.mishaps = False, False, 0
        fleet.say("info", f"{craft.name} rejoins the job.", craft)
        if craft.custody != "ours":
            craft.may_fly, craft.may_hover = craft.aloft, craft.aloft
            custody.regain(fleet, craft)
        fleet.want_replan(halt=False)
