"""What a flight's photos really show, from its files and with none of Covey's code."""

from pathlib import Path

import numpy as np
import trimesh
import yaml

from tests.support.truth import read_tracks

SAMPLES = 20_000
GRAZING = np.cos(np.radians(75))


def true_coverage(mission_file, folder):
    """Shares of the surface that the planned poses show, and that the true poses do.

    The surface is all that is open to the sky. The mission must give `distance`, and its camera a `fov`.
    """
    inspection = yaml.safe_load(Path(mission_file).read_text(encoding="utf-8"))["inspection"]
    tangents = np.tan(np.radians(inspection.get("camera", {}).get("fov", (74, 53))) / 2)
    mesh = trimesh.load_mesh(Path(folder) / "structure.stl")
    points, faces = trimesh.sample.sample_surface(mesh, SAMPLES, seed=0)[:2]
    points, normals = (
        np.vstack([points, points]),
        np.vstack([mesh.face_normals[faces], -mesh.face_normals[faces]]),
    )
    points += 0.02 * normals
    upwards = normals + np.array([0, 0, 0.5])
    outside = (upwards[:, 2] > 0) & ~mesh.ray.intersects_any(points, upwards)
    points, normals = points[outside], normals[outside]
    planned = np.loadtxt(
        Path(folder) / "viewpoints.csv", delimiter=",", skiprows=1, usecols=range(5), ndmin=2
    )
    flown = np.vstack([track[track[:, 6] == 1, 1:6] for track in read_tracks(folder).values()])
    reach = 2 * inspection["distance"]
    return tuple(
        float(_shown(mesh, points, normals, poses, tangents, reach).mean()) for poses in (planned, flown)
    )


def _shown(mesh, points, normals, poses, tangents, reach):
    seen = np.zeros(len(points), bool)
    for *eye, yaw, pitch in poses:
        yaw, pitch = np.radians(yaw), np.radians(pitch)
        ahead = np.array([np.sin(yaw) * np.cos(pitch), np.cos(yaw) * np.cos(pitch), np.sin(pitch)])
        right = np.array([np.cos(yaw), -np.sin(yaw), 0])
        rays = points - eye
        metres, depth = np.linalg.norm(rays, axis=1), rays @ ahead
        framed = (np.abs(rays @ right) <= tangents[0] * depth) & (
            np.abs(rays @ np.cross(right, ahead)) <= tangents[1] * depth
        )
        tried = np.flatnonzero(
            framed & ~seen & (metres <= reach) & (-(rays * normals).sum(axis=1) > GRAZING * metres)
        )
        if len(tried):
            hits, blocked, _ = mesh.ray.intersects_location(points[tried], -rays[tried], multiple_hits=False)
            nearer = (
                np.linalg.norm(hits.reshape(-1, 3) - points[tried[blocked]], axis=1) < metres[tried[blocked]]
            )
            seen[np.delete(tried, blocked[nearer])] = True
    return seen
