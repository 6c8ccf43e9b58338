"""The toy world with wind, noisy and late reports, a sagging gauge, and the faults `gnss` and `camera`."""

import math
import pickle
import random
from collections import defaultdict, deque
from dataclasses import replace
from functools import cache

from gcs.record.entries import Cleared, Event, Launched, Swapped
from mavlink_io.reports import Capture, Exposure, Fix, Status
from planner.error_budget import error_budget
from planner.inputs.mission_file import revise
from planner.job import PlanOptions, plan_job
from planner.routing.problem import Budget
from tests.support.histories import SITES, violations
from tests.support.world import STEP, World

WINDS = (0, 4, 8)  # m/s
RTK = (0.03, 0.05)
LONGEST = 1.15  # of the planned time
WANDER = 0.1  # m/s, straight ahead of the camera, once the fix is lost


class RoughWorld(World):
    """`noise` is the standard deviation on each axis, in metres; half of its variance lasts for seconds."""

    def __init__(self, job, faults=(), seed=0, noise=0.0, sag=0.0, wind=0.0, height_drift=0.0, **options):
        self.noise, self.sag, self.wind = noise, sag, wind
        self.dice = random.Random(seed)
        self.wind_from = self.dice.uniform(0, 360)
        self.lasting, self.loads = defaultdict(lambda: (0, 0, 0)), defaultdict(float)
        self.heights, self.late = {}, defaultdict(deque)
        self.fix_lost, self.wandered, self.card_full = {}, defaultdict(lambda: (0, 0, 0)), set()
        self.height_drift = (
            height_drift  # m/s, by which each drone reckons itself above the satellites' height
        )
        self.armed_at, self.stuck_gimbals = {}, {}
        super().__init__(job, faults, seed, **options)
        self.drain = 1 + 0.0006 * wind**2
        for drone in self.drones.values():
            drone.speed_factor /= 1 + 0.0018 * wind**2
            drone.drain, drone.gusts = self.drain, 0.05 * wind
            drone.failsafe = replace(drone.failsafe, low_charge=drone.failsafe.low_charge + sag)

    def swap_battery(self, name):
        super().swap_battery(name)
        self.drones[name].drain = self.drain

    def tell(self, message):
        if isinstance(message, Cleared):
            plan = self.job.plan
            budget = error_budget(plan, plan.mission.drone(message.drone), RTK, not self.height_drift)
            room = (
                self.safety.clearance - budget.total
            )  # none is left, as after a preflight that only just passes
            message = replace(message, budget=replace(budget, placement=budget.placement + room))
        if not isinstance(message, Status | Exposure):
            return super().tell(message)
        queue = self.late[message.drone]
        queue.extend(self._status(message) if isinstance(message, Status) else self._exposure(message))
        while queue and not (self.now and self.dice.random() < 0.05):
            super().tell(replace(queue.popleft(), time=self.now))
        return None

    def _noisy(self, name, position):
        gauss, each, kept = self.dice.gauss, self.noise / math.sqrt(2), math.exp(-STEP / 3)
        self.lasting[name] = [kept * v + gauss(0, each * math.sqrt(1 - kept**2)) for v in self.lasting[name]]
        return tuple(p + v + gauss(0, each) for p, v in zip(position, self.lasting[name], strict=True))

    def _status(self, status):
        name, drone = status.drone, self.drones[status.drone]
        climb = (drone.position[2] - self.heights.get(name, drone.position[2])) / STEP
        self.heights[name] = drone.position[2]
        load = (1 + 0.1 * climb + self.dice.gauss(0, 0.1)) * drone.flying
        self.loads[name] += (load - self.loads[name]) * 0.3
        battery = max(0.0, round(drone.battery - self.sag * self.loads[name], 2))
        yield replace(status, position=self._noisy(name, status.position), battery=battery)
        if not drone.armed:
            self.armed_at[name] = self.now
        error = self.height_drift * (self.now - self.armed_at[name]) + self.dice.gauss(0, 0.1)
        if name not in self.fix_lost:
            yield Fix(name, self.now, "RTK", RTK, self.dice.random() > 0.01, error)
            return
        since, yaw = self.fix_lost[name]
        seconds = self.now - since
        gone = min(WANDER * seconds, 2.0)
        self.wandered[name] = gone * math.sin(math.radians(yaw)), gone * math.cos(math.radians(yaw)), 0
        metres = min(0.5 + 0.4 * seconds, 3.0)
        yield Fix(name, self.now, "3D", (metres, 1.5 * metres), True, error)

    def _exposure(self, exposure):
        name, drone = exposure.drone, self.drones[exposure.drone]
        waypoint = drone.sortie.waypoints[drone.leg] if drone.sortie else None
        if waypoint is None or waypoint.viewpoint is None or exposure is not drone.last_exposure:
            return  # a repeat
        lean = -0.33 * self.wind**2 * math.cos(math.radians(exposure.yaw - self.wind_from))
        pitch = self.stuck_gimbals.get(name, max(waypoint.pitch, lean - 90))
        yaw = exposure.yaw + self.dice.gauss(0, 1.5)
        yield replace(exposure, position=self._noisy(name, exposure.position), yaw=yaw % 360, pitch=pitch)
        if name in self.card_full:
            drone.photos[-1] = None
            yield Capture(name, self.now, False)

    def _audit(self):
        super()._audit()
        for name, offset in self.wandered.items():
            if self.drones[name].flying:
                truly = [p + o for p, o in zip(self.drones[name].position, offset, strict=True)]
                self.outcome.clearance = min(self.outcome.clearance, self.from_box(truly))

    def _gnss(self, drone):
        self.fix_lost[drone.drone.name] = self.now, drone.yaw

    def _camera(self, drone):
        self.card_full.add(drone.drone.name)


