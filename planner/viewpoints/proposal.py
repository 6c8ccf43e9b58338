"""What each rule for placing viewpoints hands back, and the errors that the rules share."""

from collections.abc import Callable
from dataclasses import dataclass

from planner.domain.mission import Mission
from planner.domain.structure import Structure
from planner.domain.survey import Coverage, LeftOut
from planner.errors import InputError
from planner.limits import MAX_VIEWPOINTS
from planner.types import Floats


@dataclass(frozen=True)
class Proposal:
    poses: Floats  # (n, 5); the roadmap has the last word on which can be flown to
    left_out: list[LeftOut]
    nodes: Floats | None = None  # free-space nodes (m, 3) for the roadmap, if the rule has found some
    coverage: Callable[[Floats], Coverage] | None = None  # of the poses that will be flown


def refuse_too_many(mission: Mission, count: float, key: str, cure: str) -> None:
    if count > MAX_VIEWPOINTS:
        problem = f"this needs about {count:,.0f} photos, and a mission may have {MAX_VIEWPOINTS:,}"
        raise mission.error(f"inspection.{key}", problem, f"{cure}, or inspect one `region` at a time.")


def nothing_to_inspect(mission: Mission, structure: Structure) -> InputError:
    if mission.inspection.region is None:
        return mission.error("structure", "the model has no surface", "Export it as a mesh of faces.")
    corners = structure.vertices[structure.faces[: structure.inspected_faces]].reshape(-1, 3)
    low, high = corners.min(axis=0).round(1).tolist(), corners.max(axis=0).round(1).tolist()
    cure = f"In the site frame the structure reaches from {low} to {high}."
    return mission.error("inspection.region", "no part of the structure lies in the region", cure)
