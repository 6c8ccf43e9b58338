"""Flies a supervisor against toy drones, with faults, and audits what really happened."""

import math
import random
from dataclasses import dataclass, field, replace
from itertools import combinations

from gcs.orders import Order
from gcs.record.entries import Cleared, Entry, Event
from gcs.runtime.simulated_crew import SimulatedCrew
from gcs.supervisor.messages import (
    AskLastExposure,
    Cancel,
    Completed,
    KillSolver,
    Load,
    SetHeartbeats,
    Solve,
    Solved,
    Tick,
)
from gcs.supervisor.supervisor import Supervisor
from mavlink_io.autopilots.setup import LINK_DELAY
from mavlink_io.failsafe import Failsafe
from mavlink_io.preflight.parameters import demands_on
from mavlink_io.preflight.ways_home import WaysHome
from planner.errors import CoveyError
from planner.routing.problem import Budget
from tests.support.toy_drone import ToyDrone, along

STEP = 0.5
PILOT_SPEED = 1.0  # m/s
DEADLOCK = 20_000  # seconds
OUTAGES = {  # seconds of silence: up to the drone, down from it
    "link": (math.inf, math.inf),
    "blip": (4, 4),
    "dropout": (90, 90),
    "uplink": (math.inf, 0),
    "downlink": (0, math.inf),
    "crash": (math.inf, math.inf),
}


@dataclass
class Outcome:
    clearance: float = math.inf
    separation: float = math.inf
    battery: float = 1.0
    missing: set = field(default_factory=set)  # viewpoints that no camera really photographed
    unreported: list = field(default_factory=list)  # by the supervisor's own account
    finished: bool = False
    seconds: float = 0.0
    solves: int = 0
    hover: float = 0.0  # the longest of an obedient drone that had no excuse, in seconds
    landings: dict = field(default_factory=dict)  # the least battery that each drone came down with


def offered_failsafe(drone, plan, ways):
    demands = demands_on(drone, plan, ways)
    altitude = drone.pad[2] + demands.return_height
    return Failsafe("none", "return", LINK_DELAY, "return", altitude, demands.low_charge[0])


