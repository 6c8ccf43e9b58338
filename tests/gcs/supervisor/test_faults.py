"""One fault at a time, against toy drones."""

from dataclasses import replace

import numpy as np
import pytest

from gcs.orders import Order
from gcs.record.entries import Became, KeepOut, Launched, Photographed, Routed
from gcs.supervisor.messages import Launch, Load, Resume, Solve, Solved, Tick
from mavlink_io.reports import Status
from planner.traffic.segments import as_legs, distance_to
from tests.support.histories import history, site_job, violations
from tests.support.scenes import entries, fly_out, midway, said
from tests.support.world import World


def test_with_no_fault_the_planned_sorties_are_flown_as_they_are():
    world = World(site_job("swaps"))
    fly_out(world)
    loaded = [command.sortie.path for _, command in world.instructions if isinstance(command, Load)]
    assert sorted(loaded) == sorted(sortie.path for sortie in world.job.plan.sorties)


def test_a_short_dropout_causes_no_replan():
    world = midway()
    world.inflict("blip", "bravo")
    fly_out(world)
    assert not said(world, "lost")


def test_the_remaining_work_is_rebuilt_from_viewpoints_and_finished_photos_are_dropped():
    world = midway()
    world.inflict("crash", "bravo")
    done, at = {photo.viewpoint for photo in entries(world, Photographed)}, world.now
    fly_out(world)
    routed = {v for e in entries(world, Routed) if e.time > at + 9 for s in e.sorties for v in s.viewpoints}
    assert set(world.job.plan.sorties_of("bravo")[0].viewpoints) - done <= routed
    assert routed.isdisjoint(done)


def test_a_silent_drones_route_stays_clear_until_its_battery_must_be_empty():
    world = midway(lookout=False)
    ahead = world.drones["bravo"].sortie.path[world.drones["bravo"].leg :]
    world.inflict("crash", "bravo")
    at = world.now
    fly_out(world)
    keep_out, freed = entries(world, KeepOut, "bravo")
    assert freed.time - at > 0.8 * world.drones["bravo"].drone.endurance
    assert distance_to(np.array(ahead), as_legs(keep_out.segments)).max() < 1e-6
    others = [
        s.position for s in entries(world, Status) if s.drone != "bravo" and at + 25 < s.time < freed.time
    ]
    assert (
        distance_to(np.array(others[::5]), as_legs(keep_out.segments)).min() > world.safety.separation - 0.1
    )
    assert said(world, "bravo should be down by now")


@pytest.mark.parametrize(("battery", "returns"), [(0.9, False), (0.13, True)])
def test_a_silent_drone_keeps_its_way_over_the_roof_if_its_battery_will_not_last(battery, returns):
    world = midway()
    bravo = world.drones["bravo"]
    world.tell(replace(bravo.status(world.now), battery=battery))
    bravo.battery = battery
    world.inflict("link", "bravo")
    world.tell(Tick(world.now + world.safety.link_timeout + 1))
    (keep_out,) = entries(world, KeepOut, "bravo")
    track = []
    while bravo.armed:
        world.now += 0.5
        bravo.step(world.now, 0.5)
        track.append(bravo.position)
    assert (bravo.mode == "return") == returns
    assert (np.array(keep_out.segments)[..., 2].max() == bravo.failsafe.return_altitude) == returns
    assert distance_to(np.array(track), as_legs(keep_out.segments)).max() < 1.01


def test_the_operator_frees_the_airspace_but_not_of_a_drone_that_is_heard_flying():
    world = midway(lookout=False)
    world.tell(Order("down", "bravo"))
    assert said(world, "still armed")
    world.inflict("crash", "bravo")
    world.run(world.now + 20)
    world.tell(Order("down", "bravo"))
    assert entries(world, KeepOut, "bravo")[-1].segments == ()
    fly_out(world)


def test_a_drone_that_comes_back_has_its_photos_merged_and_none_is_taken_twice():
    world = midway(site="swaps")
    world.inflict("dropout", "bravo")
    fly_out(world)
    assert said(world, "bravo is heard again")
    assert any(photo.inferred for photo in entries(world, Photographed, "bravo"))
    taken = [photo for drone in world.drones.values() for photo in drone.photos]
    assert len(taken) == len(set(taken))


def test_a_held_drone_that_hears_but_is_not_heard_is_left_to_come_home_by_its_failsafe():
    world = midway()
    world.tell(Order("hold"))
    world.run(world.now + 5)
    world.inflict("downlink", "bravo")
    world.run(world.now + 15)
    world.tell(Order("resume"))
    fly_out(world)
    bravo = world.drones["bravo"]
    assert (bravo.position, bravo.mode) == (bravo.drone.pad, "return")
    assert bravo.battery > 0.5


def test_a_drone_that_is_heard_but_does_not_obey_is_given_room():
    world = midway()
    world.inflict("uplink", "bravo")
    world.inflict("hold", None)
    fly_out(world)
    assert said(world, "does not answer commands")
    assert entries(world, KeepOut, "bravo")[0].segments


def test_a_pilot_is_never_fought():
    world = midway()
    world.inflict("pilot", "bravo")
    at = world.now
    world.run(at + 5)
    world.tell(Order("recall"))
    world.run(at + 39)
    assert [
        command for time, command in world.instructions if time > at + 1 and command.drone == "bravo"
    ] == []
    assert entries(world, Became, "bravo")[-1].phase == "pilot"


