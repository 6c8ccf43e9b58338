"""The packets to and from one vehicle, and the means to wait for them."""

import threading
import time
from collections import Counter
from collections.abc import Callable

from mavlink_io.errors import CancelledError
from mavlink_io.link.dialect import Message, mavlink
from mavlink_io.link.ports import Peer, Port
from mavlink_io.link.telemetry import Telemetry
from mavlink_io.link.tlog import TelemetryLog
from mavlink_io.missions.items import Command
from mavlink_io.reports import Notice, Report
from mavlink_io.station import AUTOPILOT_COMPONENT, STATION_COMPONENT, STATION_SYSTEM
from planner.domain.mission import Drone

# With the heartbeat, about 700 bytes a second: an eighth of a 57,600-baud radio.
_STREAMS = {
    "GLOBAL_POSITION_INT": 4,
    "MISSION_CURRENT": 2,
    "SYS_STATUS": 1,
    "GPS_RAW_INT": 2,
    "GIMBAL_DEVICE_ATTITUDE_STATUS": 4,
}
_ESTIMATORS = {"ardupilot": "EKF_STATUS_REPORT", "px4": "ESTIMATOR_STATUS"}
_PHOTO_RATE = 50  # at most; PX4 sends one for each photo, but not on every kind of port unless it is asked
_MISSED_HEARTBEATS = 3  # a stream that stays away for so many is asked for again
_ANSWER_SECONDS = 4.0
_LEAST_PATIENCE = 0.25  # of any wait's nominal length, in wall seconds, however fast the clock runs


