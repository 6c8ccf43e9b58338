"""The regression suite: the same flights on the simulator and on real firmware, judged by the true state."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from mavlink_io.errors import LinkError, RefusedError
from mavlink_io.link.dialect import mavlink
from mavlink_io.link.sdk import MISSION, RALLY
from mavlink_io.missions.encoding import encode
from mavlink_io.missions.items import Command, Item
from mavlink_io.missions.stops import home_item
from mavlink_io.preflight.checks import apply_fixes, run_preflight
from mavlink_io.reports import Notice, Status
from planner import load_mission
from planner.inputs.mission_file import revise
from planner.job import PlanOptions, plan_job
from planner.routing.problem import Budget
from tests.support.missions import box_mission
from tests.support.truth import read_tracks
from tests.support.vehicles import (
    airspace_of,
    distances_to_path,
    kinds,
    plan_of,
    rig,
    sortie_through,
    wait_until,
)

on_every_kind = pytest.mark.parametrize("kind", kinds())
NAN = math.nan

AWKWARD = [
    ((0, -10, 6), 0, 0),
    ((0, -10, 11), 0, 0),  # straight up, where PX4 overshot with a tight radius
    ((1, -10, 11), 180, -90),  # half a turn and the whole tilt, on a leg of one metre
    ((5, -10, 11), 180, -90),
    (16, -10, 11),  # a corner at speed
    ((16, 2, 8), 270, 20),
    ((16, 2, 4), 315, -45),
]


def is_shipped_px4(kind):
    """Its simulated receiver has no RTK, and its estimate of its own place and heading wanders."""
    return kind == ("px4", True)


def metres_allowed(kind):
    """For PX4 as shipped, what its error budget sets aside for flying."""
    return 2.28 if is_shipped_px4(kind) else 1.0 if kind[1] else 0.5


def assert_photographed(track, waypoints, kind):
    """One photo per viewpoint, in order: in place, aimed, and still."""
    wanted = np.array([(*w.position, w.yaw, w.pitch) for w in waypoints if w.viewpoint is not None])
    photos = track[track[:, 6] == 1]
    assert len(photos) == len(wanted)
    assert np.linalg.norm(photos[:, 1:4] - wanted[:, :3], axis=1).max() < metres_allowed(kind)
    for lag in (0, 0.3):  # a real shutter is late
        after = np.column_stack(
            [np.interp(photos[:, 0] + lag, track[:, 0], track[:, n]) for n in (1, 2, 3, 5)]
        )
        yaws = np.interp(photos[:, 0] + lag, track[:, 0], np.unwrap(track[:, 4], period=360))
        assert np.abs((yaws - wanted[:, 3] + 180) % 360 - 180).max() < (15 if is_shipped_px4(kind) else 5)
        assert np.abs(after[:, 3] - wanted[:, 4]).max() < 5
        assert np.linalg.norm(after[:, :3] - photos[:, 1:4], axis=1).max() < 0.25


@on_every_kind
def test_a_sortie_takes_still_aimed_photos_on_its_legs_and_on_time(kind, tmp_path):
    autopilot, real = kind
    mission = box_mission(1, autopilot=autopilot, each={"pad": (0, -20, 1.5)})  # above the site's datum
    sortie = sortie_through(mission, AWKWARD)
    with rig(mission, tmp_path, real) as flight:
        assert not flight.prepare(sortie).passed
        preflight = run_preflight(flight.link, plan_of(mission, sortie), airspace_of(mission))
        lacking = {"Battery gauge", "Error budget", "Trigger"} if is_shipped_px4(kind) else set()
        assert {check.name for check in preflight.checks if check.state != "pass"} == lacking
        flight.start(sortie)
        assert not [notice for notice in flight.of(Notice) if "Busy" in notice.text]
        last = flight.landed()
        with pytest.raises(RefusedError, match="has not flown"):
            flight.vehicle.launch()

    track = read_tracks(tmp_path)["alpha"]
    assert_photographed(track, sortie.waypoints, kind)
    assert distances_to_path(track[:, 1:4], sortie.path).max() < metres_allowed(kind)
    flying = [status for status in flight.of(Status) if status.armed]
    assert flying[-1].time - flying[0].time == pytest.approx(sortie.duration, rel=0.1)
    assert [s.waypoint for s in flying] == sorted(s.waypoint for s in flying)
    assert (flying[0].waypoint, last.waypoint) == (1, len(sortie.waypoints) - 1)

    photos = [w for w in sortie.waypoints if w.viewpoint is not None]
    assert set(np.diff([exposure.number for exposure in flight.exposures])) == {1}
    for exposure, wanted in zip(flight.exposures, photos, strict=True):
        assert math.dist(exposure.position, wanted.position) < 1
        assert abs((exposure.yaw - wanted.yaw + 180) % 360 - 180) < 8
        assert exposure.pitch is None or abs(exposure.pitch - wanted.pitch) < 8
    assert any(exposure.pitch is not None for exposure in flight.exposures)


@on_every_kind
def test_resuming_keeps_the_leg_the_speed_and_the_aim(kind, tmp_path):
    autopilot, real = kind
    mission = box_mission(1, autopilot=autopilot, each={"speed": 1.5})
    sortie = sortie_through(mission, [((-20, -10, 4), 90, -60), ((25, -10, 22), 90, -60)])
    with rig(mission, tmp_path, real) as flight:
        flight.prepare(sortie)
        with flight.vehicle.session() as session:  # so that only the mission's own speed can be the cause
            session.write_parameter(
                *{"px4": ("MPC_XY_CRUISE", 5), "ardupilot": ("WPNAV_SPEED", 500)}[autopilot]
            )
        flight.start(sortie)
        flight.until(lambda status: status.waypoint == 3 and status.position[0] > -18)
        flight.vehicle.hold()
        held = flight.at_rest()
        flight.vehicle.hold()
        still = flight.at_rest()
        assert (still.mode, still.waypoint) == ("hold", 3)
        assert math.dist(held.position, still.position) < metres_allowed(kind)
        flight.vehicle.resume()
        end = flight.until(lambda status: status.waypoint > 3)

    track = read_tracks(tmp_path)["alpha"]
    assert_photographed(track, sortie.waypoints, kind)
    assert distances_to_path(track[:, 1:4], sortie.path).max() < metres_allowed(kind)
    assert end.time - still.time > math.dist(still.position[:2], (25, -10)) / 1.5


@on_every_kind
def test_a_hold_stays_on_a_sloping_leg_and_short_of_its_end(kind, tmp_path):
    autopilot, real = kind
    mission = box_mission(1, autopilot=autopilot)
    sortie = sortie_through(
        mission, [((12 * (-1) ** n, -12 - 6 * n, 5 + 14 * (n % 2)), 0, 0) for n in range(3)]
    )
    with rig(mission, tmp_path, real, speedup=6) as flight:
        flight.prepare(sortie)
        flight.start(sortie)
        for waypoint, short_by in ((3, 18), (3, 4), (4, 18)):
            end = sortie.path[waypoint]
            flight.until(
                lambda s, n=waypoint, end=end, by=short_by: (
                    s.waypoint > n or (s.waypoint == n and math.dist(s.position, end) < by)
                )
            )
            flight.vehicle.hold()
            flight.at_rest()
            flight.vehicle.resume()
        flight.until(lambda status: status.waypoint > 4)

    track = read_tracks(tmp_path)["alpha"]
    assert_photographed(track, sortie.waypoints, kind)
    assert distances_to_path(track[:, 1:4], sortie.path).max() < metres_allowed(kind)


@on_every_kind
def test_a_held_vehicle_moves_straight_and_flies_a_new_sortie(kind, tmp_path):
    autopilot, real = kind
    mission = box_mission(1, autopilot=autopilot, each={"speed": 2})
    old = sortie_through(mission, [((-10, -12, 5), 45, -30), ((-45, -12, 5), 45, -30), ((-45, 10, 5), 0, 0)])
    with rig(mission, tmp_path, real) as flight:
        flight.prepare(old)
        flight.start(old)
        flight.until(lambda status: status.waypoint == 3)
        flight.vehicle.hold()
        held = flight.at_rest().position
        far = (held[0] + 30, -35, 20)
        flight.vehicle.go_to(far)
        flight.until(lambda status: math.dist(status.position, held) > 5)
        flight.vehicle.hold()  # ends the move
        hover = flight.at_rest()
        assert (hover.mode, hover.yaw) == ("hold", pytest.approx(45, abs=10))
        assert math.dist(hover.position, far) > 3

        new = sortie_through(mission, [((0, -12, 25), 45, -30)], start=hover.position)
        flight.vehicle.load(new)
        assert flight.until(lambda _: True).waypoint == 0
        flight.vehicle.resume()
        flight.landed()

    track = read_tracks(tmp_path)["alpha"]
    assert_photographed(track, [old.waypoints[2], *new.waypoints], kind)
    # Held while it gathers speed, PX4 brakes along its leg to beyond where it settles.
    checked = [*old.path[:4], held, far, *new.path]
    assert distances_to_path(track[:, 1:4], checked).max() < metres_allowed(kind)
    assert held[0] - track[:, 1].min() < 2
    assert distances_to_path(np.array([hover.position]), [held, far])[0] < metres_allowed(kind)


@on_every_kind
def test_without_a_link_it_flies_on_but_comes_home_over_the_roof_if_held(kind, tmp_path):
    autopilot, real = kind
    mission = box_mission(1, box=(10, 8, 20), autopilot=autopilot)
    sortie = sortie_through(
        mission, [(12, -10, 5), (12, 10, 5), ((0, 10, 5), 180, 0), (12, 10, 5), (12, -10, 5)]
    )
    waits = [replace(w, wait={2: 70, 5: 300}.get(n, 0)) for n, w in enumerate(sortie.waypoints)]
    sortie = replace(sortie, waypoints=tuple(waits))
    with rig(mission, tmp_path, real, speedup=8 if real else 15) as flight:
        flight.prepare(sortie)
        failsafe = run_preflight(flight.link, plan_of(mission, sortie), airspace_of(mission)).failsafes[
            "alpha"
        ]
        assert (failsafe.in_mission, failsafe.in_hold, failsafe.delay) == ("none", "return", 60)
        flight.start(sortie)
        flight.vehicle.set_heartbeats(False)
        cut = flight.fleet.clock()
        beyond = flight.until(lambda status: status.waypoint == 5 or status.mode != "mission")
        assert beyond.mode == "mission"
        assert beyond.time - cut > 70

        flight.vehicle.set_heartbeats(True)
        flight.sleep(8)
        flight.vehicle.hold()
        flight.vehicle.set_heartbeats(False)
        cut = flight.fleet.clock()
        assert flight.until(lambda status: status.mode == "return").time - cut == pytest.approx(60, abs=6)
        assert math.dist(flight.landed().position, mission.fleet[0].pad) < 1.5

    track = read_tracks(tmp_path)["alpha"]
    assert track[:, 3].max() == pytest.approx(failsafe.return_altitude, abs=1)
    assert airspace_of(mission).distance(track[:, 1:4]).min() > mission.safety.clearance


@on_every_kind
def test_the_same_sortie_loaded_again_starts_from_its_beginning(kind, tmp_path):
    autopilot, real = kind
    mission = box_mission(1, autopilot=autopilot)
    sortie = sortie_through(mission, [((0, -16, 4), 0, -45)])
    with rig(mission, tmp_path, real) as flight:
        flight.prepare(sortie)
        for _ in range(2):
            flight.start(sortie)
            flight.landed()
    assert_photographed(read_tracks(tmp_path)["alpha"], sortie.waypoints * 2, kind)


@on_every_kind
def test_what_each_autopilot_refuses_or_rewrites(kind, tmp_path):
    autopilot, real = kind
    mission = box_mission(1, autopilot=autopilot)
    good = encode(sortie_through(mission, [((0, -12, 5), 90, -30)]), mission)
    refused = (
        Item(Command.GIMBAL, (-30, 0, NAN, NAN))
        if autopilot == "ardupilot"
        else Item(Command.YAW, (90, 0, 0, 0))
    )
    turned = replace(
        good, items=(*good.items[:-2], replace(good.items[-2], params=(1, 0, 0, 90)), good.items[-1])
    )
    with rig(mission, tmp_path, real) as flight, flight.vehicle.session() as session:
        with pytest.raises(LinkError, match="upload"):
            session.store([*good.items[:-1], refused, good.items[-1]], MISSION, lambda _: None)
        session.store(turned.items, MISSION, lambda _: None)
        stored = session.download(MISSION)
        assert stored[-2].params[3] == pytest.approx(0 if autopilot == "ardupilot" else 90)
        assert (turned.first_difference(stored) is None) == (autopilot == "px4")
        assert session.has_room_for(mission.fleet[0].item_capacity)
        assert not session.has_room_for(20_000)


@pytest.mark.parametrize("kind", kinds(["px4"]))
def test_a_rally_point_blocks_the_launch(kind, tmp_path):
    mission = box_mission(1, autopilot="px4")
    home = home_item(mission, "alpha")
    with rig(mission, tmp_path, kind[1]) as flight:
        flight.sleep(4)  # it takes no upload just after booting
        channel = flight.vehicle.channel
        for message in (
            mavlink.MAVLink_mission_count_message(1, 1, 1, RALLY),
            mavlink.MAVLink_mission_item_int_message(
                1, 1, 0, 3, 5100, 0, 0, 0, 0, 0, 0, home.x, home.y, 9, RALLY
            ),
        ):
            channel.send(message)
        wait_until(lambda: channel.telemetry.counts["MISSION_ACK"])
        checks = {
            check.name: check for check in flight.prepare(sortie_through(mission, [(0, -12, 5)])).checks
        }
    assert (checks["Rally points"].state, checks["Fence upload"].state) == ("fail", "pass")


@pytest.mark.parametrize("kind", kinds(["px4"]))
def test_an_acknowledged_but_infeasible_mission_is_never_launched(kind, tmp_path):
    mission = box_mission(1, autopilot="px4")
    with rig(mission, tmp_path, kind[1]) as flight:
        flight.prepare(sortie_through(mission, [(0, -12, 5)]))
        flight.vehicle.load(sortie_through(mission, [(200, -12, 5)]))  # beyond the fence
        with pytest.raises(LinkError):
            flight.vehicle.launch()
        flight.sleep(5)
    assert not any(status.armed for status in flight.of(Status))


@on_every_kind
def test_a_sortie_from_the_rim_down_into_a_valley_is_taken_as_feasible(kind, tmp_path):
    autopilot, real = kind
    mission = load_mission(Path(__file__).parents[1] / "cases/valley_bridge/mission_bridge_only.yaml")
    fleet = [mission.fleet[0].model_dump() | {"autopilot": autopilot}]
    job = plan_job(revise(mission, {"fleet": fleet}), PlanOptions(budget=Budget(iterations=30)))
    sortie = min(job.plan.sorties, key=lambda sortie: min(z for _, _, z in sortie.path))
    assert min(item.z for item in encode(sortie, job.plan.mission).items if item.has_position) < -20
    with rig(job.plan.mission, tmp_path, real) as running:
        apply_fixes(running.link, run_preflight(running.link, job.plan, job.airspace))
        preflight = run_preflight(running.link, job.plan, job.airspace)
        blocking = [check.name for check in preflight.checks if check.state == "fail"]
        assert blocking == ["Error budget"] * is_shipped_px4(kind)
        assert [c.state for c in preflight.checks if c.name == "Reboot"] == ["warn"] * (autopilot != "px4")
        running.start(sortie)
        assert running.until(lambda status: status.waypoint >= 2).mode == "mission"
