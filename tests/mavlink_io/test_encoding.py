import math
from dataclasses import replace

import numpy as np
import pytest

from mavlink_io.missions.encoding import encode
from mavlink_io.missions.items import Command, Frame
from planner.flight_model import flight_model
from planner.geodesy import to_site
from tests.support.missions import box_mission
from tests.support.vehicles import each_autopilot, sortie_through

ROW = [((0, -10, 5), 0, -20), ((3, -10, 5), 0, -20), ((6, -10, 5), 90, -20)]


def encoded_for(autopilot, stops=ROW, start=None, **each):
    mission = box_mission(1, autopilot=autopilot, each=each)
    return encode(sortie_through(mission, stops, start=start), mission)


def at(encoded, waypoint):
    return [encoded.items[seq] for seq in encoded.items_of(waypoint)]


def commands(items):
    return [item.command.name for item in items]


def test_ardupilot_aims_before_its_waypoint_and_stays_for_the_photo():
    encoded = encoded_for("ardupilot")
    assert commands(at(encoded, 2)) == ["GIMBAL", "YAW", "WAYPOINT", "PHOTO", "DELAY"]
    assert commands(at(encoded, 3)) == ["WAYPOINT", "PHOTO", "DELAY"]
    assert commands(at(encoded, 4)) == ["YAW", "WAYPOINT", "PHOTO", "DELAY"]
    assert not any(math.isnan(value) for item in encoded.items for value in item.file_params)


def test_px4_waits_only_by_holding_at_a_waypoint():
    encoded = encoded_for("px4")
    assert commands(at(encoded, 2)) == ["GIMBAL", "WAYPOINT", "PHOTO", "WAYPOINT"]
    assert [item.params[3] for item in at(encoded, 4) if item.has_position] == [90, 90]
    assert not {Command.DELAY, Command.YAW} & {item.command for item in encoded.items}
    assert min(item.params[1] for item in encoded.items if item.command == Command.WAYPOINT) >= 1


@each_autopilot
def test_a_short_leg_holds_for_the_turn_and_for_the_gimbal(autopilot):
    def hold(yaw, pitch):
        encoded = encoded_for(autopilot, [((0, -10, 5), 0, 30), ((0.05, -10, 5), yaw, pitch)])
        return next(item.params[0] for item in at(encoded, 3) if item.has_position)

    assert hold(0, 30) < hold(0, -90) < hold(180, 30)
    assert hold(359, 30) < hold(90, 30)


@each_autopilot
@pytest.mark.parametrize("seed", range(5))
def test_the_flight_model_counts_enough_items(autopilot, seed):
    random = np.random.default_rng(seed)
    angles = [(int(random.choice([0, 90])), int(random.choice([0, -45]))) for _ in range(30)]
    stops = [((float(n), -10, 5), *aim) for n, aim in enumerate(angles)] + [(0, -12, 9)] * seed
    model = flight_model(box_mission(1, autopilot=autopilot).fleet[0])
    turns, tilts = 1 + np.count_nonzero(np.diff(angles, axis=0), axis=0)
    counted = model.fixed_items + 30 * model.photo_items + seed * model.corner_items
    counted += turns * model.yaw_items + tilts * model.pitch_items
    assert len(encoded_for(autopilot, stops).items) == counted
    assert len(encoded_for(autopilot, stops, start=(0, -12, 7)).items) <= counted


@each_autopilot
def test_an_airborne_sortie_starts_at_the_hover_and_restates_speed_and_aim(autopilot):
    encoded = encoded_for(autopilot, start=(9, -9, 9), speed=2.5)
    assert commands(at(encoded, 0)) == ["WAYPOINT"]
    assert encoded.items_of(0) == [encoded.first]
    first_photo = commands(encoded.items).index("PHOTO")
    assert encoded.last_before(first_photo, Command.SPEED).params[1] == 2.5
    assert encoded.last_before(first_photo, Command.GIMBAL).params[0] == -20
    assert "TAKEOFF" not in commands(encoded.items)


@each_autopilot
def test_heights_count_from_the_drones_own_pad(autopilot):
    mission = box_mission(1, autopilot=autopilot, each={"pad": (0, -20, 12)})
    encoded = encode(sortie_through(mission, [(300, 400, 5), (0, -10, 12)]), mission)
    (below,), (level,) = at(encoded, 2), at(encoded, 3)
    assert below.frame == Frame.ABOVE_HOME
    place = to_site(mission.site, below.x / 1e7, below.y / 1e7, mission.site.altitude + 12 + below.z)
    assert place == pytest.approx((300, 400, 5), abs=0.02)
    assert 0.01 < level.z < 0.03  # ArduPilot reads 0 as "any height"


@each_autopilot
def test_waits_are_held_in_place_except_the_first(autopilot):
    mission = box_mission(1, autopilot=autopilot)
    sortie = sortie_through(mission, [*ROW, (8, -12, 5)])
    waits = {0: 50, 1: 7, 3: 2.5, 5: 4}
    waiting = replace(
        sortie, waypoints=tuple(replace(w, wait=waits.get(n, 0)) for n, w in enumerate(sortie.waypoints))
    )
    plain, held = encode(sortie, mission), encode(waiting, mission)
    added = {
        plain.waypoint_of(seq): b.params[0] - a.params[0]
        for seq, (a, b) in enumerate(zip(plain.items, held.items, strict=True))
        if not a.matches(b)
    }
    assert added == {1: 7, 3: 2.5, 5: 4}


@each_autopilot
def test_a_read_back_that_differs_anywhere_is_noticed(autopilot):
    encoded = encoded_for(autopilot)
    assert encoded.first_difference(list(encoded.items)) is None
    assert "holds" in encoded.first_difference(list(encoded.items[:-1]))
    for seq in range(encoded.first, len(encoded.items)):
        item = encoded.items[seq]
        changes = [{"x": item.x + 1}, {"z": item.z + 0.1}, {"command": 20}]
        if item.has_position:
            changes.append({"frame": Frame.SEA_LEVEL})
        if item.command not in (Command.TAKEOFF, Command.LAND):
            changes.append({"params": (item.params[0] + 1, *item.params[1:])})
        for change in changes:
            stored = [*encoded.items[:seq], replace(item, **change), *encoded.items[seq + 1 :]]
            assert encoded.first_difference(stored) == f"item {seq} differs"
