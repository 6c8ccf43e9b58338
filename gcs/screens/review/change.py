"""Changing the fleet or the overlap. The mission file is never touched."""

from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Button, Input, Label, Select, Static

from gcs.screens.widgets.dialogs import Dialog
from gcs.screens.widgets.lines import text
from gcs.screens.widgets.tick import Tick
from planner.domain.mission import Drone, Mission
from planner.errors import CoveyError, InputError
from planner.inputs.mission_file import revise

CALL_SIGNS = ("alpha", "bravo", "charlie", "delta", "echo", "foxtrot", "golf", "hotel", "india", "juliett")


def _number(written: str, what: str) -> float:
    try:
        return float(written.replace(",", "."))
    except ValueError:
        raise CoveyError(f"{what} must be a number, not {written!r}.") from None


def _field(value: float | str | None, name: str) -> Input:
    written = f"{value:.10g}" if isinstance(value, float | int) else value or ""
    return Input(written, classes=name, compact=True)


class DroneRow(Horizontal):
    def __init__(self, drone: Drone, charge: str) -> None:
        super().__init__(classes="row")
        self.drone, self._charge = drone, charge

    def compose(self) -> ComposeResult:
        drone = self.drone
        yield Tick("", True, classes="use")
        yield _field(drone.name, "name")
        autopilots = [(name, name) for name in ("px4", "ardupilot")]
        yield Select(autopilots, value=drone.autopilot, allow_blank=False, compact=True, classes="autopilot")
        yield _field(" ".join(f"{value:.10g}" for value in drone.pad), "pad")
        yield _field(drone.speed, "speed")
        yield _field(getattr(drone, self._charge), "charge")
        yield _field(drone.batteries, "batteries")
        yield _field(drone.link, "link")

    def values(self) -> dict[str, Any]:
        """The drone as it would stand in a mission file."""
        written = {
            next(c for c in field.classes if c[0] != "-"): field.value.strip() for field in self.query(Input)
        }
        name, pad = written["name"], written["pad"].replace(", ", " ").split()
        if len(pad) != 3:
            raise CoveyError(f"The pad of {name} needs three numbers with spaces between: east north up.")
        return self.drone.model_dump(mode="json") | {
            "name": name,
            "autopilot": self.query_one(Select).value,
            "pad": [_number(value, f"The pad of {name}") for value in pad],
            "speed": _number(written["speed"], f"The speed of {name}"),
            self._charge: _number(written["charge"], f"The {self._charge} of {name}"),
            "batteries": _number(written["batteries"], f"The batteries of {name}"),
            "link": written["link"] or None,
        }


class ChangeDialog(Dialog[Mission]):
    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+s", "plan", "Plan again"),
        Binding("ctrl+n", "add", "Add a drone"),
        Binding("tab", "app.focus_next", "Next field"),
    ]

    def __init__(self, mission: Mission) -> None:
        super().__init__("Change the job", "wide")
        self._mission = mission
        self._charge = "endurance" if mission.planning.cost == "time" else "range"

    def contents(self) -> ComposeResult:
        mission = self._mission
        with Horizontal(classes="row"):
            if (overlap := mission.inspection.overlap) is not None:
                shares = overlap if isinstance(overlap, tuple) else (overlap,)
                yield Label("Overlap % across, down" if len(shares) == 2 else "Overlap %")
                yield from (_field(share * 100, "overlap") for share in shares)
            yield Tick("Survive the loss of any one drone", mission.robust, id="robust")
        charge = "Air s" if self._charge == "endurance" else "Range"
        headings = {
            "use": "Use",
            "name": "Name",
            "autopilot": "Autopilot",
            "pad": "Pad E N up",
            "speed": "m/s",
        }
        headings |= {"charge": charge, "batteries": "Batt.", "link": "Link"}
        yield Horizontal(*(Label(words, classes=name) for name, words in headings.items()), id="headings")
        yield VerticalScroll(*(DroneRow(d, self._charge) for d in mission.fleet), id="body", can_focus=False)
        yield Static(text("Your mission file stays as it is.", "$soft"), id="problem")
        with Horizontal(classes="buttons"):
            yield Button("Add a drone", compact=True, action="screen.add")
            yield Button("Plan again", compact=True, action="screen.plan")

    def on_input_submitted(self) -> None:
        self.action_plan()

    async def action_add(self) -> None:
        """A copy of the last drone, one step further along the row of pads."""
        drones = [row.drone for row in self.query(DroneRow)]
        last, names = (
            drones[-1],
            {field.value for field in self.query(".name").exclude("Label").results(Input)},
        )
        step = (2 * self._mission.safety.separation, 0.0)
        if len(drones) > 1:
            step = (last.pad[0] - drones[-2].pad[0], last.pad[1] - drones[-2].pad[1])
        name = next((name for name in CALL_SIGNS if name not in names), f"drone{len(drones) + 1}")
        pad = (last.pad[0] + step[0], last.pad[1] + step[1], last.pad[2])
        row = DroneRow(
            last.model_copy(update={"name": name, "pad": pad, "link": None, "system_id": None}), self._charge
        )
        await self.query_one("#body").mount(row)
        row.query_one(".name").focus()

    def action_plan(self) -> None:
        try:
            self.action_answer(revise(self._mission, self._changes()))
        except CoveyError as error:
            words = (
                f"{error.place}: {error.problem}. {error.cure}" if isinstance(error, InputError) else error
            )
            self.query_one("#problem", Static).update(text(f"✗ {words}", "bold $error"))

    def _changes(self) -> dict[str, Any]:
        fleet = [row.values() for row in self.query(DroneRow) if row.query_one(Tick).value]
        if not fleet:
            raise CoveyError("Use at least one drone.")
        changes: dict[str, Any] = {"fleet": fleet}
        robust = self.query_one("#robust", Tick).value
        if robust != self._mission.robust or (robust and len(fleet) == 1):
            changes["planning"] = {"robust": robust and len(fleet) > 1}
        shares = []
        for field in self.query(".overlap").results(Input):
            percent = _number(field.value.strip("% "), "The overlap")
            if not 0 <= percent < 100:
                raise CoveyError("The overlap must be from 0 to below 100 %.")
            shares.append(round(percent / 100, 10))
        if shares:
            changes["inspection"] = {"overlap": shares if len(shares) == 2 else shares[0]}
        return changes
