"""Asks for new routes when something has changed, and hands them out."""

from collections.abc import Iterable

from gcs.report.phrases import clock, count
from gcs.supervisor import custody
from gcs.supervisor.aircraft import Aircraft
from gcs.supervisor.fleet import Fleet, seconds_left
from gcs.supervisor.halt import Halt, likely_hover
from gcs.supervisor.messages import Solve, Solved
from gcs.supervisor.outlook import forecast
from planner.contingency.charge import visiting_orders
from planner.contingency.replan import Replan, Situation
from planner.domain.sortie import Sortie
from planner.routing.problem import AvailableDrone, Problem, Routes
from planner.traffic.interlock import Interlock

_MISHAPS_TO_ABANDON = 4
_RETRY_SECONDS = 15.0


class Replanner:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._halt: Halt | None = None
        self._request: Solve | None = None
        self._final = False
        self._asked_at_change = self._drafted_at_change = -1
        self._draft: Routes | None = None
        self._kept: dict[str, Sortie] = {}
        self._set_aside: set[int] = set()  # viewpoints that the last answer could not place
        self._retry_at: float | None = None
        self._last_answer: Replan | None = None
        self._failures = 0

    @property
    def idle(self) -> bool:
        return not self._fleet.replan_wanted and self._fleet.review_at is None and self._retry_at is None

    def on_tick(self) -> None:
        fleet = self._fleet
        self._review()
        if not fleet.replan_wanted:
            return
        settled = True
        if fleet.halting:
            self._halt = self._halt or Halt(fleet)
            settled = self._halt.settle()
        if self._request is not None:
            return
        if settled and not self._abandon_hopeless():
            self._ask(final=True)
        elif not settled and self._drafted_at_change != fleet.changes:
            self._ask(final=False)  # search while the drones brake; only the first legs are left for later

    def on_solved(self, solved: Solved) -> None:
        fleet, answer, self._request = self._fleet, solved.answer, None
        if self._asked_at_change != fleet.changes:
            return
        if not self._final:
            self._draft = None if isinstance(answer, str) or answer.untangling else answer.routes
            self._drafted_at_change = fleet.changes
        elif isinstance(answer, str):
            self._on_failure(answer)
        elif fleet.photos.done.isdisjoint(_viewpoints(answer.routes.sorties)):  # else ask again
            self._adopt(answer)
            if solved.request.situation.problem.keep_out != fleet.keep_out:
                custody.check_crossings(fleet)

    def on_photos(self, viewpoints: set[int]) -> None:
        """Photos that come to light late need not be flown again by a sortie that has not begun."""
        later = [
            sortie
            for craft in self._fleet
            if craft.custody == "ours"
            for sortie in craft.queue[craft.aloft :]
        ]
        if not self._fleet.replan_wanted and not viewpoints.isdisjoint(_viewpoints(later)):
            self._fleet.want_replan(halt=False)

    def _ask(self, final: bool) -> None:
        self._final, self._asked_at_change = final, self._fleet.changes
        self._request = Solve(self._situation())
        self._fleet.outbox.append(self._request)

    def _adopt(self, answer: Replan) -> None:
        fleet = self._fleet
        before = {craft.name: set(_viewpoints(craft.queue)) for craft in fleet}
        self._hand_out(answer)
        fleet.replan_wanted, fleet.halting, fleet.slip = False, False, 0.0
        if not (answer.routes.stranded and answer == self._last_answer):
            self._announce(answer, before)
        self._last_answer, self._halt, self._failures = answer, None, 0

    def _on_failure(self, why: str) -> None:
        """Try again; then ask only for ways home, a far simpler problem; then leave it to the failsafes."""
        fleet = self._fleet
        self._failures += 1
        fleet.say("alarm", f"Re-planning failed: {why}")
        if self._failures < 2:
            return
        for craft in fleet:
            craft.retired = True
            craft.mishaps += self._failures - 2
        if not any(craft.flown_by_us and craft.name not in self._kept for craft in fleet):
            self._adopt(Replan(Routes((), unserved=tuple(fleet.photos.todo))))

    def _review(self) -> None:
        fleet = self._fleet
        if self._retry_at is not None and fleet.now >= self._retry_at:
            moving = any(craft.flown_by_us and craft.queue for craft in fleet)
            if not moving:
                self._retry_at = None
                fleet.want_replan(halt=any(craft.flown_by_us for craft in fleet))
        if fleet.review_at is not None and fleet.now >= fleet.review_at:
            fleet.review_at = None
            if set(fleet.photos.todo) - fleet.assigned - self._set_aside:
                fleet.want_replan(halt=False)

    def _abandon_hopeless(self) -> bool:
        fleet = self._fleet
        hopeless = [c for c in fleet if c.flown_by_us and c.held and c.mishaps >= _MISHAPS_TO_ABANDON]
        for craft in hopeless:
            why = f"Covey cannot bring {craft.name} home. Take it over by radio, or its failsafe will act."
            custody.give_up(fleet, craft, "abandoned", why)
        return bool(hopeless)

    def _situation(self) -> Situation:
        fleet = self._fleet
        ours = [craft for craft in fleet if craft.custody == "ours"]
        self._kept = {
            craft.name: craft.in_hand
            for craft in ours
            if craft.aloft and craft.in_hand is not None and (craft.landing or not fleet.halting)
        }
        promised = set(_viewpoints(self._kept.values()))
        todo = [index for index in fleet.photos.todo if index not in promised]
        workers = [craft for craft in ours if not craft.retired]
        draft = self._draft if self._drafted_at_change == fleet.changes else None
        names = [craft.name for craft in workers]
        seed = visiting_orders(draft.sorties) if draft else self._seed_orders(names, set(todo))
        available_drones = tuple(map(self._available, workers))
        problem = Problem(available_drones, tuple(todo), fleet.plan.objective, fleet.keep_out, seed)
        homing = [craft for craft in ours if craft.retired and craft.aloft and craft.name not in self._kept]
        return Situation(problem, tuple(map(self._available, homing)), searched=draft is not None)

    def _available(self, craft: Aircraft) -> AvailableDrone:
        fleet, gauge, planning = self._fleet, craft.gauge, self._fleet.mission.planning
        fresh, share = gauge.fresh_charge_in(1 - planning.reserve), gauge.level - planning.reserve
        start, ready_at = None, 0.0
        if craft.awaits_swap:
            charge, ready_at = fresh, planning.swap_time
        elif kept := self._kept.get(craft.name):
            charge = gauge.charge_in(share - fleet.battery_needed(craft))
            ready_at = gauge.pace * seconds_left(kept, craft.leg_in_hand)
        elif craft.aloft:
            charge, ready_at = gauge.charge_in(share), craft.upload_seconds
            start = craft.position if self._final else likely_hover(fleet, craft)
        else:
            charge = gauge.charge_in(share)
        return AvailableDrone(craft.drone, start, charge, craft.spare_batteries, fresh, ready_at)

    def _seed_orders(self, workers: list[str], todo: set[int]) -> dict[str, list[int]]:
        """After one loss, the plan's proven recovery; otherwise what each was going to do."""
        fleet, plan = self._fleet, self._fleet.plan
        own, absent = visiting_orders(plan.sorties), fleet.aircraft.keys() - set(workers)
        sources = [{name: _viewpoints(fleet.aircraft[name].queue) for name in workers}, own]
        for recovery in plan.recoveries:
            if absent == {recovery.lost}:
                sources = [own, {name: list(share) for name, share in recovery.takeover.items()}]
        orders: dict[str, list[int]] = {name: [] for name in workers}
        for source in sources:
            for name in workers:
                mine = [index for index in source.get(name, []) if index in todo]
                orders[name] += mine
                todo = todo.difference(mine)
        return orders

    def _hand_out(self, replan: Replan) -> None:
        fleet, routes = self._fleet, replan.routes
        if fleet.halting:
            fleet.interlock = Interlock(fleet.mission.safety, replan.wander)
        for craft in fleet:
            kept = self._kept.get(craft.name)
            sorties = [sortie for sortie in routes.sorties if sortie.drone == craft.name]
            fleet.assign(craft, sorties, kept if kept is craft.in_hand else None)
            if craft.in_hand is not None and craft.in_hand.airborne and kept is None:
                fleet.interlock.enter(craft.in_hand)
        self._set_aside = {*routes.blocked, *routes.unserved}
        self._retry_at = fleet.now + _RETRY_SECONDS if replan.untangling else None

    def _announce(self, replan: Replan, before: dict[str, set[int]]) -> None:
        fleet, routes = self._fleet, replan.routes
        gains = {craft.name: len(set(_viewpoints(craft.queue)) - before[craft.name]) for craft in fleet}
        parts = [f"{name} takes over {count(gain, 'photo')}" for name, gain in gains.items() if gain]
        if routes.sorties:
            parts.append(f"the job should end in {clock(forecast(fleet).finish - fleet.now)}")
        if routes.blocked:
            parts.append(f"{count(len(routes.blocked), 'photo')} must wait for free airspace")
        if parts:
            fleet.say("info", f"Re-planned: {'; '.join(parts)}.")
        for note in routes.notes:
            fleet.say("info", note)
        if routes.unserved and any(not craft.retired and craft.custody == "ours" for craft in fleet):
            fleet.say("warning", f"The charge left does not reach {count(len(routes.unserved), 'photo')}.")
        for name in routes.stranded:
            text = f"{name} has no clear way home and hovers. If a lost drone is down, confirm it."
            fleet.say("alarm", text, fleet.aircraft[name])


def _viewpoints(sorties: Iterable[Sortie]) -> list[int]:
    return [index for sortie in sorties for index in sortie.viewpoints]
