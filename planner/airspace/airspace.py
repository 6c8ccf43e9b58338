"""Where a drone may be, and which straight legs it may fly."""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np

from planner.airspace.gates import find_gates
from planner.airspace.hazards import SAME_PLACE, Hazard, PadColumns, SolidBoxes, SweptSolids
from planner.airspace.warm_up import warm_up_airspace
from planner.domain.mission import Mission
from planner.domain.structure import Structure
from planner.geometry.shapes import as_points
from planner.geometry.triangle_tree import TriangleTree
from planner.solids.account import PLACES, find_solids
from planner.types import Bools, Floats, Progress, Segment, Vec3, quiet, vec3

KEEP_OUT = "in keep-out space"
RETREAT_STAGES = 8
TOUCHING = 0.05  # metres; from nearer to a surface than this, the way out cannot be told from the way in


class Airspace:
    """Every check is exact along the whole leg, against the mesh as given and what was taken for solid."""

    def __init__(self, mission: Mission, structure: Structure, progress: Progress = quiet) -> None:
        warm_up_airspace(progress)
        self.mission = mission
        self.safety = safety = mission.safety
        self.mesh = TriangleTree(structure.vertices[structure.faces])
        self.margin = min(0.5, safety.clearance / 5)  # metres beyond the clearance that detours try to keep
        self.surfaces = [self.mesh]  # that paths lead around
        self.bounds = self.mesh.bounds  # of the model and the no-fly boxes
        self._obstacles = [
            Hazard(self.mesh, safety.clearance, f"within {safety.clearance:g} m of the structure (clearance)")
        ]
        no_fly = SolidBoxes(np.sort(np.array(safety.no_fly, float), axis=1)) if safety.no_fly else None
        if no_fly is not None:
            self.surfaces.append(no_fly.surface)
            corners = np.vstack([self.bounds, no_fly.surface.bounds])
            self.bounds = np.array([corners.min(axis=0), corners.max(axis=0)])
            self._obstacles.append(Hazard(no_fly, safety.clearance, "in or beside a no-fly box"))

        self.solids = find_solids(mission, structure, self.mesh)
        by_kind = ([sweep for sweep in self.solids.sweeps if sweep.kind == kind] for kind in PLACES)
        swept = [SweptSolids(sweeps) for sweeps in by_kind if sweeps]
        self.surfaces += [solid.surface for solid in swept]
        self._obstacles += [
            Hazard(solid, safety.clearance, f"{PLACES[solid.kind]}, or too near that") for solid in swept
        ]
        self._swept = swept

        self.pad_points: Floats = np.array([drone.pad for drone in mission.fleet], np.float64)
        self.gate_points = find_gates(mission, self.mesh, no_fly, self.solids.land, swept)
        self.gates: dict[str, Vec3] = {
            drone.name: vec3(gate) for drone, gate in zip(mission.fleet, self.gate_points, strict=True)
        }
        columns = PadColumns(self.pad_points, self.gate_points)
        reason = f"within {safety.separation:g} m of a pad's take-off and landing (separation)"
        self._hazards = [*self._obstacles, Hazard(columns, safety.separation - SAME_PLACE, reason)]

    def in_solid(self, points: Floats) -> Bools:
        """Which of `points` (n, 3) lie in what was taken for solid. Closed bodies are not asked."""
        inside = np.zeros(len(points), np.bool_)
        for solid in self._swept:
            inside |= solid.holds(points)
        return inside

    def top_within(self, low: Floats, high: Floats) -> float:
        """A z that nothing solid or closed reaches above, between two corners in plan."""
        return max(surface.top_within(low, high) for surface in self.surfaces)

    def distance(self, points: Floats) -> Floats:
        """Metres (n,) from `points` (n, 3) to the mesh."""
        return self.mesh.nearest(as_points(points))[0]

    def is_free(self, points: Floats) -> Bools:
        """Which of `points` (n, 3) break no rule. A free point may still be out of reach, as in a room."""
        return self.legs_clear(points, points)

    def legs_clear(self, a: Floats, b: Floats) -> Bools:
        """Which legs from `a` to `b` (n, 3) are free all along."""
        return self.room(a, b) >= 0

    def room(self, a: Floats, b: Floats, enough: float = SAME_PLACE) -> Floats:
        """Metres (n,) that each leg has to spare, up to `enough`. Negative if it is not clear."""
        a, b = as_points(a), as_points(b)
        room = np.where(self._in_height_band(a) & self._in_height_band(b), enough, -1.0)
        for hazard in self._hazards:
            live = np.flatnonzero(room >= 0)
            if len(live):
                gaps = hazard.shape.gaps(a[live], b[live], hazard.distance, hazard.distance + enough)
                room[live] = np.minimum(room[live], gaps - hazard.distance)
        return room

    def mesh_clear(self, a: Floats, b: Floats, clearance: float) -> Bools:
        """Which legs keep `clearance` from all that is solid and from no-fly boxes, whatever their height."""
        a, b = as_points(a), as_points(b)
        clear = np.ones(len(a), np.bool_)
        clearance = max(clearance, SAME_PLACE)
        for hazard in self._obstacles:
            clear &= hazard.shape.gaps(a, b, clearance, clearance + SAME_PLACE) >= clearance
        return clear

    def legs_retreat(self, a: Floats, b: Floats) -> Bools:
        """Which legs end at a free point, and never come nearer to what `a` is already too near to.

        This is the rule for the first leg of a drone that has drifted. Any clear leg meets it.
        """
        a, b = as_points(a), as_points(b)
        good = self.is_free(b)
        for hazard in self._hazards:
            limit = hazard.distance + SAME_PLACE
            if hazard in self._obstacles:
                good &= hazard.shape.gaps(a, a, 0.0, limit) >= min(TOUCHING, hazard.distance)
            # Room once gained is kept, or being near one wall or pad would excuse nearing the next.
            # Between kept-out routes there may be no way out that gains all along.
            stages = 1 if hazard.reason == KEEP_OUT else RETREAT_STAGES
            starts = np.linspace(a, b, stages, endpoint=False).reshape(-1, 3)
            gained = np.minimum(hazard.shape.gaps(starts, starts, 0.0, limit) - SAME_PLACE, hazard.distance)
            kept = hazard.shape.gaps(starts, np.tile(b, (stages, 1)), 0.0, limit) >= gained
            good &= kept.reshape(stages, len(a)).all(axis=0)
        return good

    def objections(self, points: Floats) -> list[str | None]:
        """For each of `points` (n, 3), the first rule that it breaks."""
        points = as_points(points)
        rules = [
            (points[:, 2] < self.safety.min_altitude, f"below min_altitude ({self.safety.min_altitude:g} m)"),
            (points[:, 2] > self.safety.ceiling, f"above the ceiling ({self.safety.ceiling:g} m)"),
        ]
        for hazard in self._hazards:
            gaps = hazard.shape.gaps(points, points, hazard.distance, hazard.distance + SAME_PLACE)
            rules.append((gaps < hazard.distance, hazard.reason))
        return [next((reason for broken, reason in rules if broken[i]), None) for i in range(len(points))]

    def without(self, segments: Floats | Sequence[Segment], radius: float) -> Self:
        """This airspace, less everything within `radius` of `segments` (k, 2, 3)."""
        view = copy.copy(self)
        if len(segments):
            keep_out = TriangleTree.of_segments(np.asarray(segments, np.float64).reshape(-1, 2, 3))
            view._hazards = [Hazard(keep_out, radius - SAME_PLACE, KEEP_OUT), *self._hazards]
        return view

    def still_clear(self, a: Floats, b: Floats, wider: "Airspace") -> Bools:
        """`legs_clear` for legs known to be clear in `wider`, which this airspace is a view of."""
        clear = np.ones(len(a), np.bool_)
        for hazard in self._hazards:
            if hazard not in wider._hazards:
                clear &= (
                    hazard.shape.gaps(a, b, hazard.distance, hazard.distance + SAME_PLACE) >= hazard.distance
                )
        return clear

    def _in_height_band(self, points: Floats) -> Bools:
        return (points[:, 2] >= self.safety.min_altitude - SAME_PLACE) & (points[:, 2] <= self.safety.ceiling)
