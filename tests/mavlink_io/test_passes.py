"""Passes as items, flown with nobody steering."""

import numpy as np
import pytest

from mavlink_io.autopilots.ardupilot.setup import ArduPilotSetup
from mavlink_io.autopilots.px4.setup import Px4Setup
from mavlink_io.missions.encoding import encode
from mavlink_io.preflight.parameters import demands_on
from mavlink_io.preflight.ways_home import WaysHome
from tests.support.passes import column, flown, moving_mission, row
from tests.support.truth import read_tracks
from tests.support.vehicles import airspace_of, each_autopilot, kinds, rig

# Along a row, up a column, back along a row that bends, and down a column at another pitch.
VIEWS = [
    *row(6),
    *column(7, x=1.5, z=9.8),
    *row(3, x=-1.2, z=20.6, step=-2.7),
    *row(2, x=-9.3, y=-10.8, z=20.6, step=-2.7, yaw=10),
    *column(5, x=-15, y=-10.8, z=20.6, step=-1.8, yaw=10, pitch=-30),
]


@each_autopilot
def test_a_photo_in_line_takes_two_items(autopilot):
    def items(views):
        plan, _ = flown(moving_mission(autopilot), views)
        return len(encode(plan.sorties[0], plan.mission).items)

    assert items(row(9)) - items(row(5)) == items(column(9)) - items(column(5)) == 8


def test_ardupilot_is_never_taken_to_be_further_along_a_row_than_it_is():
    plan, _ = flown(moving_mission(), row(6))
    encoded, (sortie,) = encode(plan.sorties[0], plan.mission), plan.sorties
    second = next(n for n, waypoint in enumerate(sortie.waypoints) if waypoint.viewpoint == 1)
    last_trigger = max(seq for seq, item in enumerate(encoded.items) if item.command.name == "AT_DISTANCE")
    assert encoded.items[last_trigger + 2].has_position
    assert encoded.waypoint_of(last_trigger + 2) == second


@pytest.mark.parametrize("kind", kinds())
def test_each_photo_falls_at_its_viewpoint_in_the_time_predicted(kind, tmp_path):
    autopilot, real = kind
    plan, _ = flown(moving_mission(autopilot), VIEWS)
    (sortie,) = plan.sorties
    with rig(plan.mission, tmp_path, real) as flight:
        flight.prepare(sortie)
        flight.start(sortie)
        flight.until(lambda status: status.waypoint == len(sortie.waypoints) - 1)
    track = read_tracks(tmp_path)["alpha"]
    photos = track[track[:, 6] == 1]
    wanted = np.array([(*view.position, view.yaw, view.pitch) for view in VIEWS])
    assert len(photos) == len(VIEWS)
    # As shipped, PX4's estimate of its own place is out by most of a metre.
    assert np.linalg.norm(photos[:, 1:4] - wanted[:, :3], axis=1).max() < (1.6 if real else 0.8)
    assert np.abs((photos[:, 4:6] - wanted[:, 3:] + 180) % 360 - 180).max() < (12 if real else 3)
    times = [waypoint.depart for waypoint in sortie.waypoints if waypoint.viewpoint is not None]
    assert photos[-1, 0] - photos[0, 0] == pytest.approx(times[-1] - times[0], rel=0.12)


@pytest.mark.parametrize(
    ("setup", "name", "shipped"),
    [
        (ArduPilotSetup(), "WPNAV_SPEED_UP", 250),
        (ArduPilotSetup(), "WPNAV_JERK", 1),
        (Px4Setup(), "MPC_Z_V_AUTO_UP", 3),
    ],
)
def test_a_vehicle_that_would_blur_a_column_or_swing_wide_is_not_cleared(setup, name, shipped):
    plan, _ = flown(moving_mission("px4" if isinstance(setup, Px4Setup) else "ardupilot"), column(5))
    demands = demands_on(plan.mission.fleet[0], plan, WaysHome(plan, airspace_of(plan.mission)))
    need = next(need for need in setup.needs(demands, {})["Speed"] if need.name == name)
    assert need.blocks
    assert not need.is_met(shipped)
