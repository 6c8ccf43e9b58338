"""Times launches and waits by flying the sorties, at the predicted speeds, through the interlock."""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from planner.mission import Safety
from planner.sortie import Sortie, Waypoint
from planner.traffic.interlock import Interlock
from planner.traffic.track import WANDER


class GridlockError(Exception):
    """Drones hover on each other's routes, and no order of moves frees them."""


@dataclass
class _Flight:
    """One drone on its way through its sorties."""

    queue: list[Sortie]
    flown: list[Waypoint] = field(default_factory=list)  # of the first in the queue, as departed from
    arrived: float = 0.0
    due: float = 0.0  # when it would leave with nobody in the way


def schedule(
    sorties: Sequence[Sortie], safety: Safety, wander: float = WANDER, alone: Collection[str] = ()
) -> tuple[Sortie, ...]:
    """The same sorties, delayed where they must give way. Time between a drone's sorties is kept.

    The drones named in `alone` never share the sky with a crossing route, so they never wait in the air.
    """
    queues = defaultdict(list)
    for sortie in sorties:
        queues[sortie.drone].append(sortie)
    flights = {drone: _Flight(queue, due=queue[0].launch) for drone, queue in queues.items()}
    timetable = _Timetable(flights, Interlock(safety, wander), alone).run()
    return tuple(sortie for drone in flights for sortie in timetable[drone])


class _Timetable:
    def __init__(self, flights: dict[str, _Flight], interlock: Interlock, alone: Collection[str]) -> None:
        self._flights, self._interlock, self._alone = flights, interlock, alone
        self._timed: dict[str, list[Sortie]] = defaultdict(list)
        self._due: list[tuple[float, float, str]] = []
        for drone, flight in flights.items():
            interlock.enter(flight.queue[0])
            self._expect(drone, flight.due)
        if not interlock.is_safe():
            raise GridlockError

    def run(self) -> dict[str, list[Sortie]]:
        waiting: list[str] = []
        while self._due:
            now, _, drone = heapq.heappop(self._due)
            if not self._move(drone, now):
                waiting.append(drone)
                continue
            while freed := next((other for other in waiting if self._move(other, now)), None):
                waiting.remove(freed)
        assert not waiting, "the interlock always grants some move"
        return self._timed

    def _expect(self, drone: str, due: float) -> None:
        flight = self._flights[drone]
        flight.due = due
        # Of drones ready together, the one with the most left to fly goes first.
        heapq.heappush(self._due, (due, -flight.queue[-1].landing, drone))

    def _move(self, drone: str, now: float) -> bool:
        """Leave the present waypoint, if the interlock allows."""
        flight = self._flights[drone]
        sortie, index = flight.queue[0], len(flight.flown)
        here, on_pad = sortie.waypoints[index], index == 0 and not sortie.airborne
        if index == len(sortie.waypoints) - 1:
            self._land(drone, replace(here, arrive=flight.arrived, depart=now))
            return True
        if (on_pad and self._must_stay_down(drone)) or not self._interlock.advance(drone, index + 1):
            return False
        wait = 0.0 if index == 0 else math.ceil(now - flight.due - 1e-6)  # ArduPilot holds whole seconds
        depart = now if index == 0 else flight.due + wait
        arrive = depart if on_pad else flight.arrived
        flight.flown.append(replace(here, arrive=arrive, depart=depart, wait=here.wait + wait))
        following = sortie.waypoints[index + 1]
        flight.arrived = depart + following.arrive - here.depart
        self._expect(drone, depart + following.depart - here.depart)
        return True

    def _must_stay_down(self, drone: str) -> bool:
        exclusive = drone in self._alone or any(self._interlock.step(other) for other in self._alone)
        return exclusive and self._interlock.crosses_traffic(drone)

    def _land(self, drone: str, pad: Waypoint) -> None:
        flight = self._flights[drone]
        sortie = flight.queue.pop(0)
        self._timed[drone].append(replace(sortie, waypoints=(*flight.flown, pad)))
        flight.flown = []
        self._interlock.leave(drone)
        if flight.queue:
            self._interlock.enter(flight.queue[0])
            self._expect(drone, pad.depart + flight.queue[0].launch - sortie.waypoints[-1].depart)
