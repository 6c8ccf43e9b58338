"""One whole simulated vehicle, with no socket and no clock: packets in, steps, packets and truth out."""

import csv
import io
import math
import random
from collections.abc import Callable

from sitl.ardupilot.copter import Copter
from sitl.outages import Cut, cut_by
from sitl.px4.multicopter import Multicopter
from sitl.spec import FleetSpec, VehicleSpec
from sitl.vehicle.airframe import Pose
from sitl.vehicle.autopilot import Autopilot, result
from sitl.vehicle.items import Item, item_from
from sitl.vehicle.mishaps import Mishaps
from sitl.vehicle.motion import STEP
from sitl.vehicle.port import Message, Port, mav
from sitl.vehicle.telemetry import Telemetry
from sitl.vehicle.transfers import PlainStore, Store, Transfers

LATE_SHARE, LATEST = 0.05, 0.5  # of the bursts of packets, and seconds, when it is noisy
STEPS_PER_ROW = 4  # 5 Hz, which the failsafes share


class Vehicle:
    def __init__(self, spec: VehicleSpec, fleet: FleetSpec) -> None:
        self.port = port = Port(spec.system_id, fleet.speedup)
        firmware = Copter if spec.autopilot == "ardupilot" else Multicopter
        self.autopilot: Autopilot = firmware(spec, fleet.origin, port, fleet.weather)
        self.launched = math.inf  # when it first armed
        self.cut = Cut(uplink=False, downlink=False)
        self._name, self._other_station = spec.name, spec.hardware.other_station
        self._lateness = random.Random(spec.name) if fleet.weather.noisy else None
        self._held_until = 0.0
        self._steps = 0
        self._swap_time = fleet.swap_time if fleet.auto_swap else math.inf
        self._last_armed = math.inf
        self._faults = [fault for fault in fleet.faults if fault.drone == spec.name]
        self._truth = io.StringIO()
        self._rows = csv.writer(self._truth, lineterminator="\n")
        autopilot, parameters = self.autopilot, self.autopilot.parameters
        stores: dict[int, Store] = {
            mav.MAV_MISSION_TYPE_MISSION: autopilot.mission,
            mav.MAV_MISSION_TYPE_FENCE: autopilot.fence,
            mav.MAV_MISSION_TYPE_RALLY: PlainStore(10, lambda item: item),
        }
        self._telemetry = Telemetry(autopilot)
        self._transfers = Transfers(port, autopilot.identity.manners, stores, lossy=bool(fleet.radio))
        self._mishaps = Mishaps(self._faults, autopilot, self._transfers)
        self._handlers: dict[str, Callable[[Message], object]] = {
            "HEARTBEAT": autopilot.on_heartbeat,
            "COMMAND_LONG": self._on_command,
            "COMMAND_INT": self._on_command,
            "SET_MODE": lambda message: autopilot.set_mode(message.custom_mode),
            "MISSION_SET_CURRENT": lambda message: autopilot.set_current(message.seq),
            "REQUEST_DATA_STREAM": self._telemetry.on_stream_request,
            "PARAM_REQUEST_READ": parameters.on_read,
            "PARAM_REQUEST_LIST": parameters.on_list,
            "PARAM_SET": parameters.on_set,
            **dict.fromkeys(self._transfers.handlers, self._transfers.receive),
        }

    @property
    def wrecked(self) -> bool:
        return self.autopilot.airframe.wrecked

    @property
    def flying(self) -> bool:
        about_to_fly = self.autopilot.armed and not self.autopilot.has_flown
        return not self.wrecked and (about_to_fly or self.autopilot.airframe.airborne)

    def receive(self, packet: bytes) -> None:
        if self.cut.uplink or self.wrecked:
            return
        for message in self.port.decode(packet):
            if handler := self._handlers.get(message.get_type()):
                handler(message)
        self._telemetry.announce()

    def step(self, fleet_launched: float) -> None:
        """Advance by `STEP`. Faults are timed from `fleet_launched`, which is infinite until then."""
        self._steps += 1
        now = self.port.now = self._steps * STEP
        autopilot, airframe = self.autopilot, self.autopilot.airframe
        if self._faults:
            self.cut = cut_by(self._faults, now - fleet_launched)
            autopilot.watchdog.set_cut(self.cut.uplink)
            self._mishaps.strike(now - fleet_launched)
        if self.wrecked:
            return
        autopilot.step()
        if autopilot.armed:
            self.launched, self._last_armed = min(self.launched, now), now
        elif now - self._last_armed >= self._swap_time:
            self._last_armed = math.inf
            autopilot.swap_battery()
        while airframe.exposures:
            self._record(airframe.exposures.pop(0), photo=1)
        if self._steps % STEPS_PER_ROW == 0 or self.wrecked:
            self._record(airframe.pose, photo=0)
            autopilot.watch()
        if self._other_station and self._steps % round(1 / STEP) == 0:
            self._hear_other_station(self._other_station)
        autopilot.parameters.step()
        self._transfers.step()
        self._telemetry.step()

    def take_packets(self) -> list[bytes]:
        if self.port.now < self._held_until:
            return []
        if self._lateness and self.port.outbox and self._lateness.random() < LATE_SHARE:
            self._held_until = self.port.now + self._lateness.uniform(0, LATEST)
        packets, self.port.outbox = self.port.outbox, []
        return [] if self.cut.downlink else packets

    def take_truth(self) -> str:
        """Whole rows of truth.csv, new since the last call."""
        rows = self._truth.getvalue()
        self._truth.seek(0)
        self._truth.truncate()
        return rows

    def _hear_other_station(self, system_id: int) -> None:
        beat = mav.MAVLink_heartbeat_message(mav.MAV_TYPE_GCS, mav.MAV_AUTOPILOT_INVALID, 0, 0, 0, 3)
        self.port.send_as(system_id, mav.MAV_COMP_ID_MISSIONPLANNER, beat)  # which also gives it its sender
        self.autopilot.on_heartbeat(beat)

    def _record(self, pose: Pose, photo: int) -> None:
        x, y, z = pose.position
        figures = f"{self.port.now:.2f} {x:.3f} {y:.3f} {z:.3f} {pose.yaw:.1f} {pose.pitch:.1f}".split()
        self._rows.writerow((self._name, *figures, photo))

    def _on_command(self, message: Message) -> None:
        outcome = self._obey(item_from(message))
        sender = (message.get_srcSystem(), message.get_srcComponent())
        self.port.send(mav.MAVLink_command_ack_message(message.command, outcome, 0, 0, *sender))

    def _obey(self, command: Item) -> int:
        if command.command not in self.autopilot.commands:
            return result(False, mav.MAV_RESULT_UNSUPPORTED)
        try:
            return self.autopilot.commands[command.command](command)
        except (ValueError, OverflowError):  # NaN or infinity where a whole number belongs
            return result(False, mav.MAV_RESULT_DENIED)
