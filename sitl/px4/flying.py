"""How PX4 takes off, flies a leg and lands."""

import math
from collections.abc import Generator
from dataclasses import replace

from sitl.spec import Vec3
from sitl.vehicle.autopilot import Autopilot, Behaviour, Command
from sitl.vehicle.motion import Course, Limits, Pursuit, braking_speed
from sitl.vehicle.port import mav
from sitl.vehicle.vectors import (
    at_height,
    bearing,
    clamp,
    dot,
    level_distance,
    minus,
    unit,
)

SPOOL_UP = 3.0  # seconds from the order to take off until leaving the ground


def _in_column(origin: Vec3, corner: Vec3, onward: Vec3) -> bool:
    """On the way straight up or down it does not slow for a waypoint, however near the next one is."""
    return level_distance(corner, onward) < 0.1 and (corner[2] - origin[2]) * (onward[2] - corner[2]) > 0


class FlyingMulticopter(Autopilot):
    actions: dict[int, Command]  # that a mission item can start
    _speed: float | None  # forgotten at each change of mode
    _origin: Vec3 = (0.0, 0.0, 0.0)  # of the leg being flown

    def limits(self, rising: bool = False) -> Limits:
        parameters = self.parameters
        return Limits(
            min(self._speed or parameters["MPC_XY_CRUISE"], parameters["MPC_XY_VEL_MAX"]),
            parameters["MPC_Z_V_AUTO_UP"],
            parameters["MPC_Z_V_AUTO_DN"],
            parameters["MPC_ACC_HOR"],
            parameters["MPC_ACC_UP_MAX" if rising else "MPC_ACC_DOWN_MAX"],
            parameters["MPC_JERK_AUTO"],
        )

    def take_off(self, z: float) -> Behaviour:
        if not self.airframe.airborne:
            yield from self.wait(SPOOL_UP)
        self.phase = mav.MAV_LANDED_STATE_TAKEOFF
        limits = replace(self.limits(rising=True), climb=self.parameters["MPC_TKO_SPEED"])
        self.airframe.steer(Pursuit(at_height(self.airframe.position, z), limits))
        while self.airframe.position[2] < z - self.parameters["NAV_MC_ALT_RAD"]:
            yield
        self.phase = mav.MAV_LANDED_STATE_IN_AIR

    def head_for(self, target: Vec3, yaw: float, radius: float | None, onward: Vec3 | None = None) -> Pursuit:
        airframe, parameters = self.airframe, self.parameters
        radius = radius or parameters["NAV_ACC_RAD"]
        previous = airframe.motion.target if isinstance(airframe.motion, Pursuit) else None
        origin = self._origin if previous == target else previous or airframe.position
        self._origin = origin
        rising = target[2] > airframe.position[2]
        corner_speed = self._corner_speed(origin, target, onward, radius) if onward else 0.0
        pursuit = Pursuit(target, self.limits(rising), Course(origin, radius), corner_speed)
        pursuit.keeps_climbing = onward is not None and _in_column(origin, target, onward)
        airframe.steer(pursuit)
        if math.isfinite(yaw):
            airframe.turn_to(yaw, parameters["MPC_YAWRAUTO_MAX"])
        elif parameters["MPC_YAW_MODE"] == 0 and level_distance(airframe.position, target) > radius:
            airframe.turn_to(bearing(airframe.position, target), parameters["MPC_YAWRAUTO_MAX"])
        return pursuit

    def fly_to(
        self, target: Vec3, yaw: float = math.nan, radius: float | None = None, onward: Vec3 | None = None
    ) -> Generator[None, None, float]:
        """Until near enough, and turned nearly enough. Returns the time at which it was first near."""
        airframe, parameters = self.airframe, self.parameters
        radius, rising = radius or parameters["NAV_ACC_RAD"], target[2] > airframe.position[2]
        pursuit = self.head_for(target, yaw, radius, onward)
        while (
            level_distance(airframe.position, target) > radius
            or abs(airframe.position[2] - target[2]) > parameters["NAV_MC_ALT_RAD"]
        ):
            yield
            pursuit.limits = self.limits(rising)
        arrived = self.port.now
        while math.isfinite(yaw) and abs(airframe.turn_left) >= parameters["MIS_YAW_ERR"]:
            pursuit.final_speed, pursuit.keeps_climbing = 0.0, False
            yield
        return arrived

    def _corner_speed(self, origin: Vec3, corner: Vec3, onward: Vec3, radius: float) -> float:
        """As fast as a turn inside the acceptance radius allows, while still able to stop at the next."""
        limits, next_leg = self.limits(), level_distance(corner, onward)
        if next_leg < radius:
            return 0.0
        cosine = clamp(dot(unit(minus(origin, corner)), unit(minus(onward, corner))), -0.9999, 1)
        sideways = abs(limits.acceleration * self.parameters["MPC_XY_TRAJ_P"])
        turning = math.sqrt(sideways * abs(radius) * math.tan(math.acos(cosine) / 2))
        return min(turning, braking_speed(next_leg, limits.acceleration, limits.jerk))

    def land_at(self, place: Vec3) -> Behaviour:
        if level_distance(self.airframe.position, place) > self.parameters["NAV_ACC_RAD"]:
            yield from self.fly_to(at_height(place, self.airframe.position[2]))
        yield from self.descend(place)

    def climb_towards(self, place: Vec3) -> Behaviour:
        """Joining a mission, PX4 first climbs straight up to the next waypoint's height."""
        here = self.airframe.position
        if self.airframe.airborne and place[2] - here[2] > self.parameters["NAV_MC_ALT_RAD"]:
            yield from self.fly_to(at_height(here, place[2]))
