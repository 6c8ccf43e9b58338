"""Stands a camera before each aim, moving it as little as it takes to be safe and to see."""

import itertools

import numpy as np

from planner.domain.survey import LeftOut
from planner.geometry.shapes import dot, lengths
from planner.types import Bools, Floats, vec3
from planner.viewpoints.lens import Lens
from planner.viewpoints.poses import camera_axes, make_poses
from planner.viewpoints.scene import GRAZING, Scene

# Each move is (share of the stand-off, degrees of yaw, degrees of pitch), the least harmful first.
# Stepping back keeps both the angles and the overlap.
MOVES = sorted(
    itertools.product((1, 1.15, 1.35, 0.85, 0.7), (0, -20, 20, -45, 45), (0, -15, 15, -30, 30, -50)),
    key=lambda move: abs(move[0] - 1) * (50 if move[0] > 1 else 120) + 1.2 * abs(move[1]) + abs(move[2]),
)
SLIDE = 0.25  # of the picture's height: how far a camera slides to get between the floor and the ceiling


def stand_cameras(aims: Floats, anchors: Floats, lens: Lens, scene: Scene) -> tuple[Floats, Bools]:
    """A pose (k, 5) for each of `aims` (k, 5) that sees its anchor (k, 3), and which found a safe place.

    An aim is a point of the surface with the angles that look straight at it.
    """
    safety = scene.airspace.safety
    normals = -camera_axes(aims[:, 3], aims[:, 4])[:, 0]
    poses, placed = np.zeros_like(aims), np.zeros(len(aims), np.bool_)
    for scale, turn, tilt in MOVES:
        todo = np.flatnonzero(~placed)
        if len(todo) == 0:
            break
        tried = _pose_before(aims[todo], lens, scale, turn, tilt)
        slide = SLIDE * lens.footprint[1]
        tried[:, 2] += np.clip(
            np.clip(tried[:, 2], safety.min_altitude, safety.ceiling) - tried[:, 2], -slide, slide
        )
        good = _faces(tried, anchors[todo], normals[todo], lens)
        good[good] = scene.sight.sees(anchors[todo[good]], normals[todo[good]], tried[good, :3])
        good[good] = scene.can_stand(tried[good, :3], spare_room(lens, scene))
        poses[todo[good]], placed[todo[good]] = tried[good], True
    return poses, placed


def left_out_at(aims: Floats, lens: Lens, scene: Scene) -> list[LeftOut]:
    """The viewpoints wanted for `aims` (k, 5) that found no safe place, each with what is in the way."""
    head_on = aims[:, :3] - lens.distance * camera_axes(aims[:, 3], aims[:, 4])[:, 0]
    too_steep = np.abs(np.clip(aims[:, 4], *lens.pitch_limits) - aims[:, 4]) > 1
    too_steep &= scene.roadmap.can_reach(head_on)
    return [
        LeftOut(vec3(position), "beyond the gimbal's pitch_limits" if steep else reason)
        for position, steep, reason in zip(head_on, too_steep, scene.reasons(head_on), strict=True)
    ]


def spare_room(lens: Lens, scene: Scene) -> float:
    """Metres beyond the clearance that a camera keeps unless nothing else will do."""
    return min(scene.airspace.margin, lens.distance - scene.airspace.safety.clearance) / 2


def _pose_before(aims: Floats, lens: Lens, scale: float, turn: float, tilt: float) -> Floats:
    pitch = np.clip(aims[:, 4], *lens.pitch_limits) + tilt
    pitch = np.where(pitch < -90, -180 - pitch, pitch)  # past straight down: from the opposite side
    yaw = aims[:, 3] + np.where(aims[:, 4] < -80, 4 * turn, turn)  # looking down, any side will do
    exact = camera_axes(yaw, np.clip(pitch, *lens.pitch_limits))[:, 0]
    return make_poses(aims[:, :3] - scale * lens.distance * exact, yaw, pitch, lens.pitch_limits)


def _faces(poses: Floats, anchors: Floats, normals: Floats, lens: Lens) -> Bools:
    rays = poses[:, :3] - anchors
    return (dot(rays, normals) > GRAZING * lengths(rays)) & (lengths(rays) < lens.frame.reach)
