"""Times launches and waits by flying the sorties, at the predicted speeds, through the interlock."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from planner.domain.mission import Safety
from planner.domain.sortie import Sortie
from planner.flight_model import HALTING
from planner.traffic.interlock import Interlock, Memory

SortieKey = tuple[str, int]  # drone and number

_LATER_LAUNCHES = 24  # tried for a sortie before it gets the sky to itself
LONGEST_WAIT = 40.0  # seconds at one waypoint; the supervisor takes much more for a drone that is stuck
_LEAST_DELAY = 15.0
_ASK_AGAIN = {True: 3.0, False: 0.9}  # seconds, on the pad and in the air
_REFUSAL = 8  # times the work of a move


class GridlockError(Exception):
    """Drones hover on each other's routes, and no order of moves frees them."""


def schedule(
    sorties: Sequence[Sortie],
    safety: Safety,
    tight: bool = False,
    patience: Mapping[SortieKey, float] | None = None,
) -> tuple[Sortie, ...]:
    """The same sorties, delayed where they must give way. Time between a drone's sorties is kept.

    A sortie from the ground waits in the air for no more than `LONGEST_WAIT` at a time, and in all for no
    more than the seconds of its `patience`.
    """
    return tuple(timing.sortie() for timing in time_sorties(sorties, safety, tight, patience)[0])


@dataclass(frozen=True)
class Timing:
    untimed: Sortie
    stays: list[tuple[float, float, float]]  # arrival, departure and wait at each waypoint

    @property
    def landing(self) -> float:
        return self.stays[-1][0]

    @property
    def waited(self) -> float:
        return sum(wait for _, _, wait in self.stays)

    def sortie(self) -> Sortie:
        stays = zip(self.untimed.waypoints, self.stays, strict=True)
        waypoints = (
            replace(w, arrive=arrive, depart=depart, wait=wait) for w, (arrive, depart, wait) in stays
        )
        return replace(self.untimed, waypoints=tuple(waypoints))


def time_sorties(
    sorties: Sequence[Sortie],
    safety: Safety,
    tight: bool = False,
    patience: Mapping[SortieKey, float] | None = None,
    memory: Memory | None = None,
) -> tuple[list[Timing], int]:
    """The times of `schedule`, for comparing many, and a count of the work that they took."""
    queues = defaultdict(list)
    for sortie in sorties:
        queues[sortie.drone].append(sortie)
    interlock = Interlock(safety, tight, memory or Memory())
    moment = _Moment({drone: _Flight(queue) for drone, queue in queues.items()}, interlock)
    for drone, queue in queues.items():
        moment.interlock.enter(queue[0])
        moment.expect(drone, queue[0].launch)
    if not moment.interlock.is_safe():
        raise GridlockError
    timetable = _Timetable(moment, patience or {})
    return [timing for flight in timetable.run().values() for timing in flight.done], timetable.work


@dataclass
class _Flight:
    """One drone on its way through its sorties."""

    queue: list[Sortie]
    done: list[Timing] = field(default_factory=list)
    flown: list[tuple[float, float, float]] = field(default_factory=list)  # its stays on this sortie
    arrived: float = 0.0
    due: float = 0.0  # when it would leave with nobody in the way
    waited: float = 0.0  # in the air, on this sortie
    asked: float = -math.inf  # to go on, and was refused

    @property
    def key(self) -> SortieKey:
        return self.queue[0].drone, self.queue[0].number


@dataclass
class _Moment:
    flights: dict[str, _Flight]
    interlock: Interlock
    due: list[tuple[float, float, str]] = field(default_factory=list)  # a heap
    waiting: list[str] = field(default_factory=list)  # longest first

    def expect(self, drone: str, due: float) -> None:
        flight = self.flights[drone]
        flight.due = due
        # Of drones ready together, the one with the most left to fly goes first.
        heapq.heappush(self.due, (due, -flight.queue[-1].landing, drone))

    def copy(self) -> "_Moment":
        flights = {
            drone: replace(flight, queue=flight.queue[:], done=flight.done[:], flown=flight.flown[:])
            for drone, flight in self.flights.items()
        }
        return _Moment(flights, self.interlock.copy(), self.due[:], self.waiting[:])


