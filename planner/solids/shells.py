"""Tells a tower that is drawn as a bare tube, as cooling towers and chimneys are, from a hill or a pit."""

import numpy as np

from planner.geometry.shapes import UP, face_vectors, lengths
from planner.solids.sheets import LEVEL, THIN, Sheets
from planner.types import Bools, Floats

_ON_THE_GROUND = 0.5  # metres between its foot and the pads' level
_STEEP = 0.7  # cosine: about 45 degrees
_NEARLY_ALL = 0.95


def standing_shells(sheets: Sheets, alone: Bools, pads: Floats) -> Bools:
    """The sheets of each steep ring that stands at the pads' level, beside them, and leans out somewhere.

    A hill never leans out all round a hollow, and a pit goes below its pads or has them inside.
    """
    shells = np.zeros(sheets.count, np.bool_)
    for body in np.unique(sheets.body_of_sheet[alone]).tolist():
        if np.abs(pads[:, 2] - sheets.bottoms[body]).max() > _ON_THE_GROUND:
            continue
        own = sheets.body[sheets.probe_faces] == body
        vectors = face_vectors(sheets.triangles[sheets.probe_faces[own]])
        if (np.abs(vectors[:, 2]) < _STEEP * lengths(vectors)).mean() < _NEARLY_ALL:
            continue
        above, below = (_ringed(sheets, sheets.probe_points[own] + step * UP, body) for step in (THIN, -THIN))
        beside_pads = not _ringed(sheets, pads + 2 * _ON_THE_GROUND * UP, body, share=0.5).any()
        if beside_pads and (above | below).mean() >= _NEARLY_ALL and (above & ~below).any():
            shells |= sheets.body_of_sheet == body
    return shells


def _ringed(sheets: Sheets, points: Floats, body: int, share: float = 1.0) -> Bools:
    """Whether at least that share of the level lines from each point end on the body."""
    hits = np.array([sheets.sight.first_hits(points, direction)[1] for direction in LEVEL])
    return np.asarray(((hits >= 0) & (sheets.body[hits] == body)).mean(axis=0) >= share)
