"""The land under a simulated fleet."""

import math
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Ground:
    """Heights on a square grid, in the site frame. Past its edge the last row runs on."""

    west: float
    south: float
    cell: float  # metres
    heights: tuple[tuple[float, ...], ...]  # rows from the south

    def height_at(self, x: float, y: float) -> float:
        """The lowest corner of the cell, so that the grid never puts rock where a cliff leaves air."""
        rows = _neighbours((y - self.south) / self.cell, len(self.heights))
        columns = _neighbours((x - self.west) / self.cell, len(self.heights[0]))
        return min(self.heights[row][column] for row in rows for column in columns)


def _neighbours(place: float, count: int) -> list[int]:
    return [min(max(math.floor(place) + step, 0), count - 1) for step in (0, 1)]
