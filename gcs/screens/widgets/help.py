"""The keys and symbols of each screen, for the `?` key."""

from collections.abc import Sequence

from textual.content import Content

from gcs.screens.widgets.frame import Topic
from gcs.screens.widgets.lines import text
from gcs.screens.widgets.overlay import Sheet

EVERYWHERE: Topic = (
    "Everywhere",
    [
        ("space", "Hold the whole fleet at once, whenever drones fly"),
        ("t", "Light theme for sunlight, or back to dark"),
        ("q, ctrl+c", "Quit; in flight it asks first"),
        ("esc", "Close a question or a dialog, or go back"),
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
        ("╱╱╱", "Keep-out space round a drone out of Covey's control"),
        ("Link", "Seconds since the drone was last heard"),
        ("Needs, ┃", "Battery that the sortie in hand still takes"),
        ("Left", "Time until the drone's last landing"),
    ],
)


def help_sheet(topics: Sequence[Topic]) -> Sheet:
    lines: list[Content] = []
    for title, keys in topics:
        lines += [text(title, "bold $primary"), *(text(f"  {key:<13}", "bold") + what for key, what in keys)]
        lines.append(Content())
    return Sheet("Keys", lambda _: lines[:-1])
