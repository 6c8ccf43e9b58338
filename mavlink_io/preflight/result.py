"""What preflight found."""

from dataclasses import dataclass, field
from typing import Literal

from mavlink_io.failsafe import Failsafe

State = Literal["pass", "warn", "fail"]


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

    @property
    def passed(self) -> bool:
        """Warnings do not block the launch."""
        return all(check.state != "fail" for check in self.checks)
