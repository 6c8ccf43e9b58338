"""Turns what an autopilot, its gimbal and its camera say of a photo into reports."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from mavlink_io.link.dialect import Message, is_placed
from mavlink_io.reports import Capture, Exposure, Status
from mavlink_io.station import AUTOPILOT_COMPONENT
from planner.domain.mission import Drone
from planner.types import Vec3

_ANGLE_FRESH = 0.6  # seconds; a gimbal may still have been turning before that
_GIMBAL_PRESENT = 5.0  # seconds
_ANSWER = 3.0  # seconds in which a report may be the repeat that was asked for


@dataclass(frozen=True, slots=True)
class Payload:
    """What only a vehicle's parameters tell of its messages."""

    hot_shoe: bool = False  # PX4 reports a photo only when the camera has signalled it
    angles_to_airframe: bool = False  # a servo gimbal reports its servo's angle, whatever its flags say


class Camera:
    def __init__(self, drone: Drone) -> None:
        self._drone = drone
        self.payload: Payload | None = None  # None until preflight has read it
        self.speaks = False  # a MAVLink camera has been heard
        self.repeat_asked_at = -math.inf
        self._gimbal = -math.inf, 0.0  # when it was last heard, and its pitch
        self._lean = -math.inf, 0.0  # likewise, of the airframe
        self._autopilot_reports = drone.autopilot == "ardupilot"

    def hear_gimbal(self, message: Message, now: float) -> None:
        if all(map(math.isfinite, message.q)) and any(message.q):
            self._gimbal = now, camera_angles(message.q)[1]

    def hear_attitude(self, message: Message, now: float) -> None:
        self._lean = now, camera_angles([message.q1, message.q2, message.q3, message.q4])[1]

    def feedback(self, message: Message, now: float, place: Callable[[], Vec3]) -> Exposure | None:
        """ArduPilot's. With a hot shoe it counts both triggers and captures, and reports each capture."""
        if not is_placed(message.lat, message.lng):  # asked before its first photo
            return None
        pitch = None
        if self.payload and now - self._gimbal[0] <= _ANGLE_FRESH and now - self.repeat_asked_at > _ANSWER:
            pitch = self._gimbal[1] + message.pitch * self.payload.angles_to_airframe
        number, confirmed = message.completed_captures or message.img_idx, message.completed_captures > 0
        pose = place(), message.yaw % 360, pitch
        return Exposure(self._drone.name, now, number, *pose, confirmed, message.time_usec / 1e6 or None)

    def captured(
        self, message: Message, now: float, place: Callable[[], Vec3], status: Status
    ) -> Exposure | Capture | None:
        """From PX4, which always claims success, or from a MAVLink camera, which knows."""
        name, stored = self._drone.name, message.capture_result == 1
        if message.get_srcComponent() != AUTOPILOT_COMPONENT:
            self.speaks = True
            if self._autopilot_reports or not stored:
                return Capture(name, now, stored)
            return Exposure(name, now, message.image_index, status.position, status.yaw, None, confirmed=True)
        if (
            self._drone.autopilot == "ardupilot" or not stored
        ):  # it passes on some cameras' reports as its own
            return Capture(name, now, stored)
        self._autopilot_reports = True
        position, yaw, pitch = status.position, status.yaw, None
        if is_placed(message.lat, message.lon):
            position, (yaw, angle) = place(), camera_angles(message.q)
            pitch = self._level_pitch(angle, now)
        confirmed = self.payload is not None and self.payload.hot_shoe
        return Exposure(
            name, now, message.image_index, position, yaw, pitch, confirmed, message.time_boot_ms / 1000
        )

    def _level_pitch(self, angle: float, now: float) -> float | None:
        if now - self._gimbal[0] > _GIMBAL_PRESENT:  # the angle is then the airframe's
            return None
        if self.payload and self.payload.angles_to_airframe:
            return angle + self._lean[1] if now - self._lean[0] <= _ANGLE_FRESH else None
        return angle


def camera_angles(quaternion: list[float]) -> tuple[float, float]:
    """Yaw and pitch in degrees. The yaw comes from the right-hand axis, which stays level at any pitch."""
    w, x, y, z = quaternion
    yaw = math.atan2(2 * (w * z - x * y), w * w - x * x + y * y - z * z)
    pitch = math.asin(max(-1.0, min(1.0, 2 * (w * y - x * z))))
    return math.degrees(yaw) % 360, math.degrees(pitch)
