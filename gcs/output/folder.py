"""Writes a plan's output folder, and opens one again."""

import re
import tempfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from gcs.output.earlier_flight import refuse_if_unfinished, set_aside
from gcs.output.stl import read_structure, write_structure
from gcs.output.tables import write_tables
from gcs.record.entries import Entry
from gcs.report.files import write_reports
from mavlink_io.missions.fence import make_fence
from mavlink_io.missions.plan_file import write_plan_file
from mavlink_io.missions.waypoints_file import write_waypoints_file
from mavlink_io.preflight.parameters import recommended_parameters
from mavlink_io.preflight.ways_home import WaysHome
from planner.airspace.airspace import Airspace
from planner.domain.mission import Mission
from planner.domain.plan import Plan
from planner.domain.structure import Structure
from planner.errors import InputError
from planner.final_check.fault import UnsafeRouteError
from planner.fingerprint import fingerprint
from planner.job import Job, plan_job, reopen_job
from planner.plan_store import load_plan, save_plan
from planner.types import Progress, quiet

PLAN, STRUCTURE = "plan.json", "structure.stl"
_SORTIE_FILE = re.compile(r".+-\d+\.(plan|waypoints)")


def write_output(folder: Path, job: Job) -> None:
    """Everything is drafted first, so a failure leaves an earlier folder whole."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".draft-", dir=folder) as name:
            draft = Path(name)
            _write_files(draft, job)
            _refuse_to_replace_inputs(folder, draft, job.plan.mission)
            set_aside(folder)
            _clear_sortie_files(folder)
            for path in sorted(draft.iterdir(), key=lambda path: path.name == PLAN):
                path.replace(folder / path.name)
    except OSError as error:
        cure = "Free some space, or name another output folder."
        raise InputError(folder, "", f"cannot be written ({error.strerror})", cure) from error


def write_report(folder: Path, job: Job, entries: Iterable[Entry] = ()) -> None:
    write_visit_report(folder, job.plan, job.structure, job.airspace, entries)


def write_visit_report(
    folder: Path, plan: Plan, structure: Structure, airspace: Airspace | None, entries: Iterable[Entry]
) -> None:
    """Without an airspace, it lacks the recommended parameters and what was taken for solid."""
    if airspace is None:
        write_reports(folder, plan, structure, {}, entries)
        return
    ways = WaysHome(plan, airspace)
    parameters = {drone.name: recommended_parameters(plan, drone, ways) for drone in plan.mission.fleet}
    write_reports(folder, plan, structure, parameters, entries, airspace.solids.sweeps)


def load_output(folder: Path) -> tuple[Plan, Structure]:
    return load_plan(folder / PLAN), read_structure(folder / STRUCTURE)


def stored_job(mission: Mission, folder: Path, progress: Progress = quiet) -> Job | None:
    """The folder's plan, if it was made from the same inputs."""
    if not (folder / PLAN).exists() or (plan := load_plan(folder / PLAN)).fingerprint != fingerprint(mission):
        return None
    try:
        return reopen_job(replace(plan, mission=mission), progress)
    except UnsafeRouteError as error:
        raise UnsafeRouteError(f"{folder / PLAN} is not flown: {error.problem}") from error


def job_for(mission: Mission, folder: Path, progress: Progress = quiet) -> Job:
    """The folder's plan if it was made from the same inputs; else a new one, written there."""
    refuse_if_unfinished(folder)
    job = stored_job(mission, folder, progress)
    if job is None:
        job = plan_job(mission, progress=progress)
        write_output(folder, job)
    return job


def _write_files(draft: Path, job: Job) -> None:
    plan, fence = job.plan, make_fence(job.plan)
    for sortie in plan.sorties:
        stem = f"{sortie.drone}-{sortie.number}"
        write_plan_file(draft / f"{stem}.plan", sortie, plan.mission, fence)
        write_waypoints_file(draft / f"{stem}.waypoints", sortie, plan.mission)
    write_tables(draft, plan)
    write_structure(draft / STRUCTURE, job.structure)
    write_report(draft, job)
    save_plan(plan, draft / PLAN)


def _refuse_to_replace_inputs(folder: Path, draft: Path, mission: Mission) -> None:
    inputs = {mission.inspection.points, *(model.mesh for model in mission.models.values())}
    for path in draft.iterdir():
        if (target := (folder / path.name).resolve()) in inputs:
            problem = "this input of the mission would be overwritten by the output of the same name"
            raise InputError(target, "", problem, "Name another output folder, or rename the file.")


def _clear_sortie_files(folder: Path) -> None:
    """None may stay to be flown by mistake. Any that the earlier plan did not write go to `earlier/`."""
    try:
        ours = {f"{sortie.drone}-{sortie.number}" for sortie in load_plan(folder / PLAN).sorties}
    except InputError:
        ours = set()
    for path in sorted(folder.iterdir()):
        if not _SORTIE_FILE.fullmatch(path.name):
            continue
        if path.stem in ours:
            path.unlink()
        else:
            (folder / "earlier").mkdir(exist_ok=True)
            path.replace(folder / "earlier" / path.name)
