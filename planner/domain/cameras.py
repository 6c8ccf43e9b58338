"""Cameras that a mission file can name instead of describing."""

from typing import Literal, NamedTuple

Preset = Literal["sony-a6000", "sony-a7r4", "sony-ilx-lr1", "sony-rx1r2", "raspberry-pi-hq"]


class Optics(NamedTuple):
    sensor: tuple[float, float]  # millimetres across, down
    focal_length: float  # millimetres; of a common lens, where the lens can be changed
    pixels: tuple[int, int]


PRESETS: dict[Preset, Optics] = {
    "sony-a6000": Optics((23.5, 15.6), 16, (6000, 4000)),
    "sony-a7r4": Optics((35.7, 23.8), 35, (9504, 6336)),
    "sony-ilx-lr1": Optics((35.7, 23.8), 24, (9504, 6336)),
    "sony-rx1r2": Optics((35.9, 24.0), 35, (7952, 5304)),
    "raspberry-pi-hq": Optics((6.287, 4.712), 6, (4056, 3040)),
}
