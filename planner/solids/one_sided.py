"""The solid behind a surface that the mission calls `one_sided`."""

import numpy as np

from planner.geometry.shapes import UP, face_vectors, lengths, unit
from planner.solids.sweep import Sweep
from planner.types import Floats

_LYING = 0.8  # cosine: a surface that slopes less than about 37 degrees has its solid straight under it
_UPRIGHT = 0.5  # cosine
_HEADROOM = 3.0  # metres above the pads from which such a surface is a ceiling instead


def behind(faces: Floats, pads: Floats, depth: float, scanned: bool = False) -> Sweep | None:
    """None if the pads see the surface edge-on, or from both sides."""
    steep = np.abs(unit(face_vectors(faces))[:, 2]) < _UPRIGHT
    if scanned and steep.any():  # a scan of a face also shows the ground before it, which is solid already
        faces = faces[steep]
    vectors, centres = face_vectors(faces), faces.mean(axis=1)
    areas = lengths(vectors)
    # The way that most of the surface faces, whatever its winding.
    normal = np.linalg.eigh(unit(vectors).T @ vectors)[1][:, -1]
    sides = (pads - areas @ centres / max(areas.sum(), 1e-12)) @ normal
    if abs(normal[2]) > _LYING:
        direction = UP if pads[:, 2].max() < faces[:, :, 2].min() - _HEADROOM else -UP
    elif (sides > 0).all() or (sides < 0).all():
        direction = unit(-np.sign(sides[0]) * normal * (1, 1, 0))
    else:
        return None
    return Sweep("behind a face", faces, direction, float((faces @ direction).max()) + depth, capped=True)
