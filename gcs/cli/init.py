"""`covey init`."""

import argparse
from pathlib import Path

from gcs.cli.terminal import ProgressLines
from gcs.report.phrases import printable
from planner.models.suffixes import mission_name
from planner.starter.mission_text import write_starter_mission


def run(arguments: argparse.Namespace) -> int:
    out = arguments.out or Path(mission_name(arguments.model))
    doubts = write_starter_mission(
        arguments.model,
        out,
        units=arguments.units,
        up=arguments.up,
        scale=arguments.scale,
        height=arguments.height,
        drones=arguments.drones,
        progress=ProgressLines(),
    )
    print(f"Wrote {out}. It plans as it stands; before you fly it, look at every line marked CHECK.")
    if doubts:
        print("Most in doubt:", *(f"  CHECK {printable(doubt)}" for doubt in doubts), sep="\n")
    return 0
