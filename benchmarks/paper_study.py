"""Repeats the paper's study: lengths and solving times against the number of clusters and of drones.

    python benchmarks/paper_study.py SITES/ucla_paper.yaml --out study.png

As in the paper, every drone must leave the start. Constraints (14) and (15) are off, so that two drones
can do the job. Times are CPU seconds. Prints each run as a row of a Markdown table.
"""

import argparse
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from planner.airspace.airspace import Airspace
from planner.contingency.charge import fully_charged
from planner.domain.mission import Mission
from planner.domain.plan import Objective
from planner.inputs.mission_file import load_mission, revise
from planner.models.placement import load_structure
from planner.paper.allowance import Allowance
from planner.paper.assignment import Assignment
from planner.paper.cluster_graph import ClusterGraph
from planner.paper.method import assign, capacities, group_viewpoints
from planner.paper.tours import Tours
from planner.routing.problem import Problem
from planner.routing.router import Router
from planner.types import Floats, Ints, quiet
from planner.viewpoints.clusters import cluster
from planner.viewpoints.selection import make_survey

CLUSTERS = (4, 6, 8, 10, 14, 20, 40)
DRONES = (2, 3, 4, 5, 6)
USUAL_CLUSTERS, USUAL_DRONES = 8, 4  # while the other varies; few clusters, so that the programme finishes
OBJECTIVES: dict[Objective, tuple[str, str]] = {
    "total": ("least total (6)", "#0072b2"),
    "longest": ("least longest (16)", "#d55e00"),
}
MEASURES = {
    "total": "Total length, m",
    "longest": "Longest route, m",
    "assignment_seconds": "Assignment time, s",
    "tour_seconds": "Tour time, s",
}


@dataclass(frozen=True)
class Run:
    clusters: int
    drones: int
    objective: Objective
    total: float
    longest: float
    total_once: float  # with the tours solved only before their entries and exits are known
    assignment_seconds: float
    proven: bool
    tour_seconds: float

    def __str__(self) -> str:
        return (
            f"| {self.clusters} | {self.drones} | {self.objective} | {self.total:,.0f} | {self.longest:,.0f} "
            f"| {self.total_once:,.0f} | {self.assignment_seconds:.2f}{'' if self.proven else ' (limit)'} "
            f"| {self.tour_seconds:.2f} |"
        )


def with_drones(mission: Mission, count: int) -> Mission:
    """Copies of the first drone, with pads in the row that the first two begin."""
    first, second = mission.fleet[:2]
    step = np.subtract(second.pad, first.pad)
    fleet = [first.model_dump() | {"name": f"d{n}", "pad": list(first.pad + n * step)} for n in range(count)]
    return revise(mission, {"fleet": fleet})


def cpu_allowance(seconds: float) -> Allowance:
    end = time.process_time() + seconds
    return Allowance(interrupted=lambda: time.process_time() > end)


def study(router: Router, clusters: int, drones: int, limit: float, seed: int) -> Iterator[Run]:
    mission, viewpoints = router.mission, range(len(router.viewpoints))
    positions = router.roadmap.positions[: len(viewpoints)]
    available_drones = [fully_charged(mission, drone) for drone in mission.fleet[:drones]]
    groups = group_viewpoints(router, viewpoints, cluster(positions, clusters, seed).tolist())
    graph, tours = ClusterGraph(router, available_drones, groups), Tours(seed)
    first_paths = graph.first_paths(tours, seed, Allowance())
    lengths, paths = (
        graph.lengths(first_paths),
        [g[path] for g, path in zip(groups, first_paths, strict=True)],
    )
    problem = Problem(
        tuple(replace(available, charge=math.inf) for available in available_drones), tuple(viewpoints)
    )

    def flown(orders: Sequence[Sequence[int]]) -> list[float]:
        routes = router.follow(
            problem, dict(zip((a.drone.name for a in available_drones), orders, strict=True))
        )
        assert not routes.unserved and not routes.blocked
        return [
            sum(s.length for s in routes.sorties if s.drone == available.drone.name)
            for available in available_drones
        ]

    for objective in OBJECTIVES:
        assignment = Assignment(lengths, capacities(available_drones, lengths), objective, every_drone=True)
        started = time.process_time()
        allowance = cpu_allowance(limit)
        answer, nodes = assign(assignment, seed, allowance)
        assigned = time.process_time()
        orders = [graph.final_order(slot, own, tours, Allowance()) for slot, own in enumerate(nodes)]
        tour_seconds = time.process_time() - assigned
        once = [
            chained([paths[node - 1] for node in own], positions, np.array(available.drone.pad))
            for available, own in zip(available_drones, nodes, strict=True)
        ]
        routes = flown(orders)
        yield Run(
            clusters, drones, objective, sum(routes), max(routes), sum(flown(once)),
            assigned - started, answer.proven, tour_seconds,
        )  # fmt: skip
    if tours.notes:
        print(*tours.notes)


