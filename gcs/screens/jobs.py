"""The slow, blocking work behind the screens. Its imports wait until it runs, so the picker opens at once."""

import threading
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from gcs.output.earlier_flight import refuse_if_unfinished
from gcs.record.entries import Entry
from gcs.record.journal import read_journal
from planner.domain.mission import Mission
from planner.domain.plan import Plan
from planner.domain.structure import Structure
from planner.errors import CoveyError
from planner.final_check.fault import UnsafeRouteError
from planner.types import Progress
from sitl.spec import Fault

if TYPE_CHECKING:
    from gcs.flight import Flight
    from planner.job import Job

OUTPUT = "covey-out"
_writing = threading.Lock()


@dataclass(frozen=True)
class HowToFly:
    simulated: bool
    speedup: float = 1
    faults: tuple[Fault, ...] = ()


def short_path(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def make_job(mission: Mission, folder: Path, progress: Progress) -> "Job":
    """A plan that is cancelled runs on until its next word of progress, and never reaches the folder."""
    from gcs.output.folder import stored_job, write_output
    from planner.job import plan_job

    refuse_if_unfinished(folder)
    try:
        job = stored_job(mission, folder, progress)
    except UnsafeRouteError:  # the new plan is reviewed before it is flown
        job = None
    if job is None:
        job = plan_job(mission, progress=progress)
        with _writing:
            progress("Writing the files")
            write_output(folder, job)
    return job


def wait_for_writes() -> None:
    with _writing:
        pass


def make_flight(job: "Job", folder: Path, how: HowToFly) -> "Flight":
    from gcs.flight import Flight, FlightOptions
    from gcs.output.folder import write_output

    with _writing:
        write_output(folder, job)  # a plan that was cancelled too late may have replaced this one
    return Flight(job, folder, FlightOptions(simulated=how.simulated, speedup=how.speedup, faults=how.faults))


def resume_flight(folder: Path, progress: Progress) -> "Flight":
    from gcs.flight import Flight, FlightOptions
    from gcs.output.folder import load_output, stored_job

    job = stored_job(load_output(folder)[0].mission, folder, progress)
    if job is None:
        raise CoveyError("The model or the points have changed since this flight began. Put them back first.")
    return Flight(job, folder, FlightOptions(resume=True))


def load_recording(folder: Path) -> tuple[Plan, Structure, list[Entry]]:
    from gcs.output.folder import load_output

    entries = read_journal(folder)
    return *load_output(folder), entries
