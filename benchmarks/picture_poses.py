"""After `covey photos DIR --simulated`: judges the written poses, and clicks in the report, by the pictures.

python benchmarks/picture_poses.py DIR [--clicks 40]
"""

import argparse
import csv
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from planner import load_plan
from tests.support.chromium import chromium
from tests.support.pictured_flight import read_table
from tests.support.projection import Model, click_about, read_poses, under_the_ring


def judge_poses(folder, model, files):
    kinds, askew = defaultdict(list), Rotation.from_euler("y", 2, degrees=True).as_matrix()
    for row in (row for row in read_table(folder) if row["file"]):
        picture, pitch = folder / row["file"], float(row["pitch"])
        shares = [
            model.agreement(picture, *files[name][picture.name]) for name in ("colmap/images.txt", "geo.txt")
        ]
        position, axes = files["geo.txt"][picture.name]
        kind = "downward" if pitch < -80 else "level" if abs(pitch) < 5 else "oblique"
        kinds[kind].append([*shares, model.agreement(picture, position, axes @ askew)])
    print("| Photos | Number | COLMAP: median, least | geo.txt | Turned by 2° on purpose |")
    for kind, shares in sorted(kinds.items()):
        cells = (
            f"{100 * np.median(column):.1f} %, {100 * min(column):.1f} %" for column in np.transpose(shares)
        )
        print(f"| {kind} | {len(shares)} | {' | '.join(cells)} |")
    for file, poses in files.items():
        pairs = [(pose, files["colmap/images.txt"][name]) for name, pose in poses.items()]
        metres, turn = (max(np.abs(a[k] - b[k]).max() for a, b in pairs) for k in (0, 1))
        print(f"{file} against COLMAP's: {1000 * metres:.1f} mm, {np.degrees(turn):.4f}°")


def true_poses(folder):
    """Per copy, from truth.csv: the simulated cards number each drone's exposures in order."""
    with (folder / "truth.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["photo"] == "1"]
    poses = {}
    for image in (image for image in read_table(folder) if image["file"]):
        row = [row for row in rows if row["drone"] == image["drone"]][int(image["source"][-8:-4]) - 1]
        turn = Rotation.from_euler("ZX", [-float(row["yaw"]), float(row["pitch"]) - 90], degrees=True)
        poses[Path(image["file"]).name] = np.array([row[k] for k in "xyz"], float), turn.as_matrix()
    return poses


def judge_clicks(folder, model, clicks):
    poses, misses = true_poses(folder), []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile, chromium(profile) as page:
        page.open(folder / "report.html")
        spots = click_about(page, np.random.default_rng(0), clicks)
        outside = [url for url in page.requests if not url.startswith(("data:", "file:"))]
        print(f"{len(page.complaints)} console messages, {len(outside)} network requests")
    for spot, (listed, *_) in spots:
        for name, ring in listed:
            point = under_the_ring(model, folder / "images" / name, poses[name], ring)
            misses.append(np.inf if point is None else np.linalg.norm(point - spot))
    empty = sum(not visits[0] for _, visits in spots)
    print(f"{len(spots)} clicks on the model, {empty} without a picture; {len(misses)} pictures listed")
    print(f"From the true pose, the ring is a median {np.median(misses):.3f} m from the spot", end="; ")
    print(f"{np.sum(np.array(misses) > 0.25)} are over 0.25 m, the worst {max(misses):.2f} m")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--clicks", type=int, default=40, help="from each of six sides")
    arguments = parser.parse_args()
    folder, model = arguments.folder, Model(arguments.folder)
    judge_poses(folder, model, read_poses(folder, load_plan(folder / "plan.json").mission.site))
    judge_clicks(folder, model, arguments.clicks)


if __name__ == "__main__":
    main()
