"""Planning, for programs."""

from typing import get_args

from planner.domain.mission import Mission
from planner.domain.plan import Method, Objective, Plan
from planner.job import PlanOptions, plan_job
from planner.routing.problem import Budget


def plan_mission(
    mission: Mission,
    *,
    method: Method = "fast",
    objective: Objective = "longest",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
) -> Plan:
    """As `covey plan`, without writing files. Raises `InputError` or `InfeasibleError`."""
    for value, choices in ((method, get_args(Method)), (objective, get_args(Objective))):
        if value not in choices:
            raise ValueError(f"{value!r} is not one of {', '.join(choices)}")
    return plan_job(mission, PlanOptions(method, objective, Budget(time_limit, iterations, seed))).plan
