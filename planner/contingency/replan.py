"""New routes for the fleet as it stands."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.contingency.charge import after, visiting_orders
from planner.contingency.takeover import share_out
from planner.contingency.wide_berth import wide_way_home
from planner.domain.sortie import Sortie
from planner.errors import InfeasibleError
from planner.routing.problem import AvailableDrone, Budget, Problem, Routes
from planner.routing.router import Router
from planner.traffic.schedule import GridlockError, schedule
from planner.traffic.segments import distance_to, legs_to
from planner.traffic.track import WANDER
from planner.types import Segment, Vec3, vec3

Solver = Callable[[Problem, Budget], Routes]

HOME_UPLOAD_SECONDS = 10.0  # a way home, sent and read back over a lossy 57,600-baud radio
_BERTH = 2.5  # metres: keeping the separation from a cross with such arms keeps `WANDER` more from its middle


@dataclass(frozen=True)
class Situation:
    problem: Problem
    homing: tuple[AvailableDrone, ...] = ()  # in the air, and to be given no work
    searched: bool = False  # the seed orders answer nearly this problem, so they are kept if they still fit
    waiting: tuple[Vec3, ...] = ()  # where drones that are not re-planned hover; best kept away from


@dataclass(frozen=True)
class Replan:
    routes: Routes  # scheduled, with times from now
    tight: bool = False  # for the interlock that flies them
    untangling: bool = False  # the routes only lead home: ask again once they are flown


def replan(router: Router, situation: Situation, budget: Budget, solve: Solver) -> Replan:
    problem = situation.problem
    work = _share_work(router, situation, budget, solve)
    if work.blocked and not _leaves_enough(router, problem, work):
        work = _wait_if_better(router, problem, work)
    hovering = [each for each in (*problem.available_drones, *situation.homing) if each.start is not None]
    routes = work
    for homing in situation.homing:
        others = [each.start for each in hovering if each.start and each is not homing]
        home = _go_home_first(router, homing, problem.keep_out, [*others, *situation.waiting])
        routes = replace(
            routes, sorties=routes.sorties + home.sorties, stranded=routes.stranded + home.stranded
        )
    if not routes.stranded:
        with contextlib.suppress(GridlockError):
            return _timed(router, routes)
    try:
        return replace(_timed(router, _untangle(router, hovering, problem)), untangling=True)
    except GridlockError:
        raise InfeasibleError("Drones hover too near each other to be moved") from None


def follow_seed(router: Router, problem: Problem, _: Budget) -> Routes:
    """A `Solver` with no search: the seed orders if they take every photo, else equal stretches of them."""
    routes = router.follow(problem, problem.seed_orders)
    if not routes.unserved:
        return routes
    seeded = [viewpoint for order in problem.seed_orders.values() for viewpoint in order]
    blocked = set(routes.blocked)
    order = [viewpoint for viewpoint in dict.fromkeys([*seeded, *problem.todo]) if viewpoint not in blocked]
    shares = visiting_orders(share_out(router, problem.available_drones, order, problem.keep_out).sorties)
    return min(routes, router.follow(problem, shares), key=lambda each: len(each.unserved))


def _timed(router: Router, routes: Routes) -> Replan:
    safety = router.mission.safety
    try:
        return Replan(replace(routes, sorties=schedule(routes.sorties, safety)))
    except GridlockError:
        return Replan(replace(routes, sorties=schedule(routes.sorties, safety, tight=True)), tight=True)


def _go_home_first(
    router: Router, homing: AvailableDrone, keep_out: tuple[Segment, ...], others: Sequence[Vec3]
) -> Routes:
    """Round the places where others hover if it can be, so that it need not wait for them to leave."""
    if homing.wary:
        places = tuple((place, place) for place in others)
        airspace = router.roadmap.airspace.without(keep_out + places, router.mission.safety.separation)
        if wide := wide_way_home(airspace, homing):
            return Routes((wide,))
    direct = _go_home(router, [homing], keep_out)
    if not direct.sorties or not others:
        return direct
    gaps = distance_to(np.array(others), legs_to(direct.sorties[0].path))
    if gaps.min() >= router.mission.safety.separation + WANDER:
        return direct
    arms = _BERTH * np.eye(3)
    crosses = tuple((vec3(place - arm), vec3(place + arm)) for place in np.array(others) for arm in arms)
    round_them = _go_home(router, [homing], keep_out + crosses)
    if not round_them.sorties:
        return direct
    gaps_then = distance_to(np.array(others), legs_to(round_them.sorties[0].path))
    return round_them if gaps_then.min() > gaps.min() else direct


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
    note = "Not every drone has a clear way, so those that can land first."
    return Routes(tuple(sorties), blocked=problem.todo, stranded=tuple(stranded), notes=(note,))
