"""The flight screen over a recording."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

from textual import work
from textual.binding import Binding, BindingType
from textual.content import Content

from gcs.record.entries import Entry, Event
from gcs.report.phrases import clock
from gcs.screens.flight.layout import FleetScreen
from gcs.screens.flight.playback import Playback
from gcs.screens.flight.status import state_of, status_line
from gcs.screens.widgets.browser import open_report
from gcs.screens.widgets.help import FLIGHT_SYMBOLS, MAP
from gcs.screens.widgets.lines import spaced, text
from planner.domain.plan import Plan
from planner.domain.structure import Structure

SPEEDS = (0.5, 1, 2, 5, 10, 20, 50, 100)
FRAME = 0.15


class ReplayScreen(FleetScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "pause", "Pause"),
        Binding("comma", "skip(-1)", "Skip", key_display=", ."),
        Binding("full_stop", "skip(1)", show=False),
        Binding("left_square_bracket", "speed(-1)", "Speed", key_display="[ ]"),
        Binding("right_square_bracket", "speed(1)", show=False),
        Binding("n", "incident", "Incident"),
        Binding("home", "skip(-1e9)", show=False),
        Binding("end", "skip(1e9)", show=False),
        Binding("o", "report", show=False),
        Binding("escape", "app.back", "Close"),
    ]
    TOPICS = (
        (
            "Replay",
            [
                ("space", "Pause or play"),
                (", .", "Skip back, skip on"),
                ("home, end", "Go to the launch, go to the end"),
                ("[ ]", "Slower, faster"),
                ("n", "Go to the next warning or alarm, and pause"),
                ("e", "The whole event log"),
                ("o", "Open the report"),
            ],
        ),
        MAP,
        FLIGHT_SYMBOLS,
    )

    def __init__(self, folder: Path, plan: Plan, structure: Structure, entries: Sequence[Entry]) -> None:
        self.playback = Playback(plan, entries)
        super().__init__(self.playback.board, structure)
        self._folder = folder
        self._incidents = sorted(e.time for e in entries if isinstance(e, Event) and e.level != "info")
        self.speed, self.paused = 10.0, False
        self._ticked = time.monotonic()

    def on_mount(self) -> None:
        self.set_interval(FRAME, self._tick)
        self._go(self.playback.start)

    def _tick(self) -> None:
        before, self._ticked = self._ticked, time.monotonic()
        if not self.paused and self.overlay.sheet is None and self.playback.now < self.playback.end:
            self._go(self.playback.now + (self._ticked - before) * self.speed)

    def _go(self, moment: float) -> None:
        self.playback.seek(moment)
        self._show()

    def _show(self) -> None:
        if self.playback.catch_up():
            self.scene.board, self.now = self.playback.board, self.playback.now
            self.redraw()
        else:
            self.set_timer(0.005, self._show)

    def status(self, width: int) -> list[Content]:
        playback = self.playback
        length = clock(playback.end - playback.start)
        motion = "ended" if self.now >= playback.end else "paused" if self.paused else "playing"
        label = f"{motion:<7} ×{self.speed:<3g}"
        cells = max(width - len(label) - len(length) - 2, 1)

        def cell(moment: float) -> int:
            return max(
                round((moment - playback.start) / max(playback.end - playback.start, 1) * (cells - 1)), 0
            )

        here, incidents = cell(self.now), {cell(moment) for moment in self._incidents}
        track = "".join(
            "●" if i == here else "!" if i in incidents else "━" if i < here else "┄" for i in range(cells)
        )
        return [
            status_line(self.board, self.now, state_of(self.board), "REPLAY", width),
            spaced(label, text(track, "$primary").highlight_regex("!", style="bold $error"), length),
        ]

    def action_pause(self) -> None:
        self.paused = not self.paused
        self.redraw_top()

    def action_skip(self, steps: float) -> None:
        self._go(self.playback.now + steps * max(10, (self.playback.end - self.playback.start) / 50))

    def action_speed(self, step: int) -> None:
        self.speed = SPEEDS[min(max(SPEEDS.index(self.speed) + step, 0), len(SPEEDS) - 1)]
        self.redraw_top()

    def action_incident(self) -> None:
        self.paused = True
        self._go(
            next((moment for moment in self._incidents if moment > self.playback.now), self.playback.end)
        )

    @work
    async def action_report(self) -> None:
        await open_report(self, self._folder)
