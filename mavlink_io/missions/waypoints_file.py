"""Mission Planner's `.waypoints` file, QGC WPL 110."""

import math
from pathlib import Path

from mavlink_io.missions.encoding import encode
from mavlink_io.missions.stops import home_item
from planner.domain.mission import Mission
from planner.domain.sortie import Sortie


def write_waypoints_file(path: Path, sortie: Sortie, mission: Mission) -> None:
    """Row 0 is home for either autopilot, because every reader of the format takes it so."""
    encoded = encode(sortie, mission)
    lines = ["QGC WPL 110"]
    for row, item in enumerate([home_item(mission, sortie.drone), *encoded.items[encoded.first :]]):
        params = ["NaN" if math.isnan(value) else f"{value:.7f}" for value in item.file_params]
        lines.append(
            "\t".join([f"{row}", f"{row == 0:d}", f"{item.frame:d}", f"{item.command:d}", *params, "1"])
        )
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