class Channel:
    def __init__(
        self,
        drone: Drone,
        port: Port,
        telemetry: Telemetry,
        log: TelemetryLog,
        on_report: Callable[[Report], None],
        clock: Callable[[], float],
        speedup: float,
    ) -> None:
        self.drone, self.telemetry, self.clock, self.speedup = drone, telemetry, clock, speedup
        self.port, self.log = port, log
        self.system_id: int | None = None  # known from the first heartbeat
        self.peer: Peer = None
        self.namesake: str | None = None  # a drone on another link with the same system id
        self.has_twin = False  # a second vehicle on this link has it
        self.other_stations: dict[int, float] = {}  # by system id, when each was last heard on this link
        self.reboot_after: dict[str, int] = {}  # parameters that act from the next boot, and boots by then
        self.silenced = False
        self.cancelled = False
        self.closed = False
        self.transfer: int | None = None  # the MAV_MISSION_TYPE that MAVSDK is moving
        self.command: tuple[float, ...] | None = None  # the command in hand, with its first parameters
        self.changed = threading.Condition()
        self._on_report = on_report
        self._codec = mavlink.MAVLink(None, STATION_SYSTEM, STATION_COMPONENT)
        self._sending = threading.Lock()
        self._last_seen: Counter[str] = Counter()  # per stream, in heartbeats
        self._unread: set[str] = set()  # kinds of message
        self._streams_set_at = -1  # in boots

    @property
    def conflict(self) -> str | None:
        """Why this vehicle cannot be told from another."""
        other = self.namesake or ("a second vehicle on its link" if self.has_twin else None)
        return other and f"{other} also has system id {self.system_id}"

    def receive(self, message: Message) -> None:
        self.log.add(bytes(message.get_msgbuf()))
        with self.changed:
            report = self.telemetry.take(message, self.clock())
            if report:
                self._on_report(report)  # under the lock, so that no report is older than a call's return
            self.changed.notify_all()
        kind = message.get_type()
        self._last_seen[kind] = self.telemetry.counts["HEARTBEAT"]
        if kind == "HEARTBEAT" and message.get_srcComponent() == AUTOPILOT_COMPONENT:
            self._keep_streams()

    def note_unread(self, kind: str, error: Exception) -> None:
        """Said once for each kind of message."""
        if kind not in self._unread:
            self._unread.add(kind)
            self._on_report(
                Notice(self.drone.name, self.clock(), f"Covey could not read its {kind}: {error!r}")
            )

    def send(self, message: Message) -> None:
        """Every packet is numbered here, MAVSDK's too, so that the vehicle sees one unbroken sequence."""
        if self.silenced:
            return
        with self._sending:
            packet = message.pack(self._codec)
            self._codec.seq = (self._codec.seq + 1) % 256
            self.log.add(packet)
            self.port.send(packet, self.peer)

    def send_heartbeat(self) -> None:
        if self.system_id is not None or self.port.has_one_end:
            kind, state = mavlink.MAV_TYPE_GCS, mavlink.MAV_STATE_ACTIVE
            self.send(mavlink.MAVLink_heartbeat_message(kind, mavlink.MAV_AUTOPILOT_INVALID, 0, 0, state, 3))

    def tell(self, command: Command, first: float = 0, second: float = 0) -> None:
        """Send a command once, for the messages that it brings and not for its acknowledgement."""
        if self.system_id is not None:
            target = self.system_id, AUTOPILOT_COMPONENT
            self.send(mavlink.MAVLink_command_long_message(*target, command, 0, first, second, 0, 0, 0, 0, 0))

    def request(self, kind: str) -> None:
        self.tell(Command.REQUEST_MESSAGE, getattr(mavlink, f"MAVLINK_MSG_ID_{kind}"))

    def fresh(self, kind: str, seconds: float = _ANSWER_SECONDS) -> Message | None:
        """A message of this kind from after now, or None if none comes."""
        counts = self.telemetry.counts
        before = counts[kind]
        arrived = self.insist(lambda: self.request(kind), lambda: counts[kind] > before, seconds)
        return self.telemetry.latest[kind] if arrived else None

    def patience(self, seconds: float) -> float:
        """Wall seconds to allow for something that takes at most `seconds` with a real vehicle."""
        return seconds * max(1 / self.speedup, _LEAST_PATIENCE)

    def deadline(self, seconds: float) -> Callable[[], bool]:
        """Tells when so long has passed for the vehicle too: a simulated clock slows on a busy computer."""
        started, wall_started = self.clock(), time.monotonic()

        def passed() -> bool:
            wall = time.monotonic() - wall_started
            return wall > self.patience(seconds) and (self.clock() - started > seconds or wall > 2 * seconds)

        return passed

    def wait(self, until: Callable[[], object], wall_seconds: float) -> bool:
        with self.changed:
            met = self.changed.wait_for(lambda: self.cancelled or self.closed or until(), wall_seconds)
        if self.cancelled or self.closed:
            raise CancelledError(f"{self.drone.name}: the call was cancelled")
        return bool(met)

    def insist(self, ask: Callable[[], None], until: Callable[[], object], seconds: float) -> bool:
        """Ask twice a second until something holds, for at most `seconds`."""
        too_late = self.deadline(seconds)
        while not self.wait(until, 0):
            if too_late():
                return False
            ask()
            self.wait(until, 0.5 / self.speedup)
        return True

    def _streams(self) -> dict[str, int]:
        streams, payload = _STREAMS | {_ESTIMATORS[self.drone.autopilot]: 1}, self.telemetry.camera.payload
        if self.drone.autopilot == "px4":
            streams["CAMERA_IMAGE_CAPTURED"] = _PHOTO_RATE
            if payload and payload.angles_to_airframe:
                streams["ATTITUDE_QUATERNION"] = 4
        return streams

    def _keep_streams(self) -> None:
        """ArduPilot sends nothing unasked, and every autopilot forgets its rates at a battery swap."""
        beats, rebooted = self.telemetry.counts["HEARTBEAT"], self._streams_set_at != self.telemetry.boots
        self._streams_set_at = self.telemetry.boots
        for kind, rate in self._streams().items():
            if rebooted or beats - self._last_seen[kind] >= _MISSED_HEARTBEATS:
                self._last_seen[kind] = beats
                self.tell(Command.MESSAGE_INTERVAL, getattr(mavlink, f"MAVLINK_MSG_ID_{kind}"), 1e6 / rate)
