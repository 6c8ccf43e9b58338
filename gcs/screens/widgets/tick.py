"""A check box that reads without colour."""

from textual.content import Content
from textual.widgets import Checkbox

from gcs.screens.widgets.lines import spaced, text


class Tick(Checkbox):
    def __init__(self, label: str, value: bool, id: str | None = None, classes: str = "") -> None:
        super().__init__(label, value, id=id, classes=classes, compact=True)

    def render(self) -> Content:
        box = text("[x]" if self.value else "[ ]", "bold reverse $primary" if self.has_focus else "bold")
        return spaced(box, self.label)
