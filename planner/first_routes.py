"""Routes for a whole job from the pads, scheduled, with every wait paid for."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from planner.contingency.charge import charges_left, hold_back, in_words, visiting_orders
from planner.contingency.replan import Solver
from planner.domain.sortie import Sortie
from planner.errors import InfeasibleError
from planner.routing.problem import AvailableDrone, Budget, Problem, Routes
from planner.routing.router import Router
from planner.traffic.arrangement import Arranged, arrange
from planner.traffic.balance import evened, last_landing, shared_anew
from planner.traffic.schedule import SortieKey, schedule

_WAITING_SHARE = 0.04  # of a battery: the most that is set aside for waits; beyond that, launches move
_RESHARING, _MOST_RESHARINGS = 12_000, 4  # trials of each further search, and searches
_RESHARED = 1200  # viewpoints in all those searches together, so that a large job has none
_AMPLE = 20_000  # trials; whoever asks for fewer wants a quick answer, so arranging is cut short too
_PLENTY = 100  # batteries, to learn how many the job needs


def first_routes(
    router: Router, problem: Problem, solve: Solver, budget: Budget, reshare: bool = False
) -> Routes:
    """Raises `InfeasibleError`, with what would make it possible, unless every viewpoint fits.

    With `reshare`, photos may move to other drones than `solve` gave them to, where that spares waits.
    """
    mission, available_drones, objective = router.mission, problem.available_drones, problem.objective
    routes = solve(problem, budget)
    if routes.unserved or routes.blocked:
        raise InfeasibleError(_what_is_lacking(router, problem, routes))
    if mission.planning.cost == "time" and objective == "longest":
        untimed, timed = _arranged(router, problem, routes.sorties, budget, reshare)
        routes = replace(routes, sorties=untimed)
    else:
        timed = schedule(routes.sorties, mission.safety)
    overdrawn = max(-min(charges_left(router, available, timed)) for available in available_drones)
    if overdrawn > 1e-6:
        room = [min(overdrawn, _WAITING_SHARE * available.spare_charge) for available in available_drones]
        recut = router.follow(hold_back(problem, room), visiting_orders(routes.sorties))
        sorties = routes.sorties if recut.unserved else recut.sorties
        timed = schedule(sorties, mission.safety, patience=_patience(router, available_drones, sorties))
    return replace(routes, sorties=timed)


def _arranged(
    router: Router, problem: Problem, sorties: Sequence[Sortie], budget: Budget, reshare: bool
) -> Arranged:
    share = 0.0 if budget.interrupted() else min(1.0, 0.1 + (budget.iterations or _AMPLE) / _AMPLE)
    best = arrange(router, problem, sorties, share)
    trials = min(budget.iterations or _RESHARING, _RESHARING)

    def sooner(routes: Routes | None) -> Arranged:
        if routes is None or budget.interrupted():
            return best
        arranged = arrange(router, problem, routes.sorties, share / 3)
        return min(best, arranged, key=lambda each: last_landing(each.timed))

    for attempt in range(1, 1 + reshare * min(_MOST_RESHARINGS, int(share * _RESHARED / len(problem.todo)))):
        if budget.interrupted():
            break
        brief = replace(budget, seconds=None, iterations=trials, seed=budget.seed + attempt)
        before, prompt = best, _prompt(best.untimed)
        other = shared_anew(router, problem, prompt, best.timed, brief) if attempt % 2 else None
        best = sooner(other or shared_anew(router, problem, prompt, best.timed, brief, afresh=True))
        if attempt == 1 or best is not before:
            best = sooner(evened(router, problem, _prompt(best.untimed), best.timed))
    return best


def _prompt(sorties: Sequence[Sortie]) -> list[Sortie]:
    """Launches that were put off count as waits too."""
    first = {sortie.drone: sortie.launch for sortie in reversed(sorties)}
    return [sortie.delayed(-first[sortie.drone]) for sortie in sorties]


def _patience(
    router: Router, available_drones: Sequence[AvailableDrone], sorties: Sequence[Sortie]
) -> dict[SortieKey, float]:
    """The seconds that each sortie can wait in the air: what its battery has left, shared evenly."""
    patience = {}
    for available in available_drones:
        own = [sortie for sortie in sorties if sortie.drone == available.drone.name]
        batteries = list(accumulate(int(sortie.fresh_battery) for sortie in own))
        left = charges_left(router, available, own)
        per_second = 1.0 if router.mission.planning.cost == "time" else available.drone.speed
        for sortie, battery in zip(own, batteries, strict=True):
            patience[sortie.drone, sortie.number] = left[battery] / batteries.count(battery) / per_second
    return patience


def _what_is_lacking(router: Router, problem: Problem, routes: Routes) -> str:
    left = len(routes.unserved) + len(routes.blocked)
    short = f"The batteries do not last: {left} of {len(problem.todo)} photos are left over."
    for extra in (*range(1, 5), *range(5, _PLENTY, 5), _PLENTY):
        available_drones = tuple(
            replace(a, spare_batteries=a.spare_batteries + extra) for a in problem.available_drones
        )
        richer = replace(
            problem, available_drones=available_drones, seed_orders=visiting_orders(routes.sorties)
        )
        before, routes = left, router.solve(richer, Budget(iterations=500))
        left = len(routes.unserved) + len(routes.blocked)
        if not left:
            needs = {a.drone: len(charges_left(router, a, routes.sorties)) for a in available_drones}
            more = sum(max(0, need - drone.batteries) for drone, need in needs.items())
            counts = ", ".join(f"{drone.name} {max(need, drone.batteries)}" for drone, need in needs.items())
            return (
                f"{short} Bring {more} more {'battery' if more == 1 else 'batteries'} "
                f"(`batteries`: {counts}), add a drone, or inspect less."
            )
        if left >= before:
            break
    longest = in_words(router.mission, max(available.spare_charge for available in problem.available_drones))
    return (
        f"{short} More batteries would not help: {left} cannot be reached and left again on one battery "
        f"({longest} after the reserve) or in one upload. Use longer-lasting batteries, move the pads "
        "nearer, or raise `max_items`."
    )
