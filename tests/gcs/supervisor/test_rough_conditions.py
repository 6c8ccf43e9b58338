"""Noise, wind and sag are no fault. A lost fix, a drifting height and a failing camera are."""

import math
import random
from dataclasses import replace

import pytest

from gcs.orders import Order
from gcs.record.board import Board
from gcs.record.entries import Launched, Photographed
from gcs.supervisor import deadlines
from gcs.supervisor.gauge import Gauge
from gcs.supervisor.scatter import Scatter
from tests.support.rough_world import RoughWorld, rough_history, rough_violations, windy_job
from tests.support.scenes import entries, fly_out, midway, said


@pytest.mark.parametrize("seed", [3, 7, 29])
def test_ordinary_noise_is_no_fault(seed):
    assert rough_violations(*rough_history(seed)) == []


@pytest.mark.parametrize("fault", ["gnss", "camera"])
def test_a_lost_fix_or_a_full_card_is_noticed_and_others_take_the_photos(fault):
    world, faults = rough_history(7, fault)
    assert rough_violations(world, faults) == []
    board = Board(world.job.plan, world.entries)
    assert board.done == board.total == len(board.exposures)
    assert len(board.unplaced) >= 3 * (fault == "camera")


def test_a_full_card_is_remembered_across_a_restart():
    world = RoughWorld(windy_job("pair", 4), [(60, "camera", "bravo"), (85, "kill", None)])
    fly_out(world)


@pytest.mark.parametrize(("drift", "spent"), [(0.002, False), (0.03, True)])
def test_a_barometer_that_drifts_beyond_the_budget_sends_its_drone_home(drift, spent):
    world = RoughWorld(windy_job("pair", 4), height_drift=drift)
    world.run()
    assert said(world, "m from the satellites'") == spent
    assert bool(world.outcome.unreported) == spent


def test_a_drone_whose_fix_goes_bad_on_its_pad_is_not_launched_until_it_is_cured(monkeypatch):
    job = windy_job("pair", 4)
    monkeypatch.setattr(deadlines, "FIX", 60)  # so that the other is still at work by then
    last = max(job.plan.sorties, key=lambda sortie: sortie.launch).drone
    world = RoughWorld(job, [(0, "gnss", last)])
    world.run(130)
    assert said(world, f"{last} is not launched")
    assert not entries(world, Launched, last)
    del world.fix_lost[last], world.wandered[last]
    world.tell(Order("rejoin", last))
    fly_out(world)


def test_downward_photos_that_the_wind_spoils_are_taken_facing_the_other_way():
    job = windy_job("pair", 4)
    downward = {i: view for i, view in enumerate(job.plan.survey.viewpoints) if view.pitch == -90}
    world = RoughWorld(job, wind=9)
    world.wind_from = next(iter(downward.values())).yaw + 180
    fly_out(world)
    assert said(world, "facing the other way")
    assert not said(world, "comes home")
    assert max(photo.pitch for photo in entries(world, Photographed) if photo.viewpoint in downward) < -80


def test_a_gimbal_that_does_not_follow_is_named():
    world = RoughWorld(windy_job("pair", 4))
    world.stuck_gimbals["bravo"] = 40
    fly_out(world)
    assert said(world, "bravo's last 5 photos do not show their surface (its gimbal is at 40°")


def fly_gauge(reading, seconds=300):
    gauge = Gauge(1000, 1000)
    gauge.read(0, 1.0, False)
    for step in range(1, 2 * seconds):
        gauge.read(step / 2, round(reading(step / 2), 2), True)
    return gauge


def test_sag_is_not_read_as_drain():
    gauge = fly_gauge(lambda t: 1 - t / 1000 - 0.1 * min(t / 3, 1) * (1 + 0.25 * math.sin(t / 7)))
    assert gauge.level == pytest.approx(0.7, abs=0.02)
    assert gauge.thirst == 1


def test_a_failing_battery_shows_through_the_sag():
    gauge = fly_gauge(lambda t: 0.9 - t / 1000 - (t > 200) * (0.15 + (t - 200) / 2000))
    assert gauge.level == pytest.approx(0.5, abs=0.02)
    assert gauge.thirst > 1.3


def test_a_pack_that_collapses_at_take_off_gets_no_credit_for_sag():
    assert fly_gauge(lambda t: 1 - 0.3 * min(t / 4, 1), seconds=30).level == pytest.approx(0.7)


def test_a_used_pack_stays_used_when_a_restarted_station_hears_only_its_gauge():
    assert fly_gauge(lambda t: 1 - t / 1000 - 0.3 * (25 < t < 100)).level == pytest.approx(0.4, abs=0.02)


def test_an_offset_that_lasts_is_not_scatter():
    dice, steady, noisy = random.Random(0), Scatter(), Scatter()
    for _ in range(80):
        steady.learn((0.9, 0.0, 0.0))
        noisy.learn((dice.gauss(0.9, 0.5), dice.gauss(0, 0.5), 0.0))
    assert (steady.metres, noisy.metres) == (0, pytest.approx(0.59, abs=0.1))


def test_the_turning_point_of_an_overshoot_is_not_taken_for_its_hover():
    world = midway()
    while world.drones["bravo"].speed < 1:
        world.run(world.now + 0.5)
    world.tell(Order("hold"))
    while world.drones["bravo"].mode != "hold":
        world.run(world.now + 0.5)
    last = world.drones["bravo"].status(world.now)
    x, y, z = last.position
    swing = [(0, 2.5), (2, 1.5), (2.4, 0.2), (2.1, 0.9), (1.4, 1), (0.7, 0.6), (0.2, 0.3), *[(0, 0.1)] * 6]
    for step, (up, speed) in enumerate(swing, 1):
        world.tell(replace(last, time=last.time + step / 2, position=(x, y, z + up), speed=speed))
    assert not said(world, "drifted")
