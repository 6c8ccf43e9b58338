"""Watches how well each drone knows where it is, and takes it away once its error budget is spent."""

import math
from dataclasses import replace
from statistics import median

from gcs.supervisor.drone import Accuracy, SupervisedDrone
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.state import Cause
from mavlink_io.reports import Fix, Status
from planner.error_budget import ErrorBudget

_LASTING = 2.0  # seconds of trouble; one bad report is noise
_UNHEARD = 10.0  # seconds without a word of its fix, though the rest is heard
_OVERRULED_MARGIN = 0.5  # of the accuracy at preflight, or of a metre if that is more
_WOBBLE = 0.2  # metres by which reported heights and accuracies come and go
_WARNING_SPACING = 60.0  # seconds
_FEWEST_HEIGHTS = 5


def on_fix(fleet: Fleet, drone: SupervisedDrone, fix: Fix) -> None:
    accuracy, before = drone.accuracy, drone.accuracy.fix
    accuracy.fix = fix
    if not drone.aloft:
        accuracy.height_errors.clear()
    elif fix.height_error is not None:
        accuracy.height_errors.append(fix.height_error)
    lost_rtk = before is not None and before.grade == "RTK" and fix.grade != "RTK"
    if lost_rtk and drone.aloft and drone.may_alarm("RTK", fleet.now, _WARNING_SPACING):
        fleet.say("warning", f"{drone.name} has lost its RTK fix.", drone)
    _judge(fleet, drone, _trouble(accuracy, fix, fleet.mission.safety.clearance))


def on_status(fleet: Fleet, drone: SupervisedDrone, status: Status, previous: Status | None) -> None:
    fix = drone.accuracy.fix
    if fix is not None and previous is not None and status.time - previous.time > _UNHEARD / 2:
        drone.accuracy.fix = replace(fix, time=status.time)  # it was the link that was silent
    elif fix is not None and status.time - fix.time > _UNHEARD:
        _judge(fleet, drone, "it no longer reports its fix")


def allowance(budget: ErrorBudget, clearance: float) -> float:
    """The sum at which a budget is spent. One that was overruled may still not grow much."""
    if budget.total <= clearance:
        return max(clearance, budget.total + _WOBBLE)
    return budget.total + _OVERRULED_MARGIN * max(budget.position, 1.0)


def _trouble(accuracy: Accuracy, fix: Fix, clearance: float) -> str:
    if fix.grade == "no":
        return "it has no satellite fix"
    if not fix.sound:
        return "its estimator disbelieves its sensors"
    if (budget := accuracy.budget) is None:
        return ""
    errors = accuracy.height_errors
    apart, drift = 0.0, budget.drift
    if len(errors) >= _FEWEST_HEIGHTS:
        apart = abs(median(errors))
        drift = max(0.0, apart - max(fix.accuracy[1], _WOBBLE))  # the satellites' height errs too
    total, allowed = budget.total_with(fix.accuracy, drift), allowance(budget, clearance)
    if round(total, 6) <= allowed:
        return ""
    cause = f"its height is {apart:.1f} m from the satellites'"
    if not apart or budget.total_with(fix.accuracy, 0.0) > allowed:
        cause = f"its {fix.grade} fix is good to only {fix.accuracy[0]:.1f} m"
    return f"{cause}, so its errors add up to {total:.1f} m of the {allowed:.1f} m allowed"


def _judge(fleet: Fleet, drone: SupervisedDrone, trouble: str) -> None:
    accuracy = drone.accuracy
    accuracy.trouble = trouble
    accuracy.trouble_since = min(accuracy.trouble_since, fleet.now) if trouble else math.inf
    if not drone.aloft:
        accuracy.spent = False
    elif fleet.now - accuracy.trouble_since >= _LASTING and not accuracy.spent:
        accuracy.spent = True
        then = "It is taken away from the structure, and home." if drone.controlled else "Tell its pilot."
        fleet.say("alarm", f"{drone.name}'s position is in doubt: {trouble}. {then}", drone)
        fleet.bring_home(drone, Cause.RECALLED)
        if drone.flown_by_us and not drone.route.landing:
            fleet.assign(drone, [])
            fleet.want_replan(halt=True)
