"""QGroundControl's `.plan` file."""

import json
import math
from pathlib import Path

from mavlink_io.missions.encoding import encode
from mavlink_io.missions.fence import Fence
from mavlink_io.missions.items import Item
from mavlink_io.missions.stops import home_item
from planner.domain.mission import Mission
from planner.domain.sortie import Sortie

_FIRMWARE_TYPES = {"ardupilot": 3, "px4": 12}
_QUADROTOR = 2
_RELATIVE_ALTITUDE = 1


def write_plan_file(path: Path, sortie: Sortie, mission: Mission, fence: Fence) -> None:
    drone = mission.drone(sortie.drone)
    encoded = encode(sortie, mission)
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "Covey",
        "mission": {
            "version": 2,
            "firmwareType": _FIRMWARE_TYPES[drone.autopilot],
            "vehicleType": _QUADROTOR,
            "cruiseSpeed": drone.speed,
            "hoverSpeed": drone.speed,
            "globalPlanAltitudeMode": _RELATIVE_ALTITUDE,
            "plannedHomePosition": home_item(mission, drone.name).file_params[4:],
            "items": [
                _simple_item(item, n) for n, item in enumerate(encoded.items[encoded.first :], start=1)
            ],
        },
        "geoFence": {
            "version": 2,
            "polygons": [{"version": 1, "inclusion": True, "polygon": fence.corners}],
            "circles": [],
        },
        "rallyPoints": {"version": 2, "points": []},
    }
    path.write_text(json.dumps(document, allow_nan=False) + "\n", encoding="utf-8")


def _simple_item(item: Item, number: int) -> dict[str, object]:
    entry: dict[str, object] = {
        "type": "SimpleItem",
        "doJumpId": number,
        "command": int(item.command),
        "frame": int(item.frame),
        "autoContinue": True,
        "params": [None if math.isnan(value) else value for value in item.file_params],
    }
    if item.has_position:
        entry |= {"Altitude": item.z, "AltitudeMode": _RELATIVE_ALTITUDE, "AMSLAltAboveTerrain": None}
    return entry
