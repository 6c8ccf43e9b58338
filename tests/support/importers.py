"""Other people's readers of mission files, as the judges of ours."""

import math
import time
from contextlib import contextmanager

from mavsdk import Configuration, Mavsdk
from mavsdk.plugins.mission_raw import MissionRaw
from pymavlink import mavwp

from mavlink_io.link.dialect import mavlink
from mavlink_io.link.sdk import item_of
from mavlink_io.missions.items import Item


@contextmanager
def mavsdk_importer(autopilot):
    """Yields a function from a `.plan` file to its mission items and fence items."""
    kind = {"ardupilot": mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA, "px4": mavlink.MAV_AUTOPILOT_PX4}[autopilot]
    heartbeat = mavlink.MAVLink_heartbeat_message(mavlink.MAV_TYPE_QUADROTOR, kind, 0, 0, 3, 3)
    with Mavsdk(Configuration.create_manual(255, 190, False)) as sdk:
        sdk.add_any_connection("raw://")
        for _ in range(2):  # the second tells the new system which autopilot it is
            sdk.pass_received_raw_bytes(heartbeat.pack(mavlink.MAVLink(None, 1, 1)))
        system = sdk.first_autopilot(30)
        while system.autopilot_type().name == "UNKNOWN":
            time.sleep(0.01)
        missions = MissionRaw(system)

        def read(path):
            data = missions.import_qgroundcontrol_mission(str(path))
            return [item_of(raw) for raw in data.mission_items], [item_of(raw) for raw in data.geofence_items]

        yield read


def read_waypoints(path):
    loader = mavwp.MAVWPLoader()
    items = []
    for row in map(loader.wp, range(loader.load(str(path)))):
        scale = 1 if row.frame == mavlink.MAV_FRAME_MISSION else 1e7
        params = row.param1, row.param2, row.param3, row.param4
        items.append(Item(row.command, params, row.frame, round(row.x * scale), round(row.y * scale), row.z))
    return items


def same_items(read, uploaded):
    """Every field, to the precision of a 32-bit float."""

    def same(a, b):
        numbers = zip((*a.params, a.z), (*b.params, b.z), strict=True)
        close = all(math.isclose(u, v, rel_tol=1e-6) or (math.isnan(u) and math.isnan(v)) for u, v in numbers)
        return close and (a.command, a.frame, a.x, a.y) == (b.command, b.frame, b.x, b.y)

    return len(read) == len(uploaded) and all(map(same, read, uploaded))
