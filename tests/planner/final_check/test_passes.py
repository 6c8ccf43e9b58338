from dataclasses import replace

import pytest

from planner.domain.survey import Viewpoint
from planner.final_check.fault import UnsafeRouteError
from planner.final_check.routes import check_plan
from tests.support.passes import flown, moving_mission, row

CORNER = 3  # the photo that is nearest the wall, and is flown to head-on


@pytest.fixture(scope="module")
def planned():
    towards = [Viewpoint((0, -6.6 - 2.7 * n, 10), 0, 0) for n in (3, 2, 1, 0)]
    return flown(moving_mission(), towards + row(4, x=2.7, y=-6.6, z=10))


@pytest.mark.parametrize(
    ("photo", "changes", "message"),
    [
        (CORNER, {"passage": "round", "top_speed": 2.2}, "the structure, at a corner"),
        (CORNER, {"passage": "round", "top_speed": 0.01}, "faster than it has room for"),
        (CORNER, {"passage": "round", "top_speed": float("nan")}, "corner|room for"),
        (CORNER, {"passage": "straight"}, "not in line"),
        (1, {"speed": 3.0}, "blur"),
        (1, {"speed": 9.0}, "does not fly"),
        (1, {"speed": 1.0}, "sooner than the drone can"),
    ],
)
def test_a_pass_that_was_tampered_with_is_refused(planned, photo, changes, message):
    plan, space = planned
    (sortie,) = plan.sorties
    waypoints = tuple(replace(w, **changes) if w.viewpoint == photo else w for w in sortie.waypoints)
    with pytest.raises(UnsafeRouteError, match=message):
        check_plan(replace(plan, sorties=(replace(sortie, waypoints=waypoints),)), space)


def test_a_pass_that_outruns_the_camera_is_refused(planned):
    plan, space = planned
    with pytest.raises(UnsafeRouteError, match="before the camera is ready"):
        check_plan(replace(plan, mission=moving_mission(camera={"interval": 1.5})), space)
