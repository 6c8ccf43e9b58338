"""Lets the search see waits: a drone that the timetable holds up is offered to it as one that starts late."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from planner.domain.sortie import Sortie
from planner.geometry.shapes import lengths
from planner.routing.problem import Budget, Problem, Routes
from planner.routing.router import Router
from planner.traffic.schedule import GridlockError, schedule
from planner.types import Floats

_WORTH = 0.04  # of the last landing: by so much it must lie behind the mean
_SMALL_JOB = 400  # photos; a larger one needs all the time of a re-plan for one search
_FIRST_SHARE = 0.6
_HANDOVERS = 12  # those that add the fewest metres are timed exactly


def shared_anew(
    router: Router,
    problem: Problem,
    untimed: Sequence[Sortie],
    timed: Sequence[Sortie],
    budget: Budget,
    afresh: bool = False,
) -> Routes | None:
    """Unscheduled routes that move work off the drones that wait. None if that promises little.

    Where all land together there is none to move, but a search `afresh` may find routes that cross less.
    """
    alone, together = _finishes(untimed), _finishes(timed)
    last = max(together.values(), default=0.0)
    lags = {name: together[name] - alone[name] for name in together}
    uneven = sum(together.values()) < (1 - _WORTH) * last * len(together)
    waiting = max(lags.values(), default=0.0) > _WORTH * last
    if not ((waiting or uneven) if afresh else (waiting and uneven)):
        return None
    late = tuple(
        replace(a, ready_at=a.ready_at + lags.get(a.drone.name, 0.0)) for a in problem.available_drones
    )
    found = router.solve(
        replace(problem, available_drones=late, seed_orders={} if afresh else _orders(untimed)), budget
    )
    routes = router.follow(problem, _orders(found.sorties))
    return routes if _photos(routes.sorties) >= _photos(untimed) else None


def evened(
    router: Router, problem: Problem, untimed: Sequence[Sortie], timed: Sequence[Sortie]
) -> Routes | None:
    """The last drone to land hands the first a run of its photos, where their routes lie side by side.

    A new search would undo the very shape that keeps the drones out of each other's way.
    """
    finishes, orders = _finishes(timed), _orders(untimed)
    giver, taker = max(orders, key=finishes.__getitem__), min(orders, key=finishes.__getitem__)
    if (gap := finishes[giver] - finishes[taker]) <= _WORTH * finishes[giver]:
        return None
    given, taken = orders[giver], orders[taker]
    count = round(len(given) * gap / 2 / sum(s.duration for s in untimed if s.drone == giver))
    tried = []
    for start, end, way, at in _handovers(_loop(router, giver, given), _loop(router, taker, taken), count):
        changed = {
            giver: given[:start] + given[end:],
            taker: taken[:at] + given[start:end][::way] + taken[at:],
        }
        routes = router.follow(problem, orders | changed)
        tried += [routes] * (_photos(routes.sorties) >= _photos(untimed))
    lags = {name: finishes[name] - alone for name, alone in _finishes(untimed).items()}
    return min(tried, key=lambda routes: max(s.landing + lags[s.drone] for s in routes.sorties), default=None)


def _loop(router: Router, drone: str, order: Sequence[int]) -> Floats:
    pad = router.mission.drone(drone).pad
    return np.array([pad, *(router.viewpoints[index].position for index in order), pad], float)


def _handovers(ours: Floats, theirs: Floats, count: int) -> list[list[int]]:
    """Runs of about `count` photos of one loop (n, 3) that add the fewest metres if put into the other.

    Each is its start and end among our photos, 1 or -1 for its direction, and its place among theirs.
    """
    between, our_steps = cdist(ours, theirs), lengths(np.diff(ours, axis=0))
    their_steps, photos = lengths(np.diff(theirs, axis=0)), len(ours) - 2
    moves = [np.empty((0, 5))]
    for size in range(max(count // 2, 1), min(3 * count // 2, photos - 1) + 1):
        starts = np.arange(photos - size + 1)
        ends = starts + size
        saved = our_steps[starts] + our_steps[ends] - lengths(ours[ends + 1] - ours[starts])
        for way, (first, last) in ((1, (starts + 1, ends)), (-1, (ends, starts + 1))):
            added = between[first, :-1] + between[last, 1:] - their_steps
            ways = np.full(len(starts), way)
            moves.append(np.column_stack([added.min(1) - saved, starts, ends, ways, added.argmin(1)]))
    table = np.vstack(moves)
    best = np.argsort(table[:, 0].round(3), kind="stable")[:_HANDOVERS]
    return list(table[best, 1:].astype(int).tolist())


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
