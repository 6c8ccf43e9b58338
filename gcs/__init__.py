"""The ground station: supervisor, journal, command line, screens and report.

`export_plan` is the public API; the modules behind it may change.
"""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from planner.domain.plan import Plan

__all__ = ["export_plan"]


def export_plan(plan: "Plan", folder: Path | str) -> None:
    """Check the plan against its model again, and write the output folder of `covey plan`."""
    from gcs.output.folder import write_output
    from planner.job import reopen_job

    write_output(Path(folder), reopen_job(plan))
