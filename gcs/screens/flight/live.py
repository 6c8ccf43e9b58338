"""The flight screen."""

import asyncio
import time
from typing import ClassVar

from textual import work
from textual.binding import Binding, BindingType
from textual.content import Content

from gcs.orders import Order
from gcs.record.board import DroneState
from gcs.screens.flight.layout import FleetScreen
from gcs.screens.flight.questions import VOUCHINGS, Vouched, recall_question
from gcs.screens.flight.status import state_of, status_line
from gcs.screens.flight.summary import SummaryScreen
from gcs.screens.map.panes import Pane
from gcs.screens.session import CURABLE, Session
from gcs.screens.widgets.help import FLIGHT_SYMBOLS, MAP
from gcs.screens.widgets.overlay import Choice, question

FRAME = 0.2  # seconds between pictures
KEY_FIRST = 0.1  # seconds
ECHO = 2.0  # seconds for which the top line repeats an order


class FlightScreen(FleetScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "app.hold", "HOLD ALL"),
        Binding("r", "resume", "Resume"),
        Binding("c", "recall", "Recall"),
        Binding("b", "vouch('swapped')", "Battery"),
        Binding("l", "vouch('launch')", "Launch"),
        Binding("d", "vouch('down')", "Down"),
        Binding("x", "vouch('disarm')", "Disarm"),
        Binding("j", "vouch('rejoin')", "Rejoin"),
    ]
    TOPICS = (
        (
            "Flight",
            [
                ("r", "Resume after a hold"),
                ("c", "Recall the selected drone, or all; asks first"),
                ("b", "Confirm a battery swap"),
                ("l", "Launch a drone that has landed between sorties; asks first"),
                ("d", "Confirm that a lost drone is on the ground"),
                ("x", "Stop the motors of a drone that has landed and stays armed"),
                ("j", "Let a drone rejoin after a pilot, a recall or a fault"),
                ("e", "The whole event log"),
            ],
        ),
        MAP,
        FLIGHT_SYMBOLS,
    )
    TAKES_ORDERS = True

    def __init__(self, session: Session) -> None:
        session.catch_up()
        super().__init__(session.board, session.flight.structure)
        self.session, self.now = session, session.flight.now()
        self._echo, self._echo_until = "", 0.0
        self._key_at = 0.0
        self._offered: list[bool] = []
        self._panes_due: list[Pane] = []

    def on_mount(self) -> None:
        self._ticker = self.set_interval(FRAME / 3, self._take_turn)

    def _take_turn(self) -> None:
        """A picture is drawn in three parts, so that a key never waits for a whole one."""
        if time.monotonic() > self._key_at + KEY_FIRST:
            (self._panes_due.pop().redraw if self._panes_due else self._tick)()

    def give_way_to_key(self) -> None:
        """The picture waits for a key's effect, but a key that repeats cannot hold up an alarm."""
        if (now := time.monotonic()) > self._key_at + KEY_FIRST + FRAME / 2:
            self._key_at = now

    def _tick(self) -> None:
        heard, finished = len(self.board.events), self.session.flight.finished
        news, before, self.now = self.session.catch_up(), self.now, self.session.flight.now()
        if any(event.level == "alarm" for event in self.board.events[heard:]):
            self.app.bell()
        offered = [self._candidate(kind) is not None for kind in VOUCHINGS]
        if offered != self._offered:
            self._offered = offered
            self.refresh_bindings()
        if news or self.now != before:
            self.redraw_panels()
            self._panes_due = [self.maps.second, self.maps.main]
        if finished:
            self._ticker.stop()
            self._finish()

    def status(self, width: int) -> list[Content]:
        state = self._echo if time.monotonic() < self._echo_until else state_of(self.board)
        options = self.session.flight.options
        speed = f" ×{options.speedup:g}" if options.speedup != 1 else ""
        return [status_line(self.board, self.now, state, f"SIMULATED{speed}" * options.simulated, width)]

    def send(self, order: Order) -> None:
        self.session.flight.order(order)
        self._echo, self._echo_until = f"{order.kind.upper()} SENT", time.monotonic() + ECHO
        self.redraw_top()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "vouch":
            return any(kind == parameters[0] and self._candidate(kind) for kind in VOUCHINGS)
        return True

    def action_resume(self) -> None:
        self.send(Order("resume"))

    @work
    async def action_recall(self) -> None:
        drone = next((d for d in self.board.drones.values() if d.index == self.scene.selected), None)
        if answer := await self.overlay.show(recall_question(drone)):
            self.send(Order("recall", drone.name if drone and answer == "y" else None))

    @work
    async def action_vouch(self, kind: Vouched) -> None:
        drone, vouching = self._candidate(kind), VOUCHINGS[kind]
        if drone is None or await self.overlay.show(vouching.question(drone)) is None:
            return
        if drone.phase in vouching.phases:
            self.send(Order(kind, drone.name))
        else:
            self.notify(
                f"Nothing was sent: {drone.name} is now {drone.phase}.", severity="warning", markup=False
            )

    def _candidate(self, kind: Vouched) -> DroneState | None:
        """The selected drone if the order applies to it, else the first to which it does."""
        drones = [drone for drone in self.board.drones.values() if drone.phase in VOUCHINGS[kind].phases]
        drones = [drone for drone in drones if kind != "disarm" or (drone.status and drone.status.armed)]
        drones.sort(key=lambda drone: (drone.index != self.scene.selected, drone.phase == "done"))
        return next((d for d in drones if d.phase != "done" or d.index == self.scene.selected), None)

    @work
    async def _finish(self) -> None:
        self.overlay.close()
        if self.session.flight.changed_vehicles and not self.session.flight.airborne:
            await self._offer_to_restore()
        self._echo, self._echo_until = "WRITING THE REPORT", float("inf")
        self.redraw_top()
        await asyncio.to_thread(self.session.close)
        self.session.catch_up()
        self.app.switch_screen(SummaryScreen(self.session))

    async def _offer_to_restore(self) -> None:
        body = ["Covey's parameters, fence and mission would otherwise stay for their next flight elsewhere."]
        if await self.overlay.show(
            question("Put the vehicles back as they were?", body, Choice("y", "Put back"))
        ):
            self._echo, self._echo_until = "RESTORING THE VEHICLES", float("inf")
            self.redraw_top()
            try:
                lines = await self.session.call(self.session.flight.restore_vehicles)
            except CURABLE as error:
                lines = [str(error)]
            await self.overlay.show(question("The vehicles", [*lines], Choice("y", "Go on")))
