"""The footer. Unlike Textual's it opens with no delay, and always has room for the key to all the others."""

from textual import events
from textual.binding import Binding
from textual.content import Content
from textual.geometry import Size

from gcs.screens.widgets.lines import Lines, spaced, text
from gcs.screens.widgets.overlay import Overlay


class KeyBar(Lines):
    def __init__(self, overlay: Overlay | None = None) -> None:
        super().__init__(self._describe, "keys")
        self._overlay = overlay
        self._hints: dict[str, Content] = {}

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda _: self.redraw())

    def _describe(self, size: Size) -> list[Content]:
        self._hints, actions = {}, set()
        active = [(binding, enabled) for _, binding, enabled, _ in self.screen.active_bindings.values()]
        if self._overlay is not None and self._overlay.sheet is not None:
            active = [pair for pair in active if pair[0].action.endswith("hold")]
            active.append((Binding("escape", "", "Close"), True))
        for binding, enabled in active:
            if binding.show and binding.action not in actions:
                actions.add(binding.action)
                shown = text(self.app.get_key_display(binding), "bold $primary" if enabled else "$soft")
                self._hints[binding.key] = spaced(
                    shown, text(binding.description, "" if enabled else "$soft")
                )
        for key in reversed([key for key in self._hints if key != "question_mark"]):
            if sum(hint.cell_length + 2 for hint in self._hints.values()) - 2 > size.width:
                del self._hints[key]
        return [spaced(*self._hints.values(), gap="  ")]

    def on_click(self, event: events.Click) -> None:
        end = 0
        for key, hint in self._hints.items():
            end += hint.cell_length + 2
            if event.x < end:
                self.app.simulate_key(key)
                return
