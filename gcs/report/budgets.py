"""A plan's error budgets, as the summary, the review and the report give them."""

from planner.domain.plan import Plan
from planner.error_budget import foreseen_budgets


def budget_lines(plan: Plan) -> list[tuple[str, float, float]]:
    """Drones whose sums agree, and their metres with an RTK fix and without."""
    alike: dict[tuple[float, float], list[str]] = {}
    for drone in plan.mission.fleet:
        with_rtk, without = foreseen_budgets(plan, drone)
        alike.setdefault((with_rtk.clearance_needed, without.clearance_needed), []).append(drone.name)
    return [(", ".join(names), *sums) for sums, names in alike.items()]
