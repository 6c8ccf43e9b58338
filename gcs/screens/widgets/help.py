"""The keys and symbols of each screen, for the `?` dialog."""

from collections.abc import Sequence

from textual.content import Content
from textual.widgets import Static

from gcs.screens.widgets.dialogs import Reader
from gcs.screens.widgets.frame import Topic
from gcs.screens.widgets.lines import text

EVERYWHERE: Topic = (
    "Everywhere",
    [
        ("space", "Hold the whole fleet at once, whenever drones fly"),
        ("t", "Light theme for sunlight, or back to dark"),
        ("q, ctrl+c", "Quit; in flight it asks first"),
        ("esc", "Close a dialog, or go back"),
    ],
)
MAP: Topic = (
    "Map",
    [
        ("+ - z", "Zoom in, zoom out, fit the whole site (or the wheel)"),
        ("arrows", "Pan (or drag)"),
        ("v", "View from the next side"),
        ("m", "Give the map the whole width"),
        ("tab, 1-9, 0", "Select a drone and see only its route; again for all"),
    ],
)
FLIGHT_SYMBOLS: Topic = (
    "Symbols",
    [
        ("2↗  H2", "Drone 2 with its heading, and its pad"),
        ("○  •", "A photo still to take, and one taken"),
        ("⠒⠒⠒  ⠂⠐⠄", "A drone's trail, and the legs ahead of it"),
        ("╱╱╱", "Airspace reserved for a drone out of Covey's control"),
        ("Link", "Seconds since the drone was last heard"),
        ("Needs, ┃", "Battery that the sortie in hand still takes"),
        ("Left", "Time until the drone's last landing"),
    ],
)


class Help(Reader):
    def __init__(self, topics: Sequence[Topic]) -> None:
        lines: list[Content] = []
        for title, keys in topics:
            lines += [text(title, "bold $primary"), *(text(f"  {k:<13}", "bold") + what for k, what in keys)]
            lines.append(Content())
        super().__init__("Keys", Static(Content("\n").join(lines[:-1])))
