"""Viewpoints that the operator lists in a file. They are never moved."""

from functools import partial
from pathlib import Path

import numpy as np

from planner.airspace.airspace import Airspace
from planner.domain.mission import Mission
from planner.domain.structure import Structure
from planner.domain.survey import LeftOut
from planner.geometry.shapes import UP, in_box
from planner.geometry.sight import Sight
from planner.geometry.triangle_tree import TriangleTree
from planner.inputs.points_file import read_points
from planner.inputs.waypoints.stops import Levels
from planner.types import Floats, vec3
from planner.viewpoints.faces import region_box
from planner.viewpoints.poses import angles_of, make_poses
from planner.viewpoints.proposal import Proposal


def listed_views(mission: Mission, structure: Structure, airspace: Airspace, path: Path) -> Proposal:
    """An angle that the file leaves out faces the nearest surface of the structure, obstacles aside."""
    ground = partial(_ground_at, airspace.solids.land)
    points = read_points(path, mission.site, Levels(mission.fleet[0].pad[2], mission.safety.ceiling, ground))
    positions, given = points[:, :3], points[:, 3:]
    surface = airspace.mesh
    if structure.inspected_faces < len(structure.faces):
        surface = TriangleTree(structure.vertices[structure.faces[: structure.inspected_faces]])
    _, nearest = surface.nearest(positions)
    yaw, pitch = np.where(np.isnan(given), np.column_stack(angles_of(nearest - positions)), given).T

    low, high = limits = mission.inspection.pitch_limits
    box = region_box(mission)
    elsewhere = ~(in_box(positions, box) | in_box(nearest, box))
    too_steep = ~elsewhere & ((given[:, 1] < low) | (given[:, 1] > high))
    left_out = [LeftOut(vec3(at), "outside the region") for at in positions[elsewhere]]
    reason = f"its pitch is beyond the gimbal's pitch_limits ({low:g} to {high:g} degrees)"
    left_out += [LeftOut(vec3(at), reason) for at in positions[too_steep]]
    return Proposal(make_poses(positions, yaw, pitch, limits)[~(elsewhere | too_steep)], left_out)


def _ground_at(land: Floats, places: Floats) -> Floats:
    """The z (n,) of `land` (l, 3, 3) at `places` (n, 3); not finite where there is none."""
    if not len(land):
        return np.full(len(places), np.nan)
    sky = float(land[:, :, 2].max()) + 1
    return sky - Sight(land).first_hits(places * (1, 1, 0) + sky * UP, -UP)[0]
