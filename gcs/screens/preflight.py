"""Connecting, the preflight checks, and the launch."""

import asyncio
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.geometry import Size

from gcs.record.board import Board
from gcs.report.phrases import clock, count, subject
from gcs.screens.control_point import ControlPointDialog
from gcs.screens.flight.alerts import ALARM, WARNING
from gcs.screens.flight.live import FlightScreen
from gcs.screens.session import CURABLE, Session
from gcs.screens.widgets.frame import Page, top_bar
from gcs.screens.widgets.lines import Lines, drone_name, ends, spaced, text
from gcs.screens.widgets.overlay import Choice, question
from gcs.screens.widgets.steps import Steps
from mavlink_io.preflight.result import Check, Preflight
from planner.errors import CoveyError
from planner.types import Progress

STATES = {
    "fail": ("✗ FAIL", "bold $error"),
    "warn": ("! warn", "bold $warning"),
    "pass": ("✓ pass", "$success"),
}
DEMO_PAUSE = 1.5  # seconds, to let the checks be seen


class PreflightScreen(Page):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("l", "launch", "Launch"),
        Binding("f", "fix", "Fix"),
        Binding("r", "again", "Recheck"),
        Binding("o", "overrule", "Overrule"),
        Binding("c", "test_photo", "Photo"),
        Binding("p", "pads", "Pads"),
        Binding("m", "mark", "Mark"),
        Binding("escape", "leave", "Back"),
    ]
    TOPICS = (
        (
            "Preflight",
            [
                ("l", "Launch, once no check fails; asks first"),
                ("f", "See the parameters that would cure checks, and set them"),
                ("r", "Check again, after you have put something right"),
                ("o", "Overrule an error budget that exceeds the clearance; asks first"),
                ("c", "Take a test photo with each camera, on the ground"),
                ("p", "Take the pads from where the drones stand, and plan again"),
                ("m", "Record a control point from a drone that stands on it"),
                ("up, down", "Scroll; failures come first, then warnings"),
            ],
        ),
    )

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.flight = session, session.flight
        self.result: Preflight | None = None  # None while checking, and when that failed
        self._steps, self._connected = Steps(), False

    def contents(self) -> ComposeResult:
        yield top_bar("Preflight", lambda: subject(self.flight.plan.mission))
        yield Lines(self._verdict, "alerts")
        with VerticalScroll(id="checks", classes="panel") as checks:
            checks.border_title = "Simulated fleet" if self.flight.options.simulated else "REAL vehicles"
            yield self._steps
            yield Lines(self._rows, "rows")

    def on_mount(self) -> None:
        self.action_again()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "launch":
            return (self.result is not None and self.result.passed) or None
        if action == "fix":
            return bool(self._fixable())
        if action == "overrule":
            return self.result is not None and bool(self.result.over_budget)
        if action in ("test_photo", "pads", "mark"):
            return self.result is not None or None
        if action == "again":
            return not self._steps.display or None
        return action != "leave" or not self.session.flying

    @work
    async def action_again(self) -> None:
        if not self._connected:
            await self._attempt("Connecting to the fleet", self._connect)
            if self.flight.in_progress:  # picked up in the air
                return await self._fly()
        if self._connected:
            await self._attempt("Checking each drone", self.flight.preflight)
        if self.session.unattended:
            await self._consent_to_all()
        return None

    @work
    async def action_fix(self) -> None:
        fixes: dict[str, dict[str, float]] = {}
        for check in self._fixable():
            fixes.setdefault(check.drone, {}).update(check.fixes)
        body: list[Content | str] = [
            "Their old values are saved first, and can be put back after the flight."
        ]
        for drone, values in fixes.items():
            body += ["", self._who(drone), "  ".join(f"{name}={value:g}" for name, value in values.items())]
        heading = f"Set {count(sum(map(len, fixes.values())), 'parameter')} on {count(len(fixes), 'drone')}?"
        asked = question(heading, body, Choice("y", "Set them"))
        if await self.overlay.show(asked):
            await self._attempt("Setting parameters and checking again", self.flight.apply_fixes)

    @work
    async def action_overrule(self) -> None:
        found, clearance = self.result, self.flight.plan.mission.safety.clearance
        if found is None:
            return
        body = [f"{drone}: {found.budgets[drone].total:.1f} m" for drone in found.over_budget]
        risk = f"Errors can exceed the clearance of {clearance:g} m, so a drone could hit the structure."
        asked = question(
            "Overrule the error budget?",
            [risk, *body, "Your consent is journalled."],
            Choice("y", "Overrule"),
        )
        if await self.overlay.show(asked):
            await self._attempt("Checking again", self.flight.overrule_budget)

    @work
    async def action_test_photo(self) -> None:
        await self._attempt("Taking a test photo with each camera", self.flight.take_test_photos)

    @work
    async def action_pads(self) -> None:
        body = ["Each pad moves to where its drone stands now. Your mission file stays as it is."]
        if await self.overlay.show(
            question("Take the pads from the drones?", body, Choice("y", "Plan again"))
        ):
            await self._plan_again(self.flight.take_pads)

    @work
    async def action_mark(self) -> None:
        if answer := await self.ask(ControlPointDialog(self.flight.plan.mission)):
            await self._plan_again(partial(self.flight.record_control_point, *answer))

    async def _plan_again(self, change: Callable[[Progress], Preflight]) -> None:
        before = self.flight.plan
        await self._attempt("Measuring, and planning again", partial(change, self._steps.report))
        if (plan := self.flight.plan) is not before:
            self.session.board, self._connected = Board(plan), self.flight.connected
            facts = f"{count(len(plan.survey.viewpoints), 'photo')} in about {clock(plan.duration)}."
            left_out = [f"{count(len(plan.survey.left_out), 'viewpoint')} left out."] * bool(
                plan.survey.left_out
            )
            body = [facts, *left_out, *plan.notes, f"Saved as {self.flight.mission_copy}."]
            await self.overlay.show(question("Planned again", body, Choice("y", "Go on")))

    @work
    async def action_launch(self) -> None:
        plan, simulated = self.flight.plan, self.flight.options.simulated
        drones = count(
            len({sortie.drone for sortie in plan.sorties}), "simulated drone" if simulated else "REAL drone"
        )
        body = [f"{count(len(plan.survey.viewpoints), 'photo')} in about {clock(plan.duration)}."]
        if not simulated:
            body.append("Motors start at once. Clear every pad, and have the pilots ready.")
        if warnings := self._tally()["warn"]:
            body.append(f"You are accepting {count(warnings, 'warning')}.")
        asked = question(
            f"Launch {drones}?", [*body, "", "In flight, space holds the whole fleet."], Choice("y", "Launch")
        )
        if await self.overlay.show(asked):
            await self._launch()

    @work(exclusive=True)
    async def action_leave(self) -> None:
        self._steps.cancel()
        self._show(None, "Disconnecting")
        await asyncio.to_thread(self.session.close)
        await self.app.run_action("back")

    def _connect(self) -> None:
        self.flight.connect(self._steps.report)
        self._connected = True

    async def _attempt(self, step: str, blocking: Callable[[], Preflight | None]) -> None:
        self.session.error = None
        self._show(None, step)
        try:
            self._show(await self.session.call(blocking))
        except CURABLE as error:
            self.session.error = error
            self._show(None)

    async def _consent_to_all(self) -> None:
        if self._fixable():
            await self._attempt("Setting parameters and checking again", self.flight.apply_fixes)
        if self.result and self.result.over_budget and self.flight.options.simulated:
            await self._attempt("Checking again", self.flight.overrule_budget)
        await asyncio.sleep(DEMO_PAUSE)
        if self.session.error is None:
            await self._launch()
        if self.session.error is not None:
            self.app.exit()

    async def _launch(self) -> None:
        try:
            self.session.launch()
        except CoveyError as error:
            self.session.error = error
            self._show(None)
        else:
            await self._fly()

    async def _fly(self) -> None:
        self.app.switch_screen(FlightScreen(self.session))

    def _show(self, result: Preflight | None, step: str = "") -> None:
        self.result, self._steps.display = result, bool(step)
        self._steps.restart(step)
        self.query_one("#checks").scroll_home(animate=False)
        self.refresh_bindings()
        self.redraw_panels()

    def _fixable(self) -> list[Check]:
        return [check for check in self.result.checks if check.fixes] if self.result else []

    def _tally(self) -> Counter[str]:
        return Counter(check.state for check in (self.result.checks if self.result else ()))

    def _who(self, name: str) -> Content:
        drone = self.session.board.drones.get(name)
        return drone_name(drone.name, drone.index) if drone else text(f"   {name}")

    def _verdict(self, size: Size) -> list[Content]:
        tally = self._tally()
        counts = f"{tally['fail']} failed, {count(tally['warn'], 'warning')}, {tally['pass']} passed"
        if self.session.error:
            line, key, style = " !! STOPPED", "r tries again", ALARM
        elif self.result is None:
            return []
        elif tally["fail"]:
            line, key, style = f" !! NOT READY  {counts}", self._way_on(self.result), ALARM
        else:
            style = WARNING if tally["warn"] else "reverse $success"
            line, key = f"  ✓ READY  {counts}", "l launches"
        return [ends(text(line, "bold"), text(f"{key} "), size.width).stylize_before(style)]

    def _way_on(self, result: Preflight) -> str:
        return "f offers fixes" if self._fixable() else "o overrules the budget" * bool(result.over_budget)

    def _rows(self, size: Size) -> list[Content]:
        if self.session.error:
            return text(self.session.error).wrap(max(size.width, 8))
        checks = sorted(self.result.checks if self.result else (), key=lambda c: list(STATES).index(c.state))
        names = max((self._who(check.drone).cell_length for check in checks), default=0)
        titles = min(max((len(check.name) for check in checks), default=0), 22)
        lines = []
        for check in checks:
            name, title = self._who(check.drone), text(check.name)
            cells = name.truncate(names, pad=True), title.truncate(titles, ellipsis=True, pad=True)
            head = spaced(text(*STATES[check.state]), *cells) + "  "
            detail = text(check.detail, "$soft" if check.state == "pass" else "")
            first, *rest = detail.wrap(max(size.width - head.cell_length, 8))
            lines += [head + first, *(line.pad_left(head.cell_length) for line in rest)]
            if check.cure:
                cure = text(check.cure, "bold").wrap(max(size.width - 13, 8))
                lines += [
                    text("↳ ".rjust(13), "$primary") + cure[0],
                    *(line.pad_left(13) for line in cure[1:]),
                ]
        return lines