def chained(paths: Sequence[Ints], positions: Floats, pad: Floats) -> list[int]:
    """The paths in order, each in the direction that makes the straight links between them shortest."""
    chains: list[tuple[float, Floats, list[int]]] = [(0.0, pad, [])]
    for path in paths:
        onward = []
        for way in (path, path[::-1]):
            metres, order = min((m + math.dist(end, positions[way[0]]), order) for m, end, order in chains)
            onward.append((metres, positions[way[-1]], order + way.tolist()))
        chains = onward
    return min((metres + math.dist(end, pad), order) for metres, end, order in chains)[1]


def plot(runs: Sequence[Run], out: Path) -> None:
    figure = Figure(figsize=(12, 6), layout="constrained")
    sweeps = (
        ("clusters", f"Clusters ({USUAL_DRONES} drones)", [r for r in runs if r.drones == USUAL_DRONES]),
        ("drones", f"Drones ({USUAL_CLUSTERS} clusters)", [r for r in runs if r.clusters == USUAL_CLUSTERS]),
    )
    for row, (varied, label, sweep) in zip(figure.subplots(2, len(MEASURES)), sweeps, strict=True):
        for axes, (measure, title) in zip(row, MEASURES.items(), strict=True):
            for objective, (name, colour) in OBJECTIVES.items():
                own = sorted((r for r in sweep if r.objective == objective), key=lambda r: getattr(r, varied))
                x, y = ([getattr(run, field) for run in own] for field in (varied, measure))
                axes.plot(x, y, color=colour, label=name)
                faces = [colour if run.proven else "white" for run in own]
                axes.scatter(x, y, facecolors=faces, edgecolors=colour, zorder=3)
                if measure == "total":
                    axes.plot(
                        x, [run.total_once for run in own], ":", color=colour, label="tours solved once"
                    )
            axes.set(xlabel=label, title=title, xscale="log" if varied == "clusters" else "linear")
            axes.set_yscale("log" if measure == "assignment_seconds" else "linear")
            axes.set_xticks(x)
            axes.xaxis.set_major_formatter(ScalarFormatter())
            axes.minorticks_off()
            axes.grid(alpha=0.3)
    handles, names = figure.axes[0].get_legend_handles_labels()
    figure.legend(
        handles, names, loc="outside lower center", ncols=4, title="Hollow: stopped at the time limit"
    )
    figure.savefig(out, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("mission", type=Path, help="a mission file with two or more drones")
    parser.add_argument("--out", type=Path, default=Path("paper_study.png"))
    parser.add_argument("--limit", type=float, default=8, help="CPU seconds for each assignment")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    mission = with_drones(load_mission(arguments.mission), max(DRONES))
    structure = load_structure(mission)
    survey, roadmap = make_survey(mission, structure, Airspace(mission, structure), quiet)
    router = Router(mission, survey.viewpoints, roadmap)
    router.warm_up()
    print("| Clusters | Drones | Objective | Total, m | Longest, m ", end="")
    print("| Total, tours solved once, m | Assignment, s | Tours, s |")
    print("|---" * 8 + "|")
    runs = []
    for case in dict.fromkeys(
        [*((k, USUAL_DRONES) for k in CLUSTERS), *((USUAL_CLUSTERS, m) for m in DRONES)]
    ):
        for run in study(router, *case, arguments.limit, arguments.seed):
            print(run, flush=True)
            runs.append(run)
    plot(runs, arguments.out)


if __name__ == "__main__":
    main()
