"""Dialogs. They leave the top of the screen, where alarms are, in view."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Button, Static

from gcs.screens.widgets.frame import key_bar
from gcs.screens.widgets.lines import spaced, text

T = TypeVar("T")


class Dialog(ModalScreen[T | None]):
    """Escape answers None."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "app.hold", "HOLD ALL"),
        Binding("escape", "answer(None)", "Close"),
    ]

    def __init__(self, heading: str, classes: str = "") -> None:
        super().__init__(classes=classes)
        self._heading = heading

    def contents(self) -> ComposeResult:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        with Vertical(id="dialog") as box:
            box.border_title = text(self._heading)
            yield from self.contents()
        yield key_bar()

    def action_answer(self, answer: T | None) -> None:
        if self.is_active:  # a repeated key must not close the screen beneath
            self.dismiss(answer)


@dataclass(frozen=True)
class Choice:
    key: str
    label: str


class Question(Dialog[str]):
    """Answers with the key of a choice. Cancel has the focus, so a stray Enter does nothing."""

    AUTO_FOCUS = "#key-n"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "app.focus_previous", show=False),
        Binding("right", "app.focus_next", show=False),
    ]

    def __init__(self, heading: str, body: Sequence[Content | str], *choices: Choice) -> None:
        super().__init__(heading, "question")
        self._body, self._choices = body, (*choices, Choice("n", "Cancel"))

    def contents(self) -> ComposeResult:
        with VerticalScroll(id="body"):
            yield Static(Content("\n").join(p if isinstance(p, Content) else text(p) for p in self._body))
        with Horizontal(classes="buttons"):
            for choice in self._choices:
                label = spaced(text(f"[{choice.key}]", "bold"), choice.label)
                yield Button(label, name=choice.key, id=f"key-{choice.key}", compact=True)

    def on_key(self, event: events.Key) -> None:
        if any(event.key.lower() == choice.key for choice in self._choices):
            event.stop()
            self._choose(event.key.lower())

    def on_button_pressed(self, event: Button.Pressed) -> None:
        self._choose(event.button.name)

    def _choose(self, key: str | None) -> None:
        self.action_answer(None if key == "n" else key)


class Reader(Dialog[None]):
    """Something long to scroll through."""

    def __init__(self, heading: str, page: Widget, at_end: bool = False) -> None:
        super().__init__(heading, "reader")
        self._page, self._at_end = page, at_end

    def contents(self) -> ComposeResult:
        yield VerticalScroll(self._page, id="body")

    def on_mount(self) -> None:
        if self._at_end:
            self.query_one("#body").anchor()
