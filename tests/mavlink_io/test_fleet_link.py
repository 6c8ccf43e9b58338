"""Ports, identities, telemetry and logs, against vehicles that only say what a test tells them to."""

import math
import os
import socket
import threading
import time
from contextlib import contextmanager

import pytest
from pymavlink import mavutil
from scipy.spatial.transform import Rotation

from mavlink_io.errors import LinkError, RefusedError
from mavlink_io.fleet_link import FleetLink
from mavlink_io.link.camera import camera_angles
from mavlink_io.link.dialect import Parser, mavlink
from mavlink_io.link.ports import open_port
from mavlink_io.reports import Capture, Exposure, Notice, Status
from planner.geodesy import to_geodetic
from sitl.firmware.firmware import free_port
from tests.support.missions import box_mission
from tests.support.vehicles import PATIENCE, wait_until


class Puppet:
    def __init__(self, mission, port, system_id, autopilot=mavlink.MAV_AUTOPILOT_PX4):
        self.mission, self.system_id, self.autopilot = mission, system_id, autopilot
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.connect(("127.0.0.1", port))
        self.socket.settimeout(PATIENCE)

    def __del__(self):
        self.socket.close()

    def say(self, message, component=1):
        self.socket.send(message.pack(mavlink.MAVLink(None, self.system_id, component)))

    def beat(self, component=1):
        self.say(mavlink.MAVLink_heartbeat_message(2, self.autopilot, 1, 0, 3, 3), component)

    def stand(self, x, uptime=60_000, component=1):
        latitude, longitude, _ = (round(1e7 * v) for v in to_geodetic(self.mission.site, (x, 0, 0)))
        self.say(
            mavlink.MAVLink_global_position_int_message(uptime, latitude, longitude, 0, 2000, 0, 0, 0, 0),
            component,
        )

    def hears(self, wanted):
        while True:
            for message in Parser().parse(self.socket.recv(999)):
                if wanted(message):
                    return message


@contextmanager
def station(mission, ports, folder):
    reports = []
    endpoints = {
        drone.name: f"udpin://127.0.0.1:{port}" for drone, port in zip(mission.fleet, ports, strict=True)
    }
    with FleetLink(mission, endpoints, reports.append, time.monotonic, folder, speedup=20) as link:
        yield link, reports


def test_heartbeats_stop_while_nobody_supervises(tmp_path):
    mission, port, asked = box_mission(1), free_port(), []
    endpoints = {"alpha": f"udpin://127.0.0.1:{port}"}
    supervising = threading.Event()

    def is_supervising():
        asked.append(True)
        return supervising.is_set()

    with FleetLink(mission, endpoints, [].append, time.monotonic, tmp_path, 20, is_supervising) as link:
        puppet = Puppet(mission, port, 1)
        puppet.beat()
        link.vehicle("alpha").wait_connected(PATIENCE)
        asked.clear()
        wait_until(lambda: len(asked) > 5)
        link.vehicle("alpha").channel.request("AUTOPILOT_VERSION")
        first = puppet.hears(lambda m: m.get_type() == "HEARTBEAT" or getattr(m, "param1", 0) == 148)
        assert first.get_type() == "COMMAND_LONG"
        supervising.set()
        puppet.hears(lambda message: message.get_type() == "HEARTBEAT")


def with_ids(mission, *ids):
    fleet = tuple(
        drone.model_copy(update={"system_id": n}) for drone, n in zip(mission.fleet, ids, strict=True)
    )
    return mission.model_copy(update={"fleet": fleet})


def test_drones_on_one_port_are_known_by_id_not_by_order(tmp_path):
    mission, port = with_ids(box_mission(2, autopilot="px4"), 7, 4), free_port()
    with station(mission, [port, port], tmp_path) as (link, reports):
        for system_id in (99, 4, 7):
            puppet = Puppet(mission, port, system_id)
            puppet.beat()
            puppet.stand(system_id)
        wait_until(lambda: len(reports) == 2)
        assert {report.drone: round(report.position[0]) for report in reports} == {"alpha": 7, "bravo": 4}
        assert link.strangers("alpha") == [99]


