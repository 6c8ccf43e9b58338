"""A drone without MAVLink, for flying the supervisor through thousands of histories.

It flies straight legs at its own pace, brakes when held, and keeps the failsafe that preflight recommends.
"""

import math

from gcs.supervisor.messages import Disarm, GoTo, Hold, Launch, Load, Resume
from mavlink_io.reports import Exposure, Status
from planner.flight_model import flight_model, leg_seconds

BRAKING = 2.5  # m/s²
DRIFT = 0.15  # m/s, the way that its camera faces


def along(a, b, share):
    return tuple(p + share * (q - p) for p, q in zip(a, b, strict=True))


class ToyDrone:
    def __init__(self, drone, speed_factor, failsafe):
        self.drone, self.speed_factor, self.failsafe = drone, speed_factor, failsafe
        self.model = flight_model(drone)
        self.position, self.speed, self.yaw = drone.pad, 0.0, 0.0
        self.mode, self.armed, self.crashed = "hold", False, False
        self.battery, self.drain = 1.0, 1.0
        self.sortie, self.leg = None, 0
        self.move = None  # [from, to, seconds in all, seconds gone]
        self.stay = None  # seconds spent at the waypoint
        self.errand = []  # places still to pass, outside a mission
        self.photos, self.last_exposure = [], None
        self.skip_photo = self.stalled = self.stalls_climbing = self.drifts = self.stays_armed = False
        self.refuses = False  # every command, though it hears them
        self.gusts = 0.0  # the least speed that it reports in the air
        self.down = False  # on its pad, and still armed
        self.last_heard_station = 0.0

    @property
    def flying(self):
        return self.armed and not (self.down or self.crashed)

    def status(self, now):
        waypoint = self.leg if self.sortie else None
        battery = math.floor(100 * self.battery) / 100
        return Status(
            self.drone.name,
            now,
            self.position,
            self.yaw,
            max(self.speed, self.gusts * self.flying),
            self.mode,
            self.armed,
            battery,
            waypoint,
        )

    def obey(self, instruction):
        """Returns why not, or None."""
        if isinstance(instruction, Disarm):
            assert not self.flying, "its motors were stopped in the air"
            self.armed = self.down = self.down and self.refuses
        elif self.down:
            return "it has landed"
        if self.armed and self.mode == "manual":
            return "a pilot has it"
        if self.refuses:
            return "refused"
        match instruction:
            case Load():
                assert self.mode != "mission" or not self.armed, "a mission was replaced while being flown"
                self.sortie, self.leg, self.stay = instruction.sortie, 1, None
            case Launch() | Resume():
                assert self.sortie is not None, "flown without a verified mission"
                if isinstance(instruction, Resume) and not self.armed:
                    return "on the ground"
                if self.mode != "mission" or not self.armed:
                    self.mode, self.armed, self.move, self.errand, self.stalled = (
                        "mission",
                        True,
                        None,
                        [],
                        False,
                    )
            case Hold():
                self.stop("hold")
            case GoTo():
                self.mode, self.move, self.errand = "hold", None, [instruction.position]
        return None

    def stop(self, mode):
        if self.move and (self.mode != "hold" or mode != "hold" or self.move[2] > 2):
            left = math.dist(self.position, self.move[1])
            run = min(left, self.speed**2 / (2 * BRAKING))
            end = along(self.position, self.move[1], run / left) if left else self.position
            self.move, self.errand = [self.position, end, max(0.1, self.speed / BRAKING), 0.0], []
        self.mode = mode

    def fly_home(self, mode):
        x, y, z = self.position
        top, pad = max(z, self.failsafe.return_altitude), self.drone.pad
        self.mode, self.move, self.errand = mode, None, [(x, y, top), (*pad[:2], top), pad]

    def step(self, now, seconds):
        """Returns the exposure made in this step, if any."""
        if not self.flying:
            self.speed = 0.0
            return None
        self.battery -= self.drain * seconds / self.drone.endurance
        forsaken = self.mode == "hold" and now - self.last_heard_station > self.failsafe.delay
        landing = self.mode == "mission" and self.leg == len(self.sortie.waypoints) - 1
        low = self.battery < self.failsafe.low_charge
        if forsaken or (low and self.mode in ("hold", "mission") and not landing):
            self.fly_home("return")
        before, exposure = self.position, None
        if (
            self.stalls_climbing
            and self.mode == "mission"
            and self.leg == 1
            and not self.sortie.airborne
            and self.position[2] > self.drone.pad[2] + 1
        ):
            self.move, self.stalled, self.stalls_climbing = None, True, False
        if self.move:
            self._advance(seconds)
        elif self.errand:
            self._set_out(self.errand.pop(0), seconds)
        elif self.mode == "mission" and not self.stalled:
            exposure = self._fly_mission(now, seconds)
        elif self.position == self.drone.pad and self.mode in ("return", "manual"):
            self._touch_down()
        elif self.mode == "hold" and self.drifts:
            (x, y, z), yaw = self.position, math.radians(self.yaw)
            self.position = x + DRIFT * seconds * math.sin(yaw), y + DRIFT * seconds * math.cos(yaw), z
        self.speed = math.dist(before, self.position) / seconds
        return exposure

    def _touch_down(self):
        self.armed = self.down = self.stays_armed
        self.stays_armed = False

    def _set_out(self, target, seconds):
        level, rise = math.dist(self.position[:2], target[:2]), target[2] - self.position[2]
        predicted = leg_seconds(self.model, level, rise)
        if target == self.drone.pad:
            predicted = max(predicted, min(-rise, 10) / self.model.landing_rate)
        self.move = [self.position, target, max(predicted / self.speed_factor, seconds), 0.0]
        self._advance(seconds)

    def _advance(self, seconds):
        self.move[3] += seconds
        start, end, total, gone = self.move
        share = min(1.0, gone / total)
        eased = share * share * (3 - 2 * share) if total < 8 else share
        self.position = end if share == 1 else along(start, end, eased)
        if share == 1:
            self.move = None

    def _fly_mission(self, now, seconds):
        waypoint = self.sortie.waypoints[self.leg]
        if self.position != waypoint.position:
            self.stay = None
            self._set_out(waypoint.position, seconds)
            return None
        if self.leg == len(self.sortie.waypoints) - 1:
            self._touch_down()
            return None
        exposure = None
        if self.stay is None:
            self.stay = seconds / 2
            exposure = self._expose(now, waypoint)
        self.stay += seconds
        if (
            self.stay
            >= waypoint.wait + (waypoint.depart - waypoint.arrive - waypoint.wait) / self.speed_factor
        ):
            self.leg, self.stay = self.leg + 1, None
        return exposure

    def _expose(self, now, waypoint):
        if waypoint.viewpoint is None:
            return None
        self.yaw = waypoint.yaw
        if self.skip_photo:
            self.skip_photo = False
            return None
        self.photos.append(waypoint.viewpoint)
        number = len(self.photos) - (self.drone.autopilot == "px4")
        self.last_exposure = Exposure(self.drone.name, now, number, self.position, self.yaw, None)
        return self.last_exposure
