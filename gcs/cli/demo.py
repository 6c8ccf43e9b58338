"""`covey demo`."""

import argparse
import os
import tempfile
from pathlib import Path

import missions
from gcs.cli.fly import SIMULATED_SPEEDUP, fly
from gcs.cli.photos import bring_in
from gcs.cli.terminal import ProgressLines, has_terminal
from gcs.flight import Flight, FlightOptions
from gcs.output.folder import job_for
from gcs.pictures.simulated import write_simulated_cards
from gcs.pictures.visit import open_visit
from planner.inputs.mission_file import load_mission
from sitl.spec import Fault

_LOST = "bravo"


def run(arguments: argparse.Namespace) -> int:
    mission = load_mission(Path(missions.__file__).parent / "building.yaml")
    folder = arguments.out or _default_folder()
    job = job_for(mission, folder, ProgressLines())
    sortie = job.plan.sorties_of(_LOST)[0]
    fault = Fault(_LOST, round(sortie.launch + sortie.duration / 2))
    print(f"A simulated fleet of three inspects a hall. The link to {_LOST} fails after {fault.at} s.")
    options = FlightOptions(simulated=True, speedup=arguments.speedup or SIMULATED_SPEEDUP, faults=(fault,))
    flight = Flight(job, folder, options)
    code = fly(flight, arguments.headless or not has_terminal(), launch=True)
    if flight.finished:
        print("The pictures are simulated: drawn from the model, from where the drones really were.")
        visit = open_visit(folder)
        bring_in(visit, write_simulated_cards(visit, ProgressLines()))
    return code


def _default_folder() -> Path:
    return Path("covey-out/demo") if os.access(".", os.W_OK) else Path(tempfile.mkdtemp(prefix="covey-demo-"))
