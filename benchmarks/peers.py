"""`fast` beside other solvers, on one job whose cost is length.

    python benchmarks/peers.py SITES/ucla_paper.yaml [--seconds 30] [--only NAME ...]

The peers get a table of all pairs for free, and their clock stops at their last improvement. `fast` starts
from the bare roadmap, and its time includes checking its legs. Every answer is measured on checked legs.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from planner.airspace.airspace import Airspace
from planner.contingency.charge import fully_charged, visiting_orders
from planner.inputs.mission_file import load_mission
from planner.models.placement import load_structure
from planner.paper.method import solve_paper
from planner.routing.problem import Budget, Problem, Routes
from planner.routing.router import Router
from planner.types import Ints
from planner.viewpoints.clusters import cluster
from planner.viewpoints.selection import make_survey

PAPER_CLUSTERS = 14
SPAN_COST = 100
FAST_TRIALS = (1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000)

Answer = tuple[list[list[int]], float]
"""Each drone's viewpoints, and the seconds that it took to find them."""


@dataclass
class Contest:
    router: Router
    problem: Problem
    seconds: float

    @property
    def stops(self) -> int:
        return len(self.problem.todo)

    @property
    def drones(self) -> int:
        return len(self.problem.available_drones)

    @cached_property
    def table(self) -> Ints:
        """Centimetres between all viewpoints and gates, by the shortest chain of clear legs."""
        roadmap, count = self.router.roadmap, self.stops + self.drones
        points = roadmap.positions[:count]
        metres = dijkstra(roadmap.graph, indices=np.arange(count))[:, :count]
        a, b = np.triu_indices(count, 1)
        clear = roadmap.airspace.legs_clear(points[a], points[b])
        metres[a[clear], b[clear]] = metres[b[clear], a[clear]] = cdist(points, points)[a[clear], b[clear]]
        return np.asarray(np.rint(100 * metres), np.int64)

    @cached_property
    def fast(self) -> list[tuple[float, float]]:
        """The longest route and the seconds, for ever larger budgets."""
        results = []
        for trials in FAST_TRIALS:
            start = time.perf_counter()
            routes = self.cold_router().solve(self.problem, Budget(iterations=trials))
            results.append((longest(routes), time.perf_counter() - start))
        return results

    def cold_router(self) -> Router:
        return Router(self.router.mission, self.router.viewpoints, self.router.roadmap)

    def measure(self, orders: list[list[int]]) -> float:
        """The longest route, even if no battery would last it."""
        names = [available.drone.name for available in self.problem.available_drones]
        tireless = replace(
            self.problem,
            available_drones=tuple(replace(a, charge=1e9) for a in self.problem.available_drones),
        )
        return longest(self.router.follow(tireless, dict(zip(names, orders, strict=True))))


def longest(routes: Routes) -> float:
    """Infinite unless every viewpoint is served."""
    flown: dict[str, float] = {}
    for sortie in routes.sorties:
        flown[sortie.drone] = flown.get(sortie.drone, 0) + sortie.length
    return np.inf if routes.unserved or routes.blocked else max(flown.values())


def paper(contest: Contest) -> Answer:
    clusters = cluster(contest.router.roadmap.positions[: contest.stops], PAPER_CLUSTERS, 0).tolist()
    start = time.perf_counter()
    routes = solve_paper(
        contest.cold_router(), contest.problem, Budget(contest.seconds), clusters, robust=True
    )
    orders = visiting_orders(routes.sorties)
    return [
        orders.get(available.drone.name, []) for available in contest.problem.available_drones
    ], time.perf_counter() - start


def lkh_split(contest: Contest) -> Answer:
    """One LKH run, then the best cut into a piece per drone from any place on the tour. The cut is free."""
    import elkai

    table, stops = contest.table, contest.stops
    start = time.perf_counter()
    tour = np.array(elkai.DistanceMatrix(table[:stops, :stops].tolist()).solve_tsp(runs=1)[:-1])
    seconds = time.perf_counter() - start

    def pieces(turned: Ints, bound: float) -> list[list[int]] | None:
        along, first, found = np.r_[0, np.cumsum(table[turned[:-1], turned[1:]])], 0, []
        for gate in range(stops, stops + contest.drones):
            rest = turned[first:]
            fits = np.flatnonzero(
                table[gate, rest[:1]] + along[first:] - along[first : first + 1] + table[gate, rest] <= bound
            )
            found.append(rest[: fits[-1] + 1 if len(fits) else 0].tolist())
            first += len(found[-1])
        return found if first == stops else None

    bound, best = float(table[tour[:-1], tour[1:]].sum() + 2 * table.max()), []
    for shift in range(stops):
        while better := pieces(np.roll(tour, shift), 0.9995 * bound):
            bound, best = 0.9995 * bound, better
    return best, seconds


