"""`covey sim`."""

import argparse
import time
from contextlib import suppress

from gcs.cli.terminal import faults, output_folder
from gcs.runtime.simulation import fleet_spec, flies_below_a_pad, ground_under, running
from planner.domain.mission import Drone, Mission
from planner.geometry.triangle_tree import TriangleTree
from planner.inputs.mission_file import load_mission
from planner.models.placement import load_structure
from planner.solids.account import find_solids
from sitl.fleet import SimulatedFleet
from sitl.ground import Ground
from sitl.spec import Radio, Weather

_MEAN_SPEED = 0.4  # m/s with a stop for every photo, to turn a range into a battery life


def run(arguments: argparse.Namespace) -> int:
    mission = load_mission(arguments.mission)
    folder = arguments.out or output_folder(arguments) / "sim"
    endurances = {drone.name: _endurance(drone) for drone in mission.fleet}
    radio, speedup = Radio() if arguments.radio else None, arguments.speedup or 1.0
    ground = _ground(mission) if flies_below_a_pad(mission) else None
    spec = fleet_spec(
        mission,
        endurances,
        folder,
        speedup,
        faults(arguments),
        radio,
        ground,
        standalone=True,
        weather=Weather(arguments.wind, arguments.noisy),
    )
    with running(SimulatedFleet(spec)) as fleet, suppress(KeyboardInterrupt):
        for drone in fleet.spec.vehicles:
            print(f"{drone.name}: {drone.autopilot}, system {drone.system_id}, {drone.link}")
        print(f"Point a ground station at those links. Ctrl-C stops the fleet; truth.csv is in {folder}.")
        while fleet.running:
            time.sleep(0.5)
    return 0


def _ground(mission: Mission) -> Ground:
    structure = load_structure(mission)
    solids = find_solids(mission, structure, TriangleTree(structure.vertices[structure.faces]))
    inspected = structure.vertices[structure.faces[: structure.inspected_faces, 0]]
    region = mission.inspection.region
    return ground_under(mission, solids, inspected.clip(*region) if region else inspected)


def _endurance(drone: Drone) -> float:
    return drone.endurance or drone.battery("length") / _MEAN_SPEED
