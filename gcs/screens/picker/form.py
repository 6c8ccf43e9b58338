"""The questions about a model: one for each thing that had to be guessed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, get_args

from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalScroll
from textual.widget import Widget
from textual.widgets import Input, Label, Select, Static

from gcs.screens.picker.starting import Start
from gcs.screens.widgets.lines import text
from gcs.screens.widgets.tick import Tick
from planner.domain.mission import Axis, Unit
from planner.errors import CoveyError
from planner.inputs.quantities import ANGLE, LENGTH, QuantityError, coordinate, quantity
from planner.starter.answers import Answers

AS_DECLARED = "as declared"
_CHOICES = {"units": ("Units", get_args(Unit)), "up": ("Up axis", get_args(Axis))}
_TICKS = {"one_sided": "Solid behind it", "everything": "Inspect all of it"}
# A label, how it is read, and the least and most that it may be.
_TYPED: dict[str, tuple[str, Callable[[str], float], float, float]] = {
    "height": ("Height", partial(quantity, measure=LENGTH), 0.1, 2000),
    "ground": ("Ground z", partial(quantity, measure=LENGTH), -20_000, 20_000),
    "latitude": ("Latitude", partial(coordinate, axis="latitude"), -90, 90),
    "longitude": ("Longitude", partial(coordinate, axis="longitude"), -180, 180),
    "altitude": ("Altitude", partial(quantity, measure=LENGTH), -500, 9000),
    "heading": ("Heading", partial(quantity, measure=ANGLE), -360, 360),
}
_ORDER = ("height", *_CHOICES, "ground", *_TICKS, "latitude", "longitude", "altitude", "heading")


class Form(VerticalScroll, can_focus=False):
    DEFAULT_CSS = """
    Form { height: 1fr; }
    Form Horizontal { height: 1; }
    Form Label { width: 11; text-style: bold; }
    Form Input, Form Select { width: 1fr; }
    Form Input, Form Select > SelectCurrent { background: $panel; }
    Form Input:focus, Form Select:focus > SelectCurrent {
        background: $primary 35%;
        text-style: bold underline;
    }
    """

    def __init__(self, start: Start) -> None:
        super().__init__()
        self._start = start

    def compose(self) -> ComposeResult:
        doubts = self._start.doubts
        for name in (name for name in _ORDER if name in doubts):
            yield self._field(name)
            if doubts[name]:
                yield Static(text(doubts[name], "$soft"))
        if not doubts:
            yield Static(text("Nothing had to be guessed.", "$soft"))
        for note in self._start.draft.raw.notes:
            yield Static(text(note, "$warning"))

    def _field(self, name: str) -> Widget:
        draft, given = self._start.draft, getattr(self._start.answers, name)
        if name in _TICKS:
            guess = name == "one_sided" and draft.layout.one_sided
            return Tick(_TICKS[name], guess if given is None else given, id=name)
        if name in _CHOICES:
            label, choices = _CHOICES[name]
            chosen = draft.guesses[name].value or AS_DECLARED
            options = [(choice, choice) for choice in dict.fromkeys((chosen, *choices))]
            return Horizontal(
                Label(label), Select(options, value=chosen, allow_blank=False, compact=True, id=name)
            )
        guessed = {"ground": f"{draft.layout.ground.value:z.2f}", "heading": "0", "height": "as 12 or 40 ft"}
        written = "" if given is None else f"{given:.10g}"
        return Horizontal(
            Label(_TYPED[name][0]), Input(written, guessed.get(name, ""), compact=True, id=name)
        )

    def answers(self) -> Answers:
        """A field that is left empty keeps its guess, and its CHECK mark in the file."""
        found: dict[str, Any] = {str(tick.id): tick.value for tick in self.query(Tick)}
        found |= {str(s.id): None if s.value == AS_DECLARED else s.value for s in self.query(Select)}
        found |= {str(field.id): _typed(str(field.id), field.value) for field in self.query(Input)}
        if (found.get("latitude") is None) != (found.get("longitude") is None):
            raise CoveyError("Give both latitude and longitude, or neither.")
        return replace(self._start.answers, **found)


def _typed(name: str, written: str) -> float | None:
    label, read, least, most = _TYPED[name]
    try:
        value = read(written) if written.strip() else None
    except QuantityError as error:
        raise CoveyError(f"{label}: {error.problem}. {error.cure}") from None
    if value is not None and not least <= value <= most:
        raise CoveyError(f"{label} must be from {least:g} to {most:g}.")
    return value
