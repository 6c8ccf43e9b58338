"""The base of the dialogs that have fields or wait for work. None opens while drones fly."""

from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen

from gcs.screens.widgets.keys import KeyBar
from gcs.screens.widgets.lines import text

T = TypeVar("T")


class Dialog(ModalScreen[T | None]):
    """Escape answers None."""

    BINDINGS: ClassVar[list[BindingType]] = [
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
        yield KeyBar()

    def action_answer(self, answer: T | None) -> None:
        if self.is_active:  # a repeated key must not close the screen beneath
            self.dismiss(answer)
