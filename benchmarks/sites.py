"""Plan every mission in a folder with `covey plan`, and check each plan with an independent checker.

    python benchmarks/sites.py SITES CHECKER.py [--only NAME ...]

Prints a Markdown table. Exits 1 if any plan fails, or fails its check.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from planner.plan_store import load_plan

COVEY = [sys.executable, "-m", "gcs"]
HEADER = "| Mission | Seconds | Peak MB | Photos | Left out | Coverage | Checker's | Clearance m | Check |"


def run_watched(command: list[str], log: Path) -> tuple[int, float, float]:
    """Exit code, seconds, and peak megabytes of the command and its children, sampled every 20 ms."""
    start, peak = time.perf_counter(), 0
    with log.open("w") as output:
        process = psutil.Popen(command, stdout=output, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(True)]))
            time.sleep(0.02)
    return process.returncode, time.perf_counter() - start, peak / 1e6


def measure(mission: Path, checker: Path, folder: Path) -> tuple[list[str], bool]:
    """One row of the table, and whether the plan passed."""
    out, log = folder / mission.stem, folder / f"{mission.stem}.log"
    code, seconds, megabytes = run_watched([*COVEY, "plan", str(mission), "--out", str(out)], log)
    row = [mission.stem, f"{seconds:.1f}", f"{megabytes:.0f}"]
    if code != 0:
        print(log.read_text(), file=sys.stderr)
        return [*row, *["-"] * 5, f"plan exited {code}"], False

    survey = load_plan(out / "plan.json").survey
    options = ["--coverage"] if survey.coverage else []
    check = subprocess.run([sys.executable, checker, mission, out, *options], capture_output=True, text=True)
    if check.returncode != 0:
        print(check.stdout, check.stderr, file=sys.stderr)
    figures = json.loads(check.stdout.splitlines()[-1]) if check.stdout else {}
    row += [str(len(survey.viewpoints)), str(len(survey.left_out))]
    row += [f"{survey.coverage.share:.3f}" if survey.coverage else "-"]
    row += [
        f"{figures['coverage']:.3f}" if "coverage" in figures else "-",
        str(figures.get("clearance_m", "-")),
    ]
    return [*row, "passed" if check.returncode == 0 else "FAILED"], check.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites", type=Path, help="a folder of mission files")
    parser.add_argument("checker", type=Path, help="check_plan.py")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="missions to run, without .yaml")
    args = parser.parse_args()
    missions = [path for path in sorted(args.sites.glob("*.yaml")) if not args.only or path.stem in args.only]
    if not missions:
        parser.error(f"no such mission files in {args.sites}")

    print(HEADER, "|" + "---|" * (HEADER.count("|") - 1), sep="\n")
    all_passed = True
    with tempfile.TemporaryDirectory() as folder:
        for mission in missions:
            row, passed = measure(mission, args.checker, Path(folder))
            print("|", " | ".join(row), "|", flush=True)
            all_passed &= passed
    return 0 if all_passed else 1


if __name__ == "__main__":
    sys.exit(main())
