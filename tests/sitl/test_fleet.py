"""Real processes and sockets, with pymavlink standing in for any ground station."""

import csv
import socket
import subprocess
import sys
import time
from dataclasses import replace

import pytest
from pymavlink.dialects.v20 import ardupilotmega as mav

from sitl.fleet import SimulatedFleet
from sitl.keeper import CALM_SPEEDUP, SLACK
from sitl.launch import module_environment
from sitl.links import parse_link
from sitl.manifest import MANIFEST
from sitl.spec import FleetSpec, VehicleSpec
from tests.support.bench import ORIGIN

ALPHA = VehicleSpec("alpha", "px4", 1, (0, 0, 0), 600, 500)
BRAVO = VehicleSpec('bravo, "the second"', "ardupilot", 2, (8, 0, 1), 600, 650)
OWNER = """
import sys, time
from pathlib import Path
from sitl.fleet import SimulatedFleet
from sitl.spec import FleetSpec, VehicleSpec
vehicles = (VehicleSpec("alpha", "px4", 1, (0, 0, 0), 600, 500),)
with SimulatedFleet(FleetSpec((0, 0, 0), vehicles, 20, (), Path(sys.argv[1]), linger=float(sys.argv[2]))):
    print(flush=True)
    time.sleep(120)
"""


def spec(folder, *vehicles):
    return FleetSpec(ORIGIN, vehicles or (ALPHA,), 20, (), folder)


def wait(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def rows(folder):
    with (folder / "truth.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def heartbeat(station):
    station.settimeout(60)
    while True:
        packet = station.recv(300)
        if (message := mav.MAVLink(None).decode(bytearray(packet))).get_type() == "HEARTBEAT":
            return packet[0], message.get_srcSystem(), message.autopilot


def orphan(folder, linger):
    command = [sys.executable, "-c", OWNER, folder, str(linger)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=module_environment()) as owner:
        assert owner.stdout.readline()
        owner.kill()


def test_each_vehicle_speaks_mavlink_2_on_its_own_link_and_writes_the_truth(tmp_path):
    with SimulatedFleet(spec(tmp_path, ALPHA, BRAVO)) as fleet:
        heard = []
        for url in fleet.endpoints.values():
            with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as station:
                station.bind(parse_link(url)[:2])
                heard.append(heartbeat(station))
        wait(lambda: fleet.clock() > 5)
    assert heard == [(0xFD, 1, mav.MAV_AUTOPILOT_PX4), (0xFD, 2, mav.MAV_AUTOPILOT_ARDUPILOTMEGA)]
    assert not fleet.running
    assert list(rows(tmp_path)[0]) == ["drone", "t", "x", "y", "z", "yaw", "pitch", "photo"]
    bravo = [row for row in rows(tmp_path) if row["drone"] == BRAVO.name]
    assert [float(row["t"]) for row in bravo[:10]] == pytest.approx([0.2 * n for n in range(1, 11)])
    assert [float(bravo[-1][axis]) for axis in "xyz"] == [8, 0, 1]


def test_a_vehicle_can_listen_for_its_station_and_obey_it(tmp_path):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as station:
        station.bind(("127.0.0.1", 0))
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as free:
            free.bind(("127.0.0.1", 0))
            address = free.getsockname()
        with SimulatedFleet(spec(tmp_path, replace(ALPHA, link=f"udpout://127.0.0.1:{address[1]}"))) as fleet:
            station.sendto(b"not MAVLink", address)
            assert heartbeat(station)[1] == 1
            assert fleet.is_down("alpha")
            link = mav.MAVLink(None, 255)
            station.sendto(link.command_long_encode(1, 1, 400, 0, 1, *[0] * 6).pack(link), address)
            wait(lambda: not fleet.is_down("alpha"))


@pytest.mark.parametrize(
    "link",
    ["udpin://0.0.0.0:14540", "udpout://192.0.2.1:14540", "tcpin://127.0.0.1:5760", "udpin://127.0.0.1", "x"],
)
def test_only_loopback_udp_is_a_link(link):
    with pytest.raises(ValueError, match="only loopback UDP"):
        parse_link(link)


def test_a_bad_link_is_refused_before_anything_starts(tmp_path):
    with pytest.raises(ValueError, match="only loopback UDP"):
        SimulatedFleet(spec(tmp_path, replace(ALPHA, link="tcpin://127.0.0.1:1"))).__enter__()
    assert not list(tmp_path.iterdir())


def test_a_vehicle_that_cannot_boot_says_why(tmp_path):
    with pytest.raises(OSError, match="no parameter NONSENSE"):
        SimulatedFleet(spec(tmp_path, BRAVO, replace(ALPHA, parameters={"NONSENSE": 1}))).__enter__()
    assert not (tmp_path / MANIFEST).exists()


def test_a_calmed_clock_runs_no_faster_than_its_calm_pace(tmp_path):
    speedup = 100
    with SimulatedFleet(replace(spec(tmp_path), speedup=speedup)) as fleet, fleet.calmed():
        wall, start = time.monotonic(), fleet.clock()
        already_granted = 2 * SLACK * speedup
        wait(lambda: time.monotonic() > wall + 2)
        assert 0 < fleet.clock() - start < already_granted + CALM_SPEEDUP * (time.monotonic() - wall)


def test_a_guest_shares_the_clock_and_leaves_the_fleet_to_its_host(tmp_path):
    with SimulatedFleet(spec(tmp_path)) as host:
        with SimulatedFleet.join(tmp_path) as guest:
            assert guest.endpoints == host.endpoints
            assert host.clock() <= guest.clock() <= host.clock()
            guest.swap_battery("alpha")
            wait(lambda: "battery swapped" in (tmp_path / "simulation.log").read_text())
        assert host.running
        with pytest.raises(ValueError, match="already running"):
            SimulatedFleet(spec(tmp_path)).__enter__()
    assert SimulatedFleet.join(tmp_path) is None


def test_the_fleet_of_a_killed_station_can_be_taken_over(tmp_path):
    orphan(tmp_path, linger=60)
    with SimulatedFleet.join(tmp_path) as fleet:
        joined = fleet.clock()
        wait(lambda: fleet.clock() > joined + 10)
    assert not fleet.running
    times = [float(row["t"]) for row in rows(tmp_path)]
    assert times == pytest.approx([0.2 * n for n in range(1, len(times) + 1)])
    assert times[-1] > joined + 5


def test_a_fleet_that_nobody_takes_over_ends_by_itself(tmp_path):
    orphan(tmp_path, linger=1)
    wait(lambda: not (tmp_path / MANIFEST).exists())
    assert (tmp_path / "truth.csv").read_text().endswith(",0\n")


def test_a_new_fleet_ends_the_one_left_in_its_folder(tmp_path):
    orphan(tmp_path, linger=60)
    with SimulatedFleet(spec(tmp_path, BRAVO)) as fleet:
        wait(lambda: fleet.clock() > 5)
    assert {row["drone"] for row in rows(tmp_path)} == {BRAVO.name}
