"""Inputs in, commands and journal entries out. No socket, clock, thread or file is touched here."""

from collections.abc import Sequence

from gcs.orders import Order
from gcs.record.entries import Became, Cleared, Entry, Finished
from gcs.report.phrases import count
from gcs.supervisor import custody, dispatch, progress
from gcs.supervisor.fleet import Fleet, Output
from gcs.supervisor.messages import Completed, Input, Solved, Tick
from gcs.supervisor.obedience import obey
from gcs.supervisor.outlook import forecast, phase_of
from gcs.supervisor.replanner import Replanner
from gcs.supervisor.restore import restore
from mavlink_io.reports import Exposure, Notice, Status
from planner.airspace.airspace import Airspace
from planner.domain.plan import Plan

_STATUS_SECONDS = 0.45  # between the reports of one drone that are journalled
_FORECAST_SECONDS = 2.0


class Supervisor:
    def __init__(self, plan: Plan, airspace: Airspace, now: float, journal: Sequence[Entry] = ()) -> None:
        """With a `journal`, it picks up the flight that those entries record."""
        self._fleet = Fleet(plan, airspace, now)
        self._replanner = Replanner(self._fleet)
        self._forecast_at = now
        self.finished = False
        if journal:
            restore(self._fleet, journal)

    @property
    def started(self) -> bool:
        return self._fleet.started

    @property
    def airborne(self) -> list[str]:
        """The drones that are, or may be, in the air."""
        return [craft.name for craft in self._fleet if craft.aloft]

    @property
    def remaining(self) -> list[int]:
        return self._fleet.photos.remaining

    def handle(self, message: Input) -> list[Output]:
        """Journal the entries before carrying out the commands: a restart relies on that order."""
        fleet = self._fleet
        match message:
            case Status():
                self._on_status(message)
            case Tick():
                fleet.now = max(fleet.now, message.time)
                self._on_tick()
            case Exposure():
                photos = fleet.photos.record(message)
                fleet.outbox += photos
                self._replanner.on_photos({photo.viewpoint for photo in photos})
            case Notice():
                fleet.say("warning", f"{message.drone} says: {message.text}", fleet.aircraft[message.drone])
            case Cleared():
                fleet.aircraft[message.drone].failsafe = message.failsafe
                fleet.outbox.append(message)
            case Order():
                obey(fleet, message)
            case Completed():
                dispatch.on_completed(fleet, message)
            case Solved():
                self._replanner.on_solved(message)
                self._forecast_at = fleet.now
        outputs, fleet.outbox = fleet.outbox, []
        return outputs

    def _on_status(self, status: Status) -> None:
        fleet = self._fleet
        craft = fleet.aircraft[status.drone]
        previous, craft.status, craft.heard_at = craft.status, status, status.time
        fleet.now = max(fleet.now, status.time)
        changed = previous is None or (previous.mode, previous.armed) != (status.mode, status.armed)
        if changed or status.time - craft.journalled_at >= _STATUS_SECONDS:
            craft.journalled_at = status.time
            fleet.outbox.append(status)
        craft.gauge.read(status.time, status.battery, status.armed)
        if fleet.started:
            progress.on_status(fleet, craft, status)
            custody.on_status(fleet, craft, status, previous)

    def _on_tick(self) -> None:
        fleet = self._fleet
        if self.finished:
            return
        if fleet.started:
            for craft in fleet:
                custody.on_tick(fleet, craft)
                progress.on_tick(fleet, craft)
            self._replanner.on_tick()
            for craft in fleet:
                dispatch.on_tick(fleet, craft)
        for craft in fleet:
            if (phase := phase_of(fleet, craft)) != craft.phase:
                craft.phase = phase
                fleet.outbox.append(Became(fleet.now, craft.name, phase))
                if phase == "ready":
                    fleet.say(
                        "warning", f"{craft.name} can take off again. Confirm when its pad is clear.", craft
                    )
        if fleet.started and fleet.now >= self._forecast_at:
            self._forecast_at = fleet.now + _FORECAST_SECONDS
            fleet.outbox.append(forecast(fleet))
        if fleet.started and self._replanner.idle and not any(craft.aloft or craft.queue for craft in fleet):
            self._finish()

    def _finish(self) -> None:
        fleet, self.finished = self._fleet, True
        total = count(len(fleet.plan.survey.viewpoints), "photo")
        if remaining := self.remaining:
            fleet.say("warning", f"The job is incomplete: {len(remaining):,} of {total} were not taken.")
        else:
            fleet.say("info", f"The job is done: all {total} were taken.")
        fleet.outbox.append(Finished(fleet.now, tuple(remaining)))
