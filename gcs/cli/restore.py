"""`covey restore`."""

import argparse
import time

from gcs.cli.main import INCOMPLETE
from gcs.cli.terminal import output_folder
from gcs.report.phrases import printable
from gcs.restoring import restore_vehicles
from mavlink_io.fleet_link import FleetLink
from mavlink_io.restore_record import RestoreRecord
from planner.errors import InputError
from planner.inputs.mission_file import load_mission


def run(arguments: argparse.Namespace) -> int:
    mission, folder = load_mission(arguments.mission), output_folder(arguments)
    if not folder.is_dir():
        raise InputError(folder, "", "there is no such folder", "Give the same --out as the flight had.")
    record = RestoreRecord(folder)
    if not record.originals:
        print(printable(f"Nothing to put back: {folder} records no change to a real vehicle."))
        return 0
    endpoints = {drone.name: drone.link for drone in mission.fleet if drone.link}
    with FleetLink(mission, endpoints, lambda _: None, time.monotonic, folder) as link:
        for line in restore_vehicles(link, mission, record):
            print(printable(line))
    if record.originals:
        print("Run this again for the rest, once each is on the ground and heard.")
    return INCOMPLETE if record.originals else 0
