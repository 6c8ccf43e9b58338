"""The review screen."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.geometry import Size

from gcs.output.mission_copy import save_copy
from gcs.screens import jobs
from gcs.screens.map.scenes import RouteScene
from gcs.screens.map.screen import MapScreen
from gcs.screens.review.change import ChangeDialog
from gcs.screens.review.facts import fleet_table, plan_facts
from gcs.screens.review.fly import FlyDialog
from gcs.screens.session import CURABLE, FlightChosen
from gcs.screens.widgets.browser import open_report
from gcs.screens.widgets.frame import top_bar
from gcs.screens.widgets.help import MAP
from gcs.screens.widgets.lines import Lines, fact, fleet_rows
from gcs.screens.widgets.working import Working
from planner.domain.mission import Mission

if TYPE_CHECKING:
    from planner.job import Job


@dataclass(frozen=True)
class Draft:
    """A mission file as it was planned, perhaps with changes that are in no file."""

    file: Path
    start: Path  # where a copy is saved
    folder: Path
    job: "Job"
    changed: bool = False


class ReviewScreen(MapScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f", "fly", "Fly"),
        Binding("e", "change", "Change"),
        Binding("s", "save", "Save copy"),
        Binding("o", "report", "Report"),
        Binding("escape", "app.back", "Back"),
        Binding("pageup", "scroll_facts(-1)", show=False),
        Binding("pagedown", "scroll_facts(1)", show=False),
    ]
    TOPICS = (
        (
            "Review",
            [
                ("f", "Fly it, simulated or for real"),
                ("e", "Change the fleet or the overlap, and plan again"),
                ("s", "Save the changed mission as a new file"),
                ("o", "Open the report: 3D view, gaps, launch times"),
                ("pgup, pgdn", "Scroll the figures and notes"),
                ("Errors", "What the clearance must cover, with RTK and without"),
                ("Margin", "Spare flying of the others if that drone is lost"),
            ],
        ),
        MAP,
    )

    def __init__(self, draft: Draft) -> None:
        super().__init__(RouteScene(draft.job.plan), draft.job.structure)
        self.draft, self.plan = draft, draft.job.plan

    def contents(self) -> ComposeResult:
        yield top_bar("Review", lambda: self.draft.file.name + " (changed)" * self.draft.changed)
        with Horizontal(id="middle"):
            yield self.maps
            with VerticalScroll(id="side", classes="panel", can_focus=False) as side:
                side.border_title = "Job"
                yield Lines(self._facts, "facts")
        yield Lines(self._fleet, "fleet", "Fleet")

    def _facts(self, size: Size) -> list[Content]:
        folder = fact("Files", "", jobs.short_path(self.draft.folder), size.width)
        return [*plan_facts(self.plan, size.width), Content(), *folder]

    def _fleet(self, size: Size) -> list[Content]:
        return fleet_rows(fleet_table(self.plan, size.width - 1), self.scene.selected, self.fleet_room)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "save" or self.draft.changed

    def action_scroll_facts(self, pages: int) -> None:
        side = self.query_one("#side")
        side.scroll_relative(y=pages * (side.size.height - 1), animate=False)

    @work
    async def action_report(self) -> None:
        await open_report(self, self.draft.folder)

    @work
    async def action_change(self) -> None:
        mission: Mission | None = self.plan.mission
        # After a plan that failed, the dialog comes back with what was typed.
        while mission and (mission := await self.ask(ChangeDialog(mission))):
            planning = Working("Planning again", partial(jobs.make_job, mission, self.draft.folder))
            if job := await self.ask(planning):
                changed = self.draft.changed or mission != self.plan.mission
                self.app.switch_screen(ReviewScreen(replace(self.draft, job=job, changed=changed)))
                return

    def action_save(self) -> None:
        try:
            copy = save_copy(self.plan.mission, self.draft.start, self.draft.file.stem)
        except CURABLE as error:
            self.notify(str(error), title="Not saved", severity="error", markup=False)
        else:
            self.notify(jobs.short_path(copy), title="Saved", markup=False)
            self.draft = replace(self.draft, file=copy, changed=False)
            self.refresh_bindings()
            self.redraw_top()

    @work
    async def action_fly(self) -> None:
        if not (how := await self.ask(FlyDialog(self.plan))):
            return
        waiting = Working("Getting ready", lambda _: jobs.make_flight(self.draft.job, self.draft.folder, how))
        if flight := await self.ask(waiting):
            self.post_message(FlightChosen(flight))
