"""Long ways round the structure are dear to find, but neighbouring viewpoints can share their corners."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from planner.airspace.airspace import Airspace
from planner.types import Segment, Vec3

Way = tuple[Vec3, ...]
"""A checked path, ends included."""

_LONG = 100.0  # metres; shorter ways are cheap enough to find afresh
_NEAR = 0.1  # how far apart two ends may be to share corners, as a share of the straight line
_LENDERS = 4


class Transits:
    """The long ways from each gate that have corners."""

    def __init__(self, airspace: Airspace) -> None:
        self._airspace = airspace
        self._gates = set(airspace.gates.values())
        self._found: dict[Vec3, list[Way]] = defaultdict(list)

    def remember(self, way: Way) -> None:
        """`way` must be clear in both directions."""
        outward = way if way[0] in self._gates else way[::-1]
        if len(way) > 2 and outward[0] in self._gates and math.dist(way[0], way[-1]) > _LONG:
            self._found[outward[0]].append(outward)

    def borrow(self, pairs: Sequence[Segment]) -> dict[Segment, Way]:
        """Checked ways for those pairs that can use a remembered way's corners, or the first of them."""
        offers: list[tuple[float, Segment, Way]] = []
        for gate, found in self._found.items():
            asking = [pair for pair in pairs if gate in pair and math.dist(*pair) > _LONG]
            if not asking:
                continue
            ends = KDTree([way[-1] for way in found])
            for pair in asking:
                end = pair[0] if pair[1] == gate else pair[1]
                gaps, lenders = ends.query(end, _LENDERS, distance_upper_bound=_NEAR * math.dist(*pair))
                for lender in lenders[np.isfinite(gaps)]:
                    ways = [(*found[lender][:kept], end) for kept in range(1, len(found[lender]))]
                    offers += [(sum(map(math.dist, way, way[1:])), pair, way) for way in ways]
        if not offers:
            return {}
        offers.sort(reverse=True)  # so that each pair keeps its shortest
        last_legs = np.array([way[-2:] for _, _, way in offers])
        clear = self._airspace.legs_clear(last_legs[:, 0], last_legs[:, 1])
        taken = (offer for offer, is_clear in zip(offers, clear, strict=True) if is_clear)
        return {pair: way if way[0] == pair[0] else way[::-1] for _, pair, way in taken}
