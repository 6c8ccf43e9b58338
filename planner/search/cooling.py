"""How hot the search is, and how much imbalance it bears, as its limit is used up. Both count usual legs."""

from dataclasses import dataclass

import numpy as np

TOUR_SHARE = 0.08  # of the limit, for the one tour that the routes are cut from
TOURING = (0.1, 1.0)  # the temperature and the softness meanwhile
MEETINGS = (0.8, 0.9)  # shares of the limit at which both chains go on from the better one

_HOT, _WARM, _COLD = 3.0, 0.8, 0.03
_SOFT, _HARD = 25.0, 0.2
_ENOUGH = 2000  # trials per stop, beyond which heating up again pays more than cooling more slowly
_TOO_FEW = 150  # trials per stop, below which there is no time to come down from the full heat


@dataclass(frozen=True)
class Cooling:
    heat: float
    cycles: int

    @classmethod
    def of_chain(cls, chain: int, trials_per_stop: float) -> "Cooling":
        """A hot chain can redraw the territories; a warm one keeps what is good in the first tour."""
        cycles = max(1, int(trials_per_stop / _ENOUGH))
        heat = _HOT if chain > 0 or cycles > 1 else _WARM
        return cls(heat * min(1.0, 0.2 + trials_per_stop / _TOO_FEW), cycles)

    def at(self, used: float) -> tuple[float, float]:
        """The temperature and the softness."""
        used = max(used, TOUR_SHARE)
        depth = (used - TOUR_SHARE) / (1 - TOUR_SHARE)
        if self.cycles > 1 and used < MEETINGS[0]:
            depth = (used - TOUR_SHARE) / (MEETINGS[0] - TOUR_SHARE) * self.cycles % 1
        # Single precision hides the last bits, in which one machine's powers differ from another's.
        temperature = np.float32(self.heat * (_COLD / self.heat) ** depth)
        return float(temperature), float(np.float32(_SOFT * (_HARD / _SOFT) ** depth))
