"""Time and memory of `covey plan` on made-up jobs of 2,000 and 20,000 viewpoints, with 10 drones.

    python benchmarks/scale.py [--viewpoints N ...] [--checker CHECKER.py]

The structure is a fluted tower with 50 faces per viewpoint, so the larger job has a million.
"""

import argparse
import math
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import trimesh
import yaml
from sites import COVEY, run_watched

from planner.plan_store import load_plan
from planner.types import Floats

DRONES = 10
FACES_PER_VIEWPOINT = 50
SPACING, STAND_OFF, FLUTE_DEPTH = 2.0, 6.0, 10.0  # metres


def tower_wall(radius: float, height: float, around: int, up: int, offset: float) -> Floats:
    """Points (up, around, 3), `offset` metres out from the wall."""
    angle, z = np.meshgrid(np.linspace(0, 2 * np.pi, around, endpoint=False), np.linspace(0, height, up))
    reach = radius + offset + FLUTE_DEPTH * radius / 100 * np.sin(7 * angle + z / 30)
    return np.stack([reach * np.sin(angle), reach * np.cos(angle), z], axis=-1)


def write_job(folder: Path, viewpoints: int) -> Path:
    rows = round(math.sqrt(viewpoints / 8))
    around = viewpoints // rows
    radius, height = around * SPACING / (2 * np.pi), rows * SPACING
    points = tower_wall(radius, height, around, rows, STAND_OFF).reshape(-1, 3) + np.array([0, 0, 4])
    points += np.random.default_rng(0).uniform(-0.5, 0.5, points.shape)
    np.savetxt(folder / "points.csv", points, "%.3f", ",", header="x,y,z", comments="")

    up, around = 5 * rows + 1, FACES_PER_VIEWPOINT * viewpoints // (10 * rows)
    corner = np.arange(up * around).reshape(up, around)
    beside = np.roll(corner, -1, axis=1)
    quads = np.stack([corner[:-1], corner[1:], beside[1:], beside[:-1]], axis=-1).reshape(-1, 4)
    vertices = tower_wall(radius, height + 6, around, up, 0).reshape(-1, 3)
    trimesh.Trimesh(vertices, np.vstack([quads[:, :3], quads[:, [0, 2, 3]]]), process=False).export(
        folder / "tower.ply"
    )

    fleet = [
        {
            "name": f"drone{index}",
            "autopilot": ("px4", "ardupilot")[index % 2],
            "pad": [8 * index - 4 * DRONES, -1.1 * radius - 30, 0],
            "endurance": 1500,
            "batteries": 20,
        }
        for index in range(DRONES)
    ]
    mission = {
        "site": {"latitude": 47.0, "longitude": 8.0, "altitude": 400},
        "structure": {"mesh": "tower.ply"},
        "inspection": {"points": "points.csv"},
        "safety": {"clearance": 2.5, "separation": 5, "min_altitude": 2},
        "fleet": fleet,
    }
    (folder / "mission.yaml").write_text(yaml.safe_dump(mission), encoding="utf-8")
    return folder / "mission.yaml"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--viewpoints", type=int, nargs="+", default=(2_000, 20_000))
    parser.add_argument("--checker", type=Path, help="check_plan.py")
    args = parser.parse_args()
    measured = []
    print("| Viewpoints | Faces | Seconds | Peak MB | Sorties | Last landing, s |\n|---|---|---|---|---|---|")
    for viewpoints in args.viewpoints:
        with tempfile.TemporaryDirectory() as name:
            mission, out, log = write_job(Path(name), viewpoints), Path(name, "out"), Path(name, "log")
            code, seconds, megabytes = run_watched([*COVEY, "plan", str(mission), "--out", str(out)], log)
            if code != 0:
                sys.exit(log.read_text())
            plan, faces = load_plan(out / "plan.json"), len(trimesh.load_mesh(Path(name, "tower.ply")).faces)
            row = f"{seconds:.1f} | {megabytes:.0f} | {len(plan.sorties)} | {plan.duration:,.0f}"
            print(f"| {len(plan.survey.viewpoints):,} | {faces:,} | {row} |", flush=True)
            measured.append((seconds, megabytes))
            if args.checker:
                subprocess.run([sys.executable, args.checker, mission, out], check=True, stdout=sys.stderr)
    growth = np.divide(measured[-1], measured[0])
    print(f"\nTime grows {growth[0]:.1f}-fold and memory {growth[1]:.1f}-fold.")


if __name__ == "__main__":
    main()
