"""Checks of a vehicle's parameters: how it flies, and what it does when something fails."""

import math
from collections.abc import Sequence

from mavlink_io.autopilots.setup import Cause, Demands, Need, Reaction, Reactions, Setup
from mavlink_io.failsafe import Action, Failsafe
from mavlink_io.preflight.parameters import Parameters
from mavlink_io.preflight.result import Check, State
from mavlink_io.preflight.ways_home import WaysHome
from planner.domain.mission import Drone
from planner.types import Vec3

_DOES: dict[Reaction, str] = {
    "none": "carries on", "hold": "hovers", "land": "lands where it is", "return": "returns",
    "retrace": "retraces its path", "retrace or return": "retraces its path or, failing that, returns",
    "unchecked": "takes an action that Covey cannot check",
}  # fmt: skip


class SetupChecks:
    def __init__(
        self, drone: Drone, setup: Setup, demands: Demands, parameters: Parameters, ways: WaysHome
    ) -> None:
        self._drone, self._setup, self._demands, self._ways = drone, setup, demands, ways
        self._parameters, self._values = parameters, parameters.values

    def run(self) -> tuple[list[Check], Failsafe | None]:
        groups = self._setup.needs(self._demands, self._values)
        try:
            reactions = self._setup.reactions(self._values)
        except KeyError as missing:
            detail = f"{missing.args[0]} could not be read, so its failsafes are unknown"
            return [
                Check(self._drone.name, "Failsafes", "fail", detail, "Check again, or update its firmware.")
            ], None
        checks = [self._group(name, needs, reactions) for name, needs in groups.items() if needs]
        return [*checks, *self._failsafes(reactions)], self._failsafe(reactions)

    def _group(self, name: str, needs: Sequence[Need], reactions: Reactions) -> Check:
        unmet = self._unmet(needs)
        if name == "Geofence" and (danger := self._danger(reactions.fence, reactions)):
            return self._check(name, "fail", f"At the fence it {danger}", unmet)
        if not unmet:
            read = (need.name for need in needs if need.name in self._values)
            settings = (self._parameters.on_vehicle(name, self._values[name]) for name in read)
            return self._check(name, "pass", ", ".join(f"{key} {value:g}" for key, value in settings))
        blocking = [need for need in unmet if need.blocks]
        detail = "; ".join(dict.fromkeys(self._fault(need) for need in blocking or unmet))
        return self._check(name, "fail" if blocking else "warn", detail, unmet)

    def _failsafes(self, reactions: Reactions) -> list[Check]:
        in_mission, in_hold = reactions.link_in_mission, reactions.link_in_hold
        link = (
            f"{_DOES[in_mission]} in a mission and {_DOES['hold' if in_hold == 'none' else in_hold]} if held"
        )
        last = "none" if reactions.last_of_battery == "land" else reactions.last_of_battery
        return [
            self._cause(
                "Link loss",
                "link",
                f"After {reactions.link_delay:g} s it {link}",
                (in_hold, in_mission),
                reactions,
            ),
            self._cause(
                "Low battery",
                "battery",
                f"It {_DOES[reactions.battery]}",
                (reactions.battery, last, reactions.short_of_time),
                reactions,
            ),
            self._cause(
                "RC loss",
                "remote control",
                f"It {_DOES[reactions.remote_control]}",
                (reactions.remote_control,),
                reactions,
            ),
            *self._limits(reactions),
        ]

    def _limits(self, reactions: Reactions) -> list[Check]:
        if not (actions := [action for action in reactions.limits if action not in ("none", "hold")]):
            return []
        summary = f"At its limit of wind, time or accuracy it {_DOES[actions[0]]}"
        return [self._cause("Its own limits", "limits", summary, actions, reactions)]

    def _cause(
        self, name: str, cause: Cause, summary: str, actions: Sequence[Reaction], reactions: Reactions
    ) -> Check:
        """The first of `actions` is the one that should bring the vehicle home."""
        unmet = self._unmet(self._setup.failsafe_needs(self._demands, self._values)[cause])
        # A fix that makes it return must bring a safe return with it.
        returning = self._unmet(self._setup.return_needs(self._demands))
        for action in actions:
            if danger := self._danger(action, reactions):
                return self._check(name, "fail", f"It {danger}", [*unmet, *returning])
        if actions[0] == "return" or "return" in actions[1:2]:
            summary += f", {reactions.return_height:g} m above its pad"
        needed = self._demands.return_charge
        too_late = cause == "battery" and actions[0] == "return" and reactions.low_charge < needed - 1e-3
        if too_late and reactions.low_charge:
            summary += f", but at {reactions.low_charge:.0%}, and that can take {needed:.0%}"
        if unmet:
            return self._check(name, "warn", summary, [*unmet, *returning])
        if too_late and (reserve := self._demands.reserve_lacking):
            cure = f"Raise `planning.reserve` to {reserve:g} and plan again."
            return Check(self._drone.name, name, "warn", summary, cure)
        if too_late:
            cure = f"It goes by voltage alone. See that it acts with {needed:.0%} left, or set its capacity."
            return Check(self._drone.name, name, "warn", summary, cure)
        if actions[0] == "retrace":
            cure = "Keep a pilot ready: if its memory of the path fills up, it lands where it is."
            return Check(self._drone.name, name, "warn", summary, cure)
        if actions[0] in ("none", "hold"):
            cure = "Keep a pilot ready: under an overhang this autopilot has no safe way home by itself."
            return Check(self._drone.name, name, "warn", summary, cure)
        return self._check(name, "pass", summary)

    def _danger(self, action: Reaction, reactions: Reactions) -> str | None:
        if action == "unchecked":
            return _DOES[action]
        if action == "land" and (place := self._ways.landing_blocked):
            return f"would land on the structure from {_spot(place)}"
        if action in ("return", "retrace or return"):
            if place := self._ways.return_blocked(self._drone, self._drone.pad[2] + reactions.return_height):
                obstacle = "an overhang" if self._demands.overhung else "the structure"
                return (
                    f"would return at {reactions.return_height:g} m and meet {obstacle} from {_spot(place)}"
                )
            if bent := self._unmet(self._setup.return_needs(self._demands)[1:]):
                return f"would not return by the path that was checked: {self._fault(bent[0])}"
        return None

    def _failsafe(self, reactions: Reactions) -> Failsafe:
        def known(reaction: Reaction) -> Action:
            return "land" if reaction == "unchecked" else reaction  # such a vehicle is never launched

        on_battery = reactions.battery, reactions.short_of_time, reactions.last_of_battery
        return Failsafe(
            in_mission=known(reactions.link_in_mission),
            in_hold=known(reactions.link_in_hold),
            delay=reactions.link_delay,
            low_battery=known(next((each for each in on_battery if each != "none"), "none")),
            return_altitude=self._drone.pad[2] + reactions.return_height,
            low_charge=reactions.low_charge,
        )

    def _unmet(self, needs: Sequence[Need]) -> list[Need]:
        return [
            need
            for need in needs
            if not (need.is_met(self._values[need.name]) if need.name in self._values else need.optional)
        ]

    def _fault(self, need: Need) -> str:
        if need.name not in self._values:
            return f"{need.name} could not be read"
        name, value = self._parameters.on_vehicle(need.name, self._values[need.name])
        return f"{name} is {value:g}"

    def _check(self, name: str, state: State, detail: str, unmet: Sequence[Need] = ()) -> Check:
        fixes: dict[str, float] = {}
        cures: dict[str, list[str]] = {}  # by reason
        for need in unmet:
            if need.name in self._values and not math.isnan(need.value):
                key, value = self._parameters.on_vehicle(need.name, need.cure(self._values[need.name]))
                fixes[key] = value
                cures.setdefault(need.why, []).append(f"{key} to {value:g}")
            else:
                cures.setdefault(need.why, []).append(f"{need.name} by hand")
        cure = " ".join(f"Set {', '.join(settings)}: {why}." for why, settings in cures.items())
        return Check(self._drone.name, name, state, detail, cure, fixes)


def _spot(place: Vec3) -> str:
    return "({:.0f}, {:.0f}, {:.0f})".format(*(round(value) for value in place))
