"""What befalls a drone in the middle of a pass."""

import pytest

from gcs.record.entries import Event
from gcs.supervisor import dispatch
from gcs.supervisor.downward import turned_into_the_wind
from tests.support.histories import history, tight_job, violations
from tests.support.passes import flown, moving_mission, row
from tests.support.world import World


def in_mid_pass(name, count):
    """A world in which that drone has just taken so many photos in line."""
    world = World(tight_job("pair", "moving"))
    drone = world.drones[name]
    in_line = {w.viewpoint for s in world.job.plan.sorties for w in s.waypoints if w.passage == "straight"}
    while len(in_line.intersection(drone.photos)) < count:
        world.run(world.now + 0.5)
    return world


def photos_taken(world):
    return [photo for drone in world.drones.values() for photo in drone.photos]


@pytest.mark.parametrize("name", ["alpha", "bravo"])
@pytest.mark.parametrize("count", [1, 4, 9])
def test_after_a_hold_each_photo_is_still_taken_once_and_in_its_place(name, count):
    world = in_mid_pass(name, count)
    world.inflict("hold", name)
    assert violations(world, []) == []
    assert sorted(photos_taken(world)) == list(range(len(world.job.plan.survey.viewpoints)))


def test_without_going_back_a_photo_would_fall_beyond_its_place(monkeypatch):
    monkeypatch.setattr(
        dispatch,
        "_return_to_leg",
        lambda fleet, drone, *_: fleet.instruct(drone, dispatch.Resume(drone.name)),
    )
    worlds = [in_mid_pass("bravo", count) for count in (1, 4, 9)]
    for world in worlds:
        world.inflict("hold", "bravo")
        world.run()
    assert any(None in photos_taken(world) for world in worlds)


@pytest.mark.parametrize("name", ["alpha", "bravo"])
def test_a_short_silence_is_no_dead_camera(name):
    world = in_mid_pass(name, 2)
    world.mute_until[name] = world.now + 7
    assert violations(world, []) == []
    assert not [entry for entry in world.entries if isinstance(entry, Event) and entry.level == "alarm"]
    assert len(photos_taken(world)) == len(world.job.plan.survey.viewpoints)


def test_a_photo_turned_into_the_wind_is_turned_at_rest():
    plan, _ = flown(moving_mission(), [*row(3, pitch=-75), *row(5, x=-3.9, pitch=-85)])
    assert plan.sorties[0].waypoints[5].passage == "round"
    turned = turned_into_the_wind(plan.sorties[0], [0], plan.mission)
    aims = [(w.yaw, w.passage) for w in turned.waypoints if w.viewpoint is not None]
    assert aims[2:6] == [(0, "stop"), (180, "stop"), (180, "straight"), (180, "straight")]


@pytest.mark.parametrize("seed", range(8))
def test_history(seed):
    assert violations(*history(seed, "moving")) == []


def test_the_image_count_proves_nothing_across_a_pilots_hands():
    faults = [(39.9, "stall", "bravo"), (110.9, "pilot", "bravo"), (118.4, "dropout", "bravo")]
    world, drawn = history(439, "moving")
    assert drawn == faults
    assert violations(world, faults) == []
