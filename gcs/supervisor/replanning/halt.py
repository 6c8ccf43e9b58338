"""Brings the fleet to a hover, with every drone out of keep-out space, before a re-plan."""

import math
from collections import Counter

import numpy as np

from gcs.supervisor.drone import SupervisedDrone
from gcs.supervisor.evasion import find_refuge, find_room, traffic_round
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.messages import GoTo, Load
from gcs.supervisor.state import Motion
from gcs.supervisor.way_home import hover_place
from planner.traffic.segments import as_legs, distance_to
from planner.types import Vec3

_EVASIONS = 3  # per drone and halt
_TOO_NEAR = 0.3  # metres within the clearance


def likely_hover(fleet: Fleet, drone: SupervisedDrone) -> Vec3:
    """About where a drone that is still braking will wait for its new route."""
    here, keep_out = hover_place(drone), as_legs(fleet.keep_out)
    if distance_to(np.array([here]), keep_out)[0] >= fleet.mission.safety.separation:
        return here
    return find_refuge(here, keep_out, as_legs([]), fleet.airspace) or here


class Halt:
    """It needs no deadline for settling: each state that a drone passes through has its own."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self.since = fleet, fleet.now
        self._evasions: Counter[str] = Counter()
        self._judged: dict[str, int] = {}  # the count of changes at which each was found out of the way

    def settle(self) -> bool:
        """Take the next steps, and say whether everyone hovers where it may."""
        fleet = self._fleet
        settled = True
        for drone in fleet:
            if drone.flown_by_us and not drone.route.landing:
                if isinstance(drone.commands.pending, Load):
                    fleet.cancel(drone)
                settled &= self._settle(drone)
        return settled

    def _settle(self, drone: SupervisedDrone) -> bool:
        fleet, motion = self._fleet, drone.state.motion
        if drone.is_quiet(fleet.now):
            return False
        if self._judged.get(drone.name) == fleet.changes:
            return drone.held  # one that is only being brought back to its station holds nobody up
        if motion is not Motion.HOVERING or drone.commands.pending is not None or self._evade(drone):
            return False
        self._judged[drone.name] = fleet.changes
        return True

    def _is_too_near(self, drone: SupervisedDrone) -> bool:
        """Its new route would lead away from the structure, but only after an upload."""
        airspace = self._fleet.airspace
        leeway = _TOO_NEAR + drone.noise
        near = airspace.distance(np.array([drone.position]))[0] < airspace.safety.clearance - leeway
        return bool(near) and not self._fleet.is_on_pad(drone)

    def _evade(self, drone: SupervisedDrone) -> bool:
        fleet, tries = self._fleet, self._evasions[drone.name]
        others = (other for other in fleet if other is not drone and other.flown_by_us)
        hovering = [(o.position, o.position) for o in others if o.state.motion is Motion.HOVERING]
        gap = distance_to(np.array([drone.position]), as_legs([*fleet.keep_out, *hovering]))[0]
        if gap < fleet.mission.safety.separation and tries < _EVASIONS:
            refuge = find_refuge(
                drone.position, as_legs(fleet.keep_out), traffic_round(fleet, drone), fleet.airspace
            )
            if refuge is None:
                fleet.say("alarm", f"{drone.name} is in another drone's way and has nowhere to go.", drone)
        elif not tries and (drone.hover.drifts or drone.accuracy.spent or self._is_too_near(drone)):
            refuge = find_room(
                drone.position, traffic_round(fleet, drone, with_keep_out=True), fleet.airspace
            )
        else:
            return False
        if refuge is None:
            return False
        self._evasions[drone.name] += 1
        fleet.say("warning", f"{drone.name} moves {math.dist(drone.position, refuge):.0f} m aside.", drone)
        fleet.instruct(drone, GoTo(drone.name, refuge))
        return True