class World:
    """The mission's structure must be a box. `faults` holds (seconds, kind, drone)."""

    def __init__(self, job, faults=(), seed=0, speed_error=0.0, loss=0.0, lookout=True, journal=()):
        self.lookout = lookout  # someone confirms that a lost drone is down
        self.job, self.rng, self.loss = job, random.Random(seed), loss
        mission = job.plan.mission
        self.box, self.safety = mission.structure.box, mission.safety
        ways = WaysHome(job.plan, job.airspace)
        self.drones = {
            drone.name: ToyDrone(
                drone, 1 + self.rng.uniform(-1, 1) * speed_error, offered_failsafe(drone, job.plan, ways)
            )
            for drone in mission.fleet
        }
        self.now, self.entries, self.instructions = journal[-1].time if journal else 0.0, list(journal), []
        self.agenda = [
            (at, lambda kind=kind, name=name: self.inflict(kind, name)) for at, kind, name in faults
        ]
        self.deaf_until = dict.fromkeys(self.drones, 0.0)
        self.mute_until = dict.fromkeys(self.drones, 0.0)
        self.refuse_uploads = dict.fromkeys(self.drones, 0)
        self.upload_pace = 0.8  # seconds per waypoint
        self.solver_seconds = lambda: 1.0
        self.solver_hangs = 0  # for so many requests
        self.held = False
        self.pilots = {}  # where each is flying its drone to
        self._hovers = {}  # per drone in the air: place, since when, and photos taken by then
        self._stranded_at = {}  # when the operator was last told that a drone's way home is closed
        self.outcome = Outcome()
        self._start_station(self.entries)
        for drone in self.drones.values():
            self.tell(drone.status(self.now))
            self.tell(Cleared(self.now, drone.drone.name, drone.failsafe))
        self.tell(Order("launch"))

    def _start_station(self, journal):
        self.supervisor = Supervisor(self.job, self.now, journal)
        self.crew = SimulatedCrew(self, self.job.plan.mission.planning.swap_time, self.tell)
        self.current, self.heartbeats = {}, dict.fromkeys(self.drones, True)
        if journal:
            self.tell(Order("resume" if self.supervisor.started else "launch"))

    def is_down(self, name):
        return self.lookout and not self.drones[name].flying

    def swap_battery(self, name):
        drone = self.drones[name]
        assert not drone.armed
        drone.battery = drone.drain = 1.0

    @property
    def events(self):
        return [entry.text for entry in self.entries if isinstance(entry, Event)]

    def later(self, seconds, action):
        self.agenda.append((self.now + seconds, action))

    def run(self, until=DEADLOCK):
        while self.now < until and not (self.supervisor and self.supervisor.finished):
            self._step()
        outcome, count = self.outcome, len(self.job.plan.survey.viewpoints)
        outcome.missing = set(range(count)).difference(*(drone.photos for drone in self.drones.values()))
        if self.supervisor:
            outcome.finished, outcome.unreported = self.supervisor.finished, self.supervisor.remaining
        outcome.seconds = self.now
        return outcome

    def _step(self):
        self.now += STEP
        due = [action for at, action in self.agenda if at <= self.now]
        self.agenda = [(at, action) for at, action in self.agenda if at > self.now]
        for action in due:
            action()
        for name in list(self.pilots):
            self._steer(self.drones[name])
        for name, drone in self.drones.items():
            if self._hears(name):
                drone.last_heard_station = self.now
            for report in (drone.step(self.now, STEP), drone.status(self.now)):
                if report and self._is_heard(name) and self.rng.random() >= self.loss:
                    self.tell(report)
        self.tell(Tick(self.now))
        self._audit()

    def _hears(self, name):
        return self.supervisor and self.heartbeats[name] and self.now >= self.deaf_until[name]

    def _is_heard(self, name):
        return self.now >= self.mute_until[name]

    def _audit(self):
        outcome, present = self.outcome, [drone for drone in self.drones.values() if not drone.crashed]
        for a, b in combinations(present, 2):
            outcome.separation = min(outcome.separation, math.dist(a.position, b.position))
        for drone in present:
            name = drone.drone.name
            if drone.flying:
                outcome.clearance = min(outcome.clearance, self.from_box(drone.position))
                outcome.battery = min(outcome.battery, drone.battery)
                outcome.landings[name] = min(outcome.landings.get(name, 1), drone.battery)
            self._audit_hover(name, drone)

    def from_box(self, position):
        x, y, z = position
        return math.hypot(
            max(0, abs(x) - self.box[0] / 2), max(0, abs(y) - self.box[1] / 2), max(0, z - self.box[2])
        )

    def _audit_hover(self, name, drone):
        """Moving aside and drifting are still hovering. Only a photo, or 2 m of a mission, is getting on."""
        obedient = self.now >= max(self.deaf_until[name], self.mute_until[name]) and not drone.refuses
        place, since, photos = self._hovers.get(name, (drone.position, self.now, 0))
        moved = drone.mode != "hold" and math.dist(place, drone.position) > 2
        if (
            not (drone.flying and obedient)
            or drone.mode == "manual"
            or self.held
            or moved
            or photos != len(drone.photos)
        ):
            self._hovers[name] = drone.position, self.now, len(drone.photos)
        elif drone.mode == "hold":
            self._hovers[name] = drone.position, since, photos
        if not (drone.flying and self._stranded_at.get(name, -1) >= since):
            self.outcome.hover = max(self.outcome.hover, self.now - self._hovers.get(name, (0, self.now))[1])

    def tell(self, message):
        if self.supervisor is None:
            return
        if isinstance(message, Order) and message.kind in ("hold", "resume"):
            self.held = message.kind == "hold"
        outputs = self.supervisor.handle(message)
        if not outputs and not isinstance(message, Tick):
            return
        entries = [output for output in outputs if isinstance(output, Entry)]
        self.entries += entries
        for entry in entries:
            if isinstance(entry, Event) and entry.level == "alarm" and "no clear way home" in entry.text:
                self._stranded_at[entry.drone] = self.now
        for output in outputs:
            if not isinstance(output, Entry):
                self._carry_out(output)
        if entries or isinstance(message, Tick):
            self.crew.attend(self.now, entries)

    def _carry_out(self, command):
        match command:
            case Solve() if self.solver_hangs:
                self.solver_hangs -= 1
            case KillSolver():
                pass  # so its answer still comes, late
            case Solve():
                self.outcome.solves += 1
                try:
                    answer = self.job.replan(command.situation, Budget(iterations=60))
                except CoveyError as error:
                    answer = str(error)
                station = self.supervisor
                self.later(
                    self.solver_seconds(),
                    lambda: station is self.supervisor and self.tell(Solved(command, answer)),
                )
            case Cancel():
                self.current.pop(command.drone, None)
            case SetHeartbeats():
                self.heartbeats[command.drone] = command.on
            case AskLastExposure():
                self.later(STEP, lambda: self._repeat_exposure(self.drones[command.drone]))
            case _:
                self.instructions.append((self.now, command))
                self.current[command.drone] = command
                seconds = self.rng.uniform(0.1, 1.0)
                if isinstance(command, Load):  # the old mission is gone from the first item on
                    seconds += self.upload_pace * len(command.sortie.waypoints)
                    self.later(0, lambda: self._spoil_mission(command))
                self.later(seconds, lambda: self._deliver(command))

    def _repeat_exposure(self, drone):
        name = drone.drone.name
        if drone.drone.autopilot == "ardupilot" and drone.last_exposure and self._hears(name):
            self.tell(replace(drone.last_exposure, time=self.now)) if self._is_heard(name) else None

    def _spoil_mission(self, load):
        drone = self.drones[load.drone]
        if self._hears(load.drone):
            assert drone.mode != "mission" or not drone.armed, "an upload began while a mission was flown"
            drone.sortie = None

    def _deliver(self, instruction):
        name = instruction.drone
        if self.current.get(name) is not instruction:
            return
        two_way = self._hears(name) and self._is_heard(name)
        if isinstance(instruction, Load) and (not two_way or self.refuse_uploads[name]):
            self.refuse_uploads[name] = max(0, self.refuse_uploads[name] - 1)
            error = "refused midway"
        else:
            error = self.drones[name].obey(instruction) if self._hears(name) else None
        if two_way:
            self.tell(Completed(instruction, error))
        else:
            self.later(2.5, lambda: self.tell(Completed(instruction, "no answer")))

    def inflict(self, kind, name):
        drone = self.drones.get(name)
        if kind in OUTAGES:
            up, down = OUTAGES[kind]
            self.deaf_until[name] = max(self.deaf_until[name], self.now + up)
            self.mute_until[name] = max(self.mute_until[name], self.now + down)
            drone.crashed |= kind == "crash"
        else:
            getattr(self, f"_{kind.replace('-', '_')}")(drone)

    def _battery(self, drone):
        drone.battery -= min(0.15, max(0, drone.battery - 0.35))
        drone.drain = 1.5

    def _photo(self, drone):
        drone.skip_photo = True

    def _upload(self, drone):
        self.refuse_uploads[drone.drone.name] += 1

    def _stall(self, drone):
        if drone.armed and drone.mode == "mission" and 1 < drone.leg < len(drone.sortie.waypoints) - 1:
            drone.stop("mission")
            drone.stalled = True

    def _takeoff_stall(self, drone):
        drone.stalls_climbing = True

    def _no_disarm(self, drone):
        drone.stays_armed = True

    def _drift(self, drone):
        drone.drifts = True

    def _refusal(self, drone):
        drone.refuses = True

    def _solver_hang(self, _):
        self.solver_hangs += self.rng.choice((1, 2, math.inf))

    def _pilot(self, drone, wander=8):
        """Flies it up to so many metres each way, and after 40 s hands it back or lets go."""
        if drone.flying and drone.mode == "mission" and drone.position[2] > 2:
            drone.stop("manual")
            x, y, z = (each + self.rng.uniform(-wander, wander) for each in drone.position)
            self.pilots[drone.drone.name] = x, y, max(z, 3)
            self.later(40, lambda: self._let_go(drone))

    def _let_go(self, drone):
        del self.pilots[drone.drone.name]
        if drone.mode == "manual":
            drone.mode = self.rng.choice(("mission", "hold")) if drone.sortie else "hold"

    def _steer(self, drone):
        """A pilot sees the structure and the other drones, and stops short of them."""
        target = self.pilots[drone.drone.name]
        if drone.mode == "manual" and not drone.move and (left := math.dist(drone.position, target)):
            ahead = along(drone.position, target, min(1, PILOT_SPEED * STEP / left))
            gap = min(
                math.dist(ahead, other.position) for other in self.drones.values() if other is not drone
            )
            if self.from_box(ahead) >= self.safety.clearance and gap >= self.safety.separation + 1:
                drone.move = [drone.position, ahead, STEP, 0.0]

    def _hold(self, _, seconds=20):
        self.tell(Order("hold"))
        self.later(seconds, lambda: self.tell(Order("resume")))

    def _long_hold(self, _):
        self._hold(None, 150)

    def _recall(self, drone):
        self.tell(Order("recall", drone and drone.drone.name))

    def _kill(self, _):
        if self.supervisor:
            self.supervisor, self.current = None, {}
            self.later(10, lambda: self._start_station(self.entries))
