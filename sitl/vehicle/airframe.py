"""The true state of one aircraft: where it is, where its camera points and what its battery holds."""

import math
from typing import NamedTuple

from sitl.spec import CALM, Vec3, VehicleSpec, Weather
from sitl.vehicle.battery import Battery
from sitl.vehicle.disturbance import Disturbance
from sitl.vehicle.motion import STEP, Fall, Motion, Pursuit, State, Track
from sitl.vehicle.vectors import add, at_height, clamp, level_distance, shortest_turn

GIMBAL_RATE = 60.0  # degrees/s
FREE_AIR = 2.0  # metres above the ground
SAG, CLIMB_LOAD, SAG_SECONDS = 0.1, 0.1, 1.5  # of a battery in a hover; more for each m/s up; and its lag
PAD_RADIUS, PAD_DEPTH = 2.0, 1.5  # metres


class Pose(NamedTuple):
    position: Vec3
    yaw: float  # of the camera, degrees
    pitch: float


class Airframe:
    """There is the ground and its own pad to come down on, and nothing else to hit."""

    def __init__(self, spec: VehicleSpec, weather: Weather = CALM) -> None:
        self.state = State(spec.pad)  # on the path that its autopilot flies, and so without any disturbance
        self.disturbance = Disturbance(weather, spec.hardware.rtk, spec.name)
        self.gnss_height = False  # else its height is the barometer's
        self._sags, self._progress = weather.noisy, 0.0
        self._pad, self._land = spec.pad, spec.ground
        self.battery = Battery(spec.endurance, spec.hardware.charge)
        self.motion: Motion | None = None  # None on the ground
        self.yaw = 0.0
        self.turn_left = 0.0  # degrees, clockwise
        self._turn_rate = 0.0
        self.gimbal = (0.0, 0.0)  # pitch, and yaw from the nose
        self.gimbal_target = (0.0, 0.0)
        self.wrecked = False
        self.exposures: list[Pose] = []  # not yet written down
        self.misfires = 0  # how many of the next exposures fail
        self.stores_photos = True
        self.gimbal_knob = spec.hardware.gimbal_knob

    @property
    def position(self) -> Vec3:
        return self.state.position

    @property
    def ground(self) -> float:
        """The z of what is under it. A pad may be on a deck, with air beneath."""
        x, y, z = self.state.position
        over_pad = level_distance(self.position, self._pad) < PAD_RADIUS and z > self._pad[2] - PAD_DEPTH
        return self._pad[2] if self._land is None or over_pad else self._land.height_at(x, y)

    @property
    def height(self) -> float:
        return self.state.position[2] - self.ground

    @property
    def speed(self) -> float:
        return math.hypot(*self.state.velocity)

    @property
    def airborne(self) -> bool:
        return self.motion is not None

    @property
    def falling(self) -> bool:
        return isinstance(self.motion, Fall)

    @property
    def pose(self) -> Pose:
        """The true one. The autopilot steers by its sensors, so their error is in where it really is."""
        share = self._aloft
        position = add(add(self.position, self.disturbance.sway, share), self._sensor_error, -share)
        return Pose(position, (self.yaw + self.gimbal[1]) % 360, self.servo_pitch + self.lean)

    @property
    def estimate(self) -> Vec3:
        """Where its autopilot says that it is."""
        return add(add(self.pose.position, self._sensor_error), self.disturbance.jitter())

    @property
    def lean(self) -> float:
        """Degrees of pitch against the wind."""
        return self.disturbance.lean(self.yaw) * self._aloft

    @property
    def servo_pitch(self) -> float:
        """Against the airframe. The gimbal makes up for the lean until it meets its stop."""
        return clamp(self.gimbal[0] - self.lean, -90, 90)

    @property
    def _aloft(self) -> float:
        """From 0 on the ground, which holds it still, to 1."""
        return clamp(self.height / FREE_AIR, 0, 1) if self.airborne else 0.0

    @property
    def _sensor_error(self) -> Vec3:
        error = self.disturbance.gnss_error
        return error if self.gnss_height else at_height(error, self.disturbance.barometer_error)

    def steer(self, motion: Motion) -> None:
        if not self.falling:
            self.motion = motion

    def push(self, offset: Vec3) -> None:
        """Move it, and the place that it keeps to, so that it does not fly back by itself."""
        self.state.position = add(self.position, offset)
        if isinstance(self.motion, Track | Pursuit) and self.motion.target is not None:
            self.motion.target = add(self.motion.target, offset)

    def turn_by(self, degrees: float, rate: float) -> None:
        self.turn_left, self._turn_rate = degrees, abs(rate)

    def turn_to(self, yaw: float, rate: float) -> None:
        self.turn_by(shortest_turn(self.yaw, yaw), rate)

    def expose(self) -> bool:
        if self.misfires:
            self.misfires -= 1
            return False
        if self.stores_photos:
            self.exposures.append(self.pose)
        return True

    def step(self) -> None:
        self.disturbance.step(self.airborne)
        load = 1 + CLIMB_LOAD * self.state.velocity[2] if self.airborne and self._sags else 0.0
        self.battery.sag += (SAG * load - self.battery.sag) * STEP / SAG_SECONDS
        if self.gimbal_knob is not None and self.airborne:
            self.gimbal_target = (self.gimbal_knob, 0.0)
        if self.gimbal != self.gimbal_target:
            (pitch, yaw), (to_pitch, to_yaw), most = self.gimbal, self.gimbal_target, GIMBAL_RATE * STEP
            self.gimbal = (clamp(to_pitch, pitch - most, pitch + most), clamp(to_yaw, yaw - most, yaw + most))
        if self.motion is None:
            return
        self._progress += 1 if self.falling else self.disturbance.pace
        if self._progress >= 1:
            self._progress -= 1
            self.motion.advance(self.state)
        turn = clamp(self.turn_left, -self._turn_rate * STEP, self._turn_rate * STEP)
        self.yaw = (self.yaw + turn) % 360
        self.turn_left -= turn
        self.battery.use(STEP * self.disturbance.drain)
        if self.battery.charge == 0:
            self.steer(Fall())
        if self.height < 0 and self.state.velocity[2] < 0:
            self.wrecked = self.falling
            self.state = State(at_height(self.position, self.ground))
            self.motion, self.turn_left = None, 0.0
