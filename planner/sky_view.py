"""Where the structure hides so much sky that a satellite fix may be lost."""

import math

import numpy as np

from planner.airspace.airspace import Airspace
from planner.geometry.shapes import spread_directions
from planner.types import Floats

_MASK = math.sin(math.radians(15))  # receivers ignore satellites lower than this
_SKY = spread_directions(130)[spread_directions(130)[:, 2] > _MASK]
_MOST_TRIED = 300  # viewpoints
_MOST_HIDDEN = 0.55  # one endless wall hides half
_TOUCH = 1e-3  # metres


def hidden_sky(airspace: Airspace, positions: Floats) -> Floats:
    """The share (n,) of the usable sky that the model hides from each of `positions` (n, 3)."""
    starts, directions = np.repeat(positions, len(_SKY), axis=0), np.tile(_SKY, (len(positions), 1))
    rise = np.maximum(airspace.mesh.bounds[1, 2] - starts[:, 2:], _TOUCH)
    gaps = airspace.mesh.gaps(starts, starts + directions * rise / directions[:, 2:], _TOUCH, 2 * _TOUCH)
    return np.asarray((gaps < _TOUCH).reshape(len(positions), -1).mean(axis=1))


def sky_warnings(airspace: Airspace, viewpoints: Floats) -> tuple[str, ...]:
    tried = viewpoints[:: 1 + len(viewpoints) // _MOST_TRIED]
    hidden = hidden_sky(airspace, tried)
    if not (shaded := int((hidden > _MOST_HIDDEN).sum())):
        return ()
    number = f"{'about ' * (len(tried) < len(viewpoints))}{round(shaded * len(viewpoints) / len(tried)):,}"
    worst = "({:z.0f}, {:z.0f}, {:z.0f})".format(*tried[hidden.argmax()])
    return (
        f"Warning: the structure hides most of the sky from {number} of the viewpoints, and "
        f"{hidden.max():.0%} of it at {worst}. The satellite fix may be lost there.",
    )
