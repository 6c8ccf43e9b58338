"""The state that the supervisor's parts share, and the outbox that they write to."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from gcs.record.entries import Entry, Event, Level, Routed
from gcs.supervisor.aircraft import Aircraft
from gcs.supervisor.gauge import Gauge
from gcs.supervisor.messages import Cancel, Command, GoTo, Hold, Instruction, Launch, Load, Resume
from gcs.supervisor.photos import PhotoLedger
from mavlink_io.failsafe import EARLIEST_SHARE
from planner.airspace.airspace import Airspace
from planner.contingency.charge import endurance
from planner.domain.plan import Plan
from planner.domain.sortie import Sortie
from planner.traffic.interlock import Interlock
from planner.types import Segment

Output = Command | Entry

_MISHAPS_TO_RETIRE = 2


class Fleet:
    def __init__(self, plan: Plan, airspace: Airspace, now: float) -> None:
        self.plan, self.mission, self.airspace, self.now = plan, plan.mission, airspace, now
        self.aircraft = {
            drone.name: Aircraft(
                drone,
                Gauge(endurance(plan, drone), drone.battery(self.mission.planning.cost)),
                spare_batteries=drone.batteries - 1,
                lowest_ground=min(float(airspace.bounds[0, 2]), self.mission.safety.min_altitude),
                heard_at=now,
            )
            for drone in self.mission.fleet
        }
        self.photos = PhotoLedger(plan.survey.viewpoints, self.mission.fleet)
        self.interlock = Interlock(self.mission.safety)
        self.started = False
        self.held = False  # by the operator
        self.slip = 0.0  # seconds by which launches run behind the timetable
        self.replan_wanted = False
        self.halting = False  # the re-plan needs everyone to hover
        self.changes = 0  # counts the reasons to re-plan, so that an outdated answer is known
        self.review_at: float | None = None  # when to look for photos that nobody is going to take
        self.outbox: list[Output] = []

    def __iter__(self) -> Iterator[Aircraft]:
        return iter(self.aircraft.values())

    @property
    def keep_out(self) -> tuple[Segment, ...]:
        return tuple(segment for craft in self if craft.keep_out for segment in craft.keep_out.segments)

    @property
    def assigned(self) -> set[int]:
        """The viewpoints in any drone's queue."""
        return {index for craft in self for sortie in craft.queue for index in sortie.viewpoints}

    def say(self, level: Level, text: str, craft: Aircraft | None = None) -> None:
        self.outbox.append(Event(self.now, level, text, craft.name if craft else None))

    def want_replan(self, halt: bool) -> None:
        """Without `halt`, drones in the air keep their sorties and only later work is shared anew."""
        self.replan_wanted = True
        self.halting |= halt
        self.changes += 1

    def note_mishap(self, craft: Aircraft) -> None:
        craft.mishaps += 1
        if craft.mishaps >= _MISHAPS_TO_RETIRE and not craft.retired:
            craft.retired = True
            self.say("warning", f"{craft.name} has had trouble twice and gets no more work.", craft)

    def assign(self, craft: Aircraft, sorties: list[Sortie], kept: Sortie | None = None) -> None:
        """Give the drone these sorties, timed from now, after the one that it keeps."""
        first = kept.number + 1 if kept else craft.sorties_begun + 1
        queue = [kept] if kept else []
        queue += [replace(sortie.delayed(self.now), number=n) for n, sortie in enumerate(sorties, first)]
        if queue or craft.queue:
            self.outbox.append(Routed(self.now, craft.name, tuple(queue)))
        craft.queue = queue
        if isinstance(craft.instruction, Load) and craft.instruction.sortie is not craft.in_hand:
            self.cancel(craft)

    def instruct(self, craft: Aircraft, instruction: Instruction) -> None:
        craft.instruction, craft.instructed_at = instruction, self.now
        if isinstance(instruction, Load):
            craft.loaded = None
        if isinstance(instruction, Launch | Resume):
            craft.may_fly = True
        if isinstance(instruction, Hold | GoTo):
            craft.may_hover, craft.leg_timed = True, False
        if isinstance(instruction, Hold | GoTo | Resume) and craft.unanswered_since is None:
            craft.unanswered_since = self.now
        self.outbox.append(instruction)

    def cancel(self, craft: Aircraft) -> None:
        if craft.instruction is not None:
            craft.instruction = None
            self.outbox.append(Cancel(craft.name))

    def cost_left(self, sortie: Sortie, leg: int) -> float:
        """Charge for the sortie from the start of this leg. Waits are left out: they may not come."""
        rest = sortie.waypoints[max(leg - 1, 0) :]
        if self.mission.planning.cost == "time":
            return rest[-1].depart - rest[0].depart - sum(waypoint.wait for waypoint in rest[1:])
        return sum(math.dist(a.position, b.position) for a, b in pairwise(rest))

    def battery_needed(self, craft: Aircraft) -> float:
        sortie = craft.in_hand
        return craft.gauge.share_for(self.cost_left(sortie, craft.leg_in_hand)) if sortie else 0.0

    def is_short_of_charge(self, craft: Aircraft) -> bool:
        """Plans keep the whole reserve. Covey acts part of the way down, before the vehicle's failsafe."""
        reserve = self.mission.planning.reserve
        ahead_of_failsafe = min(craft.failsafe.low_charge, EARLIEST_SHARE * reserve) + 0.1 * reserve
        return craft.gauge.level - self.battery_needed(craft) < max(0.65 * reserve, ahead_of_failsafe)


def seconds_left(sortie: Sortie, leg: int) -> float:
    return sortie.waypoints[-1].depart - sortie.waypoints[max(leg - 1, 0)].depart
