"""Audits a simulated flight from truth.csv, viewpoints.csv and structure.stl, with none of Covey's code."""

import csv
import itertools
import math
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import igl
import numpy as np
import trimesh
import yaml
from scipy.spatial import cKDTree

POSITION_TOLERANCE = {"stop": 0.5, "moving": 0.7}  # metres; a pass may cut a corner by that much
ANGLE_TOLERANCE = 5.0  # degrees
MARGIN = 0.5  # metres of clearance or separation that a flight may lose
SAMPLE = 0.05  # seconds between the positions compared


@dataclass(frozen=True)
class Audit:
    viewpoints: int
    missing: int  # with no photo within both tolerances
    photos: int
    worst_position: float  # of each viewpoint's best photo, metres
    worst_angle: float
    clearance: float  # the least
    separation: float
    seconds: float  # from the first take-off to the last landing
    left_in_air: tuple[str, ...]  # a crashed drone among them
    hover: float  # the longest that a drone in the air stayed within 2 m and took no photo, seconds
    safety: dict  # the mission's

    def faults(self, crashed=()):
        found = []
        if self.missing:
            found.append(f"{self.missing} of {self.viewpoints} viewpoints have no good photo")
        if self.clearance < self.safety["clearance"] - MARGIN:
            found.append(f"a drone came {self.clearance:.2f} m from the structure")
        if self.separation < self.safety["separation"] - MARGIN:
            found.append(f"two drones came {self.separation:.2f} m from each other")
        return found + [f"{name} did not land on its pad" for name in self.left_in_air if name not in crashed]

    def __str__(self):
        return (
            f"{self.viewpoints - self.missing} of {self.viewpoints} viewpoints in {self.photos} photos, "
            f"within {self.worst_position:.2f} m and {self.worst_angle:.1f}°; "
            f"clearance {self.clearance:.2f} m, separation {self.separation:.2f} m; "
            f"longest hover {self.hover:.0f} s; {self.seconds:.0f} s"
        )


def read_tracks(folder):
    """Each drone's rows of t, x, y, z, yaw, pitch, photo: (n, 7)."""
    rows = defaultdict(list)
    with (Path(folder) / "truth.csv").open(newline="", encoding="utf-8") as file:
        for drone, *figures in itertools.islice(csv.reader(file), 1, None):
            rows[drone].append(figures)
    return {drone: np.array(figures, dtype=float) for drone, figures in rows.items()}


def audit(mission_file, folder):
    folder, tracks = Path(folder), read_tracks(folder)
    mission = yaml.safe_load(Path(mission_file).read_text(encoding="utf-8"))
    safety, capture = mission["safety"], mission.get("inspection", {}).get("capture", "stop")
    tolerance = POSITION_TOLERANCE[capture]
    with (folder / "viewpoints.csv").open(newline="", encoding="utf-8") as file:
        wanted = np.array(
            [[row[key] for key in ("x", "y", "z", "yaw", "pitch")] for row in csv.DictReader(file)],
            dtype=float,
        )
    rows = np.vstack(list(tracks.values()))
    errors = _best_errors(wanted, rows[rows[:, 6] == 1, 1:6], tolerance)
    good = (errors <= (tolerance, ANGLE_TOLERANCE)).all(axis=1)
    airborne = np.concatenate([track[track[:, 3] > track[0, 3] + 0.2, 0] for track in tracks.values()])
    return Audit(
        viewpoints=len(wanted),
        missing=int((~good).sum()),
        photos=int(rows[:, 6].sum()),
        worst_position=float(errors[:, 0].max()),
        worst_angle=float(errors[:, 1].max()),
        clearance=_least_clearance(tracks, trimesh.load_mesh(folder / "structure.stl"), safety["clearance"]),
        separation=min(
            (_least_gap(*pair) for pair in itertools.combinations(tracks.values(), 2)), default=np.inf
        ),
        seconds=float(np.ptp(airborne)) if len(airborne) else 0.0,
        left_in_air=tuple(name for name, track in tracks.items() if not _on_pad(track)),
        hover=max(map(_longest_hover, tracks.values())),
        safety=safety,
    )


def _best_errors(wanted, photos, tolerance):
    """Metres and degrees from each viewpoint to the photo that comes nearest to both tolerances: (n, 2)."""
    best = np.full((len(wanted), 2), np.inf)
    for index, near in enumerate(cKDTree(photos[:, :3]).query_ball_point(wanted[:, :3], 3.0)):
        if near:
            difference = photos[near] - wanted[index]
            if wanted[index, 4] == -90:  # straight down, either way up is the same picture
                difference[:, 3] = (difference[:, 3] + 90) % 180 - 90
            metres = np.linalg.norm(difference[:, :3], axis=1)
            degrees = np.abs((difference[:, 3:] + 180) % 360 - 180).max(axis=1)
            choice = np.maximum(metres / tolerance, degrees / ANGLE_TOLERANCE).argmin()
            best[index] = metres[choice], degrees[choice]
    return best


def _positions(track, times):
    return np.column_stack([np.interp(times, track[:, 0], track[:, axis]) for axis in (1, 2, 3)])


def _least_clearance(tracks, mesh, clearance):
    """A model may include the ground, so the first metres above a drone's own pad do not count."""
    least = np.inf
    for track in tracks.values():
        pad, points = track[0, 1:4], _positions(track, np.arange(track[0, 0], track[-1, 0], SAMPLE))
        over_pad = np.linalg.norm(points[:, :2] - pad[:2], axis=1) < 1
        points = points[~(over_pad & (points[:, 2] < pad[2] + clearance))]
        if len(points):
            squared = igl.point_mesh_squared_distance(points, np.array(mesh.vertices), np.array(mesh.faces))[
                0
            ]
            least = min(least, float(np.sqrt(squared.min())))
    return least


def _least_gap(one, other):
    times = np.arange(max(one[0, 0], other[0, 0]), min(one[-1, 0], other[-1, 0]), SAMPLE)
    return float(
        np.linalg.norm(_positions(one, times) - _positions(other, times), axis=1).min(initial=np.inf)
    )


def _longest_hover(track):
    longest, since = 0.0, track[0]
    for row in track:
        if row[6] or abs(row[3] - track[0, 3]) < 0.3 or math.dist(row[1:4], since[1:4]) > 2:
            since = row
        longest = max(longest, row[0] - since[0])
    return float(longest)


def _on_pad(track):
    """And not by falling onto it."""
    before, last = _positions(track, track[-1, 0] - np.array([0.5, 0]))
    return np.linalg.norm(last - track[0, 1:4]) < 1 and before[2] - last[2] < 1
