"""`--method paper`, for a first plan and for the re-solve after a loss.

Bolognini, Fagiano and Limongelli: "An autonomous, multi-agent UAV platform for inspection of civil
infrastructure". Numbers in brackets are its equations.
"""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.contingency.charge import visiting_orders
from planner.errors import InfeasibleError
from planner.paper.allowance import Allowance
from planner.paper.assignment import Assignment, Judge, Orders
from planner.paper.cluster_graph import ClusterGraph
from planner.paper.incumbent import guess_orders
from planner.paper.programme import Answer, solve_assignment
from planner.paper.tours import Tours, lkh_seconds
from planner.routing.problem import AvailableDrone, Budget, Problem, Routes
from planner.routing.router import Router
from planner.types import Floats, Ints

MOST_PER_CLUSTER = 3000  # viewpoints: each cluster has a table of all its pairs
MOST_CLUSTERS = 300
_ATTEMPTS = 3
_SPLITTING = Budget(iterations=2000)


def solve_paper(
    router: Router, problem: Problem, budget: Budget, clusters: Sequence[int], robust: bool
) -> Routes:
    """`clusters` labels every viewpoint of the job; what is finished or blocked is taken out of them here.

    With `robust`, raises `InfeasibleError` if (14) and (15) cannot be met. Without, it always answers.
    """
    allowance, builder = Allowance.of(budget), router.builder(problem)
    seeded = builder.follow(problem.seed_orders)
    available_drones = [
        available for available in builder.available_drones if available.drone.name not in seeded.stranded
    ]
    if not available_drones or not builder.open:
        return seeded
    graph = ClusterGraph(router, available_drones, group_viewpoints(router, builder.open, clusters))
    routes = _solve(router, problem, graph, robust and len(available_drones) > 1, budget.seed, allowance)
    if builder.badness(seeded) < builder.badness(routes):
        routes = replace(seeded, notes=("The routes already known are better than the method's, and stay.",))
    if routes.unserved:
        split = router.solve(replace(problem, seed_orders=visiting_orders(routes.sorties)), _SPLITTING)
        if len(split.unserved) < len(routes.unserved):
            return replace(split, notes=("Whole clusters do not fit the charge: these are `fast` routes.",))
    return routes


def group_viewpoints(router: Router, todo: Sequence[int], clusters: Sequence[int]) -> list[Ints]:
    """The viewpoints to do in each cluster that has any."""
    viewpoints = np.array(todo, np.int64)
    labels = np.array(clusters)[viewpoints]
    groups = [viewpoints[labels == label] for label in np.unique(labels)]
    if len(groups) > MOST_CLUSTERS or max(map(len, groups)) > MOST_PER_CLUSTER:
        limits = f"this method takes up to {MOST_CLUSTERS} clusters of {MOST_PER_CLUSTER:,} viewpoints"
        raise router.mission.error("planning.clusters", limits, "Change `clusters`, or use `--method fast`.")
    return groups


def capacities(available_drones: Sequence[AvailableDrone], lengths: Floats) -> Floats:
    """Q for each drone: all its batteries, each further one less a usual trip home and back."""
    home = np.ma.masked_invalid(lengths[:, 1:, 0]).mean(axis=1).filled(np.inf)
    spare = [
        a.spare_batteries * max(0.0, a.spare_charge - 2 * trip)
        for a, trip in zip(available_drones, home, strict=True)
    ]
    return np.array(
        [max(0.0, available.charge) + more for available, more in zip(available_drones, spare, strict=True)]
    )


def assign(assignment: Assignment, seed: int, allowance: Allowance) -> tuple[Answer, Orders]:
    """The programme's answer, and orders to fly: its own, or else those that break the constraints least."""
    guess = guess_orders(assignment, seed, allowance.share(0.5))
    answer = solve_assignment(assignment, allowance, guess)
    return answer, answer.orders or guess


def _solve(
    router: Router, problem: Problem, graph: ClusterGraph, robust: bool, seed: int, allowance: Allowance
) -> Routes:
    tours, started = Tours(seed), time.monotonic()
    lengths = graph.lengths(graph.first_paths(tours, seed, allowance.share(0.4)))
    guessed = sum(lkh_seconds(len(cluster.viewpoints)) for cluster in graph.clusters)
    for_final_paths = max(guessed, 1.5 * (time.monotonic() - started))
    before_final_paths = allowance.keeping(min(for_final_paths, 0.8 * allowance.seconds_left))
    delays = np.array(
        [
            available.ready_at * pace.timed
            for available, pace in zip(graph.available_drones, graph.paces, strict=True)
        ]
    )
    assignment = Assignment(lengths, capacities(graph.available_drones, lengths), problem.objective, delays)
    attempts = []
    for _ in range(_ATTEMPTS):
        answer, nodes = assign(assignment.robust() if robust else assignment, seed, before_final_paths)
        if robust and answer.orders is None:
            raise InfeasibleError(_what_is_lacking(graph, assignment, answer, seed))
        orders = {
            available.drone.name: graph.final_order(slot, nodes[slot], tours, allowance)
            for slot, available in enumerate(graph.available_drones)
        }
        routes = router.follow(problem, orders)
        attempts.append(replace(routes, notes=(_verdict(answer, len(graph.clusters)), *tours.notes)))
        if not routes.unserved or answer.orders is None:
            break
        # The real sorties cost more than l(i, j) foresaw. Give each drone what it proved able to fly.
        left = set(routes.unserved)
        flown = np.array(
            [1 - len(left.intersection(order)) / max(1, len(order)) for order in orders.values()]
        )
        proved = np.where(flown < 1, flown * assignment.loads(nodes), assignment.capacities)
        assignment = replace(assignment, capacities=proved)
    return min(attempts, key=lambda routes: len(routes.unserved))


def _verdict(answer: Answer, clusters: int) -> str:
    subject = f"The assignment of {clusters} {'cluster' if clusters == 1 else 'clusters'}"
    if answer.orders is None:
        return f"{subject} is not proven optimal: none was found that fits the estimated charge."
    if answer.proven:
        return f"{subject} is proven optimal."
    return f"{subject} is the best valid one found within the limit, and is not proven optimal."


def _what_is_lacking(graph: ClusterGraph, assignment: Assignment, answer: Answer, seed: int) -> str:
    problem = (
        f"No assignment of whole clusters {'exists' if answer.proven else 'was found'} that leaves the "
        "charge to lose any one drone (the paper's constraints 14 and 15)."
    )
    otherwise = "add a drone, raise `clusters`, use `--method fast`, or set `robust: false` under `planning`"
    richer = [
        replace(available, spare_batteries=available.spare_batteries + 1)
        for available in graph.available_drones
    ]
    per_battery = capacities(richer, assignment.lengths) - capacities(
        graph.available_drones, assignment.lengths
    )
    if np.count_nonzero(per_battery) > 1:
        for extra in range(1, 100):
            trial = replace(assignment, capacities=assignment.capacities + extra * per_battery).robust()
            if Judge(trial).is_valid(guess_orders(trial, seed, Allowance.of(Budget(seconds=0.05)))):
                batteries = "battery" if extra == 1 else "batteries"
                return f"{problem} Give each drone {extra} more {batteries}, or {otherwise}."
    return f"{problem} Use longer-lasting batteries, move the pads nearer, {otherwise}."
