"""From the site frame to the dots of a panel. A character cell is 2 dots across and 4 down."""

from dataclasses import dataclass

import numpy as np

from planner.types import Floats, Vec3


@dataclass(frozen=True)
class Side:
    """A direction to look from."""

    title: str
    compass: str
    right: Vec3
    up: Vec3

    @property
    def axes(self) -> Floats:
        """(3, 3): rightwards, upwards and towards the viewer."""
        (a, b, c), (d, e, f) = self.right, self.up
        return np.array([self.right, self.up, (b * f - c * e, c * d - a * f, a * e - b * d)], dtype=float)


PLAN = Side("Plan", "↑N", (1, 0, 0), (0, 1, 0))
SIDES = (
    PLAN,
    Side("From the south", "W↔E", (1, 0, 0), (0, 0, 1)),
    Side("From the east", "S↔N", (0, 1, 0), (0, 0, 1)),
    Side("From the north", "E↔W", (-1, 0, 0), (0, 0, 1)),
    Side("From the west", "N↔S", (0, -1, 0), (0, 0, 1)),
)


@dataclass(frozen=True)
class Viewport:
    side: Side
    centre: Vec3
    dot: float  # metres
    columns: int
    rows: int

    def project(self, points: Floats) -> Floats:
        """Points (..., 3) as dots across, dots down, and metres towards the viewer."""
        axes = self.side.axes
        right, up, _ = axes @ self.centre
        scale = np.array([1 / self.dot, -1 / self.dot, 1])
        shift = np.array([self.columns - right / self.dot, 2 * self.rows + up / self.dot, 0])
        projected: Floats = points @ axes.T * scale + shift
        return projected

    def grid(self) -> tuple[Floats, Floats]:
        """Metres along the side's own axes: of each column of dots, and of each row."""
        right, up, _ = self.side.axes @ self.centre
        return (
            right + (np.arange(2 * self.columns) + 0.5 - self.columns) * self.dot,
            up - (np.arange(4 * self.rows) + 0.5 - 2 * self.rows) * self.dot,
        )


def fitting_dot(side: Side, size: Floats, columns: float, rows: float) -> float:
    """Metres per dot at which a box of this size (3,) fills a panel, less a margin for labels."""
    across, down, _ = np.abs(side.axes) @ size
    return float(max(across / max(2 * columns - 8, 2), down / max(4 * rows - 5, 2), 0.02))
