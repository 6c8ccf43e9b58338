"""What preflight found."""

from dataclasses import dataclass, field
from typing import Literal

from mavlink_io.failsafe import Failsafe
from planner.error_budget import ErrorBudget

State = Literal["pass", "warn", "fail"]
Verdict = tuple[State, str, str]  # with its detail and its cure
BUDGET = "Error budget"  # the one check that the operator may overrule


@dataclass(frozen=True, slots=True)
class Setting:
    """A parameter as it should be on one vehicle."""

    name: str
    value: float
    why: str


@dataclass(frozen=True, slots=True)
class Check:
    drone: str
    name: str
    state: State
    detail: str
    cure: str = ""  # empty when the check passed
    fixes: dict[str, float] = field(default_factory=dict)  # parameters that cure it; set only on consent


@dataclass(frozen=True)
class Preflight:
    checks: tuple[Check, ...]
    failsafes: dict[str, Failsafe]  # per drone whose parameters could be read
    budgets: dict[str, ErrorBudget] = field(default_factory=dict)  # likewise

    @property
    def passed(self) -> bool:
        """Warnings do not block the launch."""
        return all(check.state != "fail" for check in self.checks)

    @property
    def over_budget(self) -> list[str]:
        """The drones that their error budget keeps on the ground."""
        return [check.drone for check in self.checks if check.name == BUDGET and check.state == "fail"]
