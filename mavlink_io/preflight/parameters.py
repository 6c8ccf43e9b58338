"""The parameters that a plan asks for, and reading them from a vehicle."""

import math
from collections.abc import Callable, Iterable

from mavlink_io.autopilots.ardupilot.setup import ArduPilotSetup
from mavlink_io.autopilots.px4.setup import Px4Setup
from mavlink_io.autopilots.setup import Demands, Need, Setup, Values
from mavlink_io.errors import LinkError
from mavlink_io.failsafe import EARLIEST_SHARE, LATEST_SHARE
from mavlink_io.missions.fence import fence_top
from mavlink_io.preflight.result import Setting
from mavlink_io.preflight.ways_home import WaysHome
from planner.domain.mission import Autopilot, Drone
from planner.domain.plan import Plan
from planner.flight_model import flight_model
from planner.passes.speed_limit import as_flown

SETUPS: dict[Autopilot, Setup] = {"ardupilot": ArduPilotSetup(), "px4": Px4Setup()}
_LEAST_LOW_CHARGE = 0.07  # with less there is no getting home; it is also PX4's default
_MOST_UNANSWERED = 3  # in a row; more is a failing link and not an unusual release


def demands_on(drone: Drone, plan: Plan, ways: WaysHome) -> Demands:
    pitches = [round(viewpoint.pitch) for viewpoint in plan.survey.viewpoints]
    altitude, reserve = ways.return_altitude(drone), plan.mission.planning.reserve
    return_charge = math.ceil(100 * ways.return_share(drone, altitude)) / 100
    latest, earliest = (max(share * reserve, _LEAST_LOW_CHARGE) for share in (LATEST_SHARE, EARLIEST_SHARE))
    return Demands(
        model=flight_model(as_flown(plan.mission, drone)),
        pitches=(min(pitches, default=0), max(pitches, default=0)),
        overhung=ways.return_blocked(drone, altitude) is not None,
        return_height=round(altitude - drone.pad[2], 2),
        fence_height=round(fence_top(plan.mission) - drone.pad[2], 2),
        return_charge=return_charge,
        low_charge=(round(min(max(return_charge, latest), earliest), 4), round(earliest, 4)),
        wind=plan.mission.planning.wind,
        passes=plan.mission.inspection.capture == "moving",
    )


def all_needs(setup: Setup, demands: Demands, values: Values) -> list[Need]:
    groups = [*setup.failsafe_needs(demands, values).values(), setup.return_needs(demands)]
    return [need for group in (*groups, *setup.needs(demands, values).values()) for need in group]


def recommended_parameters(plan: Plan, drone: Drone, ways: WaysHome) -> list[Setting]:
    """For those who fly the exported files. Parameters that describe the hardware are left out."""
    setup, settings = SETUPS[drone.autopilot], []
    for need in all_needs(setup, demands_on(drone, plan, ways), {}):
        why = need.why + (" (add these bits)" if need.bits else "")
        if need.name in setup.renamed:
            name, factor = setup.renamed[need.name]
            why += f" (from 4.7: {name} = {need.value * factor:g})"
        if not math.isnan(need.value):
            settings.append(Setting(need.name, need.value, why))
    return settings


class Parameters:
    """One vehicle's parameters, whichever of their names its release uses."""

    def __init__(self, setup: Setup, read: Callable[[str, bool], float | None]) -> None:
        self.values: dict[str, float] = {}
        self._setup, self._read = setup, read
        self._asked: set[str] = set()
        self._renamed: set[str] = set()

    def fetch(self, names: Iterable[str]) -> None:
        """A name that gets no answer is left out of `values`. Raises `LinkError` if nothing answers."""
        unanswered = 0
        for name in names:
            if name not in self._asked:
                self._asked.add(name)
                found = self._find(name) or self._find(name)  # the first silence may be a lossy link's
                unanswered = 0 if found else unanswered + 1
                if unanswered == (_MOST_UNANSWERED if self.values else 1):
                    raise LinkError("it does not answer requests for its parameters")

    def on_vehicle(self, name: str, value: float) -> tuple[str, float]:
        """A name and a value, as this vehicle has them."""
        if name not in self._renamed:
            return name, value
        new_name, factor = self._setup.renamed[name]
        return new_name, round(value * factor, 6)

    def _find(self, name: str) -> bool:
        spellings = [(name, 1.0)]
        if name in self._setup.renamed:
            # An unknown name costs seconds, so the newer goes first once the vehicle has shown one.
            spellings.insert(0 if self._renamed else 1, self._setup.renamed[name])
        for spelling, factor in spellings:
            value = self._read(spelling, spelling.startswith(self._setup.whole_numbers))
            if value is not None:
                self.values[name] = value / factor
                if spelling != name:
                    self._renamed.add(name)
                return True
        return False
