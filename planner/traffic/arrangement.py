"""Brings the last landing forward, as the timetable has it, without changing which sortie takes which photo.

The search reckons each leg as the mean of both ways, and sees no other drone. Here sorties are flown the
other way round, in another order, by wider ways to and from the gate, or later.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from planner.domain.sortie import Sortie
from planner.routing.berth import WideBerth
from planner.routing.cutting import Piece
from planner.routing.problem import Problem
from planner.routing.router import Router
from planner.routing.sortie_builder import SortieBuilder
from planner.traffic.interlock import Memory
from planner.traffic.schedule import Timing, time_sorties

_EFFORT = 250_000  # moves to schedule; a count, so that a plan can be repeated exactly
_PER_TRY = 2000  # as many moves as take the time of making a change
_FEW = 4  # drones
_HOVER_WEIGHT = 0.1  # of a second waited in the air, against a second on the last landing
_OTHERS_WEIGHT = 0.3  # of the drones' mean last landing


@dataclass(frozen=True)
class _Duty:
    """One drone's sorties, unscheduled."""

    sorties: tuple[Sortie, ...]
    wide: bool = False


@dataclass(frozen=True)
class _Tried:
    duties: dict[str, _Duty]
    timed: list[Timing]
    score: float

    def lag(self, drone: str) -> float:
        return (
            max(t.landing for t in self.timed if t.untimed.drone == drone)
            - self.duties[drone].sorties[-1].landing
        )


class Arranged(NamedTuple):
    untimed: tuple[Sortie, ...]
    timed: tuple[Sortie, ...]


def arrange(router: Router, problem: Problem, sorties: Sequence[Sortie], share: float = 1.0) -> Arranged:
    """The same work from the pads, in a form that schedules no worse, for a `share` of the usual effort."""
    arranger = _Arranger(router, problem, sorties)
    timed = arranger.improve(share * _EFFORT * max(1.0, len(arranger.duties) / _FEW) ** 1.5).timed
    return Arranged(tuple(timing.untimed for timing in timed), tuple(timing.sortie() for timing in timed))


class _Arranger:
    def __init__(self, router: Router, problem: Problem, sorties: Sequence[Sortie]) -> None:
        self._router, self._memory, self._work = router, Memory(), 0
        names = dict.fromkeys(sortie.drone for sortie in sorties)
        self.duties = {name: _Duty(tuple(s for s in sorties if s.drone == name)) for name in names}
        self._builders: dict[tuple[str, bool], SortieBuilder] = {}
        for available in problem.available_drones:
            if (name := available.drone.name) in names:
                own = [index for sortie in self.duties[name].sorties for index in sortie.viewpoints]
                self._builders[name, False] = builder = router.builder(Problem((available,), tuple(own)))
                if work := [
                    w.position
                    for s in sorties
                    if s.drone != name
                    for w in s.waypoints[2:-2]
                    if w.viewpoint is not None
                ]:
                    wide = builder.free_space.changing(WideBerth(builder.free_space.airspace, np.array(work)))
                    self._builders[name, True] = SortieBuilder(
                        router.mission, router.viewpoints, wide, builder.problem
                    )

    def improve(self, effort: float) -> _Tried:
        """Until no change helps, or the effort is spent. The drones that lose most time change first."""
        self._best = self._try(self.duties)
        if len(self.duties) > _FEW:  # in a crowd, one drone's wide ways change little
            wide = {
                name: self._flown(name, duty, _orders(duty), True) or duty
                for name, duty in self.duties.items()
            }
            self._offer(wide)
        changes, idle = {name: self._changes(name) for name in self.duties}, 0
        while self._work < effort and idle < sum(3 + 2 * len(duty.sorties) for duty in self.duties.values()):
            for name in sorted(changes, key=self._best.lag, reverse=True):
                idle += 1
                if (
                    self._work < effort
                    and (duty := next(changes[name]))
                    and self._offer(self._best.duties | {name: duty})
                ):
                    idle = 0
        return self._best

    def _offer(self, duties: dict[str, _Duty]) -> bool:
        tried = self._try(duties)
        if better := tried.score < self._best.score - 0.5:
            self._best = tried
        return better

    def _try(self, duties: dict[str, _Duty]) -> _Tried:
        sorties = [sortie for duty in duties.values() for sortie in duty.sorties]
        timed, work = time_sorties(sorties, self._router.mission.safety, memory=self._memory)
        self._work += work + _PER_TRY
        finishes = list({timing.untimed.drone: timing.landing for timing in timed}.values())
        hovering = sum(timing.waited for timing in timed)
        score = max(finishes) + _OTHERS_WEIGHT * sum(finishes) / len(finishes) + _HOVER_WEIGHT * hovering
        return _Tried(duties, timed, score)

    def _changes(self, name: str) -> Iterator[_Duty | None]:
        """Round and round, each a change to the best so far. None stands for one that cannot be flown."""

        def now() -> _Duty:
            return self._best.duties[name]

        while True:
            yield self._flown(name, now(), [order[::-1] for order in _orders(now())], now().wide)
            count = len(now().sorties)
            for turn in range(1, count):
                orders = _orders(now())
                yield self._flown(name, now(), orders[turn:] + orders[:turn], now().wide)
            yield self._flown(name, now(), _orders(now()), not now().wide)
            for turned in range(count if count > 1 else 0):
                orders = [order[:: -1 if n == turned else 1] for n, order in enumerate(_orders(now()))]
                yield self._flown(name, now(), orders, now().wide)
            first = next(timing for timing in self._best.timed if timing.untimed.drone == name)
            for delay in (first.waited, 10.0 * (len(self.duties) > 1)):
                yield (
                    replace(now(), sorties=tuple(s.delayed(delay) for s in now().sorties)) if delay else None
                )

    def _flown(self, name: str, duty: _Duty, orders: list[list[int]], wide: bool) -> _Duty | None:
        """With the batteries swapped as before, if they last so; else cut anew, into no more sorties."""
        if (name, wide) not in self._builders:
            return None
        ends = pairwise([0, *accumulate(map(len, orders))])
        pieces = [Piece(*span, sortie.fresh_battery) for span, sortie in zip(ends, duty.sorties, strict=True)]
        order = [index for each in orders for index in each]
        routes, _ = self._builders[name, wide].follow_cuts({name: order}, {name: pieces})
        if routes.unserved or routes.blocked or len(routes.sorties) > len(duty.sorties):
            return None
        return _Duty(routes.sorties, wide) if routes.sorties != duty.sorties else None


def _orders(duty: _Duty) -> list[list[int]]:
    return [sortie.viewpoints for sortie in duty.sorties]
