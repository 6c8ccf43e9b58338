"""Positions spread through free space: dense along surfaces near the work, sparse elsewhere."""

import numpy as np
from scipy.spatial import KDTree

from planner.airspace.airspace import Airspace
from planner.geometry.shapes import CUBE_CORNERS, UP, lengths, unit
from planner.types import Floats

FINEST_CELL = 4.0  # metres, or the room that a drone needs if that is more
MOST_CELLS = 60_000  # on one level; a larger site gets a coarser grid


def free_nodes(airspace: Airspace, work: Floats) -> Floats:
    """Free positions (m, 3) for paths between the gates and the places in `work` (n, 3)."""
    safety = airspace.safety
    stand_off = safety.clearance + 2 * airspace.margin
    finest = max(FINEST_CELL, 1.25 * stand_off)
    work = np.vstack([work, airspace.gate_points])
    corners = np.vstack([work, airspace.bounds])
    border = stand_off + safety.separation + finest
    low, high = corners.min(axis=0) - border, corners.max(axis=0) + border
    low[2], high[2] = max(low[2], safety.min_altitude), min(high[2], safety.ceiling)

    nodes = np.clip(_cell_centres(airspace, work, low, high, finest, stand_off), low, high)
    for _ in range(3):  # a push from one wall of a corner leads to the other
        distance, nearest = _nearest_solid(airspace, nodes, stand_off)
        tight = distance < stand_off - 1e-3
        nodes[tight] = np.clip(nearest[tight] + stand_off * unit((nodes - nearest)[tight]), low, high)
    nodes = np.vstack([nodes, _between_walls(airspace, nodes, stand_off)])
    nodes = nodes[airspace.is_free(nodes)]
    _, distinct = np.unique(np.floor(nodes / (finest / 2)), axis=0, return_index=True)

    # A pad ringed by others is left straight upwards.
    exits = airspace.gate_points + UP * (safety.separation + 2 * airspace.margin)
    exits[:, 2] = np.minimum(exits[:, 2], safety.ceiling)
    return np.vstack([nodes[distinct], exits[airspace.is_free(exits)]])


def _nearest_solid(airspace: Airspace, points: Floats, limit: float) -> tuple[Floats, Floats]:
    """Distance (n,) to whatever paths lead around, up to `limit`, and the nearest point (n, 3) of it."""
    distance, nearest = airspace.surfaces[0].nearest(points, limit)
    for solid in airspace.surfaces[1:]:
        other_distance, other = solid.nearest(points, limit)
        nearer = other_distance < distance
        distance[nearer], nearest[nearer] = other_distance[nearer], other[nearer]
    return distance, nearest


def _cell_centres(
    airspace: Airspace, work: Floats, low: Floats, high: Floats, finest: float, stand_off: float
) -> Floats:
    """The leaves of an octree. Its cells grow with distance from the surfaces, and from the work."""
    to_work, to_gates = KDTree(work), KDTree(airspace.gate_points)
    size = finest * 2 ** np.ceil(np.log2(max((high - low).max() / finest, 1)))
    cells, leaves = low[None] + size / 2, []
    while size > 1.5 * finest:
        near = 0.6 * size + stand_off
        to_surface = np.minimum(_nearest_solid(airspace, cells, 1.01 * near)[0], to_gates.query(cells)[0])
        from_work = to_work.query(cells)[0]
        split = (to_surface < near) & (from_work < 4 * size)
        split |= (size > 6 * finest) & (from_work < size)
        children = (cells[split, None] + CUBE_CORNERS * size / 4).reshape(-1, 3)
        children = children[(children - size / 4 <= high).all(axis=1)]
        if len(children) > MOST_CELLS:
            break
        leaves.append(cells[~split])
        cells, size = children, size / 2
    return np.vstack([*leaves, cells])


def _between_walls(airspace: Airspace, nodes: Floats, stand_off: float) -> Floats:
    """Mid-passage positions, for nodes that a passage narrower than twice `stand_off` throws to and fro."""
    distance, wall = _nearest_solid(airspace, nodes, stand_off)
    tight = distance < stand_off - 1e-3
    nodes, wall = nodes[tight], wall[tight]
    _, opposite = _nearest_solid(airspace, wall + stand_off * unit(nodes - wall), stand_off)
    middles: Floats = ((wall + opposite) / 2)[lengths(wall - opposite) >= 2 * airspace.safety.clearance]
    return middles
