"""A drone without MAVLink, for flying the supervisor through thousands of histories.

It flies straight legs and passes at its own pace, brakes when held, and keeps the failsafe that preflight
recommends.
"""

import math

from gcs.supervisor.messages import Disarm, GoTo, Hold, Launch, Load, Resume
from mavlink_io.reports import Exposure, Status
from planner.flight_model import flight_model, leg_seconds

BRAKING = 2.5  # m/s²
SLIDE_LAG = 0.5  # seconds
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
        self.spare = None  # seconds since it flew through the waypoint, if it has just done so
        self.errand = []  # places still to pass, outside a mission
        self.photos, self.last_exposure = [], None
        self.skip_photo = self.stalled = self.stalls_climbing = self.drifts = self.stays_armed = False
        self.refuses = False  # every command, though it hears them
        self.gusts = 0.0  # the least speed that it reports in the air
        self.down = False  # on its pad, and still armed
        self.last_heard_station = self.overtime = 0.0

    @property
    def flying(self):
        return self.armed and not (self.down or self.crashed)

    def status(self, now):
        waypoint = self.leg if self.sortie else None
        while waypoint and self.drone.autopilot == "ardupilot" and self._in_row(waypoint - 1):
            waypoint -= 1  # it names only the end of a row, which tells no more than that it is in the row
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
                self.spare = None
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

    def _passes(self, leg):
        waypoint = self.sortie.waypoints[leg]
        return waypoint.passage != "stop" and not waypoint.wait

    def _in_row(self, leg):
        before, waypoint = self.sortie.waypoints[leg - 1], self.sortie.waypoints[leg]
        level = abs(waypoint.position[2] - before.position[2]) < 0.1
        return self._passes(leg) and waypoint.passage == "straight" and level

    def _slide_on(self):
        """In a pass it slides straight past waypoints, taking no photos, though not past a stop in line."""
        waypoints, end = self.sortie.waypoints, self.leg
        start, target = waypoints[end - 1].position, waypoints[end].position
        speed = min(self.speed, math.dist(start, target) / self._seconds_of(end))
        run = speed * (SLIDE_LAG + speed / (2 * BRAKING))
        while self._passes(end) and waypoints[end].passage == "straight":
            end += 1
        left = math.dist(self.position, waypoints[end].position)
        run = min(run, left + self._passes(end) * speed**2 / (2 * BRAKING))  # it has slowed for the corner
        share = run / math.dist(start, target)
        place = tuple(p + share * (b - a) for p, a, b in zip(self.position, start, target, strict=True))
        self.move, self.errand = [self.position, place, SLIDE_LAG + speed / BRAKING, 0.0], []
        if self.spare is not None:
            self.leg, self.spare = self.leg + 1, None

    def _seconds_of(self, leg):
        before, waypoint = self.sortie.waypoints[leg - 1 : leg + 1]
        return (waypoint.arrive - before.depart) / self.speed_factor

    def stop(self, mode):
        if self.mode == "mission" and self.flying and not self.stalled and self._passes(self.leg):
            self._slide_on()
        elif self.move and (self.mode != "hold" or mode != "hold" or self.move[2] > 2):
            left = math.dist(self.position, self.move[1])
            run = min(left, self.speed**2 / (2 * BRAKING))
            end = along(self.position, self.move[1], run / left) if left else self.position
            self.move, self.errand = [self.position, end, max(0.1, self.speed / BRAKING), 0.0], []
        self.mode = mode

    def fly_home(self, mode):
        x, y, z = self.position
        top, pad = max(z, self.failsafe.return_altitude), self.drone.pad
        self.spare = None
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
        if self.mode == "mission" and not (self.stalled or self.move or exposure) and self._passes(self.leg):
            exposure = self._pass_through(now)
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
        start, end, total, gone, *steady = self.move
        share = min(1.0, gone / total)
        eased = share * share * (3 - 2 * share) if total < 8 and not steady else share
        self.position = end if share == 1 else along(start, end, eased)
        if share == 1:
            self.move, self.overtime = None, gone - total

    def _is_past(self, leg):
        a, b = (waypoint.position for waypoint in self.sortie.waypoints[leg - 1 : leg + 1])
        return sum((p - y) * (y - x) for p, x, y in zip(self.position, a, b, strict=True)) >= 0

    def _pass_through(self, now):
        """The trigger fires as soon as the place is behind it, wherever that is."""
        if self.spare is not None or not self._is_past(self.leg):
            return None
        self.spare, self.overtime = self.overtime, 0.0
        return self._expose(now, self.sortie.waypoints[self.leg])

    def _fly_mission(self, now, seconds):
        spare = self.spare
        if spare is not None:
            self.leg, self.spare = self.leg + 1, None
        before, waypoint = self.sortie.waypoints[self.leg - 1 : self.leg + 1]
        if self._passes(self.leg) and self._is_past(self.leg):
            return None
        if self.position != waypoint.position:
            self.stay = None
            if self.position == before.position and (spare is not None or self._passes(self.leg)):
                self.move = [self.position, waypoint.position, self._seconds_of(self.leg), spare or 0.0, True]
                self._advance(seconds)
            else:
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
        self.photos.append(waypoint.viewpoint if math.dist(self.position, waypoint.position) < 1 else None)
        number = len(self.photos) - (self.drone.autopilot == "px4")
        self.last_exposure = Exposure(self.drone.name, now, number, self.position, self.yaw, None)
        return self.last_exposure
