"""How much of the outside surface the photos show, and why not the rest."""

import numpy as np
from scipy.spatial import KDTree

from planner.domain.survey import Coverage, Gap
from planner.geometry.shapes import dot, lengths, members, nearby_groups
from planner.types import Floats, vec3
from planner.viewpoints.lens import Lens, shown_by_any
from planner.viewpoints.pose_search import OUTWARD, first_to_stand, open_lines, search_poses, within_gimbal
from planner.viewpoints.samples import Samples
from planner.viewpoints.scene import Scene

MOST_EXPLAINED = 2500  # samples searched for their reason; the rest take their nearest one's
MOST_DRAWN = 40  # points kept for each gap

TOO_SMALL = "scraps between the photos, each too small for one of its own"
GIMBAL = "no safe position sees it within the gimbal's pitch limits"
ENCLOSED = "no safe position sees it: the space before it is too narrow for the clearance"


def measure_coverage(poses: Floats, samples: Samples, lens: Lens, scene: Scene) -> Coverage:
    """`samples` must be other ones than the poses were chosen for, or the figure would flatter them."""
    if len(samples) == 0:
        return Coverage(0.0, 0.0, ())
    missed = samples[~shown_by_any(poses, samples, lens.frame, scene.sight)]
    gaps = []
    if len(missed):
        explained = missed[np.arange(0, len(missed), 1 + len(missed) // MOST_EXPLAINED)]
        reasons, reason_of = np.unique(_reasons(explained, lens, scene), return_inverse=True)
        nearest = KDTree(_place_and_side(explained)).query(_place_and_side(missed))[1]
        cell = max(lens.distance / 3, 2 * np.sqrt(samples.area))
        for alike in members(reason_of[nearest]):
            reason = str(reasons[reason_of[nearest[alike[0]]]])
            gaps += [_gap(missed[alike[part]], reason) for part in nearby_groups(missed.points[alike], cell)]
    gaps.sort(key=lambda gap: -gap.area)
    return Coverage(1 - len(missed) / len(samples), len(samples) * samples.area, tuple(gaps))


def _place_and_side(samples: Samples) -> Floats:
    return np.hstack([samples.points, samples.normals])


def _gap(samples: Samples, reason: str) -> Gap:
    points = samples.points
    centre = points[lengths(points - points.mean(axis=0)).argmin()]
    drawn = points[:: -(-len(points) // MOST_DRAWN)].round(2)
    return Gap(
        vec3(centre.round(2)), len(points) * samples.area, reason, tuple(vec3(point) for point in drawn)
    )


def _reasons(missed: Samples, lens: Lens, scene: Scene) -> list[str]:
    reasons = np.full(len(missed), ENCLOSED, object)
    _, visible = search_poses(missed, lens, scene, 0.0, 0.0, np.random.default_rng(0))
    reasons[visible] = TOO_SMALL

    rest = np.flatnonzero(~visible)
    target, _, _, positions = open_lines(missed[rest], ~within_gimbal(lens), lens, scene)
    by_gimbal = rest[target[first_to_stand(target, positions, 0.0, scene)]]
    reasons[by_gimbal] = GIMBAL

    # Of the places that see it and clear the structure, the most head-on says which other rule is in the way.
    rest = np.setdiff1d(rest, by_gimbal)
    target, line, scale, positions = open_lines(missed[rest], within_gimbal(lens), lens, scene)
    order = np.lexsort((scale, -dot(missed.normals[rest[target]], OUTWARD[line]), target))
    mesh, clearance = scene.airspace.mesh, scene.airspace.safety.clearance
    roomy = mesh.gaps(positions, positions, clearance, clearance + 1e-3) >= clearance
    order = order[(roomy & (positions[:, 2] > mesh.bounds[0, 2]))[order]]
    best = order[np.unique(target[order], return_index=True)[1]]
    for index, reason in zip(rest[target[best]], scene.reasons(positions[best]), strict=True):
        reasons[index] = f"no safe position sees it: the camera would be {reason}"
    return list(reasons)
