"""One vehicle's messages, kept as its state and turned into reports in the site frame."""

import math
from collections import Counter, deque
from collections.abc import Callable
from functools import partial

from mavlink_io.link.camera import Camera
from mavlink_io.link.dialect import Message, is_placed, mavlink
from mavlink_io.link.fixes import Fixes
from mavlink_io.link.pack import Pack
from mavlink_io.missions.items import DEGREES_E7, Encoded, Item
from mavlink_io.reports import Capture, Exposure, Mode, Notice, Report, Status
from mavlink_io.station import AUTOPILOT_COMPONENT
from planner.domain.mission import Drone, Site
from planner.geodesy import to_geodetic, to_site
from planner.types import Vec3, vec3

_REBOOT = 2000  # milliseconds by which the vehicle's clock must step back; less is a late packet
_LONGEST_FAILSAFE_PAUSE = 26.0  # seconds; after that, holding is all that the failsafe does
# An upload reports its own failure, and preflight's test of capacity ends this way on purpose.
_TRANSFER_CHATTER = ("Mission upload timeout", "Operation timeout", "IGN MISSION_ITEM: No transfer")
_TEXT_PIECE = 50  # characters
_UNKNOWN_HEADING = 65_535


class Telemetry:
    def __init__(self, drone: Drone, site: Site, mode_of: Callable[[int], Mode]) -> None:
        self._drone, self._site, self._mode_of = drone, site, mode_of
        self.pad_altitude = float(to_geodetic(site, drone.pad)[2])
        self.latest: dict[str, Message] = {}  # by type, from the autopilot itself
        self.counts: Counter[str] = Counter()  # likewise; tells a fresh answer from an old one
        self.status: Status | None = None
        self.warnings: deque[Notice] = deque(maxlen=8)
        self.boots = 0
        self.loaded: Encoded | None = None
        self.seq = 0  # the furthest item of `loaded` so far: ArduPilot rewinds on disarming
        self.camera, self.pack, self._fixes = Camera(drone), Pack(drone.autopilot), Fixes(drone.name)
        self.photo_reports: deque[Exposure | Capture] = deque(maxlen=4)
        self.failsafe_begins = False  # any change of mode now would cancel it
        self._pausing_since = math.inf

    @property
    def armed(self) -> bool:
        return bool(self.latest["HEARTBEAT"].base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)

    @property
    def custom_mode(self) -> int:
        return int(self.latest["HEARTBEAT"].custom_mode)

    @property
    def mode(self) -> Mode:
        """Vehicles boot in a pilot's mode, but nobody flies one that is disarmed."""
        mode = "return" if self.failsafe_begins else self._mode_of(self.custom_mode)
        return "hold" if mode == "manual" and not self.armed else mode

    @property
    def battery(self) -> float | None:
        return self.pack.charge

    @property
    def home_altitude(self) -> float:
        """Of the pad, above sea level as the vehicle reckons it, which may be metres from the truth."""
        position = self.latest["GLOBAL_POSITION_INT"]
        return float(position.alt - position.relative_alt) / 1000

    @property
    def target(self) -> Vec3 | None:
        """The place in the loaded mission that it is flying to or staying at."""
        if self.loaded is None:
            return None
        item = next(item for item in reversed(self.loaded.items[: self.seq + 1]) if item.has_position)
        return self.place_of(item)

    def place_of(self, item: Item) -> Vec3:
        return self._position(item.x, item.y, item.z)

    def take(self, message: Message, now: float) -> Report | None:
        kind = message.get_type()
        if kind in ("CAMERA_FEEDBACK", "CAMERA_IMAGE_CAPTURED"):
            return self._photo(message, now)
        if kind == "GIMBAL_DEVICE_ATTITUDE_STATUS":
            self.camera.hear_gimbal(message, now)
        elif message.get_srcComponent() != AUTOPILOT_COMPONENT:
            self.camera.speaks |= kind == "HEARTBEAT" and message.type == mavlink.MAV_TYPE_CAMERA
            return None  # a camera's heartbeat says nothing of the aircraft
        before = self.latest.get(kind)
        if kind == "GLOBAL_POSITION_INT" and before:
            step_back = before.time_boot_ms - message.time_boot_ms
            if step_back > _REBOOT:
                self.boots, self.loaded, self.pack = self.boots + 1, None, Pack(self._drone.autopilot)
                self.latest.pop("SYS_STATUS", None)
            elif step_back > 0:
                return None
        self.latest[kind] = message
        self.counts[kind] += 1
        if kind == "STATUSTEXT":
            return self._notice(message, now)
        return self._digest(kind, message, now) if "HEARTBEAT" in self.latest else None

    def _digest(self, kind: str, message: Message, now: float) -> Report | None:
        match kind:
            case "HEARTBEAT":
                self._on_heartbeat(message, now)
            case "MISSION_CURRENT" if self.loaded and message.seq < len(self.loaded.items):
                self.seq = max(self.seq, message.seq)
            case "SYS_STATUS":
                self.pack.read(message, self.armed)
            case "ATTITUDE_QUATERNION":
                self.camera.hear_attitude(message, now)
            case "GPS_RAW_INT":
                return self._fixes.read(self.latest, self.armed, now)
            case "GLOBAL_POSITION_INT" if is_placed(message.lat, message.lon):
                self.status = self._status(message, now)
                return self.status
        return None

    def _notice(self, message: Message, now: float) -> Notice | None:
        text = "".join(letter for letter in message.text if letter.isprintable()).strip()
        if message.severity > mavlink.MAV_SEVERITY_WARNING or text in _TRANSFER_CHATTER or message.chunk_seq:
            return None
        # A long text comes in pieces. Waiting for the rest could mean waiting for ever.
        self.warnings.append(Notice(self._drone.name, now, text + "…" * (len(text) == _TEXT_PIECE)))
        return self.warnings[-1]

    def _status(self, message: Message, now: float) -> Status:
        return Status(
            drone=self._drone.name,
            time=now,
            position=self._position(message.lat, message.lon, message.relative_alt / 1000),
            yaw=0.0 if message.hdg == _UNKNOWN_HEADING else message.hdg / 100,
            speed=math.hypot(message.vx, message.vy, message.vz) / 100,
            mode=self.mode,
            armed=self.armed,
            battery=self.battery,
            waypoint=self.loaded.waypoint_of(self.seq) if self.loaded else None,
        )

    def _on_heartbeat(self, message: Message, now: float) -> None:
        """PX4 holds for some seconds before a failsafe's return or landing, and shows it only here."""
        critical = message.system_status == mavlink.MAV_STATE_CRITICAL and self._drone.autopilot == "px4"
        pausing = critical and self.armed and self._mode_of(self.custom_mode) == "hold"
        self._pausing_since = min(self._pausing_since, now) if pausing else math.inf
        self.failsafe_begins = pausing and now - self._pausing_since < _LONGEST_FAILSAFE_PAUSE

    def _photo(self, message: Message, now: float) -> Report | None:
        if self.status is None:
            return None
        if message.get_type() == "CAMERA_FEEDBACK":
            place = partial(self._position, message.lat, message.lng, message.alt_rel)
            report: Exposure | Capture | None = self.camera.feedback(message, now, place)
        else:
            place = partial(self._position, message.lat, message.lon, message.alt / 1000 - self.home_altitude)
            report = self.camera.captured(message, now, place, self.status)
        if report:
            self.photo_reports.append(report)
        return report

    def _position(self, latitude: int, longitude: int, above_home: float) -> Vec3:
        """Home is the pad, so heights rest on the site's datum and not on the vehicle's idea of sea level."""
        altitude = self.pad_altitude + above_home
        return vec3(to_site(self._site, latitude / DEGREES_E7, longitude / DEGREES_E7, altitude))
