"""The last look at routes before they are exported or sent, whatever made them."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from planner.airspace.airspace import Airspace
from planner.errors import CoveyError
from planner.plan import Plan
from planner.sortie import Sortie
from planner.traffic.segments import legs_to


class UnsafeRouteError(CoveyError):
    """A route failed the last check, so it is neither exported nor sent."""


def check_plan(plan: Plan, airspace: Airspace) -> None:
    check_legs(plan.sorties, airspace)
    visits = Counter(viewpoint for sortie in plan.sorties for viewpoint in sortie.viewpoints)
    if visits != Counter(range(len(plan.survey.viewpoints))):
        raise UnsafeRouteError("The plan does not take each photo exactly once. Plan again.")


def check_legs(sorties: Sequence[Sortie], airspace: Airspace) -> None:
    """Each sortie uses its own pad's column, and between the gates stays in this airspace."""
    for sortie in sorties:
        path, name = np.array(sortie.path), f"{sortie.drone}'s sortie {sortie.number}"
        column = np.array([airspace.mission.drone(sortie.drone).pad, airspace.gates[sortie.drone]])
        ends = [path[:-3:-1]] if sortie.airborne else [path[:-3:-1], path[:2]]
        if len(path) < 3 or not all(np.allclose(end, column, rtol=0, atol=1e-6) for end in ends):
            raise UnsafeRouteError(f"{name} does not use the column above its pad. Plan again.")
        legs = legs_to(sortie.path)[1:-1]
        safe = airspace.legs_clear(legs[:, 0], legs[:, 1])
        # A hovering drone may have drifted too near something; then it must come no nearer.
        safe[0] = airspace.legs_retreat(path[:1], path[1:2])[0] if sortie.airborne else True
        if not safe.all():
            where = legs[np.argmin(safe), 1].round(1).tolist()
            raise UnsafeRouteError(f"{name} leaves safe airspace on its way to {where}. Plan again.")
