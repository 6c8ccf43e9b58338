"""Vehicles behind a real link: Covey's simulator always, and real firmware where it is named."""

import math
import os
import time
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from mavlink_io.fleet_link import FleetLink
from mavlink_io.preflight.checks import apply_fixes, run_preflight
from mavlink_io.reports import Exposure, Status
from planner.airspace.airspace import Airspace
from planner.domain.plan import Plan
from planner.domain.sortie import Sortie, Waypoint
from planner.domain.survey import Survey, Viewpoint
from planner.flight_model import flight_model, leg_seconds
from planner.models.placement import load_structure
from sitl.firmware.fleet import FIRMWARE, FirmwareFleet
from sitl.fleet import SimulatedFleet
from sitl.spec import CALM, FleetSpec, VehicleSpec, parse_fault

AUTOPILOTS = ("ardupilot", "px4")
GATE_HEIGHT = 3.0
PATIENCE = 120  # wall seconds; only a failing test waits this long

each_autopilot = pytest.mark.parametrize("autopilot", AUTOPILOTS)


def kinds(autopilots=AUTOPILOTS):
    """(autopilot, real firmware?) pairs."""
    pairs = []
    for autopilot in autopilots:
        variable = FIRMWARE[autopilot].variable
        absent = pytest.mark.skipif(not os.environ.get(variable), reason=f"{variable} is not set")
        pairs.append(pytest.param((autopilot, False), id=f"{autopilot}-simulated"))
        pairs.append(pytest.param((autopilot, True), id=f"{autopilot}-firmware", marks=absent))
    return pairs


def sortie_through(mission, stops, *, drone=0, start=None):
    """A stop is a position, or (position, yaw, pitch) for a photo. `start` makes it airborne."""
    drone = mission.fleet[drone]
    model = flight_model(drone)
    gate = (*drone.pad[:2], drone.pad[2] + GATE_HEIGHT)
    stops = [*([start] if start else [drone.pad, gate]), *stops, gate]
    waypoints, clock, heading, photos = (
        [Waypoint(stops[0], 0, 0)],
        0 if start else model.takeoff_extra,
        None,
        0,
    )
    for stop in stops[1:]:
        position, yaw, pitch = stop if isinstance(stop[0], tuple) else (stop, None, None)
        here = waypoints[-1].position
        turn = 0 if None in (yaw, heading) else (yaw - heading + 180) % 360 - 180
        arrive = clock + leg_seconds(model, math.dist(here[:2], position[:2]), position[2] - here[2], turn)
        clock = arrive + (model.corner_stay if yaw is None else model.photo_stay)
        waypoints.append(Waypoint(position, arrive, clock, None if yaw is None else photos, yaw, pitch))
        heading, photos = (heading, photos) if yaw is None else (yaw, photos + 1)
    clock += GATE_HEIGHT / model.landing_rate + model.landing_extra
    return Sortie(drone.name, 1, (*waypoints, Waypoint(drone.pad, clock, clock)), airborne=bool(start))


def plan_of(mission, *sorties):
    photos = [w for sortie in sorties for w in sortie.waypoints if w.viewpoint is not None]
    survey = Survey(tuple(Viewpoint(w.position, w.yaw, w.pitch) for w in photos))
    return Plan(mission, survey, (0,) * len(photos), sorties)


def airspace_of(mission):
    return Airspace(mission, load_structure(mission))


def distances_to_path(points, path):
    """Metres (n,) from points (n, 3) to the nearest leg."""
    gaps = []
    for a, b in pairwise(np.array(path, dtype=float)):
        along = np.clip((points - a) @ (b - a) / max((b - a) @ (b - a), 1e-9), 0, 1)
        gaps.append(np.linalg.norm(points - a - along[:, None] * (b - a), axis=1))
    return np.min(gaps, axis=0)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return result


class Rig:
    """Methods without a name act on the first drone."""

    def __init__(self, mission, fleet, link, reports):
        self.mission, self.fleet, self.link, self.reports = mission, fleet, link, reports
        self.name = mission.fleet[0].name
        self.vehicle = link.vehicle(self.name)

    def of(self, kind, name=None):
        return [r for r in list(self.reports) if isinstance(r, kind) and r.drone == (name or self.name)]

    @property
    def exposures(self):
        return self.of(Exposure)

    def until(self, condition, name=None):
        """The first status from now on that meets the condition."""
        seen = len(self.reports)

        def match():
            nonlocal seen
            new = self.reports[seen:]
            seen += len(new)
            statuses = (r for r in new if isinstance(r, Status) and r.drone == (name or self.name))
            return next(filter(condition, statuses), None)

        return wait_until(match)

    def sleep(self, seconds):
        end = self.fleet.clock() + seconds
        wait_until(lambda: self.fleet.clock() >= end)

    def at_rest(self):
        self.sleep(5)
        return self.until(lambda status: status.speed < 0.3)

    def landed(self, name=None):
        return self.until(lambda status: not status.armed, name)

    def prepare(self, *sorties):
        """Run preflight and accept its fixes. Returns what it first found."""
        found = run_preflight(self.link, plan_of(self.mission, *sorties), airspace_of(self.mission))
        apply_fixes(self.link, found)
        return found

    def start(self, sortie):
        self.link.vehicle(sortie.drone).load(sortie)
        self.link.vehicle(sortie.drone).launch()


@contextmanager
def rig(mission, folder, real=False, *, faults=(), radio=None, changes=None, speedup=None, weather=CALM):
    """`changes` maps a drone's name to the ways in which its vehicle differs from what the mission says."""
    speedup = speedup or (8 if real else 20)
    vehicles = tuple(
        replace(
            VehicleSpec(drone.name, drone.autopilot, number, drone.pad, drone.endurance, drone.item_capacity),
            **(changes or {}).get(drone.name, {}),
        )
        for number, drone in enumerate(mission.fleet, start=1)
    )
    site = mission.site.latitude, mission.site.longitude, mission.site.altitude
    spec = FleetSpec(
        site, vehicles, speedup, tuple(map(parse_fault, faults)), folder, radio=radio, weather=weather
    )
    reports = []
    with (
        (FirmwareFleet if real else SimulatedFleet)(spec) as fleet,
        FleetLink(mission, fleet.endpoints, reports.append, fleet.clock, folder, speedup) as link,
    ):
        running = Rig(mission, fleet, link, reports)
        for drone in mission.fleet:
            link.vehicle(drone.name).wait_connected(PATIENCE)
            running.until(lambda status: status.battery is not None, drone.name)
        yield running
