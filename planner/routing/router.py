"""Routes through one job's viewpoints, for the first plan and for every re-plan."""

from collections.abc import Mapping, Sequence

import numpy as np

from planner.airspace.roadmap import Roadmap
from planner.domain.mission import Mission
from planner.domain.sortie import Sortie
from planner.domain.survey import Viewpoint
from planner.passes.finding import Passes, bends, find_passes
from planner.routing.fast import solve_fast
from planner.routing.free_space import FreeSpace
from planner.routing.pace import Pace
from planner.routing.problem import Budget, Problem, Routes
from planner.routing.sortie_builder import SortieBuilder, sortie_cost
from planner.search.shortest import distances_from
from planner.search.warm_up import warm_up
from planner.types import Bools, Floats, Ints, Progress, quiet


class Router:
    """The roadmap's points are the viewpoints. Keep one per job: it remembers the ways it has found."""

    def __init__(self, mission: Mission, viewpoints: Sequence[Viewpoint], roadmap: Roadmap) -> None:
        self.mission, self.viewpoints, self.roadmap = mission, viewpoints, roadmap
        self._whole_space = self._last_space = FreeSpace(roadmap)
        self._passes = Passes(np.full(len(viewpoints), -1), np.zeros(len(viewpoints), np.bool_))
        if mission.inspection.capture == "moving":
            poses = np.array([(*view.position, view.yaw, view.pitch) for view in viewpoints], float)
            paces = [Pace(mission, drone) for drone in mission.fleet]

            def seconds(offsets: Floats, bent: Bools) -> Floats:
                return np.asarray(np.mean([pace.in_pass(offsets, bent) for pace in paces], axis=0))

            def changing(offsets: Floats) -> Floats:
                return np.asarray(np.mean([pace.changing(offsets) for pace in paces], axis=0))

            for run in find_passes(poses[:, :3], poses[:, 3:], seconds, changing):
                self._passes.following[run[:-1]] = run[1:]
                self._passes.bent[run[:-1]] = bends(poses[run, :3], poses[run, 3:])

    def warm_up(self, progress: Progress = quiet) -> None:
        """Compile or load the search, so that no drone has to hover while that happens."""
        warm_up(progress)

    def solve(self, problem: Problem, budget: Budget, progress: Progress = quiet) -> Routes:
        """The `fast` method."""
        return solve_fast(self.builder(problem), self._passes, budget, progress)

    def follow(self, problem: Problem, orders: Mapping[str, Sequence[int]]) -> Routes:
        """Each drone's viewpoints in the order given, cut into sorties. What does not fit is `unserved`."""
        return self.builder(problem).follow(orders)

    def distances(self, a: Ints, b: Ints) -> Floats:
        """Metres (len a, len b) along the roadmap between its points or gates. Make `a` the shorter list."""
        rows = [distances_from(self._whole_space.graph, int(source))[b] for source in a]
        return np.reshape(rows, (len(a), len(b)))

    def cost(self, sortie: Sortie) -> float:
        """Seconds or metres of charge, waits in the air included."""
        return sortie_cost(self.mission, sortie)

    def builder(self, problem: Problem) -> SortieBuilder:
        """For a method that follows many orders of one problem, and compares them."""
        free_space = self._last_space if problem.keep_out else self._whole_space
        if free_space.keep_out != tuple(problem.keep_out):
            free_space = self._last_space = self._whole_space.without(problem.keep_out)
        return SortieBuilder(self.mission, self.viewpoints, free_space, problem)
