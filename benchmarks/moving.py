"""Plans every mission in a folder with and without stops, given enough batteries, and compares the two.

    python benchmarks/moving.py SITES [--overlaps 0.3 0.7] [--only NAME ...] [--checker CHECKER.py]

The bound is the length of the moving plan from each sortie's first photo to its last, flown at the speed
limit and shared evenly among the drones. Prints a Markdown table.
Exits 1 if a moving plan fails its check.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import yaml

from gcs.output.folder import write_output
from planner.domain.plan import Plan
from planner.inputs.mission_file import load_mission, revise
from planner.job import Job, plan_job
from planner.passes.speed_limit import blur_speed

COLUMNS = (
    "Mission", "Overlap", "Photos", "Without a stop", "Coverage", "Sorties", "Last landing, s",
    "Times sooner", "Times the bound", "Planning, CPU s", "Check",
)  # fmt: skip


def planned(path: Path, overlap: float, capture: str) -> tuple[Job, float]:
    mission = load_mission(path)
    fleet = [drone.model_dump() | {"batteries": 40} for drone in mission.fleet]
    mission = revise(mission, {"inspection": {"overlap": overlap, "capture": capture}, "fleet": fleet})
    started = time.process_time()
    return plan_job(mission), time.process_time() - started


def bound(plan: Plan) -> float:
    inspection, metres = plan.mission.inspection, 0.0
    for sortie in plan.sorties:
        photos = [index for index, waypoint in enumerate(sortie.waypoints) if waypoint.viewpoint is not None]
        metres += sum(math.dist(a, b) for a, b in pairwise(sortie.path[photos[0] : photos[-1] + 1]))
    sharp = blur_speed(inspection.camera, inspection.stand_off or math.inf)
    return metres / sum(min(drone.speed, sharp) for drone in plan.mission.fleet)


def checked(job: Job, checker: Path) -> bool:
    with tempfile.TemporaryDirectory() as name:
        mission, out = Path(name, "mission.yaml"), Path(name, "out")
        mission.write_text(yaml.safe_dump(json.loads(job.plan.mission.model_dump_json(exclude_none=True))))
        write_output(out, job)
        check = subprocess.run([sys.executable, checker, mission, out], capture_output=True, text=True)
    if check.returncode:
        print(check.stdout, check.stderr, file=sys.stderr)
    return not check.returncode


def compare(path: Path, overlap: float, checker: Path | None) -> list[str]:
    (stop_job, stop_seconds), (job, seconds) = (planned(path, overlap, each) for each in ("stop", "moving"))
    stop, plan = stop_job.plan, job.plan
    photos = [w for sortie in plan.sorties for w in sortie.waypoints if w.viewpoint is not None]
    passed = checker and checked(job, checker)
    return [
        path.stem,
        f"{overlap:g}",
        f"{len(stop.survey.viewpoints):,}, {len(photos):,}",
        f"{sum(w.passage != 'stop' for w in photos) / len(photos):.0%}",
        ", ".join(f"{each.survey.coverage.share:.3f}" for each in (stop, plan) if each.survey.coverage),
        f"{len(stop.sorties)}, {len(plan.sorties)}",
        f"{stop.duration:.0f}, {plan.duration:.0f}",
        f"{stop.duration / plan.duration:.2f}",
        f"{plan.duration / bound(plan):.2f}",
        f"{stop_seconds:.1f}, {seconds:.1f}",
        "-" if checker is None else "passed" if passed else "FAILED",
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites", type=Path, help="a folder of mission files")
    parser.add_argument("--overlaps", type=float, nargs="+", default=(0.3, 0.7))
    parser.add_argument("--only", nargs="+", metavar="NAME", help="missions to run, without .yaml")
    parser.add_argument("--checker", type=Path, help="check_plan.py")
    args = parser.parse_args()
    paths = [path for path in sorted(args.sites.glob("*.yaml")) if not args.only or path.stem in args.only]
    paths = [path for path in paths if load_mission(path).inspection.overlap is not None]
    if not paths:
        parser.error(f"no such mission files with an `overlap` in {args.sites}")
    planned(paths[0], 0.0, "stop")  # loads the kernels
    print("Pairs are `stop`, `moving`.\n\n|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
    failed = False
    for path in paths:
        for overlap in args.overlaps:
            row = compare(path, overlap, args.checker)
            print("|", " | ".join(row), "|", flush=True)
            failed |= row[-1] == "FAILED"
    return failed


if __name__ == "__main__":
    sys.exit(main())
