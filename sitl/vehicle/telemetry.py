"""The messages that a vehicle streams or sends on request."""

import math
from collections.abc import Callable

from sitl.vehicle.autopilot import Autopilot, quaternion, result
from sitl.vehicle.items import Item
from sitl.vehicle.port import Message, mav
from sitl.vehicle.vectors import add, minus, shortest_turn

SENSORS = sum(
    getattr(mav, f"MAV_SYS_STATUS_{name}")
    for name in (
        "SENSOR_3D_GYRO", "SENSOR_3D_ACCEL", "SENSOR_3D_MAG", "SENSOR_ABSOLUTE_PRESSURE", "SENSOR_GPS",
        "SENSOR_XY_POSITION_CONTROL", "SENSOR_Z_ALTITUDE_CONTROL", "SENSOR_RC_RECEIVER", "SENSOR_BATTERY",
        "AHRS", "PREARM_CHECK",
    )
)  # fmt: skip
ESTIMATOR_SOUND = 0b11_0011_1111  # attitude, velocity and position, present and predicted
CAPACITY_MAH = 3300
STREAM_GROUPS = {
    mav.MAV_DATA_STREAM_EXTENDED_STATUS: ("SYS_STATUS", "GPS_RAW_INT", "MISSION_CURRENT"),
    mav.MAV_DATA_STREAM_POSITION: ("GLOBAL_POSITION_INT", "LOCAL_POSITION_NED"),
    mav.MAV_DATA_STREAM_EXTRA1: ("ATTITUDE",),
    mav.MAV_DATA_STREAM_EXTRA2: ("VFR_HUD",),
    mav.MAV_DATA_STREAM_EXTRA3: ("BATTERY_STATUS", "EKF_STATUS_REPORT", "GIMBAL_DEVICE_ATTITUDE_STATUS"),
}


