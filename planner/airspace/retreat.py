"""The first leg of a drone that has drifted to where it should not be."""

import numpy as np

from planner.airspace.airspace import Airspace
from planner.geometry.shapes import lengths, spread_directions, unit
from planner.types import Floats

IN_COLUMN = 1.0  # metres to the side within which a drone counts as in that pad's column
REACHES = np.array([0.1, 0.2, 0.35, 0.6, 1.0, 1.5, 2.2])  # of the clearance or separation


def retreats(airspace: Airspace, position: Floats) -> Floats:
    """Free positions (r, 3), best first, that can be flown to without coming nearer to anything."""
    away = unit(position - airspace.mesh.nearest(position[None])[1])
    level = spread_directions(17)[1:-1] * [1, 1, 0]
    directions = np.vstack([away, unit(level), spread_directions(48)])
    reaches = REACHES * max(airspace.safety.clearance, airspace.safety.separation)
    tries = position + (reaches[:, None, None] * directions).reshape(-1, 3)
    room = airspace.room(tries, tries, airspace.margin)
    tries = tries[np.argsort(lengths(tries - position) - 4 * room, kind="stable")]

    offsets = position - airspace.gate_points
    in_column = (lengths(offsets[:, :2]) < IN_COLUMN) & (offsets[:, 2] < IN_COLUMN)
    gates = airspace.gate_points[in_column]
    starts = np.tile(position, (len(tries), 1))
    return np.vstack(
        [
            gates[airspace.legs_retreat(starts[: len(gates)], gates)],
            tries[airspace.legs_retreat(starts, tries)],
        ]
    )
