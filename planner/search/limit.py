"""When the search stops, and how far along it is."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

_USUAL_RATE = 250_000  # trials per second


@dataclass(frozen=True)
class Limit:
    """Whichever of `seconds` and `trials` runs out first. Each of the two chains makes that many trials."""

    seconds: float | None = None
    trials: int | None = None
    interrupted: Callable[[], bool] = lambda: False
    started: float = field(default_factory=time.perf_counter)

    def __post_init__(self) -> None:
        if self.seconds is None and self.trials is None:
            raise ValueError("A search needs a limit in seconds or in trials")

    @property
    def likely_trials(self) -> float:
        by_time = math.inf if self.seconds is None else self.seconds * _USUAL_RATE
        return by_time if self.trials is None else min(by_time, self.trials)

    def portion(self, begin: float, end: float) -> "Limit":
        """From now until the share `end` is used, given that the share `begin` is."""
        seconds = None if self.seconds is None else self.started + end * self.seconds - time.perf_counter()
        trials = None if self.trials is None else round((end - begin) * self.trials)
        return Limit(seconds, trials, self.interrupted)

    def used(self, trials: int) -> float:
        """The share of the limit that is gone once a chain has made this many trials."""
        spent = ((trials, self.trials), (time.perf_counter() - self.started, self.seconds))
        return max(used / allowed if allowed > 0 else 1.0 for used, allowed in spent if allowed is not None)
