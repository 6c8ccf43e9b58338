"""Exact, checked sorties for given orders, and how good they are."""

from collections.abc import Mapping, Sequence

from planner.domain.mission import Mission
from planner.domain.sortie import Sortie
from planner.domain.survey import Viewpoint
from planner.routing.cutting import Piece
from planner.routing.free_space import FreeSpace
from planner.routing.itinerary import Itinerary
from planner.routing.pace import Pace
from planner.routing.problem import AvailableDrone, Problem, Routes
from planner.types import Floats

Needs = dict[str, list[Floats]]
"""Per drone and sortie: the charge and the items."""


def sortie_cost(mission: Mission, sortie: Sortie) -> float:
    """Seconds or metres of charge. Waiting in the air counts; waiting on the pad does not."""
    hover = sortie.launch - sortie.waypoints[0].arrive if sortie.airborne else 0.0
    if mission.planning.cost == "time":
        return sortie.duration + hover
    waits = sum(waypoint.wait for waypoint in sortie.waypoints[1:])
    return sortie.length + (hover + waits) * mission.drone(sortie.drone).speed


class SortieBuilder:
    def __init__(
        self, mission: Mission, viewpoints: Sequence[Viewpoint], free_space: FreeSpace, problem: Problem
    ) -> None:
        self.mission, self.viewpoints, self.free_space, self.problem = (
            mission,
            viewpoints,
            free_space,
            problem,
        )
        self.available_drones = [
            available for available in problem.available_drones if free_space.can_use_pad(available)
        ]
        self.paces = {
            available.drone.name: Pace(mission, available.drone) for available in self.available_drones
        }
        self._todo = list(dict.fromkeys(problem.todo))
        reachable = free_space.roadmap.reachable[self._todo]
        self.open = [index for index, free in zip(self._todo, reachable, strict=True) if free]

    def follow(self, orders: Mapping[str, Sequence[int]]) -> Routes:
        """Viewpoints that are blocked, not to do, or already in an earlier order are passed over."""
        return self.follow_cuts(orders, {})[0]

    def follow_cuts(
        self, orders: Mapping[str, Sequence[int]], cuts: Mapping[str, list[Piece]]
    ) -> tuple[Routes, Needs]:
        """Keeps a drone's given sorties if they fit. The needs are theirs even if they do not."""
        left, itineraries = set(self.open), []
        for available in self.available_drones:
            order = [
                index
                for index in dict.fromkeys(map(int, orders.get(available.drone.name, ())))
                if index in left
            ]
            left.difference_update(order)
            if order or available.start is not None:
                itineraries.append(
                    Itinerary(
                        self.free_space,
                        self.viewpoints,
                        available,
                        self.paces[available.drone.name],
                        order,
                        cuts.get(available.drone.name),
                    )
                )
        while unfinished := [itinerary for itinerary in itineraries if itinerary.wanted]:
            ways = self.free_space.ways(pair for itinerary in unfinished for pair in itinerary.wanted)
            for itinerary in unfinished:
                itinerary.advance(ways)
        return self._routes(itineraries), {each.available.drone.name: each.needs for each in itineraries}

    def _routes(self, itineraries: Sequence[Itinerary]) -> Routes:
        sorties = [sortie for each in itineraries for sortie in each.sorties(self.mission.planning.swap_time)]
        served = {index for sortie in sorties for index in sortie.viewpoints}
        free = set(self.open) if self.available_drones or not self.problem.available_drones else set()
        free.difference_update(index for itinerary in itineraries for index in itinerary.cut_off)
        homing = {itinerary.available.drone.name for itinerary in itineraries if not itinerary.stranded}
        return Routes(
            tuple(sorties),
            blocked=tuple(index for index in self._todo if index not in free),
            unserved=tuple(index for index in self._todo if index in free and index not in served),
            stranded=tuple(
                a.drone.name for a in self.problem.available_drones if a.start and a.drone.name not in homing
            ),
        )

    def finish(self, available: AvailableDrone, routes: Routes) -> float:
        """When the drone lands for the last time; with length as the cost, how far it flies."""
        own = [sortie for sortie in routes.sorties if sortie.drone == available.drone.name]
        if self.mission.planning.cost == "length":
            return sum(sortie.length for sortie in own)
        return own[-1].landing if own else 0.0

    def badness(self, routes: Routes) -> tuple[int, float, float]:
        """Lower is better."""
        finishes = [self.finish(available, routes) for available in self.available_drones]
        longest, total = max(finishes, default=0.0), sum(finishes)
        left = len(routes.unserved) + len(routes.blocked)
        return (left, longest, total) if self.problem.objective == "longest" else (left, total, longest)
