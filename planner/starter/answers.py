"""What the operator says of a model, by flags or on the screens."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Answers:
    """What the operator has settled. None leaves it to a guess."""

    units: str | None = None
    up: str | None = None
    scale: float = 1.0
    height: float | None = None
    ground: float | None = None  # its z in the model, in metres
    one_sided: bool | None = None
    everything: bool | None = None  # inspect all of the model, and not only its largest structure
    latitude: float | None = None  # of the site origin
    longitude: float | None = None
    altitude: float | None = None
    heading: float | None = None
