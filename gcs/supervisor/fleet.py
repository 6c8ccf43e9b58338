"""The state that the supervisor's parts share, and the outbox that they write to."""

import math
from collections.abc import Iterator
from dataclasses import astuple, replace
from itertools import pairwise

from gcs.record.entries import Entry, Event, Level, Routed
from gcs.supervisor.downward import turned_into_the_wind
from gcs.supervisor.drone import Hover, Pad, Reports, Stay, SupervisedDrone
from gcs.supervisor.gauge import Gauge
from gcs.supervisor.messages import (
    Cancel,
    Command,
    GoTo,
    Hold,
    Instruction,
    Launch,
    Load,
    Resume,
    SetHeartbeats,
)
from gcs.supervisor.photo_ledger import PhotoLedger
from gcs.supervisor.state import Authority, Cause, Link
from mavlink_io.failsafe import EARLIEST_SHARE
from planner.contingency.charge import endurance
from planner.domain.mission import Drone
from planner.domain.sortie import Sortie
from planner.job import Job
from planner.traffic.interlock import Interlock
from planner.types import Segment
from planner.viewpoints.framing import Framing
from planner.wind import battery_drain, slowing

Output = Command | Entry

_MISHAPS_TO_RETIRE = 2
_SENDING = {
    Launch: Cause.LAUNCH_SENT,
    Hold: Cause.HOLD_SENT,
    GoTo: Cause.MOVE_SENT,
    Resume: Cause.RESUME_SENT,
}


