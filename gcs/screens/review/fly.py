"""Choosing between a simulated flight and a real one."""

import math
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Button, Input, Label, Select, Static

from gcs.screens.jobs import HowToFly
from gcs.screens.widgets.dialogs import Dialog
from gcs.screens.widgets.lines import text
from planner.domain.plan import Plan
from sitl.spec import Fault, FaultKind

FAULTS: dict[FaultKind, str] = {
    "link": "Link lost for good",
    "dropout": "Link lost, then back",
    "blip": "Link silent for a few seconds",
    "crash": "Crash",
    "battery": "Battery drains early",
    "pilot": "A pilot takes over",
    "stall": "Drone stops on its route",
    "photo": "A photo is missed",
    "camera": "The camera stops storing photos",
    "gnss": "The RTK fix is lost",
}
SPEEDUPS = (1, 2, 5, 10, 20)


class FlyDialog(Dialog[HowToFly]):
    AUTO_FOCUS = "#simulate"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("s", "simulate", "Simulate"),
        Binding("r", "real", "Real vehicles"),
        Binding("tab", "app.focus_next", "Next field"),
    ]

    def __init__(self, plan: Plan) -> None:
        super().__init__("Fly this plan")
        self._plan = plan
        self._unlinked = [drone.name for drone in plan.mission.fleet if drone.link is None]

    def contents(self) -> ComposeResult:
        fleet = self._plan.mission.fleet
        yield Button(text("[s] Simulate"), id="simulate", compact=True, action="screen.simulate")
        with Vertical(classes="options"):
            with Horizontal(classes="row"):
                yield Label("Rehearse")
                faults = [("No fault", ""), *((words, kind) for kind, words in FAULTS.items())]
                yield Select(faults, allow_blank=False, compact=True, id="fault")
            with Horizontal(classes="row", id="victim", disabled=True):
                yield Label("On")
                names = [(text(drone.name), drone.name) for drone in fleet]
                yield Select(
                    names, value=fleet[1 % len(fleet)].name, allow_blank=False, compact=True, id="drone"
                )
                yield Input(f"{min(90, self._plan.duration / 3):.0f}", type="number", compact=True, id="at")
                yield Label("s after launch")
            with Horizontal(classes="row"):
                yield Label("Speed")
                speeds = [(f"{n} × real time", n) for n in SPEEDUPS]
                yield Select(speeds, value=10, allow_blank=False, compact=True, id="speedup")
        yield Button(
            text("[r] Real vehicles"), compact=True, action="screen.real", disabled=bool(self._unlinked)
        )
        about = "Connects and runs the preflight checks. Nothing arms until you confirm the launch."
        if self._unlinked:
            unlinked = ", ".join(self._unlinked)
            about = f"No link is given for {unlinked}. Add links under Change, or in the mission file."
        yield Static(text(about, "$soft"), classes="options")
        yield Static(id="problem")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return None if action == "real" and self._unlinked else True

    def on_select_changed(self) -> None:
        self.query_one("#victim").disabled = not self.query_one("#fault", Select).value

    def on_input_submitted(self) -> None:
        self.action_simulate()

    def action_real(self) -> None:
        self.action_answer(HowToFly(simulated=False))

    def action_simulate(self) -> None:
        kind, drone, speedup = (
            self.query_one(name, Select).selection for name in ("#fault", "#drone", "#speedup")
        )
        try:
            at = float(self.query_one("#at", Input).value)
        except ValueError:
            at = math.nan
        if kind and not 0 <= at < math.inf:
            self.query_one("#problem", Static).update(
                text("✗ Give the fault's time in seconds.", "bold $error")
            )
        else:
            self.action_answer(HowToFly(True, speedup or 1, (Fault(str(drone), at, kind),) if kind else ()))
