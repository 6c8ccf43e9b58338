"""What the two autopilots have in common. A mode is a generator that runs once per step."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import ClassVar, NamedTuple

from sitl.geodesy import SiteFrame
from sitl.spec import CALM, Vec3, VehicleSpec, Weather
from sitl.vehicle.airframe import Airframe
from sitl.vehicle.battery import Battery
from sitl.vehicle.items import ABSOLUTE_FRAMES, Fence, Item, checked_fence_item
from sitl.vehicle.motion import Descent, Fall, Limits, Pursuit
from sitl.vehicle.parameters import Parameters
from sitl.vehicle.port import Message, Port, mav
from sitl.vehicle.transfers import Manners, PlainStore, Store
from sitl.vehicle.watchdog import Watchdog

Behaviour = Iterator[None]
Command = Callable[[Item], int]  # returns a MAV_RESULT

FORCE = 21196  # the arming command's second parameter, to disarm in the air
IDLE_WALL = 3.0  # wall seconds that a station always has between arming and starting


class Identity(NamedTuple):
    autopilot: int  # MAV_AUTOPILOT
    version: tuple[int, int, int]
    capabilities: int
    cells: int  # of the battery
    streams: dict[str, float]  # seconds between the messages that are sent unasked
    manners: Manners


class MissionStore(Store):
    @abstractmethod
    def set_current(self, seq: int) -> bool: ...

    @abstractmethod
    def progress(self) -> Message:
        """MISSION_CURRENT."""


class FenceStore(PlainStore):
    def __init__(self, frame: SiteFrame) -> None:
        super().__init__(70, checked_fence_item)
        self._frame = frame
        self.shape = Fence([], frame)
        self.on_change: Callable[[], None] = lambda: None

    def commit(self, items: list[Item], current: int | None) -> None:
        self.items, self.shape = items, Fence(items, self._frame)
        self.on_change()


class Autopilot(ABC):
    MISSION_MODE: ClassVar[int]
    HOLD_MODE: ClassVar[int]
    PILOT_MODE: ClassVar[int]
    HELD_MODES: ClassVar[tuple[int, ...]]

    identity: Identity
    parameters: Parameters
    mission: MissionStore
    mode: int  # the heartbeat's custom mode

    def __init__(self, spec: VehicleSpec, origin: Vec3, port: Port, weather: Weather = CALM) -> None:
        self.spec, self.port = spec, port
        self.frame = SiteFrame(origin)
        self.airframe = Airframe(spec, weather)
        self.watchdog = Watchdog(port)
        self.fence = FenceStore(self.frame)
        self.home = spec.pad
        self.armed = False
        self.phase: int = mav.MAV_LANDED_STATE_IN_AIR  # while airborne
        self.stalled = False  # the mode stands still until it is changed
        self.misses_landing = False  # it does not notice that it is down, so only force disarms it
        self.photos = self.captures = 0  # triggers, and those that the camera stored
        self.home_locked = False
        self.failsafe_acts = False
        self.muted: set[str] = set()  # reports of events that its port sends only when asked to
        self.behaviour: Behaviour = iter(())
        self._grounded_since = 0.0
        self.has_flown = False
        self.commands: dict[int, Command] = {
            mav.MAV_CMD_COMPONENT_ARM_DISARM: self._arm_or_disarm,
            mav.MAV_CMD_RUN_PREARM_CHECKS: lambda _: result(
                not self.armed, mav.MAV_RESULT_TEMPORARILY_REJECTED
            ),
        }

    @abstractmethod
    def set_mode(self, mode: int) -> bool: ...

    @abstractmethod
    def on_heartbeat(self, message: Message) -> None: ...

    @abstractmethod
    def watch(self) -> None:
        """The slow loop, at 5 Hz: above all, the failsafes."""

    @abstractmethod
    def limits(self) -> Limits: ...

    @abstractmethod
    def landing_rate(self) -> float:
        """Metres per second at the present height."""

    @abstractmethod
    def disarm_delay(self, has_flown: bool) -> float:
        """Seconds on the ground before the motors stop; 0 is never."""

    @abstractmethod
    def refusal_to_arm(self) -> str | None: ...

    @abstractmethod
    def base_mode(self) -> int:
        """The heartbeat's flags, apart from arming."""

    @abstractmethod
    def report_photo(self) -> None: ...

    @abstractmethod
    def gauge(self) -> float | None:
        """The share of its battery that it believes is left; None if it cannot tell."""

    def last_photo(self, message_id: int) -> Message | None:
        """The report of the last photo, if this autopilot repeats it on request."""
        return None

    def step(self) -> None:
        if not self.stalled:
            next(self.behaviour, None)
        self.airframe.step()
        if self.airframe.airborne:
            self.has_flown, self._grounded_since = True, self.port.now
        elif self.misses_landing and self.has_flown:
            return
        elif self.armed and (delay := self.disarm_delay(self.has_flown)) > 0:
            delay = delay if self.has_flown else self.port.patience(delay, IDLE_WALL)
            if self.port.now - self._grounded_since > delay:
                self.disarm()

    def enter(self, mode: int, behaviour: Behaviour) -> None:
        self.mode, self.behaviour = mode, behaviour
        self.stalled = self.failsafe_acts = False
        self.phase = mav.MAV_LANDED_STATE_IN_AIR
        self.airframe.turn_left = 0.0
        self.brake()

    def arm(self) -> None:
        self.armed, self.has_flown, self._grounded_since = True, False, self.port.now
        self.home = self.home if self.home_locked else self.airframe.position
        self.port.say("Arming motors")

    def disarm(self) -> None:
        self.misses_landing &= not (self.armed and self.has_flown)
        self.armed = False
        if self.airframe.airborne:
            self.airframe.steer(Fall())
        self.port.say("Disarming motors")

    def set_current(self, seq: int) -> bool:
        accepted = seq >= 0 and self.mission.set_current(seq)
        self.port.note(f"item {seq} {'selected' if accepted else 'refused'}")
        self.port.send(self.mission.progress())
        return accepted

    def swap_battery(self) -> None:
        if not self.armed and not self.airframe.airborne:
            self.airframe.battery = Battery(self.spec.endurance, self.spec.hardware.charge)
            self.port.note("battery swapped")

    def take_photo(self) -> None:
        if not self.airframe.expose():
            self.port.note("the camera misfired")
            return
        camera, stored = self.spec.hardware.camera, self.airframe.stores_photos
        self.photos, self.captures = self.photos + 1, self.captures + stored
        if stored or camera != "hot shoe":
            self.report_photo()
        if camera == "mavlink" or (camera == "trigger" and not stored):  # the fault is one that it reports
            index, no_angles = self.captures - 1 if stored else -1, [0.0] * 4
            report = mav.MAVLink_camera_image_captured_message(
                round(self.port.now * 1000), 0, 1, 0, 0, 0, 0, no_angles, index, stored, b""
            )
            self.port.send_as(self.spec.system_id, mav.MAV_COMP_ID_CAMERA, report)

    def locate(self, item: Item) -> Vec3:
        """An item's place in the site frame."""
        altitude = item.z if item.frame in ABSOLUTE_FRAMES else item.z + self.home[2] + self.frame.altitude
        return self.frame.to_site(item.x / 1e7, item.y / 1e7, altitude)

    def coordinates(self, point: Vec3) -> tuple[int, int, float]:
        """Degrees × 10⁷ twice, and metres above sea level."""
        latitude, longitude, altitude = self.frame.to_geodetic(point)
        return round(latitude * 1e7), round(longitude * 1e7), altitude

    def brake(self) -> None:
        if self.airframe.airborne:
            self.airframe.steer(Pursuit(None, self.limits()))

    def wait(self, seconds: float) -> Behaviour:
        end = self.port.now + seconds
        while self.port.now < end - 1e-6:
            yield

    def descend(self, over: Vec3) -> Behaviour:
        """Straight down to the ground."""
        self.phase = mav.MAV_LANDED_STATE_LANDING
        limits = self.limits()
        while self.airframe.airborne:
            self.airframe.steer(Descent(over, replace(limits, descent=self.landing_rate())))
            yield

    def stop_and_land(self) -> Behaviour:
        while math.hypot(*self.airframe.state.velocity[:2]) > 0.2:
            yield
        yield from self.descend(self.airframe.position)

    def _arm_or_disarm(self, command: Item) -> int:
        if command.param1 == 0:
            believes_it_flies = self.airframe.airborne or (
                self.misses_landing and self.armed and self.has_flown
            )
            if believes_it_flies and command.param2 != FORCE:
                return result(False)
            if self.armed:
                self.disarm()
        elif not self.armed:
            if refusal := self.refusal_to_arm():
                self.port.say(refusal, mav.MAV_SEVERITY_CRITICAL)
                return result(False)
            self.arm()
        return result(True)


def result(accepted: bool, otherwise: int = mav.MAV_RESULT_FAILED) -> int:
    return int(mav.MAV_RESULT_ACCEPTED if accepted else otherwise)


def quaternion(yaw: float, pitch: float) -> list[float]:
    """Of a turn and then a tilt, in degrees, in MAVLink's north-east-down frame."""
    half_yaw, half_pitch = math.radians(yaw) / 2, math.radians(pitch) / 2
    cy, sy, cp, sp = math.cos(half_yaw), math.sin(half_yaw), math.cos(half_pitch), math.sin(half_pitch)
    return [cy * cp, -sy * sp, cy * sp, sy * cp]
