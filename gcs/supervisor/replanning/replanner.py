"""Asks for new routes when something has changed, and hands them out. It never depends on an answer."""

from dataclasses import dataclass

from gcs.report.phrases import clock, count
from gcs.supervisor.authority import check_crossings
from gcs.supervisor.fleet import Fleet
from gcs.supervisor.forecast import forecast
from gcs.supervisor.messages import KillSolver, Solve, Solved
from gcs.supervisor.replanning.halt import Halt
from gcs.supervisor.replanning.situation import kept_sorties, situation, viewpoints_of, ways_home_only
from gcs.supervisor.state import Duty
from gcs.supervisor.way_home import lacks_route
from planner.contingency.replan import Replan
from planner.domain.sortie import Sortie
from planner.routing.problem import Routes
from planner.traffic.interlock import Interlock

ANSWER = 12.0  # seconds for the solver, and one more for each so many viewpoints:
VIEWPOINTS_A_SECOND = 500
HALT = 3  # times that, for a whole halt: new events can outdate one answer after another
RETRY = 20.0  # seconds


@dataclass(frozen=True)
class _Request:
    solve: Solve
    time: float
    changes: int  # the fleet's count when it was made
    kept: dict[str, Sortie]
    final: bool  # else a draft, searched while the drones brake


class Replanner:
    def __init__(self, fleet: Fleet, solver_slowness: float) -> None:
        self._fleet = fleet
        self._patience = solver_slowness * (ANSWER + len(fleet.plan.survey.viewpoints) / VIEWPOINTS_A_SECOND)
        self._halt: Halt | None = None
        self._request: _Request | None = None
        self._draft: tuple[int, Routes | None] = -1, None  # with the count of changes that it answers
        self._set_aside: set[int] = set()  # viewpoints that the last answer could not place
        self._failed_at: float | None = None  # None since an answer was last adopted

    @property
    def idle(self) -> bool:
        return not self._fleet.replan_wanted and self._fleet.review_at is None

    def on_tick(self) -> None:
        fleet = self._fleet
        self._review()
        if self._request is not None and fleet.now > self._request.time + self._patience:
            self._fail(f"the solver gave no answer in {self._patience:.0f} s")
        if fleet.halting:
            self._go_on_halting()
        elif fleet.replan_wanted and self._request is None and not any(map(lacks_route, fleet)):
            nobody_works = not any(
                d.controlled and d.state.duty in (Duty.WORKING, Duty.RETURNING) for d in fleet
            )
            if nobody_works or (
                self._failed_at is not None and not any(drone.flown_by_us for drone in fleet)
            ):
                self._do_without_solver()
            elif self._failed_at is None or fleet.now >= self._failed_at + RETRY:
                self._ask(final=True)

    def on_solved(self, solved: Solved) -> None:
        fleet, answer, request = self._fleet, solved.answer, self._request
        if request is None or solved.request is not request.solve:
            return  # too late
        self._request = None
        if request.changes != fleet.changes:
            return
        if not request.final:
            self._draft = (
                fleet.changes,
                None if isinstance(answer, str) or answer.untangling else answer.routes,
            )
        elif isinstance(answer, str):
            self._fail(answer)
        elif fleet.photos.done.isdisjoint(viewpoints_of(answer.routes.sorties)):  # else ask again
            self._adopt(answer, request.kept, with_work=not answer.untangling)
            if request.solve.situation.problem.keep_out != fleet.keep_out:
                check_crossings(fleet)

    def on_photos(self, viewpoints: set[int]) -> None:
        """Photos that come to light late need not be flown again by a sortie that has not begun."""
        fleet = self._fleet
        later = [sortie for drone in fleet if drone.controlled for sortie in drone.route.queue[drone.aloft :]]
        if not fleet.replan_wanted and not viewpoints.isdisjoint(viewpoints_of(later)):
            fleet.want_replan(halt=False)

    def _go_on_halting(self) -> None:
        fleet = self._fleet
        halt = self._halt = self._halt or Halt(fleet)
        settled = halt.settle()
        hovering = [drone for drone in fleet if drone.flown_by_us and not drone.route.landing]
        failed = self._failed_at is not None and self._failed_at >= halt.since
        overdue = fleet.now > halt.since + HALT * self._patience
        if not hovering:
            self._halt, fleet.halting = None, False
            fleet.changes += 1
        elif failed or overdue or not any(drone.working for drone in hovering):
            if settled:
                if overdue and not failed:
                    fleet.say(
                        "alarm", "No new routes have lasted long enough to be flown. The fleet comes home."
                    )
                self._do_without_solver()
        elif self._request is None and (settled or self._draft[0] != fleet.changes):
            self._ask(final=settled)

    def _ask(self, final: bool) -> None:
        fleet, kept = self._fleet, kept_sorties(self._fleet)
        draft = self._draft[1] if self._draft[0] == fleet.changes else None
        self._request = _Request(
            Solve(situation(fleet, kept, draft, final)), fleet.now, fleet.changes, kept, final
        )
        fleet.outbox.append(self._request.solve)

    def _fail(self, why: str) -> None:
        self._request, self._failed_at = None, self._fleet.now
        self._fleet.outbox.append(KillSolver())
        then = "Drones that hover come home." if self._fleet.halting else "Nothing is launched meanwhile."
        self._fleet.say("alarm", f"Re-planning failed: {why.rstrip('.')}. {then}")

    def _do_without_solver(self) -> None:
        """In a halt, only ways home, which is quick. On the ground, the work in the order that it had."""
        fleet, kept = self._fleet, kept_sorties(self._fleet)
        asked = ways_home_only(fleet, kept) if fleet.halting else situation(fleet, kept, None, settled=True)
        try:
            answer = fleet.job.replan_without_search(asked)
        except Exception as error:  # drones are hovering, and their failsafes are the last resort
            fleet.say("alarm", f"No route could be made: {error}")
            answer = Replan(Routes((), stranded=tuple(each.drone.name for each in asked.homing)))
            for each in asked.homing:
                fleet.drones[each.drone.name].mishaps += 2
        fleet.changes += 1  # whatever the solver is still working on is outdated
        self._adopt(answer, kept, with_work=not fleet.halting)

    def _review(self) -> None:
        fleet = self._fleet
        if fleet.review_at is not None and fleet.now >= fleet.review_at:
            fleet.review_at = None
            if set(fleet.photos.todo) - fleet.assigned - self._set_aside:
                fleet.want_replan(halt=False)

    def _adopt(self, answer: Replan, kept: dict[str, Sortie], with_work: bool) -> None:
        fleet, routes = self._fleet, answer.routes
        before = {drone.name: set(viewpoints_of(drone.route.queue)) for drone in fleet}
        if fleet.halting:
            fleet.interlock = Interlock(fleet.mission.safety, answer.tight)
        for drone in fleet:
            own = kept.get(drone.name)
            sorties = [sortie for sortie in routes.sorties if sortie.drone == drone.name]
            fleet.assign(drone, sorties, own if own is drone.route.in_hand else None)
        self._set_aside = {*routes.blocked, *routes.unserved}
        fleet.replan_wanted, fleet.halting, fleet.slip = not with_work, False, 0.0
        self._halt = self._failed_at = None
        self._announce(routes, before)

    def _announce(self, routes: Routes, before: dict[str, set[int]]) -> None:
        fleet = self._fleet
        gains = {d.name: len(set(viewpoints_of(d.route.queue)) - before[d.name]) for d in fleet}
        parts = [f"{name} takes over {count(gain, 'photo')}" for name, gain in gains.items() if gain]
        if any(sortie.viewpoints for sortie in routes.sorties):
            parts.append(f"the job should end in {clock(forecast(fleet).finish - fleet.now)}")
        if routes.blocked:
            parts.append(f"{count(len(routes.blocked), 'photo')} must wait for free airspace")
        if parts:
            fleet.say("info", f"Re-planned: {'; '.join(parts)}.")
        for note in routes.notes:
            fleet.say("info", note)
        duties = {drone.state.duty for drone in fleet if drone.controlled}
        if routes.unserved and Duty.WORKING in duties and Duty.RETURNING not in duties:
            fleet.say("warning", f"The charge left does not reach {count(len(routes.unserved), 'photo')}.")
        for name in routes.stranded:
            if name not in fleet.stranded:
                text = f"{name} has no clear way home and hovers. If a lost drone is down, confirm it."
                fleet.say("alarm", text, fleet.drones[name])
            fleet.stranded[name] = fleet.now
