"""The link against the simulator's faults."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from mavlink_io.errors import CancelledError, LinkError, RefusedError
from mavlink_io.link.sdk import MISSION
from mavlink_io.missions.encoding import encode
from mavlink_io.reports import Status
from sitl.spec import Radio
from tests.support.missions import box_mission
from tests.support.vehicles import each_autopilot, rig, sortie_through, wait_until


def row(mission, photos, drone=0):
    return sortie_through(mission, [((n - 20, -10 - drone, 5), 0, 0) for n in range(photos)], drone=drone)


def far(mission):
    return sortie_through(mission, [((-150, -12, 5), 0, 0)])


def test_each_drone_gets_its_own_mission_and_gives_its_own_telemetry(tmp_path):
    mission = box_mission(3)
    sorties = [row(mission, 3 + drone, drone) for drone in range(3)]
    ids = {"alpha": {"system_id": 9}, "bravo": {"system_id": 3}, "charlie": {"system_id": 200}}
    with rig(mission, tmp_path, changes=ids) as flight:
        with ThreadPoolExecutor() as pool:
            list(pool.map(lambda sortie: flight.link.vehicle(sortie.drone).load(sortie), sorties))
        for sortie in sorties:
            with flight.link.vehicle(sortie.drone).session() as session:
                assert encode(sortie, mission).first_difference(session.download(MISSION)) is None
    for drone in mission.fleet:
        assert {round(status.position[0]) for status in flight.of(Status, drone.name)} == {drone.pad[0]}


@each_autopilot
def test_an_upload_survives_a_lossy_radio_slower_than_px4s_retries(autopilot, tmp_path):
    mission = box_mission(1, autopilot=autopilot)
    sortie = row(mission, 12)
    with rig(mission, tmp_path, radio=Radio(loss=0.05, delay=0.2)) as flight:
        flight.vehicle.load(sortie)
        assert flight.until(lambda _: True).waypoint == 1


@each_autopilot
def test_late_answers_to_one_offer_are_not_taken_for_room_for_the_next(autopilot, tmp_path):
    mission = box_mission(1, autopilot=autopilot)
    with (
        rig(mission, tmp_path, radio=Radio(loss=0, delay=1.3)) as flight,
        flight.vehicle.session() as session,
    ):
        assert session.has_room_for(100)
        assert not session.has_room_for(20_000)


@each_autopilot
def test_an_upload_refused_halfway_is_made_again(autopilot, tmp_path):
    mission = box_mission(1, autopilot=autopilot)
    with rig(mission, tmp_path, faults=["alpha@0:upload"]) as flight:
        flight.start(far(mission))
        moving = flight.until(lambda status: status.waypoint == 2)
        new = sortie_through(mission, [((0, -12, 6), 0, 0)], start=moving.position)
        flight.vehicle.load(new)
        assert flight.until(lambda _: True).mode == "hold"
        with flight.vehicle.session() as session:
            assert encode(new, mission).first_difference(session.download(MISSION)) is None


@each_autopilot
def test_after_a_failed_upload_nothing_is_resumed_or_launched(autopilot, tmp_path):
    mission = box_mission(1, autopilot=autopilot)
    with rig(mission, tmp_path, changes={"alpha": {"max_items": 20}}) as flight:
        with pytest.raises(RefusedError, match="no verified mission"):
            flight.vehicle.launch()
        flight.start(far(mission))
        flight.until(lambda status: status.waypoint == 2)
        with pytest.raises(RefusedError, match="too many"):
            flight.vehicle.load(row(mission, 10))
        with pytest.raises(RefusedError, match="no verified mission"):
            flight.vehicle.resume()
        status = flight.until(lambda _: True)
        assert (status.mode, status.waypoint) == ("hold", None)


def test_a_mission_that_reads_back_wrong_is_not_accepted(tmp_path):
    mission = box_mission(1, autopilot="ardupilot")
    with rig(mission, tmp_path) as flight, flight.vehicle.session() as session:
        other = encode(sortie_through(mission, [((150, -12, 5), 0, 0)]), mission)
        with pytest.raises(LinkError, match="read back, item 6 differs"):
            session.store(other.items, MISSION, encode(far(mission), mission).first_difference)


@each_autopilot
def test_a_pilot_is_never_overruled(autopilot, tmp_path):
    mission = box_mission(1, autopilot=autopilot)
    with rig(mission, tmp_path, faults=["alpha@8:pilot-lands"]) as flight:
        vehicle = flight.vehicle
        flight.start(far(mission))
        flight.until(lambda status: status.mode == "manual")
        for call in (
            vehicle.hold,
            vehicle.resume,
            lambda: vehicle.go_to((0, -30, 9)),
            lambda: vehicle.load(far(mission)),
        ):
            with pytest.raises(RefusedError, match="pilot"):
                call()
        assert flight.until(lambda _: True).mode == "manual"


@pytest.mark.parametrize("fault", ["uplink", "downlink"])
def test_no_call_hangs_on_a_one_way_link(fault, tmp_path):
    mission = box_mission(1)
    with rig(mission, tmp_path, faults=[f"alpha@30:{fault}"]) as flight:
        flight.start(far(mission))
        flight.sleep(32)
        with pytest.raises(LinkError, match="did not answer"):
            flight.vehicle.hold()
        with flight.vehicle.session() as session, pytest.raises(LinkError, match="timeout"):
            session.store(encode(far(mission), mission).items, MISSION, lambda _: None)


@pytest.mark.parametrize("closing", [False, True])
def test_an_upload_can_be_cancelled_or_closed_upon(closing, tmp_path):
    mission = box_mission(1)
    with ThreadPoolExecutor() as pool:
        with rig(mission, tmp_path, radio=Radio(loss=0, delay=0.1)) as flight:
            upload = pool.submit(flight.vehicle.load, row(mission, 160))
            wait_until(lambda: flight.vehicle.channel.telemetry.counts["MISSION_REQUEST_INT"] > 3)
            if not closing:
                flight.vehicle.cancel()
                assert isinstance(upload.exception(), CancelledError)
                flight.vehicle.load(row(mission, 1))
        assert isinstance(upload.exception(), CancelledError)
    assert not [thread for thread in threading.enumerate() if "(listen)" in thread.name]


def test_a_drone_off_its_pad_is_not_launched(tmp_path):
    mission = box_mission(1)
    with rig(mission, tmp_path, changes={"alpha": {"pad": (6, -20, 0)}}) as flight:
        with pytest.raises(RefusedError, match="not on its pad"):
            flight.start(far(mission))
        assert not flight.until(lambda _: True).armed


@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
def test_motors_are_stopped_by_force_only_at_rest(autopilot, tmp_path):
    mission = box_mission(1, autopilot=autopilot)
    sortie = sortie_through(mission, [(30, -20, 4), (0, -20, 4)])
    with rig(mission, tmp_path, faults=["alpha@0:no-disarm"]) as flight:
        flight.prepare(sortie)
        flight.start(sortie)
        flight.until(lambda status: status.waypoint == 2 and status.speed > 2)
        with pytest.raises(RefusedError, match="is moving"):
            flight.vehicle.force_disarm()
        flight.until(lambda status: status.position[2] < 0.05 and status.speed < 0.05)
        flight.sleep(15)
        assert flight.until(lambda _: True).armed
        flight.vehicle.force_disarm()
        flight.landed()
