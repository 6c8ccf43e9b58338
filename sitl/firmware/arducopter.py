"""ArduCopter's simulation build: a quadcopter with a servo gimbal and a triggered camera."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from pymavlink import DFReader
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from sitl.firmware.firmware import LOOPBACK, FlightLog, Floats, Launch, armed_spans, free_port
from sitl.spec import Weather

_HOVER_CURRENT = 28.2  # amperes drawn by the simulated airframe
_CALIBRATED = {
    f"INS_ACC{unit}{kind}_{axis}": value
    for unit in ("", "2")
    for kind, value in (("OFFS", 0.001), ("SCAL", 1.001))
    for axis in "XYZ"
}
_AIRFRAME = {
    "FRAME_CLASS": 1, "FRAME_TYPE": 0, "MOT_THST_HOVER": 0.39,
    "MOT_BAT_VOLT_MIN": 9.6, "MOT_BAT_VOLT_MAX": 12.8,
    "ATC_RAT_YAW_P": 0.3, "ATC_RAT_YAW_I": 0.02, "BATT_MONITOR": 4,
    "COMPASS_OFS_X": 5, "COMPASS_OFS_Y": 13, "COMPASS_OFS_Z": -18,
    "RC3_MIN": 1000, "RC3_MAX": 2000,
}  # fmt: skip
_PAYLOAD = {
    "MNT1_TYPE": 1, "MNT1_PITCH_MIN": -90, "MNT1_PITCH_MAX": 90, "SERVO6_FUNCTION": 7,
    "CAM1_TYPE": 1, "SERVO9_FUNCTION": 10,
}  # fmt: skip
_LOGGING = {"LOG_DISARMED": 1, "LOG_BITMASK": 1 << 1 | 1 << 2 | 1 << 15}  # attitude, GPS, camera
_UNUSED_SERIAL_PORTS = (1, 2, 5, 6, 7, 8)  # each would listen on a fixed TCP port
_FIELDS = {"SIM": ("Lat", "Lng", "Alt", "Yaw", "Pitch"), "MNT": ("Pitch",), "CAM": (), "ARM": ("ArmState",)}


class ArduCopter:
    variable = "COVEY_ARDUCOPTER"
    readiness = mavlink.MAVLINK_MSG_ID_EKF_STATUS_REPORT

    def prepare(self, binary: Path, launch: Launch) -> tuple[list[str], dict[str, str]]:
        vehicle = launch.vehicle
        parameters = _CALIBRATED | _AIRFRAME | _PAYLOAD | _LOGGING | dict([self.battery(vehicle.endurance)])
        parameters |= _weather(launch.weather)
        lines = [f"{name} {value}\n" for name, value in (parameters | dict(vehicle.parameters)).items()]
        (launch.folder / "defaults.parm").write_text("".join(lines), encoding="ascii")
        command = [
            str(binary), "--model", "quad", "--defaults", "defaults.parm", "--sysid", f"{vehicle.system_id}",
            "--home", "{:.8f},{:.8f},{:.3f},0".format(*launch.home), "--speedup", f"{launch.speedup}",
            "--serial0", f"udpclient:{LOOPBACK}:{launch.relay_port}", "--rc-in-port", f"{free_port()}",
        ]  # fmt: skip
        return command + [f"--serial{number}=none" for number in _UNUSED_SERIAL_PORTS], {}

    def is_ready(self, message: Any) -> bool:
        return bool(message.flags & mavlink.EKF_POS_HORIZ_ABS)

    def battery(self, endurance: float) -> tuple[str, float]:
        return "BATT_CAPACITY", round(_HOVER_CURRENT * endurance / 3.6)

    def read_log(self, folder: Path) -> FlightLog | None:
        rows: defaultdict[str, list[list[float]]] = defaultdict(list)
        for path in sorted(folder.glob("logs/*.BIN")):
            if not path.stat().st_size:
                continue
            with DFReader.DFReader_binary(str(path), zero_time_base=True) as reader:
                while record := reader.recv_match(type=list(_FIELDS), strict=True):
                    values = [getattr(record, field) for field in _FIELDS[record.get_type()]]
                    rows[record.get_type()].append([record.TimeUS / 1e6, *values])

        def table(kind: str) -> Floats:
            return np.array(rows[kind], dtype=float).reshape(-1, 1 + len(_FIELDS[kind]))

        truth = table("SIM")
        if not len(truth):
            return None
        flights = armed_spans(*table("ARM").T)
        return FlightLog(truth[:, :4], truth[:, [0, 4, 5]], table("MNT"), table("CAM")[:, 0], flights)


def _weather(weather: Weather) -> dict[str, float]:
    gusts = {"SIM_WIND_SPD": weather.wind, "SIM_WIND_TURB": weather.wind / 4, "SIM_WIND_T_ALT": 10}
    drift = {"SIM_BARO_DRIFT": 0.005, "SIM_BAR2_DRIFT": 0.005}  # m/s
    return (gusts if weather.wind else {}) | (drift if weather.noisy else {})
