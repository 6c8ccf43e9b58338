"""The obstacle mesh, as placed in the site frame."""

from dataclasses import dataclass

from planner.types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Structure:
    """A triangle soup: it need not be closed, and its winding means nothing."""

    vertices: Floats  # (v, 3)
    faces: Ints  # (f, 3)
    inspected_faces: int  # the first so many faces are to be photographed; the rest are only obstacles
    notes: tuple[str, ...] = ()  # what the operator should know, such as parts that could not be read
