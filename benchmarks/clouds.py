"""Time and memory of `covey plan` on made-up point clouds, and the least distance from a leg to any point.

    python benchmarks/clouds.py [--points N ...] [--format laz|ply] [--checker CHECKER.py]

The site is 120 m square, on a slope and on a UTM grid: a hall that lies askew, with a gap of 10 by 9 m in one
wall; a chimney; trees; a wire with a point every 2 m; and a few false echoes far off. Noise is 1 cm.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import laspy
import numpy as np
import pymap3d
import pyproj
from scipy.spatial import KDTree
from sites import COVEY, run_watched

from planner.domain.plan import Plan
from planner.plan_store import load_plan
from planner.types import Floats

GRID, CORNER = 32632, np.array([465_000.0, 5_249_000.0, 480.0])
HALL, TURN = np.array([50.0, 24.0, 14.0]), np.radians(25)
ASKEW = np.array([(np.cos(TURN), np.sin(TURN), 0), (-np.sin(TURN), np.cos(TURN), 0), (0, 0, 1)])
PIECE = 1_000_000
STEP = 0.02  # metres between the places measured along a leg


def scene(count: int, rng: np.random.Generator) -> Floats:
    """At least `count` points (n, 3), shuffled."""
    share = count // 8
    ground = rng.uniform(-60, 60, (5 * share, 3))
    ground[:, 2] = 0.04 * ground[:, 1]
    ground = ground[(np.abs(ground @ ASKEW.T)[:, :2] > HALL[:2] / 2).any(axis=1)]
    hall = rng.uniform(-0.5, 0.5, (3 * share, 3))
    side = rng.choice(3, len(hall), p=(0.2, 0.45, 0.35))
    hall[np.arange(len(hall)), side] = np.where((side == 2) | (rng.random(len(hall)) < 0.5), 0.5, -0.5)
    hall = hall * (HALL + np.array([0, 0, 1])) + (0, 0, HALL[2] / 2 - 0.5)
    hall = hall[~((np.abs(hall[:, 0]) < 5) & (hall[:, 1] < -11) & (np.abs(hall[:, 2] - 5.5) < 4.5))] @ ASKEW
    turn = rng.uniform(0, 2 * np.pi, share // 2)
    chimney = np.column_stack([34 + 2 * np.cos(turn), 10 + 2 * np.sin(turn), rng.uniform(0, 35, len(turn))])
    crowns = np.array([(-45, 40, 9), (-35, 48, 10), (45, -45, 6)])
    trees = crowns[rng.integers(3, size=share // 2)] + rng.uniform(-3, 3, (share // 2, 3))
    points = np.vstack([ground, hall, chimney, trees])
    return rng.permutation(points) + rng.normal(0, 0.01, points.shape)


def pieces(count: int) -> Iterator[Floats]:
    """The same `count` points on every call, on the grid."""
    rng = np.random.default_rng(0)
    wire = np.linspace((-60, -27, 9), (60, -27, 10), 61)
    few = np.vstack([wire, [(400, 30, 12), (10, -20, 150), (-30, 5, -40)]])
    yield few + CORNER
    for start in range(len(few), count, PIECE):
        yield scene(PIECE, rng)[: min(PIECE, count - start)] + CORNER


def write_cloud(path: Path, count: int) -> None:
    if path.suffix == ".ply":
        with path.open("wb") as file:
            columns = "".join(f"property double {axis}\n" for axis in "xyz")
            header = f"ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{columns}end_header\n"
            file.write(header.encode())
            file.writelines(piece.tobytes() for piece in pieces(count))
        path.with_suffix(".prj").write_text(f"EPSG:{GRID}")
        return
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.scales, header.offsets = [0.001] * 3, CORNER
    header.add_crs(pyproj.CRS.from_epsg(GRID))
    with laspy.open(path, "w", header=header, laz_backend=laspy.LazBackend.Lazrs) as file:
        for piece in pieces(count):
            records = laspy.ScaleAwarePointRecord.zeros(len(piece), header=header)
            records.x, records.y, records.z = piece.T
            file.write_points(records)


def flown(plan: Plan) -> Floats:
    """Places (n, 3) along every leg but the first and last metres above a pad, on the cloud's own grid."""
    site, places = plan.mission.site, []
    for sortie in plan.sorties:
        path = np.array(sortie.path[1:-1])
        places += [np.linspace(a, b, 2 + int(np.linalg.norm(b - a) / STEP)) for a, b in pairwise(path)]
    latitude, longitude, z = pymap3d.enu2geodetic(
        *np.vstack(places).T, site.latitude, site.longitude, site.altitude
    )
    return np.column_stack([*pyproj.Transformer.from_crs(4326, GRID).transform(latitude, longitude), z])


def nearest_point(places: Floats, count: int, within: float) -> float:
    """Over every point of the cloud. A coarse look first leaves few to be measured."""
    coarse, fine, least = KDTree(places[:: round(0.5 / STEP)]), KDTree(places), np.inf
    for piece in pieces(count):
        near = piece[np.isfinite(coarse.query(piece, distance_upper_bound=within + 0.5)[0])]
        least = min(least, fine.query(near)[0].min(initial=np.inf))
    return float(least)


def measure(folder: Path, count: int, suffix: str, checker: Path | None) -> bool:
    cloud, mission, out, log = (folder / name for name in (f"site.{suffix}", "site.yaml", "out", "log"))
    write_cloud(cloud, count)
    row = [f"{count:,}", f"{cloud.stat().st_size / 1e6:.0f}"]
    for command in (["init", cloud, "--out", mission], ["plan", mission, "--out", out]):
        code, seconds, megabytes = run_watched([*COVEY, *map(str, command)], log)
        if code != 0:
            sys.exit(log.read_text())
        row += [f"{seconds:.1f}", f"{megabytes:.0f}"]
    plan = load_plan(out / "plan.json")
    places, clearance = flown(plan), plan.mission.safety.clearance
    least = nearest_point(places, count, clearance + 0.5)
    indoors = (np.abs((places - CORNER) @ ASKEW.T) < (*HALL[:2] / 2, HALL[2])).all(axis=1).any()
    passed = least >= clearance and not indoors
    if checker:
        passed &= subprocess.run([sys.executable, checker, mission, out], stdout=sys.stderr).returncode == 0
    row += [str(len(plan.survey.viewpoints)), f"{plan.survey.coverage.share:.3f}", f"{least:.3f}"]
    print("|", " | ".join([*row, "passed" if passed else "FAILED"]), "|", flush=True)
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--points", type=int, nargs="+", default=[2_000_000, 20_000_000])
    parser.add_argument("--format", choices=["laz", "ply"], default="laz")
    parser.add_argument("--checker", type=Path)
    arguments = parser.parse_args()
    print(
        "| Points | File MB | `init` s | MB | `plan` s | MB | Photos | Coverage | Nearest point m | Check |"
    )
    print("|---" * 10 + "|")
    passed = []
    for count in arguments.points:
        with tempfile.TemporaryDirectory() as folder:
            passed.append(measure(Path(folder), count, arguments.format, arguments.checker))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
