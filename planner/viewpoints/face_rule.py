"""The paper's rule: halve the faces until they are small, then look at each along its normal."""

import numpy as np

from planner.airspace.airspace import Airspace
from planner.domain.mission import Mission
from planner.domain.structure import Structure
from planner.domain.survey import LeftOut
from planner.geometry.shapes import face_vectors, in_box, unit
from planner.types import Floats, vec3
from planner.viewpoints.faces import areas, halved, inspected_triangles, region_box, touching
from planner.viewpoints.lens import Lens
from planner.viewpoints.moves import left_out_at, stand_cameras
from planner.viewpoints.poses import angles_of
from planner.viewpoints.proposal import Proposal, nothing_to_inspect, refuse_too_many
from planner.viewpoints.scene import Scene

HIDDEN_FACE = "its face is inside the structure or against the ground"


def face_views(mission: Mission, structure: Structure, airspace: Airspace, largest: float) -> Proposal:
    """One view of each outside side of each face of at most `largest` square metres."""
    box = region_box(mission)
    faces = _fine_faces(mission, inspected_triangles(mission, structure), largest)
    centres, normals = faces.mean(axis=1), unit(face_vectors(faces))
    wanted = np.flatnonzero(in_box(centres, box))
    if len(wanted) == 0:
        raise nothing_to_inspect(mission, structure)

    scene = Scene(structure, airspace, centres[wanted])
    points, sides = np.tile(centres[wanted], (2, 1)), np.vstack([normals[wanted], -normals[wanted]])
    outside = scene.faces_outside(points, sides)
    aims = np.column_stack([points, *angles_of(-sides)])[outside]
    poses, placed = stand_cameras(aims, aims[:, :3], Lens.of(mission), scene)
    hidden = centres[wanted[~outside.reshape(2, -1).any(axis=0)]]
    left_out = left_out_at(aims[~placed], Lens.of(mission), scene)
    left_out += [LeftOut(vec3(centre), HIDDEN_FACE) for centre in hidden]
    return Proposal(poses[placed], left_out, scene.roadmap.open_nodes)


def _fine_faces(mission: Mission, triangles: Floats, largest: float) -> Floats:
    def halvings(faces: Floats) -> Floats:
        return np.ceil(np.log2(np.maximum(areas(faces) / largest, 1)) - 1e-9)

    box, fine = region_box(mission), [triangles[:0]]
    while len(triangles):
        within = in_box(triangles.reshape(-1, 3), box).reshape(-1, 3).all(axis=1)
        count = sum(map(len, fine)) + float((2 ** halvings(triangles[within])).sum())
        cure = "Raise `max_face_area`, use `overlap` on a model with many small faces"
        refuse_too_many(mission, count, "max_face_area", cure)
        small = halvings(triangles) <= 0
        fine.append(triangles[small])
        triangles = touching(halved(triangles[~small]), box)
    return np.concatenate(fine)
