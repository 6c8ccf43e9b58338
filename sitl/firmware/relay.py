"""The link between one firmware process and the station. It also reads the vehicle's clock."""

import math
import socket
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mavlink

from sitl.firmware.firmware import LOOPBACK, Firmware
from sitl.radio import Channel
from sitl.spec import Radio, VehicleSpec

Address = tuple[str, int]
_RELAY_SYSTEM = 250  # not the station's id, so that its messages feed no link failsafe
_CLOCK_RATE = 20  # reports of the vehicle's time per second
_SETTLING = 12.0  # seconds after booting; PX4 has a home before its estimator is steady
_BUFFER = 1 << 22  # bytes; the firmware runs on while this process waits for a processor


class Direction(Channel):
    """One way of a link, which can be cut."""

    cut_until = 0.0

    def put(self, packet: bytes, now: float) -> None:
        if now >= self.cut_until:
            super().put(packet, now)


class Relay:
    def __init__(
        self, vehicle: VehicleSpec, firmware: Firmware, station: Address, radio: Radio | None
    ) -> None:
        self.vehicle, self.firmware = vehicle, firmware
        self.inner, self.outer = (socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for _ in range(2))
        self.inner.bind((LOOPBACK, 0))
        self.inner.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER)
        self.outer.bind((LOOPBACK, 0))
        self.up, self.down = Direction(radio, f"{vehicle.name} up"), Direction(radio, f"{vehicle.name} down")
        self.time = 0.0  # seconds since it booted
        self.zero = 0.0  # its time when the fleet's clock started
        self.ready = self.armed = False
        self.resting = False  # still, and about as high as its home: the simulated ground is flat
        self._station = station
        self._autopilot: Address | None = None
        self._codec = mavlink.MAVLink(None, _RELAY_SYSTEM, 1)
        self._codec.robust_parsing = True

    def from_firmware(self, now: float) -> None:
        data, self._autopilot = self.inner.recvfrom(65_535)
        for message in self._codec.parse_buffer(data) or []:
            if not self._keep(message):
                self.down.put(bytes(message.get_msgbuf()), now)

    def from_station(self, now: float) -> None:
        self.up.put(self.outer.recv(65_535), now)

    def deliver(self, now: float) -> None:
        for packet in self.down.take(now):
            self.outer.sendto(packet, self._station)
        for packet in self.up.take(now):
            self._to_firmware(packet)

    def command(self, command: int, first: float, second: float = 0) -> None:
        target = self.vehicle.system_id, 1
        self._send(mavlink.MAVLink_command_long_message(*target, command, 0, first, second, 0, 0, 0, 0, 0))

    def set_endurance(self, seconds: float) -> None:
        name, value = self.firmware.battery(seconds)
        kind = mavlink.MAV_PARAM_TYPE_REAL32
        self._send(mavlink.MAVLink_param_set_message(self.vehicle.system_id, 1, name.encode(), value, kind))

    def close(self) -> None:
        self.inner.close()
        self.outer.close()

    def _keep(self, message: Any) -> bool:
        """Take in a message; True if it was only meant for the relay."""
        number = message.get_msgId()
        if number == mavlink.MAVLINK_MSG_ID_ATTITUDE:
            self.time = message.time_boot_ms / 1000
            return True
        if number == self.firmware.readiness:
            self.ready = self.ready or (self.time > _SETTLING and self.firmware.is_ready(message))
        elif number == mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT:
            self.resting = message.relative_alt < 500 and math.hypot(message.vx, message.vy, message.vz) < 15
        elif number == mavlink.MAVLINK_MSG_ID_HEARTBEAT and message.get_srcComponent() == 1:
            self.armed = bool(message.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)
            if not self.ready:
                self.command(
                    mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, mavlink.MAVLINK_MSG_ID_ATTITUDE, 1e6 / _CLOCK_RATE
                )
                self.command(mavlink.MAV_CMD_REQUEST_MESSAGE, self.firmware.readiness)
        return bool(
            number == mavlink.MAVLINK_MSG_ID_BAD_DATA or getattr(message, "target_system", 0) == _RELAY_SYSTEM
        )

    def _send(self, message: Any) -> None:
        self._to_firmware(message.pack(self._codec))

    def _to_firmware(self, packet: bytes) -> None:
        if self._autopilot:
            self.inner.sendto(packet, self._autopilot)
