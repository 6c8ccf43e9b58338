"""How the flight ended, and what there is to hand over."""

import asyncio
from typing import ClassVar

from textual import events, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.geometry import Size

from gcs.record.album import Check
from gcs.report.files import PHOTOS, REPORT, ROUTES
from gcs.report.phrases import clock, count, metres, share, subject
from gcs.screens import jobs
from gcs.screens.flight.alerts import ALARM, WARNING, Alert, banner
from gcs.screens.flight.cards import BringingIn, CardsDialog
from gcs.screens.flight.events import event_log
from gcs.screens.flight.replay import ReplayScreen
from gcs.screens.map.scenes import FlownScene
from gcs.screens.map.screen import MapScreen
from gcs.screens.session import CURABLE, Session
from gcs.screens.widgets.browser import open_report
from gcs.screens.widgets.frame import top_bar
from gcs.screens.widgets.help import MAP
from gcs.screens.widgets.lines import Column, Lines, drone_name, fact, fleet_rows, tabulate, text
from gcs.screens.widgets.overlay import Sheet

DEMO_STAY = 6.0  # seconds
COLUMNS = (
    Column("   Drone", right=False),
    Column("At the end", right=False),
    Column("Photos"),
    Column("Planned"),
    Column("Sorties", spare=1),
    Column("In the air"),
    Column("Flown", spare=2),
    Column("Battery"),
)


class SummaryScreen(MapScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("o,enter", "report", "Open report", key_display="o"),
        Binding("i", "images", "Images"),
        Binding("p", "replay", "Replay"),
        Binding("e", "events", "Events"),
        Binding("escape", "app.home", "Done"),
    ]
    TOPICS = (
        (
            "Summary",
            [
                ("o, enter", "Open the report in a browser"),
                ("i", "Place and check the images on the memory cards"),
                ("p", "Replay the flight"),
                ("e", "The event log"),
            ],
        ),
        MAP,
    )

    def __init__(self, session: Session) -> None:
        super().__init__(FlownScene(session.board), session.flight.structure)
        self.session, self.board = session, session.board
        self._check: Check | None = None  # of the pictures, once cards have been read
        self._remaining = sorted(session.flight.folder.glob("*remaining.yaml"))[-1:] * (
            self.board.done < self.board.total
        )

    def contents(self) -> ComposeResult:
        yield top_bar("Report", lambda: subject(self.board.plan.mission))
        yield Lines(self._verdict, "alerts")
        with Horizontal(id="middle"):
            yield self.maps
            with VerticalScroll(id="side", classes="panel", can_focus=False) as side:
                side.border_title = "Simulated flight" if self.board.simulated else "Flight"
                yield Lines(self._facts, "facts")
        yield Lines(self._fleet, "fleet", "Fleet")

    def on_mount(self) -> None:
        if self.session.unattended:
            self._leaving = self.set_timer(DEMO_STAY, self.app.exit)

    def on_key(self, event: events.Key) -> None:
        if self.session.unattended:
            self._leaving.stop()  # somebody is looking

    def _verdict(self, size: Size) -> list[Content]:
        board, found = self.board, []
        if self.session.error:
            found.append(Alert(ALARM, "NOT SAVED", str(self.session.error)))
        if missing := board.total - board.done:
            found.append(Alert(WARNING, "INCOMPLETE", f"{count(missing, 'photo')} still to take"))
        if lost := [drone.name for drone in board.drones.values() if drone.phase == "lost"]:
            found.append(Alert(WARNING, "STILL SILENT", f"go and find {', '.join(lost)}"))
        if aloft := [name for name in self.session.flight.airborne if name not in lost]:
            found.insert(0, Alert(ALARM, "STILL IN THE AIR", f"pilots must take over {', '.join(aloft)}"))
        if retakes := len(self._check.retakes) if self._check else 0:
            found.append(Alert(WARNING, "RETAKES", f"{count(retakes, 'photo')} without a good image"))
        done = text(
            f"  ✓ COMPLETE  all {count(board.total, 'photo')} taken".ljust(size.width),
            "bold reverse $success",
        )
        return [done] * (not missing and not retakes) + banner(found, size.width, 3, keys=False)

    def _facts(self, size: Size) -> list[Content]:
        board, width = self.board, size.width
        alarms = sum(event.level == "alarm" for event in board.events)
        warnings = sum(event.level == "warning" for event in board.events)
        return [
            *fact("Triggered", f"{board.done:,} of {board.total:,}", "", width),
            *fact("Confirmed", f"{board.confirmed:,}", "by the camera", width),
            *fact("Pictures", *self._pictures(), width),
            *fact("Duration", clock(board.last_landing), f"planned {clock(board.plan.duration)}", width),
            *fact("Events", count(alarms, "alarm"), count(warnings, "warning"), width),
            Content(),
            *fact("Hand over", REPORT, "", width),
            *fact("", PHOTOS, "", width),
            *fact("", ROUTES, "", width),
            *(line for path in self._remaining for line in fact("To finish", path.name, "", width)),
            *fact("Folder", "", jobs.short_path(self.session.flight.folder), width),
        ]

    def _pictures(self) -> tuple[str, str]:
        if (check := self._check) is None:
            return "not seen", "press i"
        covered = "" if check.coverage is None else f"cover {share(check.coverage)}"
        return f"{self.board.total - len(check.retakes):,} good", covered

    def _fleet(self, size: Size) -> list[Content]:
        rows: list[list[Content | str]] = [
            [
                drone_name(drone.name, drone.index),
                text(drone.phase, "bold $error" if drone.phase in ("lost", "down") else ""),
                str(drone.photos),
                str(sum(len(sortie.viewpoints) for sortie in self.board.plan.sorties_of(drone.name))),
                str(len(drone.flown)),
                clock(sum(sortie.end - sortie.launch for sortie in drone.flown)),
                metres(sum(sortie.length for sortie in drone.flown)),
                f"{drone.status.battery:.0%}" if drone.status and drone.status.battery is not None else "?",
            ]
            for drone in self.board.drones.values()
        ]
        return fleet_rows(tabulate(COLUMNS, rows, size.width - 1), self.scene.selected, self.fleet_room)

    def action_events(self) -> None:
        self.overlay.show(event_log(self.board, at_end=False))

    @work(exclusive=True, group="images")
    async def action_images(self) -> None:
        if (cards := await self.app.push_screen_wait(CardsDialog(self.board))) is None:
            return
        if brought := await self.app.push_screen_wait(BringingIn(self.session.flight.folder, cards)):
            self._check = brought.check
            for lines in self.query(Lines):
                lines.redraw()
            self.overlay.show(Sheet("Pictures", Content("\n").join(map(text, brought.lines)).wrap))

    @work
    async def action_report(self) -> None:
        await open_report(self, self.session.flight.folder)

    @work(exclusive=True, group="replay")
    async def action_replay(self) -> None:
        folder = self.session.flight.folder
        try:
            self.app.push_screen(ReplayScreen(folder, *await asyncio.to_thread(jobs.load_recording, folder)))
        except CURABLE as error:
            self.notify(str(error), severity="error", markup=False)