class _Timetable:
    """When a sortie runs out of patience, time is wound back and it launches later."""

    def __init__(self, moment: _Moment, patience: Mapping[SortieKey, float]) -> None:
        self._now, self._patience = moment, patience
        self._before_launch: dict[SortieKey, _Moment] = {}
        self._tries: Counter[SortieKey] = Counter()
        self.work = 0

    def run(self) -> dict[str, _Flight]:
        while self._now.due:
            moment = self._now
            time, _, drone = heapq.heappop(moment.due)
            moment.waiting.append(drone)
            while moment is self._now and any(self._move(drone, time) for drone in moment.waiting):
                pass
        assert not self._now.waiting, "the interlock always grants some move"
        return self._now.flights

    def _move(self, drone: str, time: float) -> bool:
        """Leave the present waypoint, if the interlock allows."""
        moment = self._now
        flight = moment.flights[drone]
        sortie, index = flight.queue[0], len(flight.flown)
        here, on_pad = sortie.waypoints[index], index == 0 and not sortie.airborne
        if index == len(sortie.waypoints) - 1:
            self._land(drone, time)
            return True
        if moment.due and moment.due[0][0] < flight.asked + _ASK_AGAIN[on_pad]:
            return False  # a refusal is the dearest thing to judge, and the next chance comes soon
        flight.asked, self.work = time, self.work + 1
        if not (self._launch(drone) if on_pad else moment.interlock.advance(drone, index + 1)):
            self.work += _REFUSAL
            return False
        flight.asked = -math.inf
        moment.waiting.remove(drone)
        wait = 0.0 if index == 0 else math.ceil(time - flight.due - 1e-6)  # ArduPilot holds whole seconds
        if wait and here.passage != "stop":
            wait = max(wait, HALTING + 1)
        depart = time if index == 0 else flight.due + wait
        flight.flown.append((depart if on_pad else flight.arrived, depart, wait))
        flight.waited += wait
        patience = self._patience.get(flight.key, math.inf)
        if wait and not sortie.airborne and (wait > LONGEST_WAIT or flight.waited > patience):
            self._launch_later(flight)
            return True
        following = sortie.waypoints[index + 1]
        flight.arrived = depart + following.arrive - here.depart
        moment.expect(drone, depart + following.depart - here.depart)
        return True

    def _launch(self, drone: str) -> bool:
        moment = self._now
        if self._must_stay_down(drone) or not moment.interlock.copy().advance(drone, 1):
            return False
        self._before_launch[moment.flights[drone].key] = moment.copy()
        return moment.interlock.advance(drone, 1)

    def _launch_later(self, flight: _Flight) -> None:
        drone, _ = key = flight.key
        self._tries[key] += 1
        self._now = moment = self._before_launch.pop(key)
        launch = flight.flown[0][1]
        moment.waiting.remove(drone)
        moment.flights[drone].asked = -math.inf
        moment.expect(
            drone, launch if self._flies_alone(drone) else launch + max(flight.waited, _LEAST_DELAY)
        )

    def _flies_alone(self, drone: str) -> bool:
        return self._tries[self._now.flights[drone].key] > _LATER_LAUNCHES

    def _must_stay_down(self, drone: str) -> bool:
        """A sortie that flies alone waits for crossing routes to clear, and no new one starts meanwhile."""
        moment = self._now
        alone = {
            other for other, flight in moment.flights.items() if flight.queue and self._flies_alone(other)
        }
        if not alone:
            return False
        aloft = {other for other in moment.flights if moment.interlock.step(other)}
        in_the_way = alone & (aloft | set(moment.waiting[: moment.waiting.index(drone)]))
        return bool(
            moment.interlock.crossed_by(drone) & (in_the_way | aloft if drone in alone else in_the_way)
        )

    def _land(self, drone: str, time: float) -> None:
        moment = self._now
        flight = moment.flights[drone]
        sortie = flight.queue.pop(0)
        flight.done.append(Timing(sortie, [*flight.flown, (flight.arrived, time, 0.0)]))
        flight.flown, flight.waited = [], 0.0
        moment.waiting.remove(drone)
        moment.interlock.leave(drone)
        if flight.queue:
            moment.interlock.enter(flight.queue[0])
            moment.expect(drone, time + flight.queue[0].launch - sortie.waypoints[-1].depart)
