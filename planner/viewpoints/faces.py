"""The faces to be inspected, as arrays of triangles (f, 3, 3)."""

import numpy as np

from planner.domain.mission import Mission
from planner.domain.structure import Structure
from planner.geometry.shapes import face_vectors, in_box, lengths, row_labels
from planner.types import Floats

REGION_STEPS = 8  # faces that cross the region's border are cut to this fraction of its diagonal
SAME_FACE = 1e-4  # metres that the middle and the size of a face and its double may differ by
REGION_SLACK = 1e-6  # metres; a wall that lies in the region's border is inside it


def region_box(mission: Mission) -> Floats:
    """Low and high corner (2, 3) of what is to be inspected."""
    region = mission.inspection.region or ((-np.inf,) * 3, (np.inf,) * 3)
    return np.array([np.subtract(region[0], REGION_SLACK), np.add(region[1], REGION_SLACK)])


def inspected_triangles(mission: Mission, structure: Structure) -> Floats:
    """The structure's own faces that have an area and touch the region. Doubled faces come once."""
    triangles = touching(
        structure.vertices[structure.faces[: structure.inspected_faces]], region_box(mission)
    )
    sizes = areas(triangles)
    likeness = np.column_stack([triangles.sum(axis=1), np.sqrt(sizes)]) / SAME_FACE
    firsts = np.sort(np.unique(row_labels(np.round(likeness)), return_index=True)[1])
    return triangles[firsts[sizes[firsts] > 1e-12]]


def trimmed(triangles: Floats, box: Floats) -> Floats:
    """The same surface inside `box`, with little left outside it."""
    if not np.isfinite(box).all() or len(triangles) == 0:
        return triangles
    longest = lengths(box[1] - box[0]) / REGION_STEPS
    done = []
    while len(triangles):
        within = in_box(triangles.reshape(-1, 3), box).reshape(-1, 3).all(axis=1)
        settled = within | (_edges(triangles).max(axis=1) <= max(longest, 1.0))
        done.append(triangles[settled])
        triangles = touching(halved(triangles[~settled]), box)
    return np.concatenate(done)


def areas(triangles: Floats) -> Floats:
    return lengths(face_vectors(triangles))


def halved(triangles: Floats) -> Floats:
    """Each face cut in two across its longest edge."""
    order = (_edges(triangles).argmax(axis=1)[:, None] + np.arange(3)) % 3
    p, q, r = triangles[np.arange(len(triangles))[:, None], order].transpose(1, 0, 2)
    middle = (p + q) / 2
    return np.concatenate([np.stack([p, middle, r], axis=1), np.stack([middle, q, r], axis=1)])


def _edges(triangles: Floats) -> Floats:
    return lengths(triangles[:, [1, 2, 0]] - triangles)


def touching(triangles: Floats, box: Floats) -> Floats:
    if not np.isfinite(box).any():
        return triangles
    kept: Floats = triangles[
        ((triangles.max(axis=1) >= box[0]) & (triangles.min(axis=1) <= box[1])).all(axis=1)
    ]
    return kept
