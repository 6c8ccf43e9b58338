"""What is to be photographed, and what will not be."""

from dataclasses import dataclass

from planner.types import Vec3


@dataclass(frozen=True, slots=True)
class Viewpoint:
    """One photo. Everywhere else it goes by its index in `Survey.viewpoints`."""

    position: Vec3
    yaw: float  # degrees clockwise from north, 0 to 360
    pitch: float  # degrees: 0 level, -90 down
    distance: float | None = None  # metres to the surface, for blur; None for the mission's stand-off


@dataclass(frozen=True, slots=True)
class LeftOut:
    """A wanted viewpoint that will not be flown."""

    position: Vec3
    reason: str


@dataclass(frozen=True, slots=True)
class Gap:
    """A patch of outside surface that no photo shows."""

    centre: Vec3
    area: float  # square metres
    reason: str
    points: tuple[Vec3, ...]  # some samples of the patch, for drawing


@dataclass(frozen=True, slots=True)
class Coverage:
    share: float  # of the outside surface, 0 to 1
    outside_area: float  # square metres
    gaps: tuple[Gap, ...]


@dataclass(frozen=True)
class Survey:
    viewpoints: tuple[Viewpoint, ...]  # every one can be reached safely
    left_out: tuple[LeftOut, ...] = ()
    coverage: Coverage | None = None  # None unless the viewpoints come from a camera
