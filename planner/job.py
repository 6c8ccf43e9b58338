"""The planner from end to end: mission, structure, viewpoints, routes, timetable, recoveries."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from planner.airspace.airspace import Airspace
from planner.airspace.roadmap import Roadmap
from planner.airspace.warm_up import warm_up_airspace
from planner.contingency.charge import fully_charged, hold_back
from planner.contingency.proof import interruption_debts, prove_recoveries
from planner.contingency.replan import Replan, Situation, Solver, follow_seed, replan
from planner.domain.mission import Mission
from planner.domain.plan import Method, Objective, Plan
from planner.domain.structure import Structure
from planner.domain.survey import Survey
from planner.errors import InfeasibleError
from planner.final_check.routes import check_plan, check_replan
from planner.final_check.space import Space
from planner.fingerprint import fingerprint
from planner.first_routes import first_routes
from planner.models.placement import load_structure
from planner.passes.speed_limit import pass_notes
from planner.routing.problem import Budget, Problem, Routes
from planner.routing.router import Router
from planner.search.warm_up import warming_up
from planner.sky_view import sky_warnings
from planner.traffic.balance import solve_with_waits
from planner.traffic.close_passes import find_close_passes
from planner.types import Floats, Progress, quiet
from planner.viewpoints.clusters import by_scikit_learn, by_scipy, cluster
from planner.viewpoints.selection import make_survey

_RESOLVES = 4
_REPLAN_SECONDS = {"fast": 0.7, "paper": 3.0}
_LARGE, _FINISHING = 1300, 0.0003  # beyond so many photos, the seconds that each adds after the search


@dataclass(frozen=True)
class PlanOptions:
    method: Method = "fast"
    objective: Objective = "longest"
    budget: Budget = field(default_factory=Budget)


@dataclass(frozen=True)
class Job:
    """A plan, with what it takes to check its legs and to make new ones in flight."""

    plan: Plan
    structure: Structure
    airspace: Airspace
    router: Router
    space: Space  # for the last check

    def replan(self, situation: Situation, budget: Budget | None = None) -> Replan:
        """By the plan's own method, and checked. Drones hover meanwhile, so the default budget is short."""
        plan = self.plan
        seconds = _REPLAN_SECONDS[plan.method] - _FINISHING * max(len(situation.problem.todo) - _LARGE, 0)
        solve: Solver = partial(solve_with_waits, self.router)
        if plan.method != "fast":
            solve = _solver(self.router, plan.method, plan.clusters, robust=False, progress=quiet)
        return self._checked(situation, budget or Budget(seconds=max(seconds, 0.3)), solve)

    def replan_without_search(self, situation: Situation) -> Replan:
        """For ways home, and for when the solver fails. It is checked in the same way."""
        return self._checked(situation, Budget(), partial(follow_seed, self.router))

    def warm_up(self) -> None:
        """Load all that a re-plan needs, so that no drone has to hover meanwhile."""
        warm_up_airspace(quiet)
        self.router.warm_up()
        _solver(self.router, self.plan.method, self.plan.clusters, robust=False, progress=quiet)

    def _checked(self, situation: Situation, budget: Budget, solve: Solver) -> Replan:
        answer = replan(self.router, situation, budget, solve)
        check_replan(self.plan, self.space, situation.problem, situation.homing, answer.routes)
        return answer


def plan_job(mission: Mission, options: PlanOptions | None = None, progress: Progress = quiet) -> Job:
    options = options or PlanOptions()
    inputs = fingerprint(mission)
    progress("Reading the model")
    structure = load_structure(mission, progress)
    with warming_up(progress):
        airspace = Airspace(mission, structure, progress)
        survey, roadmap = make_survey(mission, structure, airspace, progress)
    router = Router(mission, survey.viewpoints, roadmap)
    clusters = _clusters(mission, survey, options)
    solve = _solver(router, options.method, clusters, mission.robust, progress)
    solve_and_time = partial(
        first_routes, router, solve=solve, budget=options.budget, reshare=options.method == "fast"
    )
    available_drones = tuple(fully_charged(mission, drone) for drone in mission.fleet)
    problem = Problem(available_drones, tuple(range(len(survey.viewpoints))), options.objective)
    routes = solve_and_time(problem)
    plan = Plan(
        mission,
        survey,
        clusters,
        routes.sorties,
        method=options.method,
        objective=options.objective,
        notes=routes.notes,
        fingerprint=inputs,
        misplacement=structure.misplacement,
    )
    if mission.robust:
        progress("Proving a recovery from each loss")
        plan = _with_room_for_interruptions(plan, router, problem, solve_and_time)
        plan = replace(plan, recoveries=prove_recoveries(plan, router))
    sky = sky_warnings(airspace, _positions(survey))
    passes = pass_notes(mission, survey.viewpoints, plan.sorties)
    close_passes = find_close_passes(plan.sorties, mission.safety.separation)
    plan = replace(
        plan,
        close_passes=close_passes,
        notes=(*structure.notes, *airspace.solids.notes, *plan.notes, *passes, *sky),
    )
    space = Space(mission, structure, airspace.solids.sweeps, airspace.gates)
    check_plan(plan, space)
    return Job(plan, structure, airspace, router, space)


def reopen_job(plan: Plan, progress: Progress = quiet) -> Job:
    """Make a stored plan ready to fly. It is checked again: the file may have been changed."""
    progress("Checking the stored plan")
    structure = load_structure(plan.mission, progress)
    airspace = Airspace(plan.mission, structure, progress)
    space = Space(plan.mission, structure, airspace.solids.sweeps, airspace.gates)
    check_plan(plan, space)
    roadmap = Roadmap(airspace, _positions(plan.survey), flown=[np.array(s.path) for s in plan.sorties])
    router = Router(plan.mission, plan.survey.viewpoints, roadmap)
    router.warm_up(progress)
    return Job(plan, structure, airspace, router, space)


def _with_room_for_interruptions(
    plan: Plan, router: Router, problem: Problem, solve: Callable[[Problem], Routes]
) -> Plan:
    """Routes that empty a drone's last battery leave it nothing for a re-plan, though others may be idle."""
    for _ in range(_RESOLVES):
        if not any(debts := interruption_debts(plan, router)):
            break
        problem = hold_back(
            problem, [max(debts)] * len(debts)
        )  # from all, or the next drone is filled instead
        try:
            routes = solve(problem)
        except InfeasibleError:
            break  # the proof says what is lacking
        plan = replace(plan, sorties=routes.sorties, notes=routes.notes)
    return plan


def _positions(survey: Survey) -> Floats:
    return np.array([viewpoint.position for viewpoint in survey.viewpoints])


def _clusters(mission: Mission, survey: Survey, options: PlanOptions) -> tuple[int, ...]:
    label = by_scikit_learn if options.method == "paper" else by_scipy
    return tuple(cluster(_positions(survey), mission.planning.clusters, options.budget.seed, label).tolist())


def _solver(
    router: Router, method: Method, clusters: tuple[int, ...], robust: bool, progress: Progress
) -> Solver:
    if method == "fast":
        return partial(router.solve, progress=progress)
    from planner.paper.method import solve_paper  # PuLP is slow to import

    progress("Solving the integer programme")
    return partial(solve_paper, router, clusters=clusters, robust=robust)