def or_tools(contest: Contest) -> Answer:
    """Guided local search, with a cost on the span of the routes' lengths."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    table, gates = contest.table, list(range(contest.stops, contest.stops + contest.drones))
    manager = pywrapcp.RoutingIndexManager(len(table), contest.drones, gates, gates)
    model = pywrapcp.RoutingModel(manager)
    transit = model.RegisterTransitMatrix(table.tolist())
    model.SetArcCostEvaluatorOfAllVehicles(transit)
    model.AddDimension(transit, 0, int(100 * contest.problem.available_drones[0].charge), True, "length")
    model.GetDimensionOrDie("length").SetGlobalSpanCostCoefficient(SPAN_COST)
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    options.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    options.time_limit.FromMilliseconds(int(1000 * contest.seconds))
    start, found = time.perf_counter(), []
    model.AddAtSolutionCallback(lambda: found.append((model.CostVar().Value(), time.perf_counter() - start)))
    solution = model.SolveWithParameters(options)
    orders: list[list[int]] = [[] for _ in gates]
    for drone, order in enumerate(orders if solution else ()):
        index = model.Start(drone)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            order.append(manager.IndexToNode(index))
    return orders, min(found)[1] if found else contest.seconds


def capped_pyvrp(contest: Contest) -> Answer:
    """PyVRP has no min-max objective. Its cap is 2 % above the best that `fast` found."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    table, stops = contest.table, contest.stops
    columns = (
        2 * (contest.router.roadmap.airspace.gate_points - contest.router.roadmap.airspace.pad_points)[:, 2]
    )
    caps = 1.02 * min(metres for metres, _ in contest.fast) - columns
    data = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y, _ in contest.router.roadmap.positions[: len(table)]],
        [pyvrp.Client(stop) for stop in range(stops)],
        [pyvrp.Depot(stops + drone) for drone in range(contest.drones)],
        [
            pyvrp.VehicleType(1, start_depot=d, end_depot=d, max_distance=int(100 * cap))
            for d, cap in enumerate(caps)
        ],
        [table],
        [np.zeros_like(table)],
    )
    start, best = time.perf_counter(), [(np.inf, contest.seconds, None)]

    class KeepShortestLongest(pyvrp.IteratedLocalSearchCallbacks):
        def on_iteration(self, current, candidate, *_):  # type: ignore[no-untyped-def]
            worst = max(route.distance() for route in candidate.routes())
            if candidate.is_complete() and worst < best[0][0]:
                best[0] = worst, time.perf_counter() - start, candidate

    options = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=KeepShortestLongest()))
    pyvrp.solve(data, MaxRuntime(contest.seconds), collect_stats=False, params=options)
    _, seconds, solution = best[0]
    orders: list[list[int]] = [[] for _ in caps]
    for route in solution.routes() if solution else ():
        orders[route.vehicle_type()] = [visit.idx for visit in route.schedule() if visit.is_client()]
    return orders, seconds


PEERS: dict[str, Callable[[Contest], Answer]] = {
    "paper": paper,
    "lkh": lkh_split,
    "ortools": or_tools,
    "pyvrp": capped_pyvrp,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mission", type=Path)
    parser.add_argument("--seconds", type=float, default=30, help="each peer's limit; LKH has none")
    parser.add_argument("--only", nargs="+", choices=PEERS, default=list(PEERS))
    args = parser.parse_args()
    mission = load_mission(args.mission)
    if mission.planning.cost != "length":
        parser.error("the mission needs `cost: length`")
    structure = load_structure(mission)
    survey, roadmap = make_survey(mission, structure, Airspace(mission, structure))
    router = Router(mission, survey.viewpoints, roadmap)
    router.warm_up(print)
    available_drones = tuple(fully_charged(mission, drone) for drone in mission.fleet)
    contest = Contest(router, Problem(available_drones, tuple(range(len(survey.viewpoints)))), args.seconds)

    print("fast:", ", ".join(f"{metres:,.0f} m in {seconds:.2f} s" for metres, seconds in contest.fast))
    print(
        "\n| Peer | Longest m | Seconds | `fast` m | `fast` seconds | Times faster |",
        "|---" * 6 + "|",
        sep="\n",
    )
    for name in args.only:
        orders, seconds = PEERS[name](contest)
        metres = contest.measure(orders)
        ours, our_seconds = next((each for each in contest.fast if each[0] <= metres), (np.nan, np.nan))
        row = f"{metres:,.0f} | {seconds:.1f} | {ours:,.0f} | {our_seconds:.2f} | {seconds / our_seconds:.0f}"
        print(f"| {name} | {row} |", flush=True)


if __name__ == "__main__":
    main()
