"""Routes through one job's viewpoints, for the first plan and for every re-plan."""

from collections.abc import Mapping, Sequence

import numpy as np

from planner.airspace.roadmap import Roadmap
from planner.domain.mission import Mission
from planner.domain.sortie import Sortie
from planner.domain.survey import Viewpoint
from planner.routing.fast import solve_fast
from planner.routing.free_space import Sky
from planner.routing.problem import Budget, Problem, Routes
from planner.routing.sortie_builder import Follower, sortie_cost
from planner.search.shortest import distances_from
from planner.search.warm_up import warm_up
from planner.types import Floats, Ints, Progress, quiet


class Router:
    """The roadmap's points are the viewpoints. Keep one per job: it remembers the ways it has found."""

    def __init__(self, mission: Mission, viewpoints: Sequence[Viewpoint], roadmap: Roadmap) -> None:
        self.mission, self.viewpoints, self.roadmap = mission, viewpoints, roadmap
        self._open_sky = self._last_sky = Sky(roadmap)

    def warm_up(self, progress: Progress = quiet) -> None:
        """Compile or load the search, so that no drone has to hover while that happens."""
        warm_up(progress)

    def solve(self, problem: Problem, budget: Budget, progress: Progress = quiet) -> Routes:
        """The `fast` method."""
        return solve_fast(self.follower(problem), budget, progress)

    def follow(self, problem: Problem, orders: Mapping[str, Sequence[int]]) -> Routes:
        """Each agent's viewpoints in the order given, cut into sorties. What does not fit is `unserved`."""
        return self.follower(problem).follow(orders)

    def distances(self, a: Ints, b: Ints) -> Floats:
        """Metres (len a, len b) along the roadmap between its points or gates. Make `a` the shorter list."""
        rows = [distances_from(self._open_sky.graph, int(source))[b] for source in a]
        return np.reshape(rows, (len(a), len(b)))

    def cost(self, sortie: Sortie) -> float:
        """Seconds or metres of charge, waits in the air included."""
        return sortie_cost(self.mission, sortie)

    def follower(self, problem: Problem) -> Follower:
        """For a method that follows many orders of one problem, and compares them."""
        sky = self._last_sky if problem.reserved else self._open_sky
        if sky.reserved != tuple(problem.reserved):
            sky = self._last_sky = self._open_sky.without(problem.reserved)
        return Follower(self.mission, self.viewpoints, sky, problem)