def test_a_drone_that_falls_silent_under_its_pilot_keeps_its_route_and_its_failsafes_path():
    world = midway()
    world.inflict("pilot", "bravo")
    world.run(world.now + 10)
    world.inflict("downlink", "bravo")
    world.run(world.now + 10)
    bravo = world.drones["bravo"]
    places = [(*bravo.position[:2], bravo.failsafe.return_altitude), *bravo.sortie.path[bravo.leg :]]
    assert distance_to(np.array(places), as_legs(entries(world, KeepOut, "bravo")[-1].segments)).max() < 0.1
    fly_out(world)


def test_no_progress_raises_an_alarm_and_the_work_is_finished():
    world = midway()
    world.inflict("stall", "bravo")
    fly_out(world)
    assert said(world, "bravo makes no progress")


def test_leaving_the_route_stops_the_drone():
    world = midway()
    bravo = world.drones["bravo"]
    start = np.array(bravo.position)
    outwards = start / np.linalg.norm(start)  # from the middle of the box, which no leg here does
    bravo.move = [bravo.position, tuple(start + 30 * outwards), 30.0, 0.0]
    world.run(world.now + 15)
    assert said(world, "off its route")
    stopped = next(s for s in entries(world, Status, "bravo") if s.time > world.now - 15 and s.mode == "hold")
    assert np.linalg.norm(stopped.position - start) < 6
    fly_out(world)


def test_a_missed_photo_is_flown_again():
    world = midway()
    world.inflict("photo", "bravo")
    fly_out(world)
    assert said(world, "it will be flown again")


def test_a_dead_camera_sends_its_drone_home():
    world = midway(site="swaps")
    world.drones["bravo"]._expose = lambda *_: None
    fly_out(world)
    assert said(world, "reported none of its last")


def test_a_draining_battery_cuts_the_sortie_short():
    world = midway(site="swaps")
    world.drones["bravo"].battery = 0.3
    fly_out(world)
    assert said(world, "its sortie is cut short")
    assert world.outcome.battery > 0.1


def test_nothing_resumes_on_a_failed_upload_and_the_failsafe_is_the_last_resort():
    world = midway()
    world.refuse_uploads["bravo"], at = 1000, world.now
    world.tell(Order("recall", "bravo"))
    fly_out(world)
    later = [command for time, command in world.instructions if time > at + 1 and command.drone == "bravo"]
    assert not any(isinstance(command, Resume | Launch) for command in later)
    assert world.drones["bravo"].mode == "return"


def test_one_order_holds_the_whole_fleet():
    world = midway()
    world.tell(Order("hold"))
    world.run(world.now + 5)
    places = [drone.position for drone in world.drones.values()]
    world.run(world.now + 90)
    assert [drone.position for drone in world.drones.values()] == places
    world.tell(Order("resume"))
    fly_out(world)


def test_recalling_all_lands_everyone_and_names_what_remains():
    world = midway()
    world.tell(Order("recall"))
    outcome = world.run()
    assert outcome.finished
    assert set(outcome.unreported) == outcome.missing != set()
    assert all(drone.position == drone.drone.pad for drone in world.drones.values())


def test_no_drone_takes_off_again_without_the_operator():
    world = World(site_job("swaps"))
    world.crew.attend = lambda *_: None
    assert not world.run(2000).finished
    assert len([command for _, command in world.instructions if isinstance(command, Launch)]) == len(
        world.drones
    )
    assert {entries(world, Became, name)[-1].phase for name in world.drones} & {"ready", "needs battery"}


def test_after_a_second_loss_the_last_drone_does_what_its_charge_allows():
    world = midway(site="swaps")
    world.supervisor._fleet.drones["alpha"].pad.spare_batteries = 0
    world.inflict("crash", "bravo")
    world.inflict("crash", "charlie")
    outcome = world.run()
    assert outcome.finished
    assert outcome.unreported
    assert world.drones["alpha"].position == world.drones["alpha"].drone.pad
    assert 0.13 < world.drones["alpha"].battery < 0.4
    assert said(world, "The charge left does not reach")


@pytest.mark.parametrize("share", [0.1, 0.4, 0.7, 0.95])
def test_a_killed_station_resumes_and_loses_no_recorded_photo(share):
    job = site_job("swaps")
    world = World(job, [(share * job.plan.duration, "kill", None)])
    fly_out(world)
    recorded = [photo.viewpoint for photo in entries(world, Photographed)]
    assert sorted(recorded) == list(range(len(job.plan.survey.viewpoints)))
    assert len({(entry.drone, entry.sortie) for entry in entries(world, Launched)}) == len(
        entries(world, Launched)
    )


def test_when_the_solver_keeps_failing_the_fleet_still_comes_down():
    world = midway()
    carry_out = world._carry_out

    def failing(command):
        if not isinstance(command, Solve):
            return carry_out(command)
        return world.later(1, lambda: world.tell(Solved(command, "out of memory")))

    world._carry_out = failing
    world.tell(Order("recall", "bravo"))
    outcome = world.run(world.now + 1500)
    assert outcome.finished
    assert not any(drone.armed for drone in world.drones.values())


def test_a_drone_that_is_handed_back_keeps_its_route_closed_until_it_has_obeyed_a_hold():
    world, faults = history(621)
    assert [kind for _, kind, _ in faults] == ["refusal", "pilot"]
    assert violations(world, faults) == []
    assert said(world, "was handed back")


def test_a_drone_that_stands_at_the_edge_of_its_pad_is_not_off_its_route():
    world = World(site_job("pair"))
    x, y, z = world.drones["alpha"].position
    world.drones["alpha"].position = x, y - 0.98 * world.safety.pad_radius, z
    fly_out(world)
    assert not said(world, "off its route")
