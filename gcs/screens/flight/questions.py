"""What the operator is asked before an order that cannot be taken back."""

from dataclasses import dataclass
from typing import Literal

from gcs.record.board import DroneState
from gcs.screens.widgets.overlay import Choice, Sheet, question

Vouched = Literal["launch", "swapped", "down", "disarm", "rejoin"]


@dataclass(frozen=True)
class Vouching:
    """Something about one drone that only the operator can know."""

    phases: tuple[str, ...]  # in which it applies
    heading: str
    body: str
    answer: str

    def question(self, drone: DroneState) -> Sheet:
        heading, body = (
            words.format(f"{drone.index + 1} {drone.name}") for words in (self.heading, self.body)
        )
        return question(heading, [body], Choice("y", self.answer))


VOUCHINGS: dict[Vouched, Vouching] = {
    "launch": Vouching(
        ("ready",),
        "Launch {} again?",
        "It takes off on the battery that it has. Confirm once everyone is away from its pad.",
        "Pad clear, launch",
    ),
    "swapped": Vouching(
        ("needs battery",),
        "Is {} ready to fly again?",
        "Confirm once it has a fresh battery and everyone has stepped away from its pad. "
        "It takes off by itself.",
        "Swapped, pad clear",
    ),
    "down": Vouching(
        ("lost",),
        "Is {} on the ground?",
        "Confirm only if someone has seen it down. Covey stops keeping its airspace clear, "
        "and other drones will fly through it.",
        "It is down",
    ),
    "disarm": Vouching(
        ("down",),
        "Stop the motors of {}?",
        "Confirm only if you can see it standing on the ground. If it is in the air, it will fall.",
        "It is on the ground, stop them",
    ),
    "rejoin": Vouching(
        ("pilot", "failsafe", "down", "done"),
        "Let Covey use {} again?",
        "Confirm once it is fit to fly and its pilot has let go. Covey may give it work and move it at once.",
        "Rejoin",
    ),
}


def recall_question(drone: DroneState | None) -> Sheet:
    """`y` is the selected drone, `a` the whole fleet."""
    body = ["A recalled drone stops its work, flies home by a checked path and lands."]
    if drone is None:
        body += ["", "To recall only one, cancel and select it first with its number."]
        return question("Recall the whole fleet?", body, Choice("a", "Recall all"))
    choices = Choice("y", f"Recall {drone.name}"), Choice("a", "Recall all")
    return question(f"Recall {drone.index + 1} {drone.name}?", body, *choices)
