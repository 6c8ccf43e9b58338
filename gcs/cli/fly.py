"""`covey fly`."""

import argparse
from pathlib import Path

from gcs.cli.summary import plan_summary
from gcs.cli.terminal import ProgressLines, faults, has_terminal, output_folder
from gcs.flight import Flight, FlightOptions
from gcs.output.folder import PLAN, job_for, stored_job
from gcs.record.journal import JOURNAL
from gcs.report.phrases import printable
from planner.domain.mission import Mission
from planner.errors import CoveyError, InputError
from planner.inputs.mission_file import load_mission
from planner.job import Job
from sitl.spec import Radio, Weather

SIMULATED_SPEEDUP, FIRMWARE_SPEEDUP = 10.0, 3.0


def run(arguments: argparse.Namespace) -> int:
    mission, folder = load_mission(arguments.mission), output_folder(arguments)
    if not arguments.headless and not has_terminal():
        raise CoveyError("The screens need a terminal. Add --headless to print events instead.")
    usual = FIRMWARE_SPEEDUP if arguments.firmware else SIMULATED_SPEEDUP if arguments.sim else 1.0
    options = FlightOptions(
        simulated=arguments.sim,
        firmware=arguments.firmware,
        speedup=arguments.speedup or usual,
        faults=faults(arguments),
        resume=arguments.resume,
        radio=Radio() if arguments.radio else None,
        weather=Weather(arguments.wind, arguments.noisy),
    )
    job = _job_to_resume(mission, folder) if options.resume else job_for(mission, folder, ProgressLines())
    return fly(Flight(job, folder, options), arguments.headless)


def fly(flight: Flight, headless: bool, launch: bool = False) -> int:
    print(plan_summary(flight.plan))
    try:
        if headless:
            from gcs.cli.console import run_console

            code = run_console(flight, ProgressLines())
        else:
            from gcs.screens.app import run_flight

            code = run_flight(flight, launch)
        if flight.in_progress:
            print(flight.outcome(), f"Report: {flight.folder / 'report.html'}", sep="\n")
    finally:
        for reminder in flight.reminders():
            print(printable(reminder))
    return code


def _job_to_resume(mission: Mission, folder: Path) -> Job:
    if not (folder / JOURNAL).exists():
        raise InputError(
            folder, "", "it holds no flight to resume", "Give the same --out as that flight had."
        )
    job = stored_job(mission, folder, ProgressLines())
    if job is None:
        problem = "the flight was planned from another mission file or model"
        raise InputError(folder / PLAN, "", problem, "Undo the changes to them: only links may differ.")
    return job
