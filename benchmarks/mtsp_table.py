"""Run mtsp.py on every row of a table of best-known values that is not marked trivial.

    python benchmarks/mtsp_table.py MTSP [--rows FIRST LAST]

MTSP holds best_known.csv and the instances. Each answer is checked and measured here, from its routes.
"""

import argparse
import csv
import json
import subprocess
import sys
from pathlib import Path
from statistics import mean

from mtsp import read_places, tour_lengths

SMALL = 2392  # nodes
SMALL_SECONDS, LARGE_SECONDS = 10, 60


def longest_tour(file: Path, drones: int, seconds: int) -> float:
    command = [
        sys.executable,
        Path(__file__).with_name("mtsp.py"),
        file,
        f"--drones={drones}",
        f"--seconds={seconds}",
    ]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    routes, places = json.loads(output.splitlines()[-1]), read_places(file)
    if len(routes) != drones or sorted(node for route in routes for node in route) != list(places)[1:]:
        sys.exit(f"{file}: the routes do not visit every node once")
    return max(tour_lengths(places, routes))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rows", type=int, nargs=2, metavar=("FIRST", "LAST"), help="counted from 1")
    args = parser.parse_args()
    with (args.folder / "best_known.csv").open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["trivial"] != "True"]

    gaps: dict[int, list[float]] = {}
    print("| Instance | Drones | Seconds | Longest | Best known | Gap % |\n|---|---|---|---|---|---|")
    for row in rows[args.rows[0] - 1 : args.rows[1]] if args.rows else rows:
        name, drones, best = row["instance"], int(row["salesmen"]), float(row["best_value"])
        seconds = SMALL_SECONDS if int(row["nodes"]) <= SMALL else LARGE_SECONDS
        longest = longest_tour(args.folder / f"{name}.tsp", drones, seconds)
        gap = 100 * (longest / best - 1)
        gaps.setdefault(seconds, []).append(gap)
        print(f"| {name} | {drones} | {seconds} | {longest:,.1f} | {best:,.1f} | {gap:z.2f} |", flush=True)
    for seconds, some in gaps.items():
        print(f"\nMean gap of {len(some)} rows at {seconds} s: {mean(some):.2f} %")


if __name__ == "__main__":
    main()