class Fleet:
    def __init__(self, job: Job, now: float) -> None:
        self.job, self.plan, self.mission = job, job.plan, job.plan.mission
        self.airspace, self.now = job.airspace, now
        self.drones = {spec.name: self._supervise(spec) for spec in self.mission.fleet}
        shows = Framing(job.structure, job.airspace).shows
        self.photos = PhotoLedger(self.plan.survey.viewpoints, self.mission.fleet, shows)
        self.interlock = Interlock(self.mission.safety)
        self.started = False
        self.held_since: float | None = None  # by the operator
        self.slip = 0.0  # seconds by which launches run behind the timetable
        self.replan_wanted = False
        self.halting = False  # the re-plan needs everyone to hover
        self.changes = 0  # counts the reasons to re-plan, so that an outdated answer is known
        self.review_at: float | None = None  # when to look for photos that nobody is going to take
        self.stranded: dict[str, float] = {}  # who has no clear way home, and when one was last sought
        self.outbox: list[Output] = []

    def _supervise(self, spec: Drone) -> SupervisedDrone:
        wind = self.mission.planning.wind
        return SupervisedDrone(
            spec,
            Gauge(endurance(self.plan, spec), self.mission.battery(spec), battery_drain(wind)),
            Reports(self.now, Stay(spec.pad, self.now)),
            Hover(Stay(spec.pad, self.now)),
            Pad(spec.batteries - 1),
            lowest_ground=min(float(self.airspace.bounds[0, 2]), self.mission.safety.min_altitude),
            slowed_by=slowing(wind),
        )

    def __iter__(self) -> Iterator[SupervisedDrone]:
        return iter(self.drones.values())

    @property
    def keep_out(self) -> tuple[Segment, ...]:
        return tuple(segment for drone in self if drone.keep_out for segment in drone.keep_out.segments)

    @property
    def assigned(self) -> set[int]:
        """The viewpoints in any drone's queue."""
        return {index for drone in self for sortie in drone.route.queue for index in sortie.viewpoints}

    def change(self, drone: SupervisedDrone, cause: Cause) -> None:
        """The one place where a drone's state changes. Heartbeats follow from the state."""
        before, beating = drone.state, _gets_heartbeats(drone)
        drone.state = after = before.after(cause)
        if after == before:
            return
        for was, part in zip(astuple(before), astuple(after), strict=True):
            if part is not was:
                drone.entered[type(part)] = self.now
        if _gets_heartbeats(drone) != beating:
            self.outbox.append(SetHeartbeats(drone.name, on=not beating))

    def is_on_pad(self, drone: SupervisedDrone) -> bool:
        return math.dist(drone.position[:2], drone.spec.pad[:2]) <= self.mission.safety.pad_radius

    def is_held(self, drone: SupervisedDrone) -> bool:
        """By the operator."""
        return self.held_since is not None and not drone.sent_home

    def say(self, level: Level, text: str, drone: SupervisedDrone | None = None) -> None:
        self.outbox.append(Event(self.now, level, text, drone.name if drone else None))

    def want_replan(self, halt: bool) -> None:
        """Without `halt`, drones in the air keep their sorties and only later work is shared anew."""
        self.replan_wanted = True
        self.halting |= halt
        self.changes += 1

    def bring_home(self, drone: SupervisedDrone, cause: Cause) -> None:
        """Take its work away. Once it hovers it gets a way home, without the solver: see `way_home.py`."""
        self.change(drone, cause)
        route = drone.route
        if drone.flown_by_us and route.has_photos_ahead and not route.landing:
            self.assign(drone, [])
        self.want_replan(halt=False)

    def note_mishap(self, drone: SupervisedDrone) -> None:
        drone.mishaps += 1
        if drone.mishaps == _MISHAPS_TO_RETIRE:
            self.say("warning", f"{drone.name} has had trouble twice and gets no more work.", drone)
            self.bring_home(drone, Cause.RETIRED)

    def drop_route(self, drone: SupervisedDrone) -> None:
        """It has stalled on its route or left it, so the fleet stops while it gets a new one."""
        self.assign(drone, [])
        self.note_mishap(drone)
        self.want_replan(halt=True)

    def assign(self, drone: SupervisedDrone, sorties: list[Sortie], kept: Sortie | None = None) -> None:
        """Give the drone these sorties, timed from now, after the one that it keeps."""
        route, pending = drone.route, drone.commands.pending
        first = kept.number + 1 if kept else route.sorties_begun + 1
        queue = [kept] if kept else []
        sorties = [turned_into_the_wind(sortie, self.photos.downwind, self.mission) for sortie in sorties]
        queue += [replace(sortie.delayed(self.now), number=n) for n, sortie in enumerate(sorties, first)]
        if queue or route.queue:
            self.outbox.append(Routed(self.now, drone.name, tuple(queue)))
        route.queue = queue
        if queue and queue[0].airborne and not kept:
            drone.hover.station, drone.hover.corrections = queue[0].path[0], 0
            self.stranded.pop(drone.name, None)
            self.interlock.enter(queue[0])
        if isinstance(pending, Load) and pending.sortie is not route.in_hand:
            self.cancel(drone)

    def instruct(self, drone: SupervisedDrone, instruction: Instruction) -> None:
        commands = drone.commands
        commands.pending, commands.sent_at = instruction, self.now
        if isinstance(instruction, Load):
            drone.route.loaded = None
        elif type(instruction) in _SENDING:
            self.change(drone, _SENDING[type(instruction)])
        if isinstance(instruction, GoTo):
            drone.hover.station = instruction.position
        if isinstance(instruction, Hold | GoTo):
            drone.route.leg_timed = False
        if isinstance(instruction, Hold | GoTo | Resume) and commands.unanswered_since is None:
            commands.unanswered_since = self.now
        self.outbox.append(instruction)

    def cancel(self, drone: SupervisedDrone) -> None:
        if drone.commands.pending is not None:
            drone.commands.pending = None
            self.outbox.append(Cancel(drone.name))

    def cost_left(self, sortie: Sortie, leg: int) -> float:
        """Charge for the sortie from the start of this leg. Waits are left out: they may not come."""
        rest = sortie.waypoints[max(leg - 1, 0) :]
        if self.mission.planning.cost == "time":
            return rest[-1].depart - rest[0].depart - sum(waypoint.wait for waypoint in rest[1:])
        return sum(math.dist(a.position, b.position) for a, b in pairwise(rest))

    def battery_needed(self, drone: SupervisedDrone) -> float:
        sortie = drone.route.in_hand
        return drone.gauge.share_for(self.cost_left(sortie, drone.route.leg_in_hand)) if sortie else 0.0

    def least_on_landing(self, drone: SupervisedDrone) -> float:
        """Plans keep the whole reserve. Covey acts part of the way down, before the vehicle's failsafe."""
        reserve = self.mission.planning.reserve
        acts_at = drone.failsafe.low_charge + drone.gauge.sag  # it goes by the sagging reading
        ahead_of_failsafe = min(acts_at, EARLIEST_SHARE * reserve) + 0.1 * reserve
        return max(0.65 * reserve, ahead_of_failsafe)

    def is_short_of_charge(self, drone: SupervisedDrone) -> bool:
        return drone.gauge.level - self.battery_needed(drone) < self.least_on_landing(drone)


def _gets_heartbeats(drone: SupervisedDrone) -> bool:
    """Without them, a drone that may still hear Covey runs its link-loss failsafe at a known time."""
    return not drone.aloft or not (
        drone.state.link is Link.LOST or drone.state.authority is Authority.ABANDONED
    )


def seconds_left(sortie: Sortie, leg: int) -> float:
    return sortie.waypoints[-1].depart - sortie.waypoints[max(leg - 1, 0)].depart
