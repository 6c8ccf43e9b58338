"""Lets the search see waits: a drone that the timetable holds up is offered to it as one that starts late."""

import time
from collections.abc import Sequence
from dataclasses import replace

from planner.domain.sortie import Sortie
from planner.routing.problem import Budget, Problem, Routes
from planner.routing.router import Router
from planner.traffic.schedule import GridlockError, schedule

_WORTH = 0.04  # of the last landing: by so much it must lie behind the mean
_SMALL_JOB = 400  # photos; a larger one needs all the time of a re-plan for one search
_FIRST_SHARE = 0.6


def shared_anew(
    router: Router,
    problem: Problem,
    untimed: Sequence[Sortie],
    timed: Sequence[Sortie],
    budget: Budget,
    afresh: bool = False,
) -> Routes | None:
    """Unscheduled routes that move work off the drones that wait. None if that promises little."""
    alone, together = _finishes(untimed), _finishes(timed)
    last = max(together.values(), default=0.0)
    lags = {name: together[name] - alone[name] for name in together}
    if max(lags.values(), default=0.0) <= _WORTH * last or sum(together.values()) >= (
        1 - _WORTH
    ) * last * len(together):
        return None
    late = tuple(
        replace(a, ready_at=a.ready_at + lags.get(a.drone.name, 0.0)) for a in problem.available_drones
    )
    found = router.solve(
        replace(problem, available_drones=late, seed_orders={} if afresh else _orders(untimed)), budget
    )
    routes = router.follow(problem, _orders(found.sorties))
    return routes if _photos(routes.sorties) >= _photos(untimed) else None


def solve_with_waits(router: Router, problem: Problem, budget: Budget) -> Routes:
    """The `fast` method for a re-plan: of two searches, the one that the timetable favours."""
    counts = router.mission.planning.cost == "time" and problem.objective == "longest"
    if not counts or len(problem.available_drones) < 2 or len(problem.todo) > _SMALL_JOB:
        return router.solve(problem, budget)
    started, seconds = time.perf_counter(), budget.seconds
    routes = router.solve(problem, replace(budget, seconds=seconds and _FIRST_SHARE * seconds))
    left = replace(budget, seconds=seconds and max(started + seconds - time.perf_counter(), 0.01))
    try:
        timed = schedule(routes.sorties, router.mission.safety)
        other = shared_anew(router, problem, routes.sorties, timed, left)
        if other and last_landing(schedule(other.sorties, router.mission.safety)) < last_landing(timed):
            return other
    except GridlockError:
        pass  # the re-plan untangles the drones first
    return routes


def last_landing(sorties: Sequence[Sortie]) -> float:
    return max((sortie.landing for sortie in sorties), default=0.0)


def _finishes(sorties: Sequence[Sortie]) -> dict[str, float]:
    return {sortie.drone: sortie.landing for sortie in sorties}


def _orders(sorties: Sequence[Sortie]) -> dict[str, list[int]]:
    return {
        name: [v for s in sorties if s.drone == name for v in s.viewpoints] for name in _finishes(sorties)
    }


def _photos(sorties: Sequence[Sortie]) -> int:
    return sum(len(sortie.viewpoints) for sortie in sorties)
