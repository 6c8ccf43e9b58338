"""How long a step of the method may go on."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from planner.routing.problem import Budget

DEFAULT_SECONDS = 20.0


@dataclass(frozen=True)
class Allowance:
    deadline: float = math.inf  # on `time.monotonic`
    nodes: float = math.inf  # of branch and bound: a limit that is the same on any machine
    interrupted: Callable[[], bool] = lambda: False

    @classmethod
    def of(cls, budget: Budget) -> "Allowance":
        seconds = DEFAULT_SECONDS if budget.iterations is None else math.inf
        return cls(
            time.monotonic() + (seconds if budget.seconds is None else budget.seconds),
            math.inf if budget.iterations is None else budget.iterations,
            budget.interrupted,
        )

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def is_over(self) -> bool:
        return self.seconds_left == 0 or self.interrupted()

    def share(self, share: float) -> "Allowance":
        """That much of the time that is left."""
        return replace(self, deadline=time.monotonic() + share * self.seconds_left)

    def keeping(self, seconds: float) -> "Allowance":
        """All but that much time, which a later step needs."""
        return replace(self, deadline=self.deadline - seconds)
