"""The obstacle mesh, as placed in the site frame."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planner.types import Bools, Floats, Ints


@dataclass(frozen=True, slots=True)
class Part:
    """The faces that came from one model of the mission file."""

    key: str  # `structure`, `obstacles.N` or `terrain`
    faces: range
    one_sided: bool = False
    box: bool = False  # typed as a box, so it is exactly what the operator meant


@dataclass(frozen=True, eq=False)
class Structure:
    """A triangle soup: it need not be closed, and its winding means nothing."""

    vertices: Floats  # (v, 3)
    faces: Ints  # (f, 3)
    inspected_faces: int  # the first so many faces are to be photographed; the rest are only obstacles
    notes: tuple[str, ...] = ()  # what the operator should know, such as parts that could not be read
    parts: tuple[Part, ...] = ()
    misplacement: float | None = None  # metres at worst, by the control points; None if they do not tell

    def faces_of(self, wanted: Callable[[Part], bool]) -> Bools:
        """Which faces (f,) belong to the wanted parts."""
        chosen = np.zeros(len(self.faces), np.bool_)
        for part in filter(wanted, self.parts):
            chosen[part.faces.start : part.faces.stop] = True
        return chosen
