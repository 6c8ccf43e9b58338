"""Brings the fleet to a hover, with every drone out of keep-out space, before a re-plan."""

import math

import numpy as np

from gcs.supervisor.aircraft import Aircraft
from gcs.supervisor.evasion import find_refuge
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.messages import GoTo, Load
from gcs.supervisor.reservation import legs_of, route_ahead
from planner.traffic.segments import as_legs, distance_to
from planner.types import Segment, Vec3

_ARRIVED = 0.6  # metres
_PATIENCE = 30.0  # seconds after which a drone that will not settle is planned for where it is
_EVASIONS = 3  # per drone and halt
_IMMINENT = 12.0  # seconds: about as long as an evasion takes


def likely_hover(fleet: Fleet, craft: Aircraft) -> Vec3:
    """About where a drone that is still braking will wait for its new route."""
    here, keep_out = craft.refuge or craft.position, as_legs(fleet.keep_out)
    if distance_to(np.array([here]), keep_out)[0] >= fleet.mission.safety.separation:
        return here
    return find_refuge(here, keep_out, as_legs([]), fleet.airspace) or here


class Halt:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._since = fleet, fleet.now
        self._evasions: dict[str, int] = {}
        self._judged: dict[str, int] = {}  # the count of changes at which each was found out of the way

    def settle(self) -> bool:
        """Take the next steps, and say whether everyone hovers where it may."""
        fleet = self._fleet
        settled = True
        for craft in fleet:
            if craft.flown_by_us and not craft.landing:
                if isinstance(craft.instruction, Load):
                    fleet.cancel(craft)
                settled &= self._settle(craft)
        return settled

    def _settle(self, craft: Aircraft) -> bool:
        fleet = self._fleet
        if craft.is_quiet(fleet.now) or not craft.held or isinstance(craft.instruction, GoTo):
            return False
        overdue = fleet.now - self._since > _PATIENCE
        if craft.refuge is not None and (overdue or math.dist(craft.position, craft.refuge) < _ARRIVED):
            craft.refuge = None
            return False
        if craft.refuge is not None or not (craft.still or overdue):
            return False
        if self._judged.get(craft.name) != fleet.changes:
            if craft.instruction is not None or self._evade(craft):
                return False
            self._judged[craft.name] = fleet.changes
        return True

    def _evade(self, craft: Aircraft) -> bool:
        fleet, safety = self._fleet, self._fleet.mission.safety
        others = [other for other in fleet if other is not craft]
        hovering = [(other.position, other.position) for other in others if other.flown_by_us and other.still]
        gap = distance_to(np.array([craft.position]), as_legs([*fleet.keep_out, *hovering]))[0]
        tries = self._evasions.get(craft.name, 0)
        if gap >= safety.separation or tries >= _EVASIONS:
            return False
        traffic = as_legs([leg for other in others for leg in self._in_use(other)])
        refuge = find_refuge(craft.position, as_legs(fleet.keep_out), traffic, fleet.airspace)
        if refuge is None:
            fleet.say("alarm", f"{craft.name} is in another drone's way and has nowhere to go.", craft)
            return False
        self._evasions[craft.name], self._since, craft.refuge = tries + 1, fleet.now, refuge
        fleet.say("warning", f"{craft.name} moves {math.dist(craft.position, refuge):.0f} m aside.", craft)
        fleet.instruct(craft, GoTo(craft.name, refuge))
        return True

    def _in_use(self, craft: Aircraft) -> list[Segment]:
        """Where the drone is, or may be while another evades. Its pad's column is always its own."""
        now = self._fleet.now
        legs = [(craft.drone.pad, self._fleet.airspace.gates[craft.name])]
        if not craft.aloft:
            return legs
        if craft.refuge is not None:
            return [*legs, (craft.position, craft.refuge)]
        if not craft.may_fly:
            return legs + legs_of([craft.position])
        seconds = now - craft.heard_at + (2.0 if craft.custody == "ours" else _IMMINENT)
        return legs + legs_of(route_ahead(craft, seconds))
