"""PX4's simulation build, with its built-in quadcopter, a servo gimbal and a triggered camera."""

import importlib.util
import os
from pathlib import Path
from typing import Any

import numpy as np
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from sitl.firmware.firmware import FlightLog, Floats, Launch, armed_spans, free_port

_BUILT_IN_QUADCOPTER = "10040"
_PAYLOAD = {"MNT_MODE_IN": 4, "MNT_MODE_OUT": 0, "MNT_RANGE_PITCH": 180, "MNT_DO_STAB": 1, "TRIG_MODE": 4}
_SIMULATION = {
    "SIM_BAT_MIN_PCT": 0,
    "SDLOG_MODE": 2,  # one log from boot to shutdown
    "IMU_GYRO_FFT_EN": 0,  # costs processor time, and nothing here vibrates
    # PX4's own start-up script stretches this by the speed-up, but the station's clock is simulated too.
    "COM_DL_LOSS_T": 10,
}
_TOPICS = {  # milliseconds between records; 0 is every one
    "vehicle_global_position_groundtruth": 100, "vehicle_attitude_groundtruth": 100,
    "gimbal_device_attitude_status": 100, "camera_trigger": 0, "actuator_armed": 0,
}  # fmt: skip


class Px4:
    variable = "COVEY_PX4"
    readiness = mavlink.MAVLINK_MSG_ID_HOME_POSITION

    def prepare(self, binary: Path, launch: Launch) -> tuple[list[str], dict[str, str]]:
        """PX4's start-up script looks its parts up on the PATH, so two of them can be stood in for."""
        scripts = binary.parents[1] / "etc"
        if not scripts.is_dir():
            raise ValueError(f"{self.variable} must be inside its build folder: {scripts} is missing")
        if launch.weather.wind:
            raise ValueError("PX4's own simulator has no wind")
        if importlib.util.find_spec("pyulog") is None:
            raise ValueError("reading PX4's log needs pyulog: pip install pyulog")
        vehicle, folder, port = launch.vehicle, launch.folder, free_port()
        parameters = _PAYLOAD | _SIMULATION | dict([self.battery(vehicle.endurance)])
        parameters |= {"MAV_SYS_ID": vehicle.system_id, **vehicle.parameters}
        settings = [f"param set {name} {value:g}" for name, value in parameters.items()]
        _write_lines(
            folder / "start" / "px4-rc.simulator",
            [*settings, "param set IMU_INTEG_RATE 250", ". px4-rc.sihsim"],
        )
        # Its last step fails in a build without log replay, and PX4 would take that for a failed start.
        _write_lines(folder / "start" / "rcS", [". etc/init.d-posix/rcS", "true"])
        _write_lines(
            folder / "start" / "px4-rc.mavlink",
            [
                "uxrce_dds_client stop",
                f"mavlink start -u {port} -o {launch.relay_port} -m custom -r 400000",
            ],
        )
        _write_lines(
            folder / "etc" / "logging" / "logger_topics.txt", [f"{k} {v}" for k, v in _TOPICS.items()]
        )
        for part in scripts.iterdir():
            (folder / "etc" / part.name).symlink_to(part)
        environment = dict(
            zip(("PX4_HOME_LAT", "PX4_HOME_LON", "PX4_HOME_ALT"), map(str, launch.home), strict=True)
        )
        environment |= {
            "PATH": os.pathsep.join([str(folder / "start"), os.environ.get("PATH", os.defpath)]),
            "PX4_SYS_AUTOSTART": _BUILT_IN_QUADCOPTER,
            "PX4_SIM_SPEED_FACTOR": f"{launch.speedup}",
            "PX4_UXRCE_DDS_PORT": f"{free_port()}",
        }
        # The instance only names a lock file, so any number that no other PX4 has will do.
        return [
            str(binary),
            "-d",
            "-i",
            f"{launch.relay_port}",
            "-w",
            str(folder),
            "-s",
            "start/rcS",
            str(folder / "etc"),
        ], environment

    def is_ready(self, message: Any) -> bool:
        return bool(message.latitude or message.longitude)

    def battery(self, endurance: float) -> tuple[str, float]:
        return "SIM_BAT_DRAIN", endurance

    def read_log(self, folder: Path) -> FlightLog | None:
        from pyulog import ULog

        paths = sorted(path for path in folder.glob("log/*/*.ulg") if path.stat().st_size)
        topics = (
            {data.name: data.data for data in ULog(str(paths[0]), list(_TOPICS)).data_list} if paths else {}
        )

        def table(topic: str, *fields: str) -> Floats:
            if topic not in topics:
                return np.empty((0, 1 + len(fields)))
            return np.column_stack([topics[topic]["timestamp"] / 1e6, *(topics[topic][f] for f in fields)])

        positions = table("vehicle_global_position_groundtruth", "lat", "lon", "alt")
        if not len(positions):
            return None
        quaternion = "q[0]", "q[1]", "q[2]", "q[3]"
        attitudes = _angles(table("vehicle_attitude_groundtruth", *quaternion))
        gimbal = _angles(table("gimbal_device_attitude_status", *quaternion))[:, [0, 2]]
        flights = armed_spans(*table("actuator_armed", "armed").T)
        return FlightLog(positions, attitudes, gimbal, table("camera_trigger")[:, 0], flights)


def _angles(table: Floats) -> Floats:
    """(n, 5) time and quaternion -> (n, 3) time, yaw and pitch in degrees."""
    time, w, x, y, z = table.T
    yaw = np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    pitch = np.arcsin(np.clip(2 * (w * y - x * z), -1, 1))
    return np.column_stack([time, np.degrees(yaw), np.degrees(pitch)])


def _write_lines(path: Path, lines: list[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="ascii")
