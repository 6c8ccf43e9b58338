"""The terminal application, and the three ways into it."""

from collections.abc import Awaitable
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from textual import events
from textual.app import App
from textual.binding import Binding, BindingType

from gcs.orders import Order
from gcs.report.files import REPORT
from gcs.report.phrases import printable
from gcs.screens import jobs
from gcs.screens.flight.live import FlightScreen
from gcs.screens.flight.replay import ReplayScreen
from gcs.screens.picker.screen import PickerScreen
from gcs.screens.preflight import PreflightScreen
from gcs.screens.session import FlightChosen, Session
from gcs.screens.stylesheets import Stylesheets
from gcs.screens.themes import DARK, LIGHT
from gcs.screens.widgets.frame import Page
from gcs.screens.widgets.help import EVERYWHERE, help_sheet
from gcs.screens.widgets.overlay import Choice, question

if TYPE_CHECKING:
    from gcs.flight import Flight


class CoveyApp(App[None]):
    TITLE = "Covey"
    CSS_PATH = "covey.tcss"
    ENABLE_COMMAND_PALETTE = False
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (120, "-wide")]  # noqa: RUF012 (Textual's own type)
    VERTICAL_BREAKPOINTS = [(0, "-short"), (40, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        # With priority, so that no dialog or focused widget can swallow them.
        Binding("space", "hold", "HOLD ALL", priority=True),
        Binding("ctrl+c,ctrl+q", "quit", show=False, priority=True),
        Binding("question_mark", "help", "Keys"),
        Binding("q", "quit", "Quit"),
        Binding("t", "light", "Light"),
    ]

    def __init__(self, first: Page, session: Session | None = None) -> None:
        super().__init__()
        self._first, self.session = first, session
        self._stylesheets = Stylesheets()
        for theme in (DARK, LIGHT):
            self.register_theme(theme)
        self.theme = DARK.name
        self.animation_level = "none"

    def on_mount(self) -> None:
        self.push_screen(self._first)

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key) and isinstance(self.screen, FlightScreen):
            self.screen.give_way_to_key()
        await super().on_event(event)

    def refresh_css(self, animate: bool = True) -> None:
        """Restyles what is in view. A page further down catches up when it comes back."""
        self.theme_variables = self._stylesheets.variables(self.current_theme)
        self.stylesheet = self._stylesheets.in_colours_of(self.current_theme, self.stylesheet)
        self.stylesheet.apply(self)
        for screen in reversed(self.screen_stack):
            if isinstance(screen, Page):
                screen.restyle()
                break
            self.stylesheet.update(screen)

    def on_page_shown(self) -> None:
        for theme in (DARK, LIGHT):
            self._stylesheets.in_colours_of(theme, self.stylesheet)

    @property
    def flying(self) -> bool:
        return self.session is not None and self.session.flying

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "hold" or self.flying

    def on_flight_chosen(self, message: FlightChosen) -> None:
        self.session = Session(message.flight)
        self.push_screen(PreflightScreen(self.session))

    def action_hold(self) -> None:
        if isinstance(self.screen, FlightScreen):
            self.screen.send(Order("hold"))
        elif self.session is not None:
            self.session.flight.order(Order("hold"))

    def action_light(self) -> None:
        self.theme = LIGHT.name if self.theme == DARK.name else DARK.name

    def action_help(self) -> None:
        if isinstance(self.screen, Page):
            first, *rest = self.screen.TOPICS
            self.screen.overlay.show(help_sheet([first, EVERYWHERE, *rest]))

    async def action_back(self) -> None:
        """Going back from the first screen leaves Covey."""
        if len(self.screen_stack) > 2:
            await self.pop_screen()
        else:
            self.exit()

    async def action_home(self) -> None:
        if len(self.screen_stack) <= 2:
            self.exit()
        while len(self.screen_stack) > 2:
            await self.pop_screen()

    async def action_quit(self) -> None:
        if self.session is None or not self.flying:
            self.exit()
        elif isinstance(self.screen, Page):
            body = [self.session.flight.quit_consequences()]
            asked = question("Quit while the job is in progress?", body, Choice("y", "Quit anyway"))
            self.run_worker(self._exit_if(self.screen.overlay.show(asked)))

    async def _exit_if(self, answer: Awaitable[str | None]) -> None:
        if await answer:
            self.exit()


def _run(app: CoveyApp) -> int:
    """However the screens end, the flight is closed and its report written."""
    try:
        app.run()
    finally:
        jobs.wait_for_writes()
        code = app.session.close() if app.session else 0
    return code or app.return_code or 0


def run_picker(start: Path) -> int:
    """Returns the exit code of the last flight, and leaves its outcome in the terminal."""
    app = CoveyApp(PickerScreen(start))
    code = _run(app)
    if app.session and (flight := app.session.flight).in_progress:
        print(flight.outcome(), app.session.error or f"Report: {flight.folder / REPORT}", sep="\n")
    for reminder in app.session.flight.reminders() if app.session else ():
        print(printable(reminder))
    return code


def run_flight(flight: "Flight", launch: bool = False) -> int:
    """Connect, check, fly and close. With `launch`, consent to everything, and leave after the summary."""
    session = Session(flight, unattended=launch)
    code = _run(CoveyApp(PreflightScreen(session), session))
    if session.error is not None:
        raise session.error
    return code


def run_replay(folder: Path) -> int:
    return _run(CoveyApp(ReplayScreen(folder, *jobs.load_recording(folder))))
