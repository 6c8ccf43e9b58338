"""One simulated vehicle on a bench: real MAVLink packets, but no socket and no clock."""

import csv
import math
import struct
from pathlib import Path
from typing import NamedTuple

from pymavlink.dialects.v20 import ardupilotmega as mav

from sitl.geodesy import SiteFrame
from sitl.simulated_vehicle import Vehicle
from sitl.spec import FleetSpec, VehicleSpec, parse_fault

ORIGIN = (45.4781, 9.2273, 120.0)
FRAME = SiteFrame(ORIGIN)
NAN = math.nan
MODES = {
    "ardupilot": {"mission": (3, 0), "hold": (17, 0), "ready": (4, 0)},
    "px4": {"mission": (4, 4), "hold": (4, 3), "ready": (4, 3)},
}


class Row(NamedTuple):
    t: float
    position: tuple[float, float, float]
    yaw: float
    pitch: float
    photo: bool


def placed(command, x, y, z, *params):
    latitude, longitude, _ = FRAME.to_geodetic((x, y, z))
    return (3, command, *(*params, 0, 0, 0, 0)[:4], round(latitude * 1e7), round(longitude * 1e7), z)


def do(command, *params, frame=2):
    return (frame, command, *(*params, 0, 0, 0, 0, 0, 0, 0)[:7])


def waypoint(x, y, z, hold=0, radius=0, yaw=NAN):
    return placed(16, x, y, z, hold, radius, 0, yaw)


def takeoff(z):
    return placed(22, 0, 0, z, 0, 0, 0, NAN)


def delay(seconds):
    return do(93, seconds, -1, -1, -1)


def gimbal(pitch):
    return do(1000, pitch)


def speed(metres_per_second):
    return do(178, 1, metres_per_second, -1)


HOME = waypoint(0, 0, 0)
LAND = placed(21, 0, 0, 0)
PHOTO = do(203, 0, 0, 0, 0, 1)
CLAIM_GIMBAL = do(1001, -2, -2, -1, -1)


class Bench:
    def __init__(self, autopilot, *faults, speedup=1, auto_swap=False, origin=ORIGIN, **spec):
        self.autopilot = autopilot
        spec = VehicleSpec("a", autopilot, 1, (0, 0, 0), **{"endurance": 1000, "max_items": 500} | spec)
        faults = tuple(parse_fault(f"a@{fault}") for fault in faults)
        self.vehicle = Vehicle(spec, FleetSpec(origin, (spec,), speedup, faults, Path(), auto_swap=auto_swap))
        self.mav = mav.MAVLink(None, 255, 190)
        self.heard = []  # (time, message)
        self.truth = []
        self.beating = True
        self.run(4)

    @property
    def now(self):
        return self.vehicle.port.now

    @property
    def position(self):
        return self.truth[-1].position

    @property
    def photos(self):
        return [row for row in self.truth if row.photo]

    @property
    def mode(self):
        return self.vehicle.autopilot.mode

    @property
    def armed(self):
        return self.vehicle.autopilot.armed

    def all(self, kind):
        return [message for _, message in self.heard if message.get_type() == kind]

    def last(self, kind):
        return next(message for _, message in reversed(self.heard) if message.get_type() == kind)

    def send(self, name, *fields):
        """Returns the answers."""
        self.vehicle.receive(getattr(self.mav, f"{name}_encode")(*fields).pack(self.mav))
        return self._collect()

    def _collect(self):
        messages = [self.mav.decode(bytearray(packet)) for packet in self.vehicle.take_packets()]
        self.heard += [(self.now, message) for message in messages]
        for _, t, x, y, z, yaw, pitch, photo in csv.reader(self.vehicle.take_truth().splitlines()):
            position = (float(x), float(y), float(z))
            self.truth.append(Row(float(t), position, float(yaw), float(pitch), photo == "1"))
        return messages

    def run(self, seconds, until=None):
        """With `until`, it must come true in time."""
        for _ in range(round(seconds * 20)):
            self.vehicle.step(self.vehicle.launched)
            if self.beating and round(self.now * 20) % 20 == 0:
                self.send("heartbeat", mav.MAV_TYPE_GCS, 8, 0, 0, 0)
            self._collect()
            if until and until():
                return
        assert until is None, f"still waiting at {self.position}"

    def command(self, command, *params):
        answers = self.send("command_long", 1, 1, command, 0, *(*params, 0, 0, 0, 0, 0, 0, 0)[:7])
        return next(answer.result for answer in answers if answer.get_type() == "COMMAND_ACK")

    def select(self, mode):
        return self.command(176, 1, *MODES[self.autopilot][mode])

    def send_item(self, seq, item, current=0, kind=0):
        frame, command, *rest = item
        return self.send("mission_item_int", 1, 1, seq, frame, command, seq == current, 1, *rest, kind)

    def upload(self, items, current=0, kind=0):
        """Returns the MAV_MISSION_RESULT."""
        answer = self.send("mission_count", 1, 1, len(items), kind)[0]
        while answer.get_type() != "MISSION_ACK":
            answer = self.send_item(answer.seq, items[answer.seq], current, kind)[0]
        return answer.type

    def download(self):
        count = self.send("mission_request_list", 1, 1)[0].count
        items = [self.send("mission_request_int", 1, 1, seq)[0] for seq in range(count)]
        self.send("mission_ack", 1, 1, 0)
        return items

    def load(self, items):
        return self.upload([HOME, *items] if self.autopilot == "ardupilot" else items)

    def launch(self, items):
        assert self.load(items) == 0
        assert (self.select("ready"), self.command(400, 1), self.command(300)) == (0, 0, 0)
        return self

    def finish(self, seconds=600):
        self.run(seconds, until=lambda: not self.armed)
        return self

    def parameter(self, name):
        answers = self.send("param_request_read", 1, 1, name.encode(), -1)
        if answers and self.autopilot == "px4" and answers[0].param_type == 6:
            return struct.unpack("<i", struct.pack("<f", answers[0].param_value))[0]
        return answers[0].param_value if answers else None
