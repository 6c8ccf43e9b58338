"""How ArduCopter takes off, flies a leg and returns."""

import math
from dataclasses import replace

from sitl.spec import Vec3
from sitl.vehicle.autopilot import Autopilot, Behaviour, Command
from sitl.vehicle.motion import STEP, Limits, Track
from sitl.vehicle.port import mav
from sitl.vehicle.vectors import at_height, bearing, level_distance

TAKE_OFF_WITHOUT_THROTTLE = 1  # a bit of AUTO_OPTIONS
SPOOL_UP = 3.4  # seconds from the order to take off until leaving the ground


class FlyingCopter(Autopilot):
    actions: dict[int, Command]  # that a mission item can start
    _throttle_raised: bool

    @property
    def destination(self) -> Vec3:
        motion = self.airframe.motion
        return motion.target if isinstance(motion, Track) else self.airframe.position

    def take_off(self, z: float) -> Behaviour:
        if not self.airframe.airborne:
            unaided = self.parameters.bit("AUTO_OPTIONS", TAKE_OFF_WITHOUT_THROTTLE)
            while not (self.armed and (self._throttle_raised or unaided)):
                yield
            yield from self.wait(SPOOL_UP)
            self.airframe.steer(Track(self.airframe.state, self.limits()))
        self.phase = mav.MAV_LANDED_STATE_TAKEOFF
        here = self.airframe.position
        yield from self.fly_to(at_height(here, max(z, here[2], self.airframe.ground + 1)))
        self.phase = mav.MAV_LANDED_STATE_IN_AIR

    def fly_to(
        self, target: Vec3, *, onward: Vec3 | None = None, through: bool = False, returning: bool = False
    ) -> Behaviour:
        """With `onward`, it ends halfway round the corner; with `through`, within the waypoint radius."""
        airframe, parameters = self.airframe, self.parameters
        while not airframe.airborne:
            yield
        yaw_behaviour = parameters["WP_YAW_BEHAVIOR"]
        if yaw_behaviour and not (returning and yaw_behaviour == 2):
            moving = level_distance(self.destination, target) > 0.5
            heading = bearing(self.destination, target) if moving else airframe.yaw
            airframe.turn_to(heading, parameters["ATC_SLEW_YAW"])
        limits, radius = self._leg_limits(returning), parameters["WPNAV_RADIUS"]
        track = airframe.motion if isinstance(airframe.motion, Track) else Track(airframe.state, limits)
        if track.target != target:  # else it has set out already, from the corner before
            track.extend(target, limits)
        airframe.steer(track)
        while not track.finished:
            yield
            if self._leg_limits(returning) != limits:  # a new speed applies to the leg being flown
                limits = self._leg_limits(returning)
                if not track.change_limits(limits):
                    track = Track(airframe.state, limits)
                    track.extend(target, limits)
                    airframe.steer(track)
            if onward and (seconds := track.turn_seconds(onward, limits, radius)) is not None:
                track.extend(onward, limits)
                yield from self.wait(seconds - STEP / 2)
                return
            if through and track.slowing and math.dist(airframe.position, target) <= radius:
                return

    def _leg_limits(self, returning: bool) -> Limits:
        limits = self.limits()
        return replace(limits, speed=self.parameters["RTL_SPEED"] or limits.speed) if returning else limits

    def return_home(self) -> Behaviour:
        parameters, home = self.parameters, self.home
        here = Track(self.airframe.state, self.limits()).target
        lowest = max(here[2] - home[2] + parameters["RTL_CLIMB_MIN"], 0.3)
        height = max(parameters["RTL_ALT"], lowest)
        if parameters["RTL_CONE_SLOPE"] >= 0.5:
            height = min(height, max(level_distance(here, home) * parameters["RTL_CONE_SLOPE"], lowest))
        yield from self.fly_to(at_height(here, home[2] + height), returning=True)
        yield from self.fly_to(at_height(home, home[2] + height), returning=True)
        yield from self.wait(parameters["RTL_LOIT_TIME"])
        yield from self._finish_return()

    def _finish_return(self) -> Behaviour:
        if height := self.parameters["RTL_ALT_FINAL"]:
            yield from self.fly_to(at_height(self.home, self.home[2] + height), returning=True)
        else:
            yield from self.descend(self.home)
