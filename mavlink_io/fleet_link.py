"""The station's end of every drone's link."""

import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from mavlink_io.autopilots.ardupilot.control import ArduPilotControl
from mavlink_io.autopilots.control import Control
from mavlink_io.autopilots.px4.control import Px4Control
from mavlink_io.errors import LinkError
from mavlink_io.link.channel import Channel
from mavlink_io.link.ports import Port, open_port
from mavlink_io.link.switchboard import Switchboard
from mavlink_io.link.telemetry import Telemetry
from mavlink_io.link.tlog import TelemetryLog
from mavlink_io.reports import Notice, Report
from mavlink_io.vehicle_link import VehicleLink
from planner.domain.mission import Autopilot, Drone, Mission

_CONTROLS: dict[Autopilot, Callable[[], Control]] = {"ardupilot": ArduPilotControl, "px4": Px4Control}


class FleetLink:
    """A context manager. It opens the given endpoints and nothing else, and appends to `log_dir/NAME.tlog`.

    `on_report` is called from the link's own threads and must not block. Reports are stamped by `clock`,
    which runs `speedup` times as fast as the wall clock. Heartbeats go out only while `supervising` says so.
    """

    def __init__(
        self,
        mission: Mission,
        endpoints: Mapping[str, str],
        on_report: Callable[[Report], None],
        clock: Callable[[], float],
        log_dir: Path,
        speedup: float = 1,
        supervising: Callable[[], bool] = lambda: True,
    ) -> None:
        self._supervising = supervising
        self._mission, self._endpoints, self._log_dir = mission, endpoints, log_dir
        self._on_report, self._clock, self._speedup = on_report, clock, speedup
        self._vehicles: dict[str, VehicleLink] = {}

    def __enter__(self) -> Self:
        drones = [drone for drone in self._mission.fleet if drone.name in self._endpoints]
        self._check_shared_endpoints(drones)
        with ExitStack() as stack:
            ports: dict[str, Port] = {}
            for url in dict.fromkeys(self._endpoints[drone.name] for drone in drones):
                ports[url] = open_port(url)
                stack.callback(ports[url].close)
            controls = [_CONTROLS[drone.autopilot]() for drone in drones]
            channels = [
                self._channel(drone, ports[self._endpoints[drone.name]], control)
                for drone, control in zip(drones, controls, strict=True)
            ]
            for channel in channels:
                stack.callback(channel.log.flush)
            self._switchboard = Switchboard(channels, self._speedup)
            stack.callback(self._switchboard.sdk.close)

            stop = threading.Event()
            threads = [
                threading.Thread(target=self._switchboard.listen, args=(p, stop)) for p in ports.values()
            ]
            threads.append(threading.Thread(target=self._beat, args=(channels, stop)))
            threads.append(threading.Thread(target=self._write_logs, args=(channels, stop)))
            for thread in threads:
                thread.daemon = True
                thread.start()
                stack.callback(thread.join)
            stack.callback(stop.set)

            for channel, control in zip(channels, controls, strict=True):
                vehicle = VehicleLink(self._mission, channel, control, self._switchboard.sdk)
                self._vehicles[channel.drone.name] = vehicle
                stack.callback(vehicle.close)
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def vehicle(self, name: str) -> VehicleLink:
        return self._vehicles[name]

    def strangers(self, name: str) -> list[int]:
        """System ids heard on this drone's link that belong to no drone of the mission."""
        return sorted(self._switchboard.strangers[self._vehicles[name].channel.port])

    def _channel(self, drone: Drone, port: Port, control: Control) -> Channel:
        log = TelemetryLog(
            self._log_dir / f"{drone.name}.tlog",
            lambda text: self._on_report(Notice(drone.name, self._clock(), text)),
        )
        telemetry = Telemetry(drone, self._mission.site, control.mode_of)
        return Channel(drone, port, telemetry, log, self._on_report, self._clock, self._speedup)

    def _check_shared_endpoints(self, drones: list[Drone]) -> None:
        urls = [self._endpoints[drone.name] for drone in drones]
        for drone, url in zip(drones, urls, strict=True):
            if drone.system_id is None and urls.count(url) > 1:
                raise LinkError(f"{drone.name} shares {url} with another drone. Give each its `system_id`.")

    def _beat(self, channels: list[Channel], stop: threading.Event) -> None:
        while not stop.is_set():
            for channel in channels if self._supervising() else ():
                channel.send_heartbeat()
            stop.wait(1 / self._speedup)

    def _write_logs(self, channels: list[Channel], stop: threading.Event) -> None:
        """In a thread of its own, so that a slow disk delays no packet."""
        while not stop.wait(0.25):
            for channel in channels:
                channel.log.flush()
