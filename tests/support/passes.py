"""Small jobs that take their photos without stopping."""

from functools import cache

import numpy as np

from planner.airspace.airspace import Airspace
from planner.airspace.roadmap import Roadmap
from planner.contingency.charge import fully_charged
from planner.domain.plan import Plan
from planner.domain.survey import Survey, Viewpoint
from planner.final_check.routes import check_plan
from planner.final_check.space import Space
from planner.job import PlanOptions, plan_job
from planner.models.placement import load_structure
from planner.routing.problem import Budget, Problem
from planner.routing.router import Router
from tests.support.missions import box_mission


def moving_mission(autopilot="ardupilot", drones=1, box=(30, 8, 30), camera=None, **sections):
    """The box's south wall is at y = -4, and the pads at y = -20."""
    inspection = {"capture": "moving", "overlap": 0.7, "camera": camera or {}} | sections.pop(
        "inspection", {}
    )
    sections.setdefault("planning", {"robust": False})
    return box_mission(drones, box, autopilot=autopilot, inspection=inspection, **sections)


def row(count, x=-12.0, y=-10.0, z=8.0, step=2.7, yaw=0, pitch=0):
    return [Viewpoint((x + step * n, y, z), yaw, pitch) for n in range(count)]


def column(count, x=0.0, y=-10.0, z=8.0, step=1.8, yaw=0, pitch=0):
    return [Viewpoint((x, y, z + step * n), yaw, pitch) for n in range(count)]


def flown(mission, views):
    """The first drone's plan for the views in their order, which has passed the last check, and its space."""
    structure = load_structure(mission)
    airspace = Airspace(mission, structure)
    router = Router(mission, views, Roadmap(airspace, np.array([view.position for view in views])))
    drone, order = mission.fleet[0], tuple(range(len(views)))
    routes = router.follow(Problem((fully_charged(mission, drone),), order), {drone.name: order})
    plan = Plan(mission, Survey(tuple(views)), (0,) * len(views), routes.sorties)
    space = Space(mission, structure, airspace.solids.sweeps, airspace.gates)
    check_plan(plan, space)
    return plan, space


def photos_of(plan):
    return [w for sortie in plan.sorties for w in sortie.waypoints if w.viewpoint is not None]


@cache
def box_job(capture, overlap=0.7):
    inspection = {"capture": capture, "overlap": overlap}
    mission = box_mission(2, (24, 14, 20), inspection=inspection, each={"batteries": 6})
    return plan_job(mission, PlanOptions(budget=Budget(iterations=3000)))
