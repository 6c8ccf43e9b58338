"""One flight from connecting to the report. The screens and the headless console both drive this."""

import queue
import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gcs.orders import Order
from gcs.output.earlier_flight import set_aside
from gcs.output.folder import write_output, write_report
from gcs.output.mission_copy import save_copy
from gcs.output.remaining import write_remaining
from gcs.record.board import Board
from gcs.record.entries import Cleared, Entry, Opened, Overruled
from gcs.record.journal import JOURNAL, Journal, read_journal
from gcs.report.phrases import photo_evidence
from gcs.restoring import restore_vehicles
from gcs.runtime.control_loop import ControlLoop, Inbox
from gcs.runtime.gc_tuning import tuned_collector
from gcs.runtime.journal_writer import JournalWriter
from gcs.runtime.simulated_crew import SimulatedCrew
from gcs.runtime.simulation import fleet_spec, flies_below_a_pad, ground_under, running
from gcs.runtime.solver_process import SolverProcess
from gcs.supervisor.supervisor import Supervisor
from mavlink_io.errors import LinkError
from mavlink_io.fleet_link import FleetLink
from mavlink_io.preflight.checks import apply_fixes, run_preflight, take_test_photos
from mavlink_io.preflight.result import Check, Preflight
from mavlink_io.preflight.siting import with_control_point, with_pads_from_drones
from mavlink_io.restore_record import RestoreRecord
from planner.contingency.charge import endurance
from planner.domain.mission import Mission
from planner.errors import CoveyError, InputError
from planner.job import Job, plan_job
from planner.types import Progress, Vec3, quiet
from sitl.firmware.fleet import FirmwareFleet
from sitl.fleet import SimulatedFleet
from sitl.spec import CALM, Fault, Radio, Weather

_CONNECT_SECONDS = 30


@dataclass(frozen=True)
class FlightOptions:
    simulated: bool = False
    firmware: bool = False  # simulate with real autopilot binaries
    speedup: float = 1.0
    faults: tuple[Fault, ...] = ()
    resume: bool = False
    radio: Radio | None = None
    weather: Weather = CALM


