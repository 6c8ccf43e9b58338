"""From a structure to the photos that will be taken, by whichever rule the mission names."""

from collections import Counter

from planner.airspace.airspace import Airspace
from planner.airspace.roadmap import Roadmap
from planner.domain.mission import Mission
from planner.domain.structure import Structure
from planner.domain.survey import LeftOut, Survey, Viewpoint
from planner.errors import InfeasibleError
from planner.types import Progress, quiet, vec3
from planner.viewpoints.camera_rule import camera_views
from planner.viewpoints.face_rule import face_views
from planner.viewpoints.points_rule import listed_views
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
    viewpoints = tuple(Viewpoint((x, y, z), yaw, pitch) for x, y, z, yaw, pitch in flown.tolist())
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


def _no_viewpoints(left_out: tuple[LeftOut, ...]) -> InfeasibleError:
    counts = Counter(viewpoint.reason for viewpoint in left_out).most_common()
    why = "; ".join(f"{count:,} left out: {reason}" for reason, count in counts)
    return InfeasibleError(
        f"No photo can be taken safely ({why or 'no safe position sees the surface'}). "
        "Check that the model, the region and any points share the site frame, or relax the limit named."
    )
