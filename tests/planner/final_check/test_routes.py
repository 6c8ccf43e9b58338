from dataclasses import replace

import numpy as np
import pytest

from planner.airspace.airspace import Airspace
from planner.contingency.charge import fully_charged
from planner.contingency.replan import Situation
from planner.domain.sortie import Sortie, Waypoint
from planner.final_check.fault import UnsafeRouteError
from planner.final_check.routes import check_plan, check_replan
from planner.final_check.space import Space
from planner.final_check.timetable import check_separation
from planner.inputs.mission_file import revise
from planner.routing.problem import Budget, Problem
from tests.support.histories import site_job
from tests.support.missions import box_mission
from tests.support.shapes import block, sheet, structure_of


def changed(waypoints, index, **changes):
    return [*waypoints[:index], replace(waypoints[index], **changes), *waypoints[index + 1 :]]


def by_way_of(position):
    return lambda w: [*w[:3], replace(w[3], position=position, viewpoint=None), *w[3:]]


def reversed_labels(waypoints):
    labels = [w.viewpoint for w in waypoints if w.viewpoint is not None]
    return [w if w.viewpoint is None else replace(w, viewpoint=labels.pop()) for w in waypoints]


def long_wait(waypoints):
    later = [replace(w, arrive=w.arrive + 5000, depart=w.depart + 5000) for w in waypoints[6:]]
    return changed(waypoints[:6], 5, wait=5000, depart=waypoints[5].depart + 5000) + later


def first_photo(**changes):
    return lambda w: changed(w, next(i for i, each in enumerate(w) if each.viewpoint is not None), **changes)


@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        (by_way_of((0.0, 0.0, 5.0)), "leaves safe airspace.*the structure"),
        (by_way_of((0.0, -20.0, 121.0)), "ceiling"),
        (by_way_of((0.0, np.nan, 9.0)), "not a route"),
        (lambda w: changed(w, len(w) - 1, position=(0.0, -40.0, 0.0)), "column above its pad"),
        (reversed_labels, "from its viewpoint"),
        (first_photo(yaw=1.5), "from its viewpoint"),
        (first_photo(pitch=None), "from its viewpoint"),
        (first_photo(viewpoint=None), "exactly once"),
        (long_wait, "more than its battery allows"),
        (lambda w: changed(w, 5, wait=5000), "waits longer"),
        (
            lambda w: [replace(each, arrive=each.arrive / 9, depart=each.depart / 9, wait=0) for each in w],
            "sooner than",
        ),
    ],
)
def test_a_changed_plan_is_refused(tamper, message):
    job = site_job("pair")
    first, *rest = job.plan.sorties
    check_plan(job.plan, job.space)
    with pytest.raises(UnsafeRouteError, match=message):
        check_plan(
            replace(job.plan, sorties=(replace(first, waypoints=tuple(tamper(first.waypoints))), *rest)),
            job.space,
        )


@pytest.mark.parametrize(
    ("each", "message"), [({"max_items": 60}, "mission items"), ({"batteries": 1}, "does not have")]
)
def test_a_plan_must_fit_its_vehicles(each, message):
    job = site_job("swaps")
    fleet = [drone.model_dump() | each for drone in job.plan.mission.fleet]
    sorties = [replace(s.delayed(200 * s.number), fresh_battery=s.number > 1) for s in job.plan.sorties]
    plan = replace(job.plan, mission=revise(job.plan.mission, {"fleet": fleet}), sorties=tuple(sorties))
    with pytest.raises(UnsafeRouteError, match=message):
        check_plan(plan, job.space)


def timed(drone, *path, airborne=False):
    return Sortie(drone, 1, tuple(Waypoint(at, 10 * i, 10 * i) for i, at in enumerate(path)), airborne)


def test_drones_that_meet_between_waypoints_are_refused():
    def crossing(height):
        return [timed("alpha", (-20, 0, 9), (20, 0, 9)), timed("bravo", (0, -20, height), (0, 20, height))]

    check_separation(box_mission(), crossing(14))
    with pytest.raises(UnsafeRouteError, match=r"alpha and bravo would be 4\.9 m apart"):
        check_separation(box_mission(), crossing(13.9))


def test_a_route_round_the_edge_of_the_land_and_under_it_is_not_in_air():
    mission, hill = (
        box_mission(1),
        structure_of(sheet((-25, -10, 0), (25, -10, 0), (25, 40, 20), (-25, 40, 20))),
    )
    airspace = Airspace(mission, hill)
    space, ends = Space(mission, hill, airspace.solids.sweeps, airspace.gates), [(0, -20, 0), (0, -20, 3)]

    def through(*path):
        return [timed("alpha", *ends, *path, *path[-2::-1], *ends[::-1])]

    space.check(through((0, -20, 25), (0, 30, 25)))
    with pytest.raises(UnsafeRouteError, match="taken for solid"):
        space.check(through((40, -20, 5), (40, 30, 5), (0, 30, 5)))


def test_a_whole_flight_inside_a_closed_hall_is_not_in_air():
    space = Space(
        box_mission(1), structure_of(block((-30, -50, -1), (30, 30, 30))), (), {"alpha": (0, -20, 3)}
    )
    with pytest.raises(UnsafeRouteError, match="inside the structure"):
        space.check([timed("alpha", (0, -20, 0), (0, -20, 3), (0, 0, 9), (0, -20, 3), (0, -20, 0))])


def test_a_replan_is_checked_against_keep_out_space_its_charge_and_its_photos():
    job = site_job("pair")
    mission = job.plan.mission
    available = replace(fully_charged(mission, mission.fleet[0]), start=(0.0, 0.0, 25.0))
    problem = Problem((available,), tuple(range(12)))
    routes = job.replan(Situation(problem), Budget(iterations=20)).routes
    in_the_way = (routes.sorties[0].path[4],) * 2
    for changes, message in [
        ({"keep_out": (in_the_way,)}, "keep-out space"),
        ({"available_drones": (replace(available, charge=20),)}, "battery"),
        ({"available_drones": (replace(available, start=(0.0, 1.0, 25.0)),)}, "where the drone is"),
        ({"todo": tuple(range(13))}, "each photo"),
    ]:
        with pytest.raises(UnsafeRouteError, match=message):
            check_replan(job.plan, job.space, replace(problem, **changes), (), routes)
