"""What a photo shows."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from planner.domain.mission import Mission
from planner.geometry.shapes import dot, lengths
from planner.geometry.sight import Sight
from planner.types import Bools, Floats
from planner.viewpoints.poses import camera_axes
from planner.viewpoints.samples import Samples
from planner.viewpoints.scene import GRAZING
from planner.wind import steepest_pitch

FARTHEST = 2.0  # stand-off distances; from further, too little detail is left
HEAD_ON = 0.5  # cosine: within 60 degrees
PAIRS_AT_ONCE = 400_000
PASSES = 3
STEEPEST_MOVING = -80.0  # degrees: a drone leans back to brake, and most gimbals end at -90


@dataclass(frozen=True)
class Frame:
    """What counts as shown."""

    tangents: tuple[float, float]  # of half the angle across, and down
    reach: float  # metres
    cosine: float  # least, between the surface's normal and the line to the camera


@dataclass(frozen=True)
class Lens:
    distance: float  # metres from camera to surface
    overlap: tuple[float, float]  # across, and down
    pitch_limits: tuple[float, float]
    frame: Frame
    moving: bool = False  # photos are taken without stopping

    @classmethod
    def of(cls, mission: Mission) -> Self:
        inspection = mission.inspection
        assert inspection.stand_off is not None, "the mission file's checks require it"
        across, down = np.tan(np.radians(inspection.field_of_view) / 2).tolist()
        frame = Frame((across, down), FARTHEST * inspection.stand_off, GRAZING)
        moving = inspection.capture == "moving"
        lowest, highest = inspection.pitch_limits
        lowest = max(steepest_pitch(lowest, mission.planning.wind), STEEPEST_MOVING if moving else lowest)
        distance = max(inspection.stand_off, mission.safety.clearance + 0.01)
        return cls(
            distance, inspection.overlaps or (0.0, 0.0), (min(lowest, highest), highest), frame, moving
        )

    @property
    def footprint(self) -> Floats:
        """Metres across and down that a head-on photo shows. A very wide lens loses its rim to distance."""
        tangents = np.array(self.frame.tangents)
        rim = 0.95 * np.sqrt(FARTHEST**2 - 1) / np.hypot(*tangents)
        footprint: Floats = 2 * self.distance * tangents * min(1.0, rim)
        return footprint

    @property
    def steps(self) -> Floats:
        """Metres across and down from one photo to the next."""
        return np.multiply(self.footprint, np.subtract(1, self.overlap), dtype=np.float64)

    @property
    def new_area(self) -> float:
        """Square metres that each photo adds on a flat face."""
        return float(self.steps.prod())

    @property
    def core(self) -> Frame:
        """The middle of the picture, seen well. Photos whose cores meet have the wanted overlap."""
        across, down = (self.steps / (2 * self.distance)).tolist()
        return Frame(
            (across, down),
            min(self.frame.reach, 1.3 * self.distance * np.hypot(1, np.hypot(across, down))),
            HEAD_ON,
        )


def shown(poses: Floats, samples: Samples, frame: Frame, sight: Sight) -> csr_array:
    """A table (poses, samples) of what each photo shows: framed, near, not grazed and not hidden."""
    tree, axes = KDTree(samples.points, balanced_tree=False), camera_axes(poses[:, 3], poses[:, 4])
    # The smallest ball around the cone of view.
    spread = np.arctan(np.hypot(*frame.tangents))
    ahead = frame.reach * (np.cos(spread) if spread > np.pi / 4 else 0.5 / np.cos(spread))
    radius = frame.reach * np.sin(spread) if spread > np.pi / 4 else ahead
    centres = poses[:, :3] + ahead * axes[:, 0]

    photos, points = [np.empty(0, np.int32)], [np.empty(0, np.int32)]
    first, batch = 0, 16
    while first < len(poses) and len(samples):
        near = KDTree(centres[first : first + batch]).sparse_distance_matrix(
            tree, radius, output_type="ndarray"
        )
        photo, point = near["i"] + first, near["j"]
        first += batch
        batch = int(np.clip(batch * PAIRS_AT_ONCE / (len(near) + 1), 1, 2 * batch))
        rays = samples.points.take(point, axis=0) - poses[:, :3].take(photo, axis=0)
        depth, across, down = np.einsum("nij,nj->in", axes.take(photo, axis=0), rays)
        reach = lengths(rays)
        good = (np.abs(across) <= frame.tangents[0] * depth) & (np.abs(down) <= frame.tangents[1] * depth)
        good &= (reach <= frame.reach) & (
            -dot(rays, samples.normals.take(point, axis=0)) > frame.cosine * reach
        )
        photo, point = photo[good], point[good]
        good = sight.sees(samples.points[point], samples.normals[point], poses[photo, :3])
        photos.append(photo[good].astype(np.int32))
        points.append(point[good].astype(np.int32))
    rows, columns = np.concatenate(photos), np.concatenate(points)
    return csr_array((np.ones(len(rows), np.bool_), (rows, columns)), shape=(len(poses), len(samples)))


def shown_by_any(poses: Floats, samples: Samples, frame: Frame, sight: Sight) -> Bools:
    """Which samples are in some photo."""
    seen = np.zeros(len(samples), np.bool_)
    for part in range(PASSES):  # what one pass shows needs no rays in the next
        unseen = np.flatnonzero(~seen)
        seen[unseen[shown(poses[part::PASSES], samples[unseen], frame, sight).indices]] = True
    return seen
