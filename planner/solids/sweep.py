"""A solid as the space that some faces sweep out."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from planner.geometry.shapes import UP, face_vectors, lengths, row_labels, split_quads
from planner.types import Floats

Kind = Literal["land", "assumed ground", "open sheet", "indoors", "behind a face"]

WELD = 0.01  # metres between corners that count as one
DOWN = -UP


@dataclass(frozen=True, eq=False)
class Sweep:
    """All that lies behind `faces` along `direction`, up to the plane where position · direction = `end`."""

    kind: Kind
    faces: Floats  # (f, 3, 3)
    direction: Floats  # (3,), a unit vector
    end: float
    modelled: bool = True  # the faces are the model's own
    capped: bool = False  # the end plane can be flown to

    @cached_property
    def added_surface(self) -> Floats:
        """The triangles (t, 3, 3) that close the solid, beyond those in the model."""
        rim = outline(self.faces, self.direction)
        rim = rim[(rim @ self.direction).min(axis=1) < self.end]
        walls = split_quads(np.concatenate([rim, self._at_end(rim[:, ::-1])], axis=1))
        none = self.faces[:0]
        return np.concatenate(
            [walls, none if self.modelled else self.faces, self._at_end(self.faces) if self.capped else none]
        )

    def _at_end(self, points: Floats) -> Floats:
        moved: Floats = points + np.maximum(self.end - points @ self.direction, 0)[..., None] * self.direction
        return moved


def outline(faces: Floats, direction: Floats) -> Floats:
    """The edges (e, 2, 3) that bound `faces` as seen along `direction`, with the faces on their left."""
    vectors = face_vectors(faces)
    facing = vectors @ direction
    faces = np.where((facing > 0)[:, None, None], faces[:, ::-1], faces)
    faces = faces[np.abs(facing) > 1e-9 * lengths(vectors)]
    corners = row_labels(np.round(faces.reshape(-1, 3) / WELD)).reshape(-1, 3)
    starts, ends, count = corners.ravel(), np.roll(corners, -1, axis=1).ravel(), corners.size
    # An inner edge is walked both ways. Doubled faces and folds walk theirs the same way twice.
    keys, first = np.unique(starts * count + ends, return_index=True)
    first = first[~np.isin(ends[first] * count + starts[first], keys)]
    return np.stack([faces[first // 3, first % 3], faces[first // 3, (first + 1) % 3]], axis=1)
