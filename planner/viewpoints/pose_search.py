"""Searches all around a point of the surface for a safe place to photograph it from."""

import numpy as np

from planner.types import Bools, Floats, Ints
from planner.viewpoints.lens import Lens
from planner.viewpoints.poses import camera_axes, make_poses
from planner.viewpoints.samples import Samples
from planner.viewpoints.scene import GRAZING, Scene

ANGLE_STEP = 15  # degrees; a coarse set, so that angles repeat
SCALES = np.array([1.0, 1.3, 0.75, 1.6, 1.9])  # of the stand-off
SCALE_PENALTY = np.array([0.0, 0.15, 0.2, 0.4, 0.7])  # against the cosine of the angle from head-on
TRIES = (1, 4, 16, 64, 10_000)  # ranks of a target's options at which checking pauses
TARGETS_AT_ONCE = 1500


def _sight_lines() -> Floats:
    """Yaw and pitch (d, 2) of lines of sight all round, fewer towards the poles."""
    lines = []
    for pitch in range(-90, 91, ANGLE_STEP):
        step = {90: 360, 75: 3 * ANGLE_STEP, 60: 2 * ANGLE_STEP}.get(abs(pitch), ANGLE_STEP)
        lines += [(yaw, pitch) for yaw in range(0, 360, step)]
    return np.array(lines, np.float64)


LINES = _sight_lines()
OUTWARD = -camera_axes(LINES[:, 0], LINES[:, 1])[:, 0]


def within_gimbal(lens: Lens) -> Bools:
    """Which of `LINES` fall inside the picture at some pitch that the gimbal allows."""
    half = 0.9 * np.degrees(np.arctan(lens.frame.tangents[1]))
    allowed: Bools = np.abs(np.clip(LINES[:, 1], *lens.pitch_limits) - LINES[:, 1]) <= half
    return allowed


def open_lines(targets: Samples, lines: Bools, lens: Lens, scene: Scene) -> tuple[Ints, Ints, Ints, Floats]:
    """Every (target, line, scale) with a clear line of sight, and the camera's position (o, 3) on it."""
    target, line = np.nonzero((targets.normals @ OUTWARD.T > GRAZING + 0.02) & lines)
    free = scene.sight.free_length(targets.points[target], targets.normals[target], OUTWARD[line])
    clearance = scene.airspace.safety.clearance
    distances = np.maximum(SCALES * lens.distance, 1.05 * clearance)
    option, scale = np.nonzero(free[:, None] > distances + clearance)
    target, line = target[option], line[option]
    return target, line, scale, targets.points[target] + OUTWARD[line] * distances[scale, None]


def first_to_stand(target: Ints, positions: Floats, room: float, scene: Scene) -> Ints:
    """Of options sorted by target, best first: for each target that has one, the first that is safe."""
    rank = np.arange(len(target)) - np.searchsorted(target, target)
    chosen, start = np.empty(0, np.int64), 0
    for stop in TRIES:
        tried = np.flatnonzero((rank >= start) & (rank < stop) & ~np.isin(target, target[chosen]))
        good = tried[scene.can_stand(positions[tried], room)]
        chosen, start = np.concatenate([chosen, good[np.unique(target[good], return_index=True)[1]]]), stop
    return chosen


def search_poses(
    targets: Samples, lens: Lens, scene: Scene, room: float, variety: float, rng: np.random.Generator
) -> tuple[Floats, Bools]:
    """A pose (p, 5) for each target that can be seen safely, and which those are.

    Each is as near head-on and the stand-off as may be, give or take `variety` (in cosines).
    """
    poses, found = [np.empty((0, 5))], np.zeros(len(targets), np.bool_)
    allowed = within_gimbal(lens)
    for first in range(0, len(targets), TARGETS_AT_ONCE):
        todo = np.arange(first, min(first + TARGETS_AT_ONCE, len(targets)))
        merit = targets.normals[todo] @ OUTWARD.T + variety * rng.random((len(todo), len(LINES)))
        best = np.where(allowed, merit, -np.inf).argmax(axis=1)
        for lines in (np.arange(len(LINES)) == best[:, None], np.tile(allowed, (len(todo), 1))):
            rest = np.flatnonzero(~found[todo])  # most are served by their best line, at one ray each
            target, line, scale, positions = open_lines(targets[todo[rest]], lines[rest], lens, scene)
            order = np.argsort(10 * target + SCALE_PENALTY[scale] - merit[rest[target], line])
            chosen = order[first_to_stand(target[order], positions[order], room, scene)]
            yaw, pitch = LINES[line[chosen]].T
            poses.append(make_poses(positions[chosen], yaw, pitch, lens.pitch_limits))
            found[todo[rest[target[chosen]]]] = True
    return np.vstack(poses), found
