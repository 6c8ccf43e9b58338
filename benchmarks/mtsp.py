"""Solve a min-max multiple travelling salesman instance with the search that plans missions.

    python benchmarks/mtsp.py FILE.tsp --drones M --seconds S

Node 1 is the depot, and distances are unrounded Euclidean. The seconds cover the whole command, except the
first run's compilation. The last line is the routes as JSON: lists of node numbers, depot left out.
"""

import argparse
import json
import math
import time
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from planner.search.limit import Limit
from planner.search.open_space import open_legs
from planner.search.search import Search
from planner.search.task import Salesman
from planner.search.warm_up import warm_up

EXIT_SECONDS = 0.15

Places = dict[int, tuple[float, float]]


def read_places(path: Path) -> Places:
    """Coordinates by node number, the depot first."""
    _, found, body = path.read_text(encoding="utf-8").partition("NODE_COORD_SECTION")
    rows = [line.split() for line in body.partition("EOF")[0].splitlines() if line.strip(" \t:")]
    if not found or len(rows) < 2 or any(len(row) != 3 for row in rows):
        raise ValueError("it needs a NODE_COORD_SECTION with two or more rows of number, x and y")
    return dict(sorted((int(number), (float(x), float(y))) for number, x, y in rows))


def tour_lengths(places: Places, routes: Sequence[Sequence[int]]) -> list[float]:
    depot = next(iter(places))
    return [
        sum(math.dist(places[a], places[b]) for a, b in pairwise([depot, *route, depot])) for route in routes
    ]


def solve(places: Places, drones: int, limit: Limit, seed: int) -> list[list[int]]:
    numbers, points = list(places)[1:], np.array(list(places.values()))
    legs = open_legs(points[1:], np.tile(points[0], (2 * drones, 1)))
    search = Search(legs, [Salesman()] * drones, limit, seed=seed)
    search.start()
    routes = [[numbers[stop] for stop in order] for order in search.run()]
    # Every salesman must leave the depot. A trip to one node is never longer than the tour that it came from.
    for idle in routes:
        fullest = max(routes, key=len)
        if not idle and len(fullest) > 1:
            idle.append(fullest.pop())
    return routes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="in TSPLIB's format")
    parser.add_argument("--drones", type=int, required=True)
    parser.add_argument("--seconds", type=float, required=True)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    if args.drones < 1:
        parser.error("--drones must be at least 1")
    try:
        places = read_places(args.file)
    except (OSError, ValueError) as error:
        parser.error(f"cannot read {args.file}: {error}")

    started = time.perf_counter() - time.thread_time()
    if warm_up(print):
        started = time.perf_counter()
    seconds = max(args.seconds - (time.perf_counter() - started) - EXIT_SECONDS, args.seconds / 2)
    routes = solve(places, args.drones, Limit(seconds), args.seed)
    print(f"longest {max(tour_lengths(places, routes)):.2f}")
    print(json.dumps(routes))


if __name__ == "__main__":
    main()
