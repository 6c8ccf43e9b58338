"""Ground that is modelled as a sheet. The space under it looks free, and must be walled off."""

import numpy as np

from planner.geometry.shapes import UP, face_vectors, lengths, linked_groups, row_labels, split_quads
from planner.geometry.triangle_tree import TriangleTree
from planner.types import Bools, Floats

GENTLE = 0.6  # cosine of the steepest slope that counts as ground, about 53 degrees
WELD = 0.01  # metres
NEAR = 0.5  # metres from a pad, or from the model's lowest point, that ground must come
LEAST_SHARE = 0.25  # of the model's plan that ground must cover, if no pad stands on it
PROBES = 100
PROBE_LIFT = 0.1  # metres; steps past doubled faces


def ground_faces(triangles: Floats, mesh: TriangleTree, pads: Floats) -> Floats:
    """The faces (g, 3, 3) of every connected, gentle sheet that has sky above it and nothing below.

    A roof is not one: no pad stands on it and it does not reach down to the model's base.
    Nor is a bridge deck, which has an underside.
    """
    vectors = face_vectors(triangles)
    gentle = np.abs(vectors[:, 2]) > GENTLE * lengths(vectors)
    faces, plan_areas = triangles[gentle], np.abs(vectors[gentle, 2])
    if len(faces) == 0:
        return faces
    corners = row_labels(np.round(faces.reshape(-1, 3) / WELD)).reshape(-1, 3)
    sheet = linked_groups(corners.max() + 1, np.vstack([corners[:, :2], corners[:, 1:]]))[corners[:, 0]]

    low = np.unique(sheet[faces[:, :, 2].min(axis=1) < mesh.bounds[0, 2] + NEAR])
    wide = np.bincount(sheet, plan_areas)[low] > LEAST_SHARE * np.ptp(mesh.bounds, axis=0)[:2].prod()
    candidates = set(low[wide].tolist())
    distance, underfoot = mesh.nearest(pads)
    lows, highs = faces.min(axis=1) - WELD, faces.max(axis=1) + WELD
    for point in underfoot[distance < NEAR]:
        candidates.update(sheet[((lows <= point) & (point <= highs)).all(axis=1)].tolist())
    ground = [k for k in candidates if _lies_open(faces[sheet == k], plan_areas[sheet == k], mesh)]
    return faces[np.isin(sheet, ground)]


def skirt(ground: Floats, floor: float) -> Floats:
    """Walls (w, 3, 3) from the rim of the `ground` faces down to the height `floor`."""
    edges = ground[:, [[0, 1], [1, 2], [2, 0]]]
    corners = row_labels(np.round(ground.reshape(-1, 3) / WELD)).reshape(-1, 3)
    distinct = np.unique(row_labels(np.sort(corners, axis=1)), return_index=True)[1]  # doubled faces are one
    ends = np.sort(corners[distinct][:, [[0, 1], [1, 2], [2, 0]]], axis=2).reshape(-1, 2)
    labels = row_labels(ends)
    rim = edges[distinct].reshape(-1, 2, 3)[np.bincount(labels)[labels] == 1]
    rim = rim[rim[:, :, 2].max(axis=1) > floor + WELD]
    foot = rim[:, ::-1].copy()
    foot[:, :, 2] = np.minimum(foot[:, :, 2], floor)
    return split_quads(np.concatenate([rim, foot], axis=1))


def _lies_open(faces: Floats, areas: Floats, mesh: TriangleTree) -> bool:
    totals = np.cumsum(areas)
    picked = faces[np.searchsorted(totals, (np.arange(PROBES) + 0.5) / PROBES * totals[-1])]
    probes = (np.random.default_rng(0).dirichlet((1, 1, 1), PROBES)[:, :, None] * picked).sum(axis=1)
    height = np.ptp(mesh.bounds[:, 2]) + 1

    def open_towards(direction: Floats) -> Bools:
        return mesh.gaps(probes + PROBE_LIFT * direction, probes + height * direction, 1e-3, 2e-3) >= 1e-3

    return bool(open_towards(-UP).mean() > 0.7 and open_towards(UP).mean() > 0.3)
