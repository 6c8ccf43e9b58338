from dataclasses import replace

import numpy as np
import pytest

from planner.domain.mission import Safety
from planner.traffic.close_passes import find_close_passes
from planner.traffic.schedule import LONGEST_WAIT, GridlockError, schedule
from tests.support.sorties import closest_approach, sortie_through, tangle

SAFETY = Safety(separation=4)


def hurried(sortie, times):
    quicker = (replace(w, arrive=w.arrive / times, depart=w.depart / times) for w in sortie.waypoints)
    return replace(sortie, waypoints=tuple(quicker))


@pytest.mark.parametrize("seed", range(5))
def test_the_timetable_keeps_separation_by_waiting_alone(seed):
    sorties = tangle(np.random.default_rng(seed), stops=20)
    timed = schedule(sorties, SAFETY)
    assert closest_approach(timed) >= SAFETY.separation
    for before, after in zip(sorties, timed, strict=True):
        assert after.path == before.path
        assert after.duration == pytest.approx(before.duration + sum(w.wait for w in after.waypoints))


def test_routes_that_never_meet_are_not_delayed():
    sorties = [sortie_through(f"d{x}", [(x, 30.0, 10.0)], pad=(x, 0.0, 0.0)) for x in (0.0, 20.0)]
    assert [sortie.landing for sortie in schedule(sorties, SAFETY)] == [s.landing for s in sorties]


def test_a_delay_keeps_the_time_for_the_next_battery_swap():
    shared = [(10.0, 10.0, 10.0)]
    first = sortie_through("a", shared, pad=(0.0, 0.0, 0.0), launch=1)
    second = sortie_through("a", shared, pad=(0.0, 0.0, 0.0), number=2, launch=first.landing + 121)
    other = sortie_through("b", shared, pad=(20.0, 0.0, 0.0))
    timed = schedule([first, second, other], SAFETY)
    assert timed[0].landing > first.landing
    assert timed[1].launch - timed[0].landing == pytest.approx(121)


@pytest.mark.parametrize("seconds", [0, 5])
def test_a_sortie_that_cannot_wait_in_the_air_launches_later(seconds):
    def longest_wait(sorties):
        return max(sum(waypoint.wait for waypoint in sortie.waypoints) for sortie in sorties)

    def crossing(name, side):
        out = [(side * x, 0.0, 10.0) for x in range(60, 0, -3)]
        return hurried(sortie_through(name, [*out, (0.0, 0.0, 10.0), *out[::-1]], pad=(70.0 * side, 0, 0)), 2)

    sorties = [crossing("east", 1), crossing("west", -1)]
    assert longest_wait(schedule(sorties, SAFETY)) > seconds
    timed = schedule(sorties, SAFETY, patience={(sortie.drone, 1): seconds for sortie in sorties})
    assert longest_wait(timed) <= seconds
    assert [sortie.path for sortie in timed] == [sortie.path for sortie in sorties]
    assert closest_approach(timed) >= SAFETY.separation


@pytest.mark.parametrize("seed", range(3))
def test_no_sortie_from_the_ground_waits_too_long_in_one_place(seed):
    sorties = [hurried(sortie, 4) for sortie in tangle(np.random.default_rng(seed), drones=5, stops=20)]
    timed = schedule(sorties, SAFETY)
    assert max(waypoint.wait for sortie in timed for waypoint in sortie.waypoints) <= LONGEST_WAIT
    assert max(sortie.launch for sortie in timed) > LONGEST_WAIT


@pytest.mark.parametrize(("passage", "delayed"), [("stop", False), ("round", True)])
def test_the_swing_at_a_rounded_corner_is_kept_clear(passage, delayed):
    def turning(name, side):
        places = [(30.0 * side, 30.0, 10.0), (3.0 * side, 30.0, 10.0), (3.0 * side, 60.0, 10.0)]
        sortie = sortie_through(name, places, pad=(30.0 * side, 0.0, 0.0))
        corner = replace(sortie.waypoints[3], passage=passage, top_speed=2.3)
        return replace(sortie, waypoints=(*sortie.waypoints[:3], corner, *sortie.waypoints[4:]))

    sorties = [turning("east", 1), turning("west", -1)]
    assert (max(s.landing for s in schedule(sorties, SAFETY)) > sorties[0].landing + 1) == delayed


def test_gridlock_is_reported():
    a, b = (0.0, 0.0, 20.0), (20.0, 0.0, 20.0)
    sorties = [
        sortie_through("east", [a, b], pad=(90.0, 0.0, 0.0), airborne=True),
        sortie_through("west", [b, a], pad=(-90.0, 0.0, 0.0), airborne=True),
    ]
    with pytest.raises(GridlockError):
        schedule(sorties, SAFETY)


def test_a_crossing_is_listed_once_with_its_gap_in_time():
    across = sortie_through("a", [(0.0, 0.0, 20.0), (0.0, 100.0, 20.0)], pad=(0.0, -10.0, 0.0))
    far = [
        (-90.0, 90.0, 22.0),
        (-20.0, 90.0, 22.0),
        (20.0, 90.0, 22.0),
        (20.0, 130.0, 22.0),
        (-90.0, 130.0, 22.0),
    ]
    along = sortie_through("b", far, pad=(-300.0, 90.0, 0.0))
    (close,) = find_close_passes([across, along.delayed(-40)], SAFETY.separation)
    assert close.drones == ("a", "b")
    assert close.position[:2] == pytest.approx((0, 90), abs=1)
    assert close.distance < SAFETY.separation
    assert close.seconds_apart > 0