def test_two_vehicles_with_one_id_on_one_port_are_not_commanded(tmp_path):
    mission, port = box_mission(1), free_port()
    with station(mission, [port], tmp_path) as (link, _):
        twins, vehicle = [Puppet(mission, port, 1) for _ in range(2)], link.vehicle("alpha")
        for twin in twins * 2:
            twin.beat()
        wait_until(lambda: vehicle.channel.conflict)
        with pytest.raises(RefusedError, match="also has system id 1"):
            vehicle.hold()
        for _ in range(8):  # the other is switched off
            twins[0].beat()
        wait_until(lambda: not vehicle.channel.conflict)


def test_the_station_is_255_and_asks_for_its_streams_again_after_a_reboot(tmp_path):
    mission, port = box_mission(1), free_port()
    with station(mission, [port], tmp_path) as (_, reports):
        puppet = Puppet(mission, port, 1)
        for uptime in (600_000, 3_000):
            puppet.stand(0, uptime)
            puppet.beat()
            request = puppet.hears(lambda m: m.get_type() == "COMMAND_LONG" and m.param1 == 33)
            assert (request.command, request.param2) == (511, 250_000)
            puppet.stand(0, uptime)
        assert puppet.hears(lambda m: m.get_type() == "HEARTBEAT").get_srcSystem() == 255
        wait_until(lambda: len(reports) == 3)


def test_only_the_autopilots_own_and_newest_positions_count(tmp_path):
    mission, port = box_mission(1, each={"pad": (0, -20, 3)}), free_port()
    with station(mission, [port], tmp_path) as (_, reports):
        puppet = Puppet(mission, port, 1)
        puppet.beat()
        puppet.stand(1, component=100)
        puppet.socket.send(b"\x00noise")
        puppet.stand(2)
        puppet.stand(3, uptime=59_750)
        puppet.say(mavlink.MAVLink_statustext_message(6, b"Reached command #3"))
        puppet.say(mavlink.MAVLink_statustext_message(2, b"EKF\x1b variance\t"))
        wait_until(lambda: reports and isinstance(reports[-1], Notice))
    status, notice = reports
    assert status.position == pytest.approx((2, 0, 5), abs=0.02)
    assert (status.mode, status.battery, notice.text) == ("hold", None, "EKF variance")


def test_the_autopilot_reports_a_trigger_and_the_camera_what_became_of_it(tmp_path):
    mission, port = box_mission(1), free_port()
    with station(mission, [port], tmp_path) as (_, reports):
        puppet = Puppet(mission, port, 1)
        puppet.beat()
        puppet.stand(4)
        for component, number, result in ((100, 71, 1), (1, 1, 1), (100, 72, 1), (1, 2, 1), (100, -1, 0)):
            photo = mavlink.MAVLink_camera_image_captured_message(
                0, 0, 0, 0, 0, 0, 0, [1, 0, 0, 0], number, result, b""
            )
            puppet.say(photo, component)
        wait_until(lambda: reports and not getattr(reports[-1], "stored", True))
    photos = [
        (r.number, round(r.position[0]), r.pitch, r.confirmed) for r in reports if isinstance(r, Exposure)
    ]
    assert photos == [(71, 4, None, True), (1, 4, None, False), (2, 4, None, False)]
    assert [r.stored for r in reports if isinstance(r, Capture)] == [True, False]


@pytest.mark.parametrize("angles", [(0, 0), (135, 20), (300, -45), (250, -90)])
def test_camera_angles_hold_looking_straight_down(angles):
    quaternion = Rotation.from_euler("ZY", angles, degrees=True).as_quat(scalar_first=True)
    assert camera_angles(quaternion) == pytest.approx(angles, abs=1e-4)


