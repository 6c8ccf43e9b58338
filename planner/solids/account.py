"""The one account of solid and air. Viewpoints, roadmap, coverage, evasion and failsafe paths all use it.

A closed body needs no entry: every leg is checked against its surface, and routes start outside it.
Each entry closes a space that is open in the model, and in the world is solid or not known to be air.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from planner.domain.mission import Mission
from planner.domain.structure import Structure
from planner.geometry.shapes import UP, face_vectors
from planner.geometry.triangle_tree import TriangleTree
from planner.solids.assumed_ground import FAR, assume_ground
from planner.solids.one_sided import behind
from planner.solids.sheets import Sheets
from planner.solids.sweep import DOWN, Kind, Sweep
from planner.solids.verdicts import judge
from planner.types import Floats

SITE_LEVEL = 0.5  # metres; ground that is nowhere higher is level, and `min_altitude` alone keeps from it

PLACES: dict[Kind, str] = {
    "land": "under the land",
    "assumed ground": "under assumed ground, where the model has none",
    "open sheet": "under a sheet with no known ground beneath it",
    "indoors": "inside a building that the model leaves open",
    "behind a face": "behind a one-sided surface",
}
_ADVICE: dict[Kind, str] = {
    "assumed ground": " It joins the land's edge, walls' feet and pads: check it in the report.",
    "open sheet": " If that is a canopy or a deck, give the mission its terrain.",
}


@dataclass(frozen=True, eq=False)
class Solids:
    sweeps: tuple[Sweep, ...]  # only those that reach the heights flown
    land: Floats  # (l, 3, 3): all of it, however low

    @property
    def earth(self) -> Floats:
        """The triangles (t, 3, 3) beyond the model's that no camera sees through."""
        opaque = ("land", "assumed ground", "behind a face")
        return np.concatenate([self.land[:0], *(s.added_surface for s in self.sweeps if s.kind in opaque)])

    @property
    def notes(self) -> tuple[str, ...]:
        """What was taken for solid, for the operator."""
        kinds = {sweep.kind for sweep in self.sweeps}
        return tuple(
            f"Taken for solid: all that is {place}.{_ADVICE.get(kind, '')}"
            for kind, place in PLACES.items()
            if kind in kinds
        )


def find_solids(mission: Mission, structure: Structure, mesh: TriangleTree) -> Solids:
    safety, pads = mission.safety, np.array([drone.pad for drone in mission.fleet], np.float64)
    terrain = structure.faces_of(lambda part: part.key == "terrain")
    one_sided = structure.faces_of(lambda part: part.one_sided)
    settled = structure.faces_of(lambda part: part.one_sided or part.box or part.scanned)
    terrain &= ~structure.faces_of(lambda part: part.on_ground)  # a cloud's ground stands for its skin
    sheets = Sheets(structure, mesh, ~terrain & ~settled)
    verdicts, triangles = judge(sheets, pads, safety), sheets.triangles
    land_faces = np.concatenate([np.flatnonzero(terrain & ~sheets.walls), verdicts.land])
    land = triangles[land_faces]

    typed_obstacles = structure.faces_of(lambda part: part.box and part.key != "structure")
    may_stand = ~np.isin(sheets.body, sheets.body[land_faces]) & ~typed_obstacles & ~one_sided
    may_stand &= ~structure.faces_of(lambda part: part.on_ground)
    scanned = structure.scanned_ground
    floorless = [faces for faces, floor in verdicts.rooms if floor == -np.inf]
    ground = assume_ground(sheets, np.concatenate([land, scanned]), floorless, may_stand, pads)
    level = (_tops(ground) <= min(SITE_LEVEL, safety.min_altitude - 0.01)).all()
    ground = ground[(_tops(ground) > safety.min_altitude - safety.clearance) & ~level]

    bottom = min(safety.min_altitude, mesh.bounds[0, 2], pads[:, 2].min()) - 2 * safety.clearance
    sweeps = [
        Sweep("land", land[_tops(land) > safety.min_altitude - 0.01], DOWN, -bottom),
        Sweep("land", scanned[_tops(scanned) > safety.min_altitude - 0.01], DOWN, -bottom, modelled=False),
        Sweep("assumed ground", ground, DOWN, -bottom, modelled=False),
        Sweep("open sheet", triangles[verdicts.in_doubt], DOWN, -bottom),
    ]
    by_floor = defaultdict(list)
    for faces, floor in verdicts.rooms:
        by_floor[float(np.floor(floor)) if floor > safety.min_altitude else bottom].append(triangles[faces])
    sweeps += [
        Sweep("indoors", np.concatenate(roofs), DOWN, -floor, capped=floor > bottom)
        for floor, roofs in by_floor.items()
    ]
    sweeps += _behind_faces(mission, structure, pads, bottom)
    flown_by = [
        s for s in sweeps if len(s.faces) and s.faces[:, :, 2].max() > safety.min_altitude - safety.clearance
    ]
    return Solids(tuple(flown_by), np.concatenate([land, scanned]))


def _tops(triangles: Floats) -> Floats:
    return np.asarray(triangles[:, :, 2].max(axis=1))


def _behind_faces(mission: Mission, structure: Structure, pads: Floats, bottom: float) -> list[Sweep]:
    sweeps, depth = [], float(np.ptp(structure.vertices, axis=0).sum()) + FAR
    for part in (part for part in structure.parts if part.one_sided):
        faces = structure.vertices[structure.faces[part.faces.start : part.faces.stop - part.buried]]
        sweep = behind(faces, pads, depth, part.scanned)
        if sweep is None:
            problem = "the pads are not all on one side of this surface"
            raise mission.error(f"{part.key}.one_sided", problem, "Put them in front of it.")
        sweeps.append(sweep)
        if sweep.direction @ UP == 0:  # the rock behind a face stands on more rock
            top = sweep.added_surface[np.abs(face_vectors(sweep.added_surface)[:, 2]) > 1e-6]
            sweeps.append(Sweep("behind a face", top, DOWN, -bottom, modelled=False))
    return sweeps
