"""A router for rings of viewpoints round a box, and the rules that every answer must keep."""

import math
from functools import cache
from itertools import pairwise

import numpy as np

from planner.airspace.airspace import Airspace
from planner.airspace.roadmap import Roadmap
from planner.domain.survey import Viewpoint
from planner.models.placement import load_structure
from planner.routing.problem import AvailableDrone
from planner.routing.router import Router
from tests.support.missions import box_mission


@cache
def ring_router(drones=3, cost="time", heights=(4, 7, 10), per_ring=16):
    mission = box_mission(drones, planning={"cost": cost})
    angles = np.linspace(0, 360, per_ring, endpoint=False).tolist()
    viewpoints = [
        Viewpoint(
            (11 * math.sin(math.radians(a)), 10 * math.cos(math.radians(a)), z), round(a + 180) % 360, -z
        )
        for z in heights
        for a in angles
    ]
    airspace = Airspace(mission, load_structure(mission))
    return Router(mission, viewpoints, Roadmap(airspace, np.array([view.position for view in viewpoints])))


def available(drone, charge=5000.0, spares=0, start=None, ready_at=0.0, spare_charge=None, **changes):
    spare_charge = charge if spare_charge is None else spare_charge
    return AvailableDrone(drone.model_copy(update=changes), start, charge, spares, spare_charge, ready_at)


def served(routes):
    return [index for sortie in routes.sorties for index in sortie.viewpoints]


def last_landing(routes):
    return max(sortie.landing for sortie in routes.sorties)


def assert_flyable(router, problem, routes):
    assert sorted([*served(routes), *routes.blocked, *routes.unserved]) == sorted(problem.todo)
    airspace = router.roadmap.airspace.without(problem.keep_out, router.mission.safety.separation)
    for each in problem.available_drones:
        own = [sortie for sortie in routes.sorties if sortie.drone == each.drone.name]
        if each.start is not None:
            assert bool(own) != (each.drone.name in routes.stranded)
        assert [sortie.number for sortie in own] == list(range(1, len(own) + 1))
        assert sum(sortie.fresh_battery for sortie in own) <= each.spare_batteries
        left, ready = each.charge, each.ready_at
        for sortie in own:
            assert sortie.airborne == (sortie.number == 1 and each.start is not None)
            assert sortie.launch == ready + sortie.fresh_battery * router.mission.planning.swap_time
            left = (each.spare_charge if sortie.fresh_battery else left) - router.cost(sortie)
            assert left > -1e-6 or (sortie.airborne and not sortie.viewpoints)
            ready = sortie.landing
            _assert_legs_clear(airspace, each, sortie)


def _assert_legs_clear(airspace, each, sortie):
    path, gate = sortie.path, airspace.gates[sortie.drone]
    assert path[-2:] == [gate, each.drone.pad]
    assert path[0] == each.start if sortie.airborne else path[:2] == [each.drone.pad, gate]
    legs = np.array(list(pairwise(path[0 if sortie.airborne else 1 : -1])))
    clear = airspace.legs_clear(legs[:, 0], legs[:, 1])
    clear[0] |= sortie.airborne and airspace.legs_retreat(legs[0, 0], legs[0, 1])[0]
    assert clear.all()
