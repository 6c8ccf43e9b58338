"""Whether the clearance covers everything that can put a drone nearer the structure than its route."""

from mavlink_io.preflight.result import Verdict
from planner.error_budget import ErrorBudget

_WOBBLE = 1.1  # a consent still holds when the reported accuracy has changed a little


def budget_verdict(budget: ErrorBudget, clearance: float, overruled: float | None) -> Verdict:
    """`overruled` is the sum to which the operator has consented, if any."""
    detail = f"{budget.total:.2f} m of the {clearance:g} m clearance: {budget}"
    if round(budget.total, 6) <= clearance:
        return "pass", detail, ""
    cure = f"A `safety.clearance` of {budget.clearance_needed:g} would do."
    if overruled is not None and budget.total <= _WOBBLE * overruled:
        return "warn", f"Overruled. {detail}", cure
    shrinking = {
        "add control points": budget.placement,
        "get an RTK fix": budget.position,
        "take the height from an RTK fix, or fly shorter sorties": budget.drift,
    }
    return "fail", detail, f"{cure} Or {max(shrinking, key=lambda advice: shrinking[advice])}."
