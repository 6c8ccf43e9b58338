"""Camera angles. A pose is a row of x, y, z, yaw, pitch; angles are degrees, as in `Viewpoint`."""

import numpy as np

from planner.types import Floats


def angles_of(directions: Floats) -> tuple[Floats, Floats]:
    """Yaw and pitch (n,) that look along `directions` (n, 3). Straight up or down faces north."""
    x, y, z = directions.T
    level = np.hypot(x, y)
    yaw = np.where(level > 1e-6 * np.abs(z), np.degrees(np.arctan2(x, y)), 0.0)
    return yaw % 360, np.degrees(np.arctan2(z, level))


def camera_axes(yaw: Floats, pitch: Floats) -> Floats:
    """Unit vectors (n, 3, 3): ahead, to the right, and up in the picture."""
    sin_y, cos_y = np.sin(np.radians(yaw)), np.cos(np.radians(yaw))
    sin_p, cos_p = np.sin(np.radians(pitch)), np.cos(np.radians(pitch))
    ahead = [sin_y * cos_p, cos_y * cos_p, sin_p]
    right = [cos_y, -sin_y, np.zeros_like(sin_y)]
    up = [-sin_y * sin_p, -cos_y * sin_p, cos_p]
    return np.array([ahead, right, up]).transpose(2, 0, 1)


def make_poses(positions: Floats, yaw: Floats, pitch: Floats, pitch_limits: tuple[float, float]) -> Floats:
    """Poses (n, 5) in whole degrees, so that angles repeat, and as near in pitch as the gimbal can turn."""
    low, high = np.ceil(pitch_limits[0]), np.floor(pitch_limits[1])
    if low > high:  # no whole degree lies between the limits
        low, high = pitch_limits
    return np.column_stack([positions, np.round(yaw) % 360, np.clip(np.round(pitch), low, high) + 0.0])
