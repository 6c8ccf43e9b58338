"""Watches each battery against the sortie in hand and against the way home."""

import math

from gcs.supervisor.drone import SupervisedDrone
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.state import Cause
from planner.flight_model import flight_model, leg_seconds

_ALARM_SPACING = 20.0  # seconds
_FRESH = 0.87  # of a battery
_GAUGE_SETTLES = 2.0  # seconds after a swap
_DETOUR = 1.5  # of the straight way home
_TURNING_BACK = 25.0  # seconds to stop, take a way home and fly its corners


def on_tick(fleet: Fleet, drone: SupervisedDrone) -> None:
    route, name, level = drone.route, drone.name, drone.gauge.level
    waiting = drone.may_hover and not drone.sent_home
    if not drone.flown_by_us or (route.landing and not waiting):
        return
    if waiting and level - (home := _way_home(fleet, drone)) < fleet.least_on_landing(drone):
        if drone.may_alarm("way home", fleet.now, _ALARM_SPACING):
            text = f"{name} has {level:.0%} battery and needs {home:.0%} to get home, so it turns back now."
            fleet.say("alarm" if fleet.is_held(drone) else "warning", text, drone)
            fleet.bring_home(drone, Cause.SENT_HOME)
    elif fleet.is_short_of_charge(drone) and drone.may_alarm("battery", fleet.now, _ALARM_SPACING):
        needed = fleet.battery_needed(drone)
        state = f"{name} has {level:.0%} battery and needs {needed:.0%}"
        if not route.has_photos_ahead:
            fleet.say("alarm" if level < needed else "warning", f"{state} to get home.", drone)
        elif not fleet.halting:  # else its sortie is being replaced already
            fleet.say("warning", f"{state}: its sortie is cut short.", drone)
            fleet.want_replan(halt=True)


def _way_home(fleet: Fleet, drone: SupervisedDrone) -> float:
    """The share of its battery that turning back now would take, roughly."""
    wind = fleet.mission.planning.wind
    model, gate, here = flight_model(drone.spec, wind), fleet.airspace.gates[drone.name], drone.position
    flying = _DETOUR * leg_seconds(model, math.dist(here[:2], gate[:2]), gate[2] - here[2])
    landing = (gate[2] - drone.spec.pad[2]) / model.landing_rate + model.landing_extra
    return drone.gauge.share_in(_TURNING_BACK + (flying + landing) * max(1.0, drone.gauge.pace))


def on_status(fleet: Fleet, drone: SupervisedDrone) -> None:
    """A pack that was put on for a fresh one may not be."""
    swapped = _GAUGE_SETTLES < fleet.now - drone.pad.swapped_at < math.inf and not drone.aloft
    if swapped and drone.gauge.level < _FRESH and drone.may_alarm("pack", fleet.now, 300):
        fleet.say("warning", f"{drone.name}'s new battery holds only {drone.gauge.level:.0%}.", drone)
