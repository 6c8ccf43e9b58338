"""One vehicle's messages, kept as its state and turned into reports in the site frame."""

import math
from collections import Counter, deque
from collections.abc import Callable

from mavlink_io.link.dialect import Message, mavlink
from mavlink_io.missions.items import DEGREES_E7, Encoded, Item
from mavlink_io.reports import Exposure, Mode, Notice, Report, Status
from mavlink_io.station import AUTOPILOT_COMPONENT
from planner.domain.mission import Drone, Site
from planner.geodesy import to_geodetic, to_site
from planner.types import Vec3, vec3

_REBOOT = 2000  # milliseconds by which the vehicle's clock must step back; less is a late packet
_GIMBAL_FRESH = 5.0  # seconds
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
        self._gimbal_heard = -math.inf
        self._camera: int | None = None  # the component whose count of photos is followed

    @property
    def armed(self) -> bool:
        return bool(self.latest["HEARTBEAT"].base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)

    @property
    def custom_mode(self) -> int:
        return int(self.latest["HEARTBEAT"].custom_mode)

    @property
    def mode(self) -> Mode:
        """Vehicles boot in a pilot's mode, but nobody flies one that is disarmed."""
        mode = self._mode_of(self.custom_mode)
        return "hold" if mode == "manual" and not self.armed else mode

    @property
    def battery(self) -> float | None:
        status = self.latest.get("SYS_STATUS")
        return status.battery_remaining / 100 if status and status.battery_remaining >= 0 else None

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
            return self._exposure(message, now)
        if kind == "GIMBAL_DEVICE_ATTITUDE_STATUS":
            self._gimbal_heard = now
        elif message.get_srcComponent() != AUTOPILOT_COMPONENT:
            return None  # a camera's heartbeat says nothing of the aircraft
        before = self.latest.get(kind)
        if kind == "GLOBAL_POSITION_INT" and before:
            step_back = before.time_boot_ms - message.time_boot_ms
            if step_back > _REBOOT:
                self.boots, self.loaded = self.boots + 1, None
                self.latest.pop("SYS_STATUS", None)
            elif step_back > 0:
                return None
        self.latest[kind] = message
        self.counts[kind] += 1
        if kind == "MISSION_CURRENT" and self.loaded and message.seq < len(self.loaded.items):
            self.seq = max(self.seq, message.seq)
        elif kind == "STATUSTEXT" and message.severity <= mavlink.MAV_SEVERITY_WARNING:
            text = "".join(letter for letter in message.text if letter.isprintable()).strip()
            if text in _TRANSFER_CHATTER or message.chunk_seq:
                return None
            # A long text comes in pieces. Waiting for the rest could mean waiting for ever.
            self.warnings.append(Notice(self._drone.name, now, text + "…" * (len(text) == _TEXT_PIECE)))
            return self.warnings[-1]
        elif kind == "GLOBAL_POSITION_INT" and _is_placed(message) and "HEARTBEAT" in self.latest:
            self.status = self._status(message, now)
            return self.status
        return None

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

    def _exposure(self, message: Message, now: float) -> Exposure | None:
        if self.status is None:
            return None
        if message.get_type() == "CAMERA_FEEDBACK":
            # Asked before its first photo, ArduPilot answers with zeros. Its angles are the airframe's.
            if not message.img_idx:
                return None
            position = self._position(message.lat, message.lng, message.alt_rel)
            return Exposure(self._drone.name, now, message.img_idx, position, message.yaw % 360, None)
        # ArduPilot's own feedback already covers a MAVLink camera. On PX4 two components may each report.
        if self._drone.autopilot == "ardupilot" or message.capture_result != 1:
            return None
        self._camera = self._camera or message.get_srcComponent()
        if message.get_srcComponent() != self._camera:
            return None
        position, yaw, pitch = self.status.position, self.status.yaw, None
        if _is_placed(message) and self._camera == AUTOPILOT_COMPONENT:
            position = self._position(message.lat, message.lon, message.alt / 1000 - self.home_altitude)
            yaw, pitch = camera_angles(message.q)
        has_gimbal = now - self._gimbal_heard < _GIMBAL_FRESH  # without one, the angles are the airframe's
        return Exposure(
            self._drone.name, now, message.image_index, position, yaw, pitch if has_gimbal else None
        )

    def _position(self, latitude: int, longitude: int, above_home: float) -> Vec3:
        """Home is the pad, so heights rest on the site's datum and not on the vehicle's idea of sea level."""
        altitude = self.pad_altitude + above_home
        return vec3(to_site(self._site, latitude / DEGREES_E7, longitude / DEGREES_E7, altitude))


def _is_placed(message: Message) -> bool:
    """Senders mark an unknown position with zeros, or with the largest integer."""
    return bool(message.lat or message.lon) and abs(message.lat) <= 90 * DEGREES_E7


def camera_angles(quaternion: list[float]) -> tuple[float, float]:
    """Yaw and pitch in degrees. The yaw comes from the right-hand axis, which stays level at any pitch."""
    w, x, y, z = quaternion
    yaw = math.atan2(2 * (w * z - x * y), w * w - x * x + y * y - z * z)
    pitch = math.asin(max(-1.0, min(1.0, 2 * (w * y - x * z))))
    return math.degrees(yaw) % 360, math.degrees(pitch)
