"""Inputs in, commands and journal entries out. No socket, clock, thread or file is touched here."""

import math
from collections.abc import Sequence
from dataclasses import replace

from gcs.orders import Order
from gcs.record.entries import Became, Cleared, Entry, Finished, Overruled
from gcs.report.phrases import count
from gcs.supervisor import deadlines, dispatch, way_home
from gcs.supervisor.fleet import Fleet, Output
from gcs.supervisor.forecast import forecast, phase_of
from gcs.supervisor.messages import Completed, Input, Solved, Tick
from gcs.supervisor.monitors import battery, camera, hover, landing, link, position, route
from gcs.supervisor.orders import obey
from gcs.supervisor.replanning.replanner import Replanner
from gcs.supervisor.restore import restore
from gcs.supervisor.state import Motion
from mavlink_io.reports import Capture, Exposure, Fix, Notice, Status
from planner.job import Job

_STATUS_SECONDS = 0.45  # between the reports of one drone that are journalled
_FIX_SECONDS = 4.0  # likewise
_FORECAST_SECONDS = 2.0


class Supervisor:
    def __init__(
        self, job: Job, now: float, journal: Sequence[Entry] = (), solver_slowness: float = 1.0
    ) -> None:
        """With a `journal`, it picks up the flight that those entries record.

        `solver_slowness` is for a simulated clock that runs so many times as fast as the solver's.
        """
        self._fleet = Fleet(job, now)
        self._replanner = Replanner(self._fleet, solver_slowness)
        self._forecast_at = now
        self._status_at: dict[str, float] = {}  # when each drone's report was last journalled
        self._fix_at: dict[str, float] = {}  # likewise
        self._shown: dict[str, tuple[str, str]] = {}  # each drone's phase and duty, as last journalled
        self.finished = False
        if journal:
            restore(self._fleet, journal)

    @property
    def started(self) -> bool:
        return self._fleet.started

    @property
    def airborne(self) -> list[str]:
        """The drones that are, or may be, in the air."""
        return [drone.name for drone in self._fleet if drone.aloft]

    @property
    def remaining(self) -> list[int]:
        return self._fleet.photos.remaining

    def handle(self, message: Input) -> list[Output]:
        """Journal the entries before a drone is launched or resumed: a restart relies on that order."""
        fleet = self._fleet
        match message:
            case Status():
                self._on_status(message)
            case Tick():
                fleet.now = max(fleet.now, message.time)
                self._on_tick()
            case Exposure():
                self._replanner.on_photos(camera.on_exposure(fleet, fleet.drones[message.drone], message))
            case Capture():
                camera.on_capture(fleet, fleet.drones[message.drone], message)
            case Fix():
                self._on_fix(message)
            case Notice():
                fleet.say("warning", f"{message.drone} says: {message.text}", fleet.drones[message.drone])
            case Cleared() | Overruled():
                self._on_preflight(message)
            case Order():
                obey(fleet, message)
                if message.kind == "recall":  # a kill before the next tick must not undo it
                    self._show_phases()
            case Completed():
                dispatch.on_completed(fleet, message)
            case Solved():
                self._replanner.on_solved(message)
                self._forecast_at = fleet.now
        outputs, fleet.outbox = fleet.outbox, []
        return outputs

    def _on_preflight(self, entry: Cleared | Overruled) -> None:
        fleet, drone = self._fleet, self._fleet.drones[entry.drone]
        fleet.outbox.append(entry)
        if isinstance(entry, Cleared):
            drone.failsafe, drone.accuracy.budget = entry.failsafe, entry.budget
        else:
            sums = f"{entry.budget.total:.1f} m, with a clearance of {fleet.mission.safety.clearance:g} m"
            fleet.say("warning", f"The operator has overruled {drone.name}'s error budget: {sums}.", drone)

    def _on_fix(self, fix: Fix) -> None:
        fleet, drone = self._fleet, self._fleet.drones[fix.drone]
        changed = drone.accuracy.fix is None or drone.accuracy.fix.grade != fix.grade
        if changed or fix.time - self._fix_at.get(fix.drone, -math.inf) >= _FIX_SECONDS:
            self._fix_at[fix.drone] = fix.time
            fleet.outbox.append(fix)
        position.on_fix(fleet, drone, fix)

    def _on_status(self, reported: Status) -> None:
        fleet = self._fleet
        drone = fleet.drones[reported.drone]
        status, scatter = reported, drone.reports.scatter
        if not reported.armed:
            scatter.stand(reported.position, reported.speed)
        if scatter.metres:
            status = replace(
                reported, position=scatter.steadied(reported.time, reported.position, reported.speed)
            )
        previous, drone.reports.status, drone.reports.heard_at = drone.reports.status, status, status.time
        fleet.now = max(fleet.now, status.time)
        changed = previous is None or previous.mode != status.mode or previous.armed != status.armed
        if changed or status.time - self._status_at.get(status.drone, -math.inf) >= _STATUS_SECONDS:
            self._status_at[status.drone] = status.time
            fleet.outbox.append(reported)
        drone.gauge.read(status.time, status.battery, status.armed)
        if fleet.started:
            landing.on_status(fleet, drone, status)
            route.on_status(fleet, drone, reported)
            camera.on_status(fleet, drone, status)
            link.on_status(fleet, drone, status, previous)
            hover.on_status(fleet, drone, status)
            position.on_status(fleet, drone, status, previous)
            battery.on_status(fleet, drone)

    def _on_tick(self) -> None:
        fleet = self._fleet
        if self.finished:
            return
        if fleet.started:
            for drone in fleet:
                deadlines.enforce(fleet, drone)
                battery.on_tick(fleet, drone)
                way_home.on_tick(fleet, drone)
            self._replanner.on_tick()
            for drone in fleet:
                dispatch.on_tick(fleet, drone)
        self._show_phases()
        if fleet.started and fleet.now >= self._forecast_at:
            self._forecast_at = fleet.now + _FORECAST_SECONDS
            fleet.outbox.append(forecast(fleet))
        if fleet.started and self._replanner.idle and not self._has_more_to_do():
            self._finish()

    def _show_phases(self) -> None:
        fleet = self._fleet
        for drone in fleet:
            phase, duty = phase_of(fleet, drone), drone.state.duty.value
            if (phase, duty) != self._shown.get(drone.name):
                self._shown[drone.name] = phase, duty
                fleet.outbox.append(Became(fleet.now, drone.name, phase, duty))
                if phase == "ready":
                    fleet.say(
                        "warning", f"{drone.name} can take off again. Confirm when its pad is clear.", drone
                    )

    def _has_more_to_do(self) -> bool:
        fleet = self._fleet
        if any(drone.aloft or drone.route.queue for drone in fleet):
            return True
        armed = [d.entered[Motion] for d in fleet if d.state.motion is Motion.STILL_ARMED and d.working]
        return bool(armed and fleet.photos.todo) and fleet.now < max(armed) + deadlines.OPERATOR

    def _finish(self) -> None:
        fleet, self.finished = self._fleet, True
        total = count(len(fleet.plan.survey.viewpoints), "photo")
        for drone in fleet:
            if drone.state.motion is Motion.STILL_ARMED:
                fleet.say("alarm", f"{drone.name} is still armed. Keep away until it is disarmed.", drone)
        if remaining := self.remaining:
            fleet.say("warning", f"The job is incomplete: {len(remaining):,} of {total} were not taken.")
        else:
            fleet.say("info", f"The job is done: all {total} were taken.")
        fleet.outbox.append(Finished(fleet.now, tuple(remaining)))
