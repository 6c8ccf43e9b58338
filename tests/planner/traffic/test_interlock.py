from itertools import combinations

import numpy as np
import pytest

from planner.domain.mission import Safety
from planner.traffic.interlock import Interlock
from planner.traffic.segments import gaps, legs_to
from tests.support.sorties import sortie_through, tangle

SAFETY = Safety(separation=4)


@pytest.mark.parametrize("seed", range(25))
def test_any_order_of_moves_keeps_separation_and_ends(seed):
    rng = np.random.default_rng(seed)
    legs, interlock = {}, Interlock(SAFETY)
    for sortie in tangle(rng):
        legs[sortie.drone] = legs_to(sortie.path)
        interlock.enter(sortie)
    while legs:
        asking = [str(drone) for drone in rng.permutation(list(legs))]
        moved = next((drone for drone in asking if interlock.advance(drone, interlock.step(drone) + 1)), None)
        assert moved, "deadlock"
        for a, b in combinations(legs, 2):
            assert gaps(legs[a][interlock.step(a)], legs[b][interlock.step(b)]) >= SAFETY.separation
        if interlock.step(moved) == len(legs[moved]) - 1:
            del legs[moved]
            interlock.leave(moved)


def corridor(drone, xs, pad_x, airborne=False):
    return sortie_through(
        drone, [(float(x), 0.0, 20.0) for x in xs], pad=(pad_x, -90.0, 0.0), airborne=airborne
    )


def test_two_drones_do_not_enter_one_corridor_from_both_ends():
    interlock = Interlock(SAFETY)
    interlock.enter(corridor("east", range(0, 401, 20), -100.0))
    interlock.enter(corridor("west", range(400, -1, -20), 500.0))
    assert interlock.advance("east", 4)
    assert not interlock.advance("west", 4)


def test_drones_that_hover_head_on_are_not_safe():
    interlock = Interlock(SAFETY)
    interlock.enter(corridor("east", (0, 20, 40, 60), 200.0, airborne=True))
    assert interlock.is_safe()
    interlock.enter(corridor("west", (40, 20, 0, -20), -200.0, airborne=True))
    assert not interlock.is_safe()


def test_a_drone_stops_well_before_the_place_that_another_is_using():
    interlock = Interlock(SAFETY)
    interlock.enter(sortie_through("parked", [(200.0, 2.0, 20.0)], pad=(200.0, 90.0, 0.0), airborne=True))
    passing = corridor("passing", range(0, 301, 5), 0.0)
    interlock.enter(passing)
    assert not interlock.advance("passing", len(passing.waypoints) - 1)
    stop = passing.waypoints[interlock.step("passing")]
    meeting = next(waypoint for waypoint in passing.waypoints if waypoint.position[0] == 200)
    assert meeting.arrive - stop.depart > 2 * SAFETY.link_timeout
