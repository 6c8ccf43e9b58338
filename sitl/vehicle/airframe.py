"""The true state of one aircraft: where it is, where its camera points and what its battery holds."""

import math
from typing import NamedTuple

from sitl.spec import Vec3, VehicleSpec
from sitl.vehicle.battery import Battery
from sitl.vehicle.motion import STEP, Fall, Motion, Pursuit, State, Track
from sitl.vehicle.vectors import add, at_height, clamp, level_distance, shortest_turn

GIMBAL_RATE = 60.0  # degrees/s
PAD_RADIUS, PAD_DEPTH = 2.0, 1.5  # metres


class Pose(NamedTuple):
    position: Vec3
    yaw: float  # of the camera, degrees
    pitch: float


class Airframe:
    """There is the ground and its own pad to come down on, and nothing else to hit."""

    def __init__(self, spec: VehicleSpec) -> None:
        self.state = State(spec.pad)
        self._pad, self._land = spec.pad, spec.ground
        self.battery = Battery(spec.endurance)
        self.motion: Motion | None = None  # None on the ground
        self.yaw = 0.0
        self.turn_left = 0.0  # degrees, clockwise
        self._turn_rate = 0.0
        self.gimbal = (0.0, 0.0)  # pitch, and yaw from the nose
        self.gimbal_target = (0.0, 0.0)
        self.wrecked = False
        self.exposures: list[Pose] = []  # not yet written down
        self.misfires = 0  # how many of the next exposures fail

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
        return Pose(self.position, (self.yaw + self.gimbal[1]) % 360, self.gimbal[0])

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
        self.exposures.append(self.pose)
        return True

    def step(self) -> None:
        if self.gimbal != self.gimbal_target:
            (pitch, yaw), (to_pitch, to_yaw), most = self.gimbal, self.gimbal_target, GIMBAL_RATE * STEP
            self.gimbal = (clamp(to_pitch, pitch - most, pitch + most), clamp(to_yaw, yaw - most, yaw + most))
        if self.motion is None:
            return
        self.motion.advance(self.state)
        turn = clamp(self.turn_left, -self._turn_rate * STEP, self._turn_rate * STEP)
        self.yaw = (self.yaw + turn) % 360
        self.turn_left -= turn
        self.battery.use(STEP)
        if self.battery.charge == 0:
            self.steer(Fall())
        if self.height < 0 and self.state.velocity[2] < 0:
            self.wrecked = self.falling
            self.state = State(at_height(self.position, self.ground))
            self.motion, self.turn_left = None, 0.0
