import json

import numpy as np
import pytest

from mavlink_io.missions.encoding import encode
from mavlink_io.missions.fence import make_fence
from mavlink_io.missions.plan_file import write_plan_file
from mavlink_io.missions.waypoints_file import write_waypoints_file
from planner.geodesy import to_site
from tests.support.importers import mavsdk_importer, read_waypoints, same_items
from tests.support.missions import box_mission
from tests.support.shared import SHARED, needs_shared
from tests.support.vehicles import each_autopilot, plan_of, sortie_through

STOPS = [(9, -12, 7.5), ((0.3, -10.1, 5.2), 0, -20), ((3, -10, 5), 271, -90), ((6, 40, 25), 271, 15)]
each_site = pytest.mark.parametrize("site", [(47.3977, 8.5456, 488), (-33.8568, -151.2153, -3.5)])


def job(autopilot, site=(47.3977, 8.5456, 488)):
    mission = box_mission(
        1, autopilot=autopilot, site=dict(zip(("latitude", "longitude", "altitude"), site, strict=True))
    )
    sortie = sortie_through(mission, STOPS)
    return mission, sortie, make_fence(plan_of(mission, sortie))


@each_autopilot
@each_site
def test_mavsdk_reads_a_plan_file_back_to_the_uploaded_items(autopilot, site, tmp_path):
    mission, sortie, fence = job(autopilot, site)
    write_plan_file(tmp_path / "a.plan", sortie, mission, fence)
    with mavsdk_importer(autopilot) as read:
        items, vertices = read(tmp_path / "a.plan")
    assert same_items(items, encode(sortie, mission).items)
    assert [(v.command, v.x, v.y) for v in vertices] == [(v.command, v.x, v.y) for v in fence.items]


@each_autopilot
@each_site
def test_pymavlink_reads_a_waypoints_file_back_to_the_uploaded_items(autopilot, site, tmp_path):
    mission, sortie, _ = job(autopilot, site)
    write_waypoints_file(tmp_path / "a.waypoints", sortie, mission)
    home, *items = read_waypoints(tmp_path / "a.waypoints")
    encoded = encode(sortie, mission)
    assert same_items(items, encoded.items[encoded.first :])
    assert to_site(mission.site, *home.file_params[4:]) == pytest.approx(mission.fleet[0].pad, abs=0.02)


@each_autopilot
def test_a_plan_file_has_only_simple_items_and_keeps_the_approach(autopilot, tmp_path):
    mission, sortie, fence = job(autopilot)
    write_plan_file(tmp_path / "a.plan", sortie, mission, fence)
    items = json.loads((tmp_path / "a.plan").read_text(), parse_constant=pytest.fail)["mission"]["items"]
    assert {item["type"] for item in items} == {"SimpleItem"}
    assert {item["command"] for item in items} <= {16, 21, 22, 93, 115, 178, 203, 1000, 1001}
    latitude, longitude, height = np.array(
        [item["params"][4:] for item in items if item["command"] == 16][:3]
    ).T
    approach = to_site(mission.site, latitude, longitude, mission.site.altitude + height)
    assert approach == pytest.approx(np.array(sortie.path[1:4]), abs=0.02)


@needs_shared
def test_a_plan_file_has_every_key_of_qgroundcontrols_own(tmp_path):
    mission, sortie, fence = job("px4")
    write_plan_file(tmp_path / "a.plan", sortie, mission, fence)
    ours, theirs = (
        json.loads(p.read_text()) for p in (tmp_path / "a.plan", SHARED / "plans/qgroundcontrol_sample.plan")
    )
    assert ours.keys() >= theirs.keys()
    for section in ("mission", "geoFence", "rallyPoints"):
        assert ours[section].keys() >= theirs[section].keys()
    assert ours["mission"]["items"][0].keys() >= theirs["mission"]["items"][0].keys()


def test_the_fence_runs_clockwise_and_well_outside_every_route():
    mission, sortie, fence = job("px4")
    x, y, _ = to_site(mission.site, *np.array(fence.corners).T, mission.site.altitude).T
    assert x @ np.roll(y, -1) - y @ np.roll(x, -1) < 0
    path = np.array(sortie.path)[:, :2]
    assert (path - (x.min(), y.min())).min() > 30
    assert ((x.max(), y.max()) - path).min() > 30
