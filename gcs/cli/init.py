"""`covey init`."""

import argparse
from pathlib import Path

from planner.inputs.starter import write_starter_mission


def run(arguments: argparse.Namespace) -> int:
    out = arguments.out or Path(f"{arguments.model.stem.removesuffix('.city')}.yaml")
    write_starter_mission(
        arguments.model,
        out,
        units=arguments.units,
        up=arguments.up,
        scale=arguments.scale,
        drones=arguments.drones,
    )
    print(f"Wrote {out}. It plans as it stands; before you fly it, look at every line marked CHECK.")
    return 0
