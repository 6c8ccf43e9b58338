"""Cuts the waiting in a schedule by flying routes the other way round and by launching later."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from planner.domain.sortie import Sortie
from planner.routing.problem import Problem
from planner.routing.router import Router
from planner.traffic.schedule import schedule

_EFFORT = 16_000  # waypoints of four drones to schedule; a count, so that a plan can be repeated exactly
_MOST_TRIES = 60
_HOVER_WEIGHT = 0.3  # of a second waited in the air, against a second on the last landing

Arrangement = dict[str, list[Sortie]]


@dataclass(frozen=True)
class _Tried:
    untimed: Arrangement
    waits: dict[str, list[float]]  # in the air, on each drone's first sortie
    score: float


def arrange(router: Router, problem: Problem, sorties: Sequence[Sortie]) -> tuple[Sortie, ...]:
    """The same work from the pads, still unscheduled, in a form that schedules no worse."""
    untimed: Arrangement = {}
    for sortie in sorties:
        untimed.setdefault(sortie.drone, []).append(sortie)
    crowding = max(1.0, len(untimed) / 4) ** 2
    tries = min(_MOST_TRIES, int(_EFFORT / crowding / sum(len(sortie.waypoints) for sortie in sorties)))
    if tries > 1 and len(untimed) > 1:
        best, improved = _try(router, untimed), True
        while improved and tries > 0:
            improved = False
            for drone in untimed:
                for own in _changes(router, problem, drone, best):
                    if (tries := tries - 1) < 0:
                        break
                    if (tried := _try(router, best.untimed | {drone: own})).score < best.score - 0.5:
                        best, improved = tried, True
        untimed = best.untimed
    return tuple(sortie for own in untimed.values() for sortie in own)


def _try(router: Router, untimed: Arrangement) -> _Tried:
    timed = schedule([sortie for own in untimed.values() for sortie in own], router.mission.safety)
    waits = {s.drone: [w.wait for w in s.waypoints if w.wait] for s in timed if s.number == 1}
    hovering = sum(waypoint.wait for sortie in timed for waypoint in sortie.waypoints)
    return _Tried(untimed, waits, max(sortie.landing for sortie in timed) + _HOVER_WEIGHT * hovering)


def _changes(router: Router, problem: Problem, drone: str, present: _Tried) -> Iterator[list[Sortie]]:
    own = present.untimed[drone]
    available = next(available for available in problem.available_drones if available.drone.name == drone)
    backwards = [viewpoint for sortie in own for viewpoint in reversed(sortie.viewpoints)]
    turned = router.follow(Problem((available,), tuple(backwards)), {drone: backwards})
    if not turned.unserved and not turned.blocked and len(turned.sorties) <= len(own):
        yield list(turned.sorties)
    for delay in dict.fromkeys((sum(present.waits[drone]), *present.waits[drone][:1], 10.0)):
        if delay:
            yield [sortie.delayed(delay) for sortie in own]
