"""New routes for the fleet as it stands."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from planner.contingency.charge import after, visiting_orders
from planner.contingency.takeover import share_out
from planner.domain.sortie import Sortie
from planner.routing.problem import AvailableDrone, Budget, Problem, Routes
from planner.routing.router import Router
from planner.traffic.schedule import GridlockError, schedule
from planner.traffic.track import WANDER
from planner.types import Segment

Solver = Callable[[Problem, Budget], Routes]

HOME_UPLOAD_SECONDS = 10.0  # a way home, sent and read back over a lossy 57,600-baud radio


@dataclass(frozen=True)
class Situation:
    problem: Problem
    homing: tuple[AvailableDrone, ...] = ()  # in the air, and to be given no work
    searched: bool = False  # the seed orders answer nearly this problem, so they are kept if they still fit


@dataclass(frozen=True)
class Replan:
    routes: Routes  # scheduled, with times from now
    wander: float = WANDER  # for the interlock that flies them
    untangling: bool = False  # the routes only lead home: ask again once they are flown


def replan(router: Router, situation: Situation, budget: Budget, solve: Solver) -> Replan:
    problem, safety = situation.problem, router.mission.safety
    work = _share_work(router, situation, budget, solve)
    if work.blocked and not _leaves_enough(router, problem, work):
        work = _wait_if_better(router, problem, work)
    home = _go_home(router, situation.homing, problem.keep_out)
    routes = replace(work, sorties=work.sorties + home.sorties, stranded=work.stranded + home.stranded)
    hovering = [
        available
        for available in (*problem.available_drones, *situation.homing)
        if available.start is not None
    ]
    if not routes.stranded:
        for wander in (WANDER, 0.0):
            try:
                return Replan(replace(routes, sorties=schedule(routes.sorties, safety, wander)), wander)
            except GridlockError:
                continue
    return Replan(_untangle(router, hovering, problem), wander=0.0, untangling=True)


def _share_work(router: Router, situation: Situation, budget: Budget, solve: Solver) -> Routes:
    problem = situation.problem
    if not problem.available_drones:
        return Routes((), unserved=problem.todo)
    if situation.searched and not (work := router.follow(problem, problem.seed_orders)).unserved:
        return work
    return solve(problem, budget)


def _go_home(
    router: Router, available_drones: Sequence[AvailableDrone], keep_out: tuple[Segment, ...]
) -> Routes:
    hovering = tuple(
        replace(a, ready_at=min(a.ready_at, HOME_UPLOAD_SECONDS)) for a in available_drones if a.start
    )
    return router.follow(Problem(hovering, (), keep_out=keep_out), {}) if hovering else Routes(())


def _leaves_enough(router: Router, problem: Problem, work: Routes) -> bool:
    """Whether the blocked viewpoints can still be flown after this work, once their space is free."""
    seeded = [viewpoint for order in problem.seed_orders.values() for viewpoint in order]
    blocked = set(work.blocked)
    order = [viewpoint for viewpoint in dict.fromkeys([*seeded, *work.blocked]) if viewpoint in blocked]
    available_drones = [after(router, available, work.sorties) for available in problem.available_drones]
    return not work.unserved and not share_out(router, available_drones, order).unserved


def _wait_if_better(router: Router, problem: Problem, work: Routes) -> Routes:
    """Fall back on the proven recovery, if it holds: land, and do everything once the airspace is free."""
    home = _go_home(router, problem.available_drones, problem.keep_out)
    landed = tuple(after(router, available, home.sorties) for available in problem.available_drones)
    later = router.follow(Problem(landed, problem.todo), problem.seed_orders)
    if sum(map(len, visiting_orders(later.sorties).values())) < len(problem.todo):
        return work
    return replace(home, blocked=problem.todo, notes=("Landing to save charge until the airspace is free.",))


def _untangle(router: Router, hovering: Sequence[AvailableDrone], problem: Problem) -> Routes:
    """Send each drone home round the places where the others hover. Work resumes from the ground."""
    sorties: list[Sortie] = []
    stranded: list[str] = []
    for available in hovering:
        others = tuple(
            (other.start, other.start) for other in hovering if other.start and other is not available
        )
        home = _go_home(router, [available], problem.keep_out + others)
        sorties += home.sorties
        stranded += home.stranded
    timed = schedule(sorties, router.mission.safety, wander=0.0)
    note = "Not every drone has a clear way, so those that can land first."
    return Routes(timed, blocked=problem.todo, stranded=tuple(stranded), notes=(note,))
