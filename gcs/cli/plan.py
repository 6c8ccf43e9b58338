"""`covey plan`."""

import argparse
import sys

from gcs.cli.summary import plan_summary
from gcs.cli.terminal import ProgressLines, on_ctrl_c, output_folder
from gcs.output.earlier_flight import refuse_if_unfinished
from gcs.output.folder import write_output
from gcs.report.phrases import printable
from mavlink_io.preflight.forewarning import forewarnings
from planner.inputs.mission_file import load_mission
from planner.job import PlanOptions, plan_job
from planner.routing.problem import Budget


class _Interruption:
    """The first Ctrl-C during the search keeps its best plan. Any other stops the command."""

    def __init__(self) -> None:
        self._searching = self._pressed = False

    def asked(self) -> bool:
        self._searching = True
        return self._pressed

    def press(self) -> None:
        if self._pressed or not self._searching:
            raise KeyboardInterrupt
        self._pressed = True
        print("\nKeeping the best plan so far. Ctrl-C again stops without one.", file=sys.stderr)


def run(arguments: argparse.Namespace) -> int:
    mission, folder = load_mission(arguments.mission), output_folder(arguments)
    refuse_if_unfinished(folder)
    interruption = _Interruption()
    budget = Budget(arguments.time_limit, arguments.iterations, arguments.seed, interruption.asked)
    with on_ctrl_c(interruption.press):
        job = plan_job(mission, PlanOptions(arguments.method, arguments.objective, budget), ProgressLines())
    write_output(folder, job)
    print(plan_summary(job.plan), *map(printable, forewarnings(job.plan, job.airspace)), sep="\n")
    print(f"Wrote {folder}. Open {folder / 'report.html'} to review it.")
    return 0
