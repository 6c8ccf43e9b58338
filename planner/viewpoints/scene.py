"""What every rule for placing viewpoints needs to know about the site."""

import numpy as np
from scipy.spatial import KDTree

from planner.airspace.airspace import Airspace
from planner.airspace.free_nodes import free_nodes
from planner.airspace.roadmap import Roadmap
from planner.domain.structure import Structure
from planner.geometry.shapes import dot, spread_directions, unit
from planner.geometry.sight import Sight
from planner.solids.sheets import LEVEL, THIN
from planner.solids.verdicts import EAVES
from planner.types import Bools, Floats

GRAZING = 0.26  # cosine: a surface seen more than 75 degrees from head-on is not seen
SKY = spread_directions(97)[:48]
LOOKOUTS = 12  # reachable positions tried for a surface that the sky does not see
NO_WAY = "cut off from the pads, with no safe way there"


class Scene:
    """Which side of a surface is outside, and where a camera can be. Normals' signs are never trusted."""

    def __init__(self, structure: Structure, airspace: Airspace, surface: Floats) -> None:
        """`surface` (n, 3) are points spread over what is to be inspected."""
        self.airspace = airspace
        self.sight = Sight(np.concatenate([structure.vertices[structure.faces], airspace.solids.earth]))
        self.roadmap = Roadmap(airspace, np.empty((0, 3)), free_nodes(airspace, surface))
        self._lookouts = KDTree(np.vstack([self.roadmap.open_nodes, airspace.gate_points]))

    def faces_outside(self, points: Floats, normals: Floats) -> Bools:
        """Whether the side that each normal (n, 3) points to is seen from the sky or by a drone."""
        outside = np.zeros(len(points), np.bool_)
        hidden = np.arange(len(points))
        for direction in SKY[np.arange(len(SKY)) * 19 % len(SKY)]:  # far apart, so that most end early
            facing = hidden[(normals @ direction)[hidden] > GRAZING]
            outside[facing] = self.sight.escapes(
                points[facing], normals[facing], np.broadcast_to(direction, (len(facing), 3))
            )
            hidden = hidden[~outside[hidden]]

        count = min(LOOKOUTS, self._lookouts.n)
        ahead = points[hidden] + normals[hidden] * self.airspace.safety.clearance
        for lookout in self._lookouts.query(ahead, count, eps=1.0)[1].reshape(-1, count).T:
            eyes = self._lookouts.data[lookout]
            facing = ~outside[hidden] & (dot(unit(eyes - points[hidden]), normals[hidden]) > GRAZING)
            tried = hidden[facing]
            outside[tried] = self.sight.sees(points[tried], normals[tried], eyes[facing])
        outside[outside] = ~self._faces_solid(points[outside], normals[outside])
        return outside

    def _faces_solid(self, points: Floats, normals: Floats) -> Bools:
        """The underside of land and the inside of an open hall can be seen, but are not outside.

        A wall under eaves is: what was taken for solid ends just before it.
        """
        before = points + THIN * normals
        deep = np.flatnonzero(self.airspace.in_solid(before))
        for direction in LEVEL[::2]:
            ahead = normals[deep] @ direction > -GRAZING
            out = np.zeros(len(deep), np.bool_)
            further = before[deep[ahead]] + EAVES * direction
            out[ahead] = ~self.airspace.in_solid(further)
            out[out] = self.sight.sees(points[deep[out]], normals[deep[out]], further[out[ahead]])
            deep = deep[~out]
        return np.isin(np.arange(len(points)), deep)

    def can_stand(self, positions: Floats, room: float) -> Bools:
        """Which `positions` (n, 3) a drone can reach, and have `room` metres to spare."""
        good = self.airspace.room(positions, positions, room + 1e-3) >= room
        good[good] = self.roadmap.can_reach(positions[good])
        return good

    def reasons(self, positions: Floats) -> list[str]:
        """Why each of `positions` (n, 3), none of which served, is no place for a photo."""
        reached = self.roadmap.can_reach(positions)
        return [
            objection or ("without a clear view of its surface" if way else NO_WAY)
            for objection, way in zip(self.airspace.objections(positions), reached, strict=True)
        ]