class Telemetry:
    def __init__(self, autopilot: Autopilot) -> None:
        self._autopilot, self._port, self._airframe = autopilot, autopilot.port, autopilot.airframe
        self._builders: dict[str, Callable[[], Message]] = {
            "HEARTBEAT": self._heartbeat,
            "SYS_STATUS": self._system_status,
            "BATTERY_STATUS": self._battery_status,
            "GPS_RAW_INT": self._gps,
            "GLOBAL_POSITION_INT": self._global_position,
            "LOCAL_POSITION_NED": self._local_position,
            "ATTITUDE": self._attitude,
            "ATTITUDE_QUATERNION": self._attitude_quaternion,
            "RC_CHANNELS": self._sticks,
            "VFR_HUD": self._hud,
            "HOME_POSITION": self._home,
            "EXTENDED_SYS_STATE": self._landed_state,
            "GIMBAL_DEVICE_ATTITUDE_STATUS": self._gimbal,
            "AUTOPILOT_VERSION": self._version,
            "MISSION_CURRENT": autopilot.mission.progress,
        }
        if autopilot.identity.autopilot == mav.MAV_AUTOPILOT_PX4:
            self._builders["ESTIMATOR_STATUS"] = self._estimator
        else:
            self._builders["EKF_STATUS_REPORT"] = self._ekf
        self._names = {getattr(mav, f"MAVLINK_MSG_ID_{name}"): name for name in self._builders}
        # Slowed down, a heartbeat a simulated second would look like a lost link.
        self._defaults = {"HEARTBEAT": min(1.0, self._port.speedup), **autopilot.identity.streams}
        self._intervals = dict(self._defaults)
        self._due = dict.fromkeys(self._builders, 0.0)
        self._announced = (autopilot.mode, autopilot.armed)
        autopilot.commands |= {
            mav.MAV_CMD_SET_MESSAGE_INTERVAL: self._set_interval,
            mav.MAV_CMD_REQUEST_MESSAGE: lambda command: self._request(int(command.param1)),
            mav.MAV_CMD_GET_HOME_POSITION: lambda _: self._request(mav.MAVLINK_MSG_ID_HOME_POSITION),
            mav.MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES: lambda _: self._request(
                mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION
            ),
        }

    def step(self) -> None:
        now = self._port.now
        self.announce()
        for name, interval in self._intervals.items():
            if now >= self._due[name] - 1e-6:
                self._due[name] = max(self._due[name], now - interval / 2) + interval
                self._port.send(self._builders[name]())

    def announce(self) -> None:
        """A change of mode or arming goes out at once."""
        state = (self._autopilot.mode, self._autopilot.armed)
        if state != self._announced:
            self._announced = state
            self._port.send(self._heartbeat())

    def on_stream_request(self, message: Message) -> None:
        rate = message.req_message_rate if message.start_stop else 0
        for group, names in STREAM_GROUPS.items():
            if message.req_stream_id in (group, mav.MAV_DATA_STREAM_ALL):
                for name in self._builders.keys() & names:
                    self._stream(name, 1 / rate if rate else 0)

    def _set_interval(self, command: Item) -> int:
        if command.param1 == mav.MAVLINK_MSG_ID_CAMERA_IMAGE_CAPTURED and command.param2 >= 0:
            self._autopilot.muted.discard("CAMERA_IMAGE_CAPTURED")
            return result(True)
        name = self._names.get(int(command.param1))
        if name is not None:
            self._stream(name, command.param2 / 1e6 if command.param2 else self._defaults.get(name, 0))
        return result(name is not None, mav.MAV_RESULT_DENIED)

    def _stream(self, name: str, interval: float) -> None:
        self._due[name] = self._port.now
        if interval > 0:
            self._intervals[name] = interval
        else:
            self._intervals.pop(name, None)

    def _request(self, message_id: int) -> int:
        name = self._names.get(message_id)
        message = self._builders[name]() if name else self._autopilot.last_photo(message_id)
        if message is not None:
            self._port.send(message)
        return result(message is not None)

    @property
    def _milliseconds(self) -> int:
        return round(self._port.now * 1000) % 2**32

    def _heartbeat(self) -> Message:
        pilot = self._autopilot
        flags = pilot.base_mode() | (mav.MAV_MODE_FLAG_SAFETY_ARMED if pilot.armed else 0)
        status = mav.MAV_STATE_ACTIVE if pilot.armed else mav.MAV_STATE_STANDBY
        status = mav.MAV_STATE_CRITICAL if pilot.armed and pilot.failsafe_acts else status
        kind = pilot.identity.autopilot
        return mav.MAVLink_heartbeat_message(mav.MAV_TYPE_QUADROTOR, kind, flags, pilot.mode, status, 3)

    def _power(self) -> tuple[int, int, int]:
        """Millivolts, centiamperes and per cent left."""
        battery = self._airframe.battery
        amperes = battery.drain * CAPACITY_MAH * 3.6 if self._airframe.airborne else 0
        volts = battery.cell_volts * self._autopilot.identity.cells
        share = self._autopilot.gauge()
        return (
            round(volts * 1000),
            min(round(amperes * 100), 32767),
            -1 if share is None else round(share * 100),
        )

    def _system_status(self) -> Message:
        return mav.MAVLink_sys_status_message(
            SENSORS, SENSORS, SENSORS, 200, *self._power(), 0, 0, 0, 0, 0, 0
        )

    def _battery_status(self) -> Message:
        millivolts, current, percent = self._power()
        used = round((1 - self._airframe.battery.charge) * CAPACITY_MAH)
        return mav.MAVLink_battery_status_message(
            0, mav.MAV_BATTERY_FUNCTION_ALL, mav.MAV_BATTERY_TYPE_LIPO, 32767, [millivolts] + [65535] * 9,
            current, used, -1, percent,
        )  # fmt: skip

    def _gps(self) -> Message:
        sensors = self._airframe.disturbance
        latitude, longitude, altitude = self._autopilot.coordinates(
            add(self._airframe.pose.position, sensors.gnss_error)
        )
        fix = mav.GPS_FIX_TYPE_RTK_FIXED if sensors.rtk else mav.GPS_FIX_TYPE_3D_FIX
        level, height = (round(1000 * metres) for metres in sensors.accuracy)
        east, north, _ = self._airframe.state.velocity
        course = round(math.degrees(math.atan2(east, north)) * 100) % 36000
        millimetres = round(altitude * 1000)
        return mav.MAVLink_gps_raw_int_message(
            self._milliseconds * 1000, fix, latitude, longitude, millimetres,
            70, 110, _centi(math.hypot(east, north)), course, 14, millimetres, level, height,
        )  # fmt: skip

    def _global_position(self) -> Message:
        airframe = self._airframe
        position = airframe.estimate
        latitude, longitude, altitude = self._autopilot.coordinates(position)
        east, north, up = airframe.state.velocity
        above_home = position[2] - self._autopilot.home[2]
        return mav.MAVLink_global_position_int_message(
            self._milliseconds, latitude, longitude, round(altitude * 1000), round(above_home * 1000),
            _centi(north), _centi(east), _centi(-up), round(airframe.yaw * 100) % 36000,
        )  # fmt: skip

    def _local_position(self) -> Message:
        x, y, z = minus(self._airframe.position, self._autopilot.spec.pad)
        east, north, up = self._airframe.state.velocity
        return mav.MAVLink_local_position_ned_message(self._milliseconds, y, x, -z, north, east, -up)

    def _attitude(self) -> Message:
        yaw = math.radians(shortest_turn(0, self._airframe.yaw))
        east, north, _ = self._airframe.state.acceleration
        forward = north * math.cos(yaw) + east * math.sin(yaw)
        right = east * math.cos(yaw) - north * math.sin(yaw)
        roll, pitch = math.atan2(right, 9.81), math.atan2(-forward, 9.81)
        return mav.MAVLink_attitude_message(self._milliseconds, roll, pitch, yaw, 0, 0, 0)

    def _attitude_quaternion(self) -> Message:
        turn = quaternion(self._airframe.yaw, self._airframe.lean)
        return mav.MAVLink_attitude_quaternion_message(self._milliseconds, *turn, 0, 0, 0)

    def _sticks(self) -> Message:
        throttle = round(1000 + 1000 * self._autopilot.spec.hardware.throttle)
        return mav.MAVLink_rc_channels_message(self._milliseconds, 8, 1500, 1500, throttle, *[1500] * 15, 255)

    def _hud(self) -> Message:
        airframe = self._airframe
        east, north, up = airframe.state.velocity
        speed, altitude = math.hypot(east, north), self._autopilot.frame.altitude + airframe.position[2]
        return mav.MAVLink_vfr_hud_message(
            speed, speed, int(airframe.yaw), 40 * airframe.airborne, altitude, up
        )

    def _home(self) -> Message:
        latitude, longitude, altitude = self._autopilot.coordinates(self._autopilot.home)
        x, y, z = minus(self._autopilot.home, self._autopilot.spec.pad)
        return mav.MAVLink_home_position_message(
            latitude, longitude, round(altitude * 1000), y, x, -z, [1, 0, 0, 0], 0, 0, 0
        )

    def _landed_state(self) -> Message:
        state = self._autopilot.phase if self._airframe.airborne else mav.MAV_LANDED_STATE_ON_GROUND
        return mav.MAVLink_extended_sys_state_message(mav.MAV_VTOL_STATE_UNDEFINED, state)

    def _gimbal(self) -> Message:
        """A servo gimbal gives its angle against the airframe, though its flags say otherwise."""
        pitch, yaw = self._airframe.servo_pitch, self._airframe.gimbal[1]
        flags = mav.GIMBAL_DEVICE_FLAGS_ROLL_LOCK | mav.GIMBAL_DEVICE_FLAGS_PITCH_LOCK
        return mav.MAVLink_gimbal_device_attitude_status_message(
            0, 0, self._milliseconds, flags | mav.GIMBAL_DEVICE_FLAGS_YAW_IN_VEHICLE_FRAME,
            quaternion(yaw, pitch), 0, 0, 0, 0, math.nan, math.nan, 1,
        )  # fmt: skip

    def _version(self) -> Message:
        identity = self._autopilot.identity
        version = int.from_bytes(bytes((*identity.version, mav.FIRMWARE_VERSION_TYPE_OFFICIAL)))
        name = list(b"coveysim")
        return mav.MAVLink_autopilot_version_message(
            identity.capabilities, version, 0, 0, 0, name, name, name, 0, 0, self._port.system_id
        )

    def _ekf(self) -> Message:
        return mav.MAVLink_ekf_status_report_message(ESTIMATOR_SOUND, 0.02, 0.02, 0.02, 0.02, 0)

    def _estimator(self) -> Message:
        return mav.MAVLink_estimator_status_message(
            self._milliseconds * 1000, ESTIMATOR_SOUND, 0.02, 0.02, 0.02, 0.02, 0, 0, 0.2, 0.2
        )


def _centi(value: float) -> int:
    return max(-32767, min(round(value * 100), 32767))
