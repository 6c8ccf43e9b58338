"""The obstacle mesh, as placed in the site frame."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from planner.types import Bools, Floats, Ints


@dataclass(frozen=True, slots=True)
class Part:
    """The faces that came from one model of the mission file."""

    key: str  # `structure`, `obstacles.N` or `terrain`
    faces: range
    one_sided: bool = False
    box: bool = False  # typed as a box, so it is exactly what the operator meant
    scanned: bool = False  # the closed skin of a point cloud
    buried: int = 0  # so many of its last faces only close that skin from below
    on_ground: bool = False  # the cloud shows the ground, so its lowest point is no foot


@dataclass(frozen=True, eq=False)
class Structure:
    """A triangle soup: it need not be closed, and its winding means nothing."""

    vertices: Floats  # (v, 3)
    faces: Ints  # (f, 3)
    inspected_faces: int  # the first so many faces are to be photographed; the rest are only obstacles
    notes: tuple[str, ...] = ()  # what the operator should know, such as parts that could not be read
    parts: tuple[Part, ...] = ()
    misplacement: float | None = None  # metres at worst, by the control points; None if they do not tell
    scanned_ground: Floats = field(default_factory=lambda: np.empty((0, 3, 3)))  # just under clouds' skins

    def faces_of(self, wanted: Callable[[Part], bool]) -> Bools:
        """Which faces (f,) belong to the wanted parts."""
        chosen = np.zeros(len(self.faces), np.bool_)
        for part in filter(wanted, self.parts):
            chosen[part.faces.start : part.faces.stop] = True
        return chosen
