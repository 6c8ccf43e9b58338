"""From a structure to the photos that will be taken, by whichever rule the mission names."""

from collections import Counter

import numpy as np

from planner.airspace.airspace import Airspace
from planner.airspace.roadmap import Roadmap
from planner.domain.mission import Mission
from planner.domain.structure import Structure
from planner.domain.survey import LeftOut, Survey, Viewpoint
from planner.errors import InfeasibleError
from planner.geometry.sight import Sight
from planner.types import Floats, Progress, quiet, vec3
from planner.viewpoints.camera_rule import camera_views
from planner.viewpoints.face_rule import face_views
from planner.viewpoints.patches import RELIEF
from planner.viewpoints.points_rule import listed_views
from planner.viewpoints.poses import camera_axes
from planner.viewpoints.proposal import Proposal
from planner.viewpoints.scene import NO_WAY


def make_survey(
    mission: Mission, structure: Structure, airspace: Airspace, progress: Progress = quiet
) -> tuple[Survey, Roadmap]:
    """The survey, and a roadmap whose points are its viewpoints. Every one can be reached."""
    proposal = _propose(mission, structure, airspace, progress)
    progress(f"Finding safe ways between {len(proposal.poses):,} viewpoints")
    roadmap = Roadmap(airspace, proposal.poses[:, :3], proposal.nodes)
    flown, lost = proposal.poses[roadmap.reachable], proposal.poses[~roadmap.reachable, :3]
    reasons = zip(lost, airspace.objections(lost), strict=True)
    left_out = (*proposal.left_out, *(LeftOut(vec3(at), reason or NO_WAY) for at, reason in reasons))
    if len(flown) == 0:
        raise _no_viewpoints(left_out)
    poses = zip(flown.tolist(), _distances(mission, structure, airspace, flown), strict=True)
    viewpoints = tuple(Viewpoint((x, y, z), yaw, pitch, far) for (x, y, z, yaw, pitch), far in poses)
    coverage = proposal.coverage(flown) if proposal.coverage else None
    return Survey(viewpoints, left_out, coverage), roadmap.only_reachable()


def _propose(mission: Mission, structure: Structure, airspace: Airspace, progress: Progress) -> Proposal:
    inspection = mission.inspection
    if inspection.points is not None:
        return listed_views(mission, structure, airspace, inspection.points)
    if inspection.max_face_area is not None:
        progress("Placing a viewpoint before each face")
        return face_views(mission, structure, airspace, inspection.max_face_area)
    return camera_views(mission, structure, airspace, progress)


def _distances(
    mission: Mission, structure: Structure, airspace: Airspace, poses: Floats
) -> list[float | None]:
    """To the middle of each picture, where blur matters and the stand-off does not tell."""
    if mission.inspection.capture != "moving":
        return [None] * len(poses)
    sight = Sight(structure.vertices[structure.faces])
    metres = sight.first_hits(poses[:, :3], camera_axes(poses[:, 3], poses[:, 4])[:, 0])[0]
    if (stand_off := mission.inspection.stand_off) is None:
        metres = np.where(np.isfinite(metres), metres, airspace.distance(poses[:, :3]))
    # A wall's ledges do not slow its pass.
    limit = np.inf if stand_off is None else (1 - RELIEF) * stand_off - 0.01
    return [round(each, 2) if each < limit else None for each in metres.tolist()]


def _no_viewpoints(left_out: tuple[LeftOut, ...]) -> InfeasibleError:
    counts = Counter(viewpoint.reason for viewpoint in left_out).most_common()
    why = "; ".join(f"{count:,} left out: {reason}" for reason, count in counts)
    return InfeasibleError(
        f"No photo can be taken safely ({why or 'no safe position sees the surface'}). "
        "Check that the model, the region and any points share the site frame, or relax the limit named."
    )