@cache
def windy_job(site, wind):
    mission = revise(SITES[site](), {"planning": {"wind": wind}, "site": {"accuracy": 0.3}})
    if site == "swaps":  # the reserve that Covey advises for such small batteries
        fleet = [drone.model_dump() | {"batteries": 15} for drone in mission.fleet]
        mission = revise(mission, {"planning": {"reserve": 0.35}, "fleet": fleet})
    return plan_job(mission, PlanOptions(budget=Budget(iterations=300)))


def rough_history(seed, fault=None):
    """A wind of up to the planned one, noise of up to 0.7 m, a sag of up to 10 %, and at most this fault."""
    rng = random.Random(seed)
    wind = rng.choice(WINDS)
    job = pickle.loads(pickle.dumps(windy_job(rng.choice(sorted(SITES)), wind)))
    sortie = rng.choice(job.plan.sorties)
    faults = [(sortie.launch + rng.uniform(0.3, 0.6) * sortie.duration, fault, sortie.drone)] if fault else []
    noise, sag = rng.choice((0.1, 0.4, 0.7)), rng.choice((0.05, 0.1))
    world = RoughWorld(job, faults, seed, noise, sag, wind * rng.choice((0.5, 1)), speed_error=0.03)
    world.upload_pace = 0.2
    return world, faults


def lateness(world):
    """The time from the first launch to the last landing, over the planned one."""
    launch = next(entry.time for entry in world.entries if isinstance(entry, Launched))
    landing = max(entry.time for entry in world.entries if isinstance(entry, Status) and entry.armed)
    return (landing - launch) / world.job.plan.duration


def rough_violations(world, faults):
    found = violations(world, [])
    alarms = [entry for entry in world.entries if isinstance(entry, Event) and entry.level == "alarm"]
    if faults:
        ((_, kind, name),) = faults
        words = {"gnss": ("position is in doubt", "is not launched"), "camera": ("failed to store",)}[kind]
        noticed = [alarm for alarm in alarms if alarm.drone == name and any(w in alarm.text for w in words)]
        return found + ["not noticed"] * (not noticed)
    swaps = sum(isinstance(entry, Swapped) for entry in world.entries)
    checks = {
        "false alarm": bool(alarms),
        "extra swap": swaps > sum(sortie.fresh_battery for sortie in world.job.plan.sorties),
        "too long": lateness(world) > LONGEST,
    }
    return found + [name for name, failed in checks.items() if failed]