def test_the_log_is_appended_to_and_read_by_pymavlink(tmp_path):
    mission = box_mission(1)
    for uptime in (1000, 2000):
        with station(mission, [port := free_port()], tmp_path) as (_, reports):
            puppet = Puppet(mission, port, 1)
            puppet.beat()
            puppet.stand(0, uptime)
            wait_until(lambda: reports)
    log = mavutil.mavlogfile(str(tmp_path / "alpha.tlog"))
    messages = list(iter(log.recv_msg, None))
    log.close()
    assert [m.time_boot_ms for m in messages if m.get_type() == "GLOBAL_POSITION_INT"] == [1000, 2000]
    assert {m.get_srcSystem() for m in messages} == {1, 255}
    assert math.isclose(messages[0]._timestamp, time.time(), abs_tol=600)


@pytest.mark.skipif(not os.access("/dev/full", os.W_OK), reason="no device that is always full")
def test_a_full_disk_is_told_once_and_does_not_break_the_link(tmp_path):
    mission, port = box_mission(1), free_port()
    (tmp_path / "alpha.tlog").symlink_to("/dev/full")
    with station(mission, [port], tmp_path) as (_, reports):
        puppet = Puppet(mission, port, 1)
        puppet.beat()
        wait_until(lambda: reports)
        puppet.stand(0)
        wait_until(lambda: len(reports) == 2)
    notice, status = reports
    assert "alpha.tlog" in notice.text
    assert isinstance(status, Status)


def test_a_port_in_use_is_an_error_and_the_others_are_released(tmp_path):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        ports = [free_port(), taken.getsockname()[1]]
        with (
            pytest.raises(LinkError, match=f"Cannot open udpin://127.0.0.1:{ports[1]}"),
            station(box_mission(2), ports, tmp_path),
        ):
            pass
    open_port(f"udpin://127.0.0.1:{ports[0]}").close()


@pytest.mark.parametrize(
    "url", ["udp://127.0.0.1:1", "udpin://127.0.0.1", "udpin://127.0.0.1:x", "serial:///no/such:57600"]
)
def test_a_bad_link_is_refused_by_name(url):
    with pytest.raises(LinkError, match=f"Cannot open {url}"):
        open_port(url)


def test_tcp_connects_again_after_a_drop():
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = open_port(f"tcpout://127.0.0.1:{server.getsockname()[1]}")
        server.setblocking(False)

        def accepted():
            port.receive()
            try:
                return server.accept()[0]
            except BlockingIOError:
                return None

        for word in (b"first", b"second"):
            with wait_until(accepted) as vehicle:
                vehicle.sendall(word)
                assert wait_until(lambda: port.receive()[0]) == word
        port.close()


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="no pseudo-terminals")
def test_a_serial_port_carries_both_ways():
    radio, device = os.openpty()
    port = open_port(f"serial://{os.ttyname(device)}:57600")
    os.write(radio, b"d")
    assert wait_until(lambda: port.receive()[0]) == b"d"
    port.send(b"up", None)
    assert os.read(radio, 9) == b"up"
    port.close()
    os.close(radio)
    os.close(device)


def test_a_packet_that_cannot_be_read_costs_no_link(tmp_path):
    mission, port = box_mission(1), free_port()
    with station(mission, [port], tmp_path) as (link, reports):
        telemetry, puppet = link.vehicle("alpha").channel.telemetry, Puppet(mission, port, 1)
        take = telemetry.take
        telemetry.take = lambda message, now: (
            1 / 0 if getattr(message, "time_boot_ms", 0) == 7 else take(message, now)
        )
        puppet.beat()
        for uptime in (7, 7, 8):
            puppet.stand(5, uptime)
        wait_until(lambda: any(isinstance(report, Status) for report in reports))
    (notice,) = [report for report in reports if isinstance(report, Notice)]
    assert "GLOBAL_POSITION_INT: ZeroDivisionError" in notice.text