class Flight:
    """`connect`, `close`, `restore_vehicles` and all that returns a `Preflight` block. Nothing else does."""

    def __init__(self, job: Job, folder: Path, options: FlightOptions) -> None:
        self.folder, self.options = folder, options
        self.mission_copy: Path | None = None  # where the mission was saved, once preflight has changed it
        self._record = None if options.simulated else RestoreRecord(folder)  # simulated vehicles vanish
        self._begin(job)

    def _begin(self, job: Job) -> None:
        self.plan, self.structure, self._job = job.plan, job.structure, job
        self._remaining_mission: Path | None = None
        self.now: Callable[[], float] = lambda: 0.0
        self._entries: list[Entry] = []
        self._taken = 0
        self._inbox: Inbox = queue.SimpleQueue()
        self._stack = ExitStack()
        self._supervisor: Supervisor | None = None
        self._loop: ControlLoop | None = None
        self._crew: SimulatedCrew | None = None
        self._preflight: Preflight | None = None
        self._overruled: dict[str, float] = {}  # the budget that the operator consented to, per drone
        self._test_photos: list[Check] = []
        self._while_solving: Callable[[], AbstractContextManager[None]] = nullcontext

    @property
    def connected(self) -> bool:
        return self._loop is not None

    @property
    def changed_vehicles(self) -> bool:
        """Whether some real vehicle still holds what Covey set."""
        return self._record is not None and bool(self._record.originals)

    @property
    def in_progress(self) -> bool:
        return self._supervisor is not None and self._supervisor.started

    @property
    def finished(self) -> bool:
        failed = self._loop is not None and self._loop.failure is not None
        return failed or (self._supervisor is not None and self._supervisor.finished)

    @property
    def airborne(self) -> list[str]:
        return self._supervisor.airborne if self._supervisor else []

    def connect(self, progress: Progress = quiet) -> None:
        earlier = self._earlier_entries()
        endpoints, clock = self._start_simulation(progress) if self.options.simulated else self._real_links()
        options, mission = self.options, self.plan.mission
        offset = max(0.0, _journal_time(earlier) - clock()) if earlier else 0.0
        self.now = lambda: clock() + offset
        self._stack.enter_context(tuned_collector())
        journal = Journal(self.folder)
        self._stack.callback(journal.close)
        opened = Opened(self.now(), time.time(), options.simulated)
        journal.append([opened])
        self._entries += [*earlier, opened]

        link = FleetLink(
            mission, endpoints, self._inbox.put, self.now, self.folder, options.speedup, self._is_supervising
        )
        self._link = self._stack.enter_context(link)
        vehicles = {drone.name: link.vehicle(drone.name) for drone in mission.fleet}
        solver = SolverProcess(self._job, self._inbox.put, self._while_solving)
        self._stack.callback(solver.close)
        writer = JournalWriter(journal)
        self._stack.callback(writer.close)
        slowness = options.speedup if options.firmware else 1.0  # our own simulator slows down instead
        self._supervisor = Supervisor(self._job, self.now(), earlier, slowness)
        self._loop = ControlLoop(
            solver,
            self._supervisor,
            self._inbox,
            vehicles,
            writer,
            self.now,
            options.speedup,
            self._publish,
        )
        self._stack.callback(self._loop.close)
        if not self.in_progress:
            self._wait_for_heartbeats(progress)
            progress("Starting the solver")
            solver.wait_until_warm(_CONNECT_SECONDS)
        elif options.simulated:
            self.order(Order("resume"))

    def preflight(self) -> Preflight:
        found = run_preflight(self._link, self.plan, self._job.airspace, self._record, self._overruled)
        self._preflight = replace(found, checks=(*found.checks, *self._test_photos))
        return self._preflight

    def apply_fixes(self) -> Preflight:
        """Set the parameters that the last preflight offered, and check again."""
        if self._preflight is not None:
            apply_fixes(self._link, self._preflight, self._record)
        return self.preflight()

    def overrule_budget(self) -> Preflight:
        """Consent to each error budget that failed the last preflight, and check again."""
        if (found := self._preflight) is not None:
            for drone in found.over_budget:
                self._overruled[drone] = found.budgets[drone].total
                self._inbox.put(Overruled(self.now(), drone, found.budgets[drone]))
        return self.preflight()

    def take_test_photos(self) -> Preflight:
        self._test_photos = take_test_photos(self._link, [drone.name for drone in self.plan.mission.fleet])
        return self.preflight()

    def take_pads(self, progress: Progress = quiet) -> Preflight:
        """Plan again with each pad where its drone stands."""
        return self._plan_again(with_pads_from_drones(self._link, self.plan.mission), progress)

    def record_control_point(self, drone: str, model: Vec3, progress: Progress = quiet) -> Preflight:
        """Plan again with this point of the model where the drone stands."""
        return self._plan_again(with_control_point(self._link, self.plan.mission, drone, model), progress)

    def restore_vehicles(self) -> list[str]:
        return restore_vehicles(self._link, self.plan.mission, self._record) if self._record else []

    def _plan_again(self, mission: Mission, progress: Progress) -> Preflight:
        """If that fails, the plan and the links stay as they were."""
        if self.options.resume:
            raise CoveyError("A flight that was picked up keeps its plan. Fly `remaining.yaml` to change it.")
        job, file = plan_job(mission, progress=progress), mission.source.file
        # `--resume` needs a mission file that matches the plan.
        self.mission_copy = save_copy(mission, self.folder, file.stem if file else "mission")
        self._stack.close()
        self._begin(job)
        write_output(self.folder, job)
        self.connect(progress)
        return self.preflight()

    def order(self, order: Order) -> None:
        if order.kind == "launch" and not self.in_progress:
            if self._preflight is None or not self._preflight.passed:
                raise CoveyError("Preflight has not passed, so nothing is launched.")
            for drone, failsafe in self._preflight.failsafes.items():
                self._inbox.put(Cleared(self.now(), drone, failsafe, self._preflight.budgets.get(drone)))
        self._inbox.put(order)

    def take_entries(self) -> list[Entry]:
        """What was journalled since the last call."""
        entries = self._entries[self._taken :]
        self._taken += len(entries)
        return entries

    def quit_consequences(self) -> str:
        airborne = ", ".join(self.airborne)
        if not airborne:
            return "Every drone is on the ground. `covey fly --resume` goes on with the job."
        if self.options.simulated:
            return f"The simulation stops with {airborne} in the air."
        return (
            f"In the air: {airborne}. A drone on a sortie flies it to the end and lands on its pad, with "
            "only the timetable to keep it from the others. A drone that is held hovers until its link-loss "
            "failsafe acts. `covey fly --resume` picks them up again."
        )

    def outcome(self) -> str:
        """After `close`."""
        total = len(self.plan.survey.viewpoints)
        taken = total - len(self._supervisor.remaining) if self._supervisor else 0
        rest = (
            f" The rest is a mission of its own: {self._remaining_mission}" if self._remaining_mission else ""
        )
        confirmed = Board(self.plan, self._entries).confirmed
        evidence = f" {photo_evidence(taken, confirmed)}" if taken else ""
        stopped = f"\n{self.quit_consequences()}" if self.airborne else ""
        return f"{taken:,} of {total:,} photos taken.{evidence}{rest}{stopped}"

    def reminders(self) -> list[str]:
        """For when Covey exits, flown or not."""
        file = self.mission_copy or self.plan.mission.source.file or "MISSION.yaml"
        command = f"covey restore {file} --out {self.folder}"
        restore = f"The vehicles keep Covey's settings. To put theirs back: {command}"
        saved = f"The mission as changed at preflight, which --resume needs: {self.mission_copy}"
        return [saved] * (self.mission_copy is not None) + [restore] * self.changed_vehicles

    def close(self) -> int:
        """Stop, and write the reports. Returns the exit code: 0 if every photo was taken, else 1."""
        self._stack.close()
        if self._supervisor is None or not self._supervisor.started:
            return 1
        remaining = self._supervisor.remaining
        try:
            self._remaining_mission = write_remaining(self.folder, self.plan, remaining)
            write_report(self.folder, self._job, self._entries)
        except OSError as error:
            cure = "Free some space, then run `covey fly --resume` to write it from the journal."
            raise InputError(
                self.folder, "", f"the report cannot be written ({error.strerror})", cure
            ) from error
        return 1 if remaining else 0

    def _is_supervising(self) -> bool:
        return self._loop is None or self._loop.supervising

    def _publish(self, entries: list[Entry]) -> None:
        self._entries += entries
        if self._crew is not None:
            self._crew.attend(self.now(), entries)

    def _earlier_entries(self) -> list[Entry]:
        if not self.options.resume:
            set_aside(self.folder)
            return []
        entries = read_journal(self.folder)
        if any(isinstance(entry, Opened) and entry.simulated != self.options.simulated for entry in entries):
            kind, cure = ("a real", "Leave out") if self.options.simulated else ("a simulated", "Add")
            raise InputError(self.folder / JOURNAL, "", f"this is {kind} flight", f"{cure} --sim.")
        return entries

    def _real_links(self) -> tuple[Mapping[str, str], Callable[[], float]]:
        mission, endpoints = self.plan.mission, {}
        for index, drone in enumerate(mission.fleet):
            if drone.link is None:
                cure = "Add one, such as udpin://127.0.0.1:14540, or fly with --sim."
                raise mission.error(f"fleet.{index}", f"{drone.name} has no `link`", cure)
            endpoints[drone.name] = drone.link
        origin, speedup = time.monotonic(), self.options.speedup
        return endpoints, lambda: speedup * (time.monotonic() - origin)

    def _start_simulation(self, progress: Progress) -> tuple[Mapping[str, str], Callable[[], float]]:
        options, mission = self.options, self.plan.mission
        progress("Starting the simulated fleet")
        endurances = {drone.name: endurance(self.plan, drone) for drone in mission.fleet}
        places = np.vstack([sortie.path for sortie in self.plan.sorties])
        ground = (
            ground_under(mission, self._job.airspace.solids, places) if flies_below_a_pad(mission) else None
        )
        spec = fleet_spec(
            mission,
            endurances,
            self.folder,
            options.speedup,
            options.faults,
            options.radio,
            ground,
            weather=options.weather,
        )
        fleet: FirmwareFleet | SimulatedFleet
        if options.firmware:
            fleet = self._stack.enter_context(running(FirmwareFleet(spec)))
        else:
            left_running = SimulatedFleet.join(self.folder) if options.resume else None
            fleet = self._stack.enter_context(running(left_running or SimulatedFleet(spec)))
            self.options = replace(options, speedup=fleet.spec.speedup)
            self._while_solving = fleet.calmed
        self._crew = SimulatedCrew(fleet, mission.planning.swap_time, self.order)
        return fleet.endpoints, fleet.clock

    def _wait_for_heartbeats(self, progress: Progress) -> None:
        """A drone that stays silent is left for preflight to name."""
        deadline = time.monotonic() + _CONNECT_SECONDS
        for drone in self.plan.mission.fleet:
            while time.monotonic() < deadline:
                progress(f"Waiting for {drone.name}")
                with suppress(LinkError):
                    self._link.vehicle(drone.name).wait_connected(1)
                    break


def _journal_time(earlier: list[Entry]) -> float:
    """The least that the clock may read now. A simulated fleet that flew on has a later one of its own."""
    opened = next(entry for entry in reversed(earlier) if isinstance(entry, Opened))
    return max(earlier[-1].time, 0.0 if opened.simulated else opened.time + time.time() - opened.utc)
