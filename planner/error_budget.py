"""What the clearance must cover. Every term is metres, and they are simply added."""

import math
from dataclasses import astuple, dataclass

from planner.domain.mission import Autopilot, Drone
from planner.domain.plan import Plan

ASSUMED_MISPLACEMENT = 1.0  # of a model with neither control points nor a stated accuracy
BAROMETER_DRIFT = 0.003  # m/s: 1.3 hPa an hour, as in changing weather
# What a review assumes before any vehicle has reported: level, and in height.
WITH_RTK, WITHOUT_RTK = (0.05, 0.1), (1.5, 2.5)
_TRACKING: dict[Autopilot, float] = {"ardupilot": 0.2, "px4": 0.5}  # off the leg, in still air
_TRACKING_PER_WIND = 0.09  # more for each m/s


@dataclass(frozen=True, slots=True)
class ErrorBudget:
    airframe: float  # from its middle to a propeller's tip
    placement: float  # of the model on the site
    position: float  # the vehicle's accuracy
    drift: float  # of its height over its longest sortie
    tracking: float  # off its leg, in the planned wind
    gnss_height: bool  # else it takes its height from the barometer

    @property
    def total(self) -> float:
        return float(sum(astuple(self)[:-1]))

    @property
    def clearance_needed(self) -> float:
        return math.ceil(round(10 * self.total, 6)) / 10

    def total_with(self, accuracy: tuple[float, float], drift: float) -> float:
        """With the two terms that change in flight as they were measured."""
        return self.total - self.position - self.drift + _position(accuracy, self.gnss_height) + drift

    def __str__(self) -> str:
        return (
            f"airframe {self.airframe:.2f}, model {self.placement:.2f}, position {self.position:.2f}, "
            f"height drift {self.drift:.2f}, tracking {self.tracking:.2f}"
        )


def error_budget(plan: Plan, drone: Drone, accuracy: tuple[float, float], gnss_height: bool) -> ErrorBudget:
    """`accuracy` is the vehicle's, level and in height."""
    mission = plan.mission
    placements = plan.misplacement, mission.site.accuracy, ASSUMED_MISPLACEMENT
    longest = max((sortie.duration for sortie in plan.sorties_of(drone.name) or plan.sorties), default=0.0)
    return ErrorBudget(
        airframe=drone.radius,
        placement=next(each for each in placements if each is not None),
        position=_position(accuracy, gnss_height),
        drift=0.0 if gnss_height else BAROMETER_DRIFT * longest,
        tracking=_TRACKING[drone.autopilot] + _TRACKING_PER_WIND * mission.planning.wind,
        gnss_height=gnss_height,
    )


def foreseen_budgets(plan: Plan, drone: Drone) -> tuple[ErrorBudget, ErrorBudget]:
    """With an RTK fix that also gives the height, and with an ordinary fix and the barometer."""
    return error_budget(plan, drone, WITH_RTK, True), error_budget(plan, drone, WITHOUT_RTK, False)


def _position(accuracy: tuple[float, float], gnss_height: bool) -> float:
    return max(accuracy) if gnss_height else accuracy[0]
