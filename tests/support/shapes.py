"""Small structures as triangles (f, 3, 3), and distances to them by another library."""

import itertools

import igl
import numpy as np
import trimesh

from planner.airspace.airspace import Airspace
from planner.domain.structure import Structure
from planner.viewpoints.selection import make_survey


def block(low, high):
    return np.array(trimesh.creation.box(bounds=[low, high]).triangles)


def sheet(*corners):
    return np.array(corners, float)[[[0, 1, 2], [0, 2, 3]]]


def courtyard(inner=7.0, height=12.0):
    """Four wings, 4 m deep, around a square yard that is open to the sky."""
    outer = inner + 4
    return np.concatenate([
        block((-outer, -outer, 0), (outer, -inner, height)),
        block((-outer, inner, 0), (outer, outer, height)),
        block((-outer, -inner, 0), (-inner, inner, height)),
        block((inner, -inner, 0), (outer, inner, height)),
    ])  # fmt: skip


def structure_of(*parts, obstacles=()):
    triangles = np.concatenate([*parts, *obstacles])
    faces = np.arange(3 * len(triangles)).reshape(-1, 3)
    return Structure(triangles.reshape(-1, 3), faces, sum(map(len, parts)))


def true_distance(structure, points):
    points = np.ascontiguousarray(points, float)
    return np.sqrt(igl.point_mesh_squared_distance(points, structure.vertices, structure.faces)[0])


def along(path, step=0.02):
    legs = itertools.pairwise(path)
    return np.vstack([np.linspace(a, b, 2 + int(np.linalg.norm(b - a) / step)) for a, b in legs])


def path_length(path):
    return np.linalg.norm(np.diff(path, axis=0), axis=1).sum()


def surveyed(mission, structure):
    """The survey, and its viewpoints as rows of x, y, z, yaw, pitch."""
    survey, roadmap = make_survey(mission, structure, Airspace(mission, structure))
    poses = np.array([[*view.position, view.yaw, view.pitch] for view in survey.viewpoints])
    assert roadmap.reachable.all()
    assert np.array_equal(roadmap.positions[: len(poses)], poses[:, :3])
    assert true_distance(structure, poses[:, :3]).min() >= mission.safety.clearance
    return survey, poses
