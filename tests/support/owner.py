"""A vehicle's owner with another ground station: pymavlink alone, and none of Covey's code."""

import struct
import time
from contextlib import closing, contextmanager

from pymavlink import mavutil
from pymavlink.dialects.v20 import ardupilotmega as mav

MISSION, FENCE = 0, 1
PATIENCE = 60  # wall seconds


class Owner:
    def __init__(self, connection):
        self.link, connection.first_byte = connection, False  # or it would choose a dialect of its own
        self.link.mav = mav.MAVLink(connection, 254, 190)
        self.link.mav.robust_parsing = True
        beat = self.hear(
            "HEARTBEAT", lambda: None, lambda message: message.autopilot != mav.MAV_AUTOPILOT_INVALID
        )
        self.target = beat.get_srcSystem(), 1

    def hear(self, kinds, ask, wanted=lambda message: True):
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            ask()
            again = time.monotonic() + 1
            while time.monotonic() < again:
                message = self.link.recv_match(type=kinds, blocking=True, timeout=0.2)
                if message and wanted(message):
                    return message
        raise TimeoutError(kinds)

    def parameters(self):
        """By name, the four bytes of each value."""
        send, values = self.link.mav, {}
        message = self.hear("PARAM_VALUE", lambda: send.param_request_list_send(*self.target))
        count = message.param_count
        while message:
            values[message.param_index] = message
            message = self.link.recv_match(type="PARAM_VALUE", blocking=True, timeout=1.5)
        for index in sorted(set(range(count)) - values.keys()):
            values[index] = self.hear(
                "PARAM_VALUE",
                lambda index=index: send.param_request_read_send(*self.target, b"", index),
                lambda message, index=index: message.param_index == index,
            )
        return {
            each.param_id: struct.pack("<f", each.param_value)
            for each in values.values()
            if each.param_index < count
        }

    def store(self, kind, items):
        """Each item is a command, a frame, a first parameter, and x, y and z."""
        send, kinds = self.link.mav, ["MISSION_REQUEST", "MISSION_REQUEST_INT", "MISSION_ACK"]
        message = self.hear(kinds[:2], lambda: send.mission_count_send(*self.target, len(items), kind))
        while message.get_type() != "MISSION_ACK":
            command, frame, first, *place = items[message.seq]
            send.mission_item_int_send(
                *self.target, message.seq, frame, command, 0, 1, first, 0, 0, 0, *place, kind
            )
            message = self.hear(kinds, lambda: None)
        assert message.type == mav.MAV_MISSION_ACCEPTED

    def stored(self, kind):
        send, items = self.link.mav, []
        count = self.hear("MISSION_COUNT", lambda: send.mission_request_list_send(*self.target, kind)).count
        for seq in range(count):
            item = self.hear(
                "MISSION_ITEM_INT",
                lambda seq=seq: send.mission_request_int_send(*self.target, seq, kind),
                lambda message, seq=seq: message.seq == seq,
            )
            items.append((item.command, item.param1, item.x, item.y, round(item.z, 2)))
        send.mission_ack_send(*self.target, mav.MAV_MISSION_ACCEPTED, kind)
        return items

    def leave_a_mission_and_a_fence(self, latitude, longitude):
        x, y = round(latitude * 1e7), round(longitude * 1e7)
        self.store(MISSION, [(16, 3, 0, x + 900 * n, y, 30 + n) for n in range(4)])
        corners = ((-1, -1), (-1, 1), (1, 1), (1, -1), (0, -2))
        self.store(FENCE, [(5001, 0, 5, x + 90_000 * a, y + 90_000 * b, 0) for a, b in corners])

    def everything(self):
        """Item 0 is left out, since ArduPilot keeps its home there."""
        return self.parameters() | {"mission": self.stored(MISSION)[1:], "fence": self.stored(FENCE)}

    def wait_until_disarmed(self):
        self.hear(
            "HEARTBEAT", lambda: None, lambda beat: beat.get_srcComponent() == 1 and not beat.base_mode & 128
        )


@contextmanager
def owner_of(link):
    with closing(mavutil.mavlink_connection(link.replace("://", ":"))) as connection:
        yield Owner(connection)
