"""PX4: its modes, its commands and how it flies a leg."""

import math

from sitl.px4.failsafes import Failsafes
from sitl.px4.flying import FlyingMulticopter
from sitl.px4.mission import Px4Mission
from sitl.px4.modes import PILOTED, Mode, custom_mode
from sitl.px4.parameters import TABLE
from sitl.spec import CALM, Vec3, VehicleSpec, Weather
from sitl.vehicle.autopilot import Behaviour, Identity, quaternion, result
from sitl.vehicle.items import Item, on_earth
from sitl.vehicle.motion import Pursuit
from sitl.vehicle.parameters import Parameters
from sitl.vehicle.port import Message, Port, mav
from sitl.vehicle.transfers import Manners
from sitl.vehicle.vectors import (
    add,
    at_height,
    clamp,
    level_distance,
    shortest_turn,
)

MANNERS = Manners(0.25, 5.0, deaf_until=3, legacy_requests=False, exclusive=True, objects_to_repeats=False)
STREAMS = {
    "GLOBAL_POSITION_INT": 0.2, "ATTITUDE": 1.0, "LOCAL_POSITION_NED": 1.0, "VFR_HUD": 1.0, "SYS_STATUS": 1.0,
    "GPS_RAW_INT": 1.0, "EXTENDED_SYS_STATE": 1.0, "MISSION_CURRENT": 1.0, "BATTERY_STATUS": 2.0,
    "GIMBAL_DEVICE_ATTITUDE_STATUS": 1.0, "HOME_POSITION": 2.0, "ESTIMATOR_STATUS": 2.0,
}  # fmt: skip
LAND_DETECTION = 1.0  # seconds
BRAKING_DELAY = 0.8  # seconds
GNSS, BY_MAVLINK = 1, 3  # of EKF2_HGT_REF and of TRIG_INTERFACE
GIMBAL_BY_MAVLINK = (0, 4)  # of MNT_MODE_IN
BARE_PORTS, UNTRIGGERED_PORTS = (1, 7), (0, 1, 7, 10)  # of MAV_n_MODE: no photo reports, and no triggers
TAKE_CONTROL = -2  # of the gimbal


class Multicopter(FlyingMulticopter):
    MISSION_MODE, HOLD_MODE, PILOT_MODE = Mode.MISSION, Mode.HOLD, Mode.POSITION
    HELD_MODES = (Mode.HOLD,)
    mission: Px4Mission

    def __init__(self, spec: VehicleSpec, origin: Vec3, port: Port, weather: Weather = CALM) -> None:
        super().__init__(spec, origin, port, weather)
        self.identity = Identity(mav.MAV_AUTOPILOT_PX4, (1, 16, 1), 321791, 4, STREAMS, MANNERS)
        settings = {
            "MAV_SYS_ID": spec.system_id,
            "CAM_CAP_FBACK": spec.hardware.camera == "hot shoe",
            **spec.parameters,
        }
        self.parameters = Parameters(port, TABLE, settings, bytewise=True)
        self._at_boot = {name: self.parameters[name] for name in ("TRIG_MODE", "MNT_MODE_IN")}
        self.airframe.gnss_height = self.parameters["EKF2_HGT_REF"] == GNSS
        if self.parameters["MAV_0_MODE"] in BARE_PORTS:
            self.muted.add("CAMERA_IMAGE_CAPTURED")
        self.mission = Px4Mission(self)
        self.fence.on_change = self.mission.check
        self.mode = Mode.HOLD
        self._failsafes = Failsafes(self)
        self._speed = None
        self._has_gimbal = False
        self.actions = {
            mav.MAV_CMD_DO_CHANGE_SPEED: self._change_speed,
            mav.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE: self._claim_gimbal,
            mav.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW: self._point_if_in_control,
            mav.MAV_CMD_DO_MOUNT_CONTROL: lambda item: self._point(item.param1, item.param3),
            mav.MAV_CMD_DO_DIGICAM_CONTROL: lambda item: self._shoot(item.x == 1),
            mav.MAV_CMD_IMAGE_START_CAPTURE: lambda item: self._shoot(item.param3 == 1),
        }
        self.commands |= self.actions | {
            mav.MAV_CMD_DO_SET_MODE: lambda item: self._select(
                custom_mode(int(item.param2), _sub_mode(item))
            ),
            mav.MAV_CMD_NAV_RETURN_TO_LAUNCH: lambda _: self._select(Mode.RETURN),
            mav.MAV_CMD_NAV_LAND: lambda _: self._select(Mode.LAND),
            mav.MAV_CMD_NAV_TAKEOFF: lambda _: self._select(Mode.TAKEOFF),
            mav.MAV_CMD_MISSION_START: self._start_mission,
            mav.MAV_CMD_DO_REPOSITION: self._reposition,
        }

    def set_mode(self, mode: int) -> bool:
        if mode not in list(Mode) or (mode == Mode.MISSION and self.armed and not self.mission.flyable):
            self.port.warn("Switching to that mode is currently not possible")
            return False
        if mode == self.mode:
            return True
        if self.mode == Mode.MISSION:
            self.mission.interrupted = self.armed
            self.airframe.gimbal_target, self._has_gimbal = (0.0, 0.0), False
        self.port.note(f"mode {Mode(mode).name}")
        self._speed = None
        self.enter(mode, self._behaviour(Mode(mode)))
        return True

    def brake(self) -> None:
        """It stops ahead, but goes back to the height of this moment."""
        if self.airframe.airborne:
            level, limits = at_height(self.airframe.state.velocity, 0), self.limits()
            seconds = BRAKING_DELAY + math.hypot(*level) / (2 * max(limits.acceleration, 0.1))
            self.airframe.steer(Pursuit(add(self.airframe.position, level, seconds), limits))

    def _behaviour(self, mode: Mode) -> Behaviour:
        if not self.armed:
            return iter(())
        return self.mission.fly() if mode == Mode.MISSION else self._manoeuvre(mode)

    def _manoeuvre(self, mode: Mode) -> Behaviour:
        if mode == Mode.TAKEOFF:
            yield from self.take_off(self.airframe.position[2] + self.parameters["MIS_TAKEOFF_ALT"])
            self.set_mode(Mode.HOLD)
        elif mode == Mode.LAND:
            yield from self.stop_and_land()
        elif mode == Mode.RETURN and self.airframe.airborne:
            along_mission = self.parameters["RTL_TYPE"] == 2 and self.mission.flyable
            yield from self._return_along_mission() if along_mission else self._return_directly()

    def on_heartbeat(self, message: Message) -> None:
        if message.type == mav.MAV_TYPE_GCS:
            self.watchdog.hear()

    def watch(self) -> None:
        self._failsafes.watch()

    def gauge(self) -> float | None:
        return self.airframe.battery.by_voltage

    def landing_rate(self) -> float:
        parameters, height = self.parameters, self.airframe.position[2] - self.home[2]
        if height < parameters["MPC_LAND_ALT3"]:
            return parameters["MPC_LAND_CRWL"]
        low, high = parameters["MPC_LAND_ALT2"], parameters["MPC_LAND_ALT1"]
        share = clamp((height - low) / max(high - low, 0.1), 0, 1)
        return parameters["MPC_LAND_SPEED"] * (1 - share) + parameters["MPC_Z_V_AUTO_DN"] * share

    def disarm_delay(self, has_flown: bool) -> float:
        delay = self.parameters["COM_DISARM_LAND" if has_flown else "COM_DISARM_PRFLT"]
        return delay + LAND_DETECTION if delay > 0 else 0

    def refusal_to_arm(self) -> str | None:
        if self.mode in (Mode.RETURN, Mode.LAND) or (self.mode == Mode.MISSION and not self.mission.flyable):
            return "Arming denied: mode not suitable for arming"
        if self.airframe.battery.charge < self.parameters["BAT_CRIT_THR"]:
            return "Arming denied: low battery"
        if self.parameters["NAV_DLL_ACT"] and self._failsafes.link_lost:
            return "Arming denied: no connection to ground station"
        return None

    def arm(self) -> None:
        super().arm()
        self.behaviour = self._behaviour(Mode(self.mode))

    def disarm(self) -> None:
        super().disarm()
        self.behaviour = iter(())
        self.mission.rewind_if_finished()
        if self.mode in (Mode.RETURN, Mode.LAND, Mode.TAKEOFF):
            self.set_mode(Mode.HOLD)

    def base_mode(self) -> int:
        return 81 if self.mode in PILOTED else 29

    def report_photo(self) -> None:
        position, yaw, pitch = self.airframe.estimate, self.airframe.pose.yaw, self.airframe.servo_pitch
        latitude, longitude, altitude = self.coordinates(position)
        microseconds = round(self.port.now * 1e6)
        number = (self.captures if self.parameters["CAM_CAP_FBACK"] else self.photos) - 1
        self.port.send(mav.MAVLink_camera_trigger_message(microseconds, number))
        if "CAMERA_IMAGE_CAPTURED" in self.muted:
            return
        self.port.send(
            mav.MAVLink_camera_image_captured_message(
                microseconds // 1000 % 2**32, 0, 1, latitude, longitude, round(altitude * 1000),
                round((position[2] - self.home[2]) * 1000), quaternion(yaw, pitch), number, 1, b"",
            )
        )  # fmt: skip

    def _return_directly(self) -> Behaviour:
        parameters, home, here = self.parameters, self.home, self.airframe.position
        height, distance = parameters["RTL_RETURN_ALT"], level_distance(here, home)
        if parameters["RTL_CONE_ANG"] > 0 and distance <= parameters["RTL_MIN_DIST"]:
            cone = distance / math.tan(math.radians(clamp(parameters["RTL_CONE_ANG"], 1, 89)))
            height = min(height, max(cone, 2 * min(distance, parameters["NAV_ACC_RAD"])))
        z = max(home[2] + height, here[2])
        yield from self.fly_to(at_height(here, z))
        yield from self.fly_to(at_height(home, z))
        yield from self.fly_to(at_height(home, min(z, home[2] + parameters["RTL_DESCEND_ALT"])))
        yield from self.wait(parameters["RTL_LAND_DELAY"] if parameters["RTL_LAND_DELAY"] >= 0 else math.inf)
        yield from self.descend(home)

    def _return_along_mission(self) -> Behaviour:
        corners, landing = self.mission.way_home()
        yield from self.climb_towards(corners[0] if corners else landing)
        for index, corner in enumerate(corners, start=1):
            yield from self.fly_to(corner, onward=corners[index] if index < len(corners) else None)
        yield from self.land_at(landing)

    def _select(self, mode: int) -> int:
        """Any choice of mode, even of the present one, counts as taking over from a failsafe."""
        if self.failsafe_acts and mode == self.mode == Mode.HOLD:
            self.enter(Mode.HOLD, iter(()))
        return result(self.set_mode(mode), mav.MAV_RESULT_TEMPORARILY_REJECTED)

    def _start_mission(self, command: Item) -> int:
        first = int(command.param1) if command.param1 >= 0 else self.mission.current
        if not self.mission.set_current(first) or not self.set_mode(Mode.MISSION):
            return result(False, mav.MAV_RESULT_DENIED)
        return self.commands[mav.MAV_CMD_COMPONENT_ARM_DISARM](Item(command.command, param1=1))

    def _reposition(self, command: Item) -> int:
        """The altitude is above sea level, whatever the frame says. With no place, it is a pause."""
        may_change_mode = (
            command.param2 >= 1 and int(command.param2) & mav.MAV_DO_REPOSITION_FLAGS_CHANGE_MODE
        )
        if not (may_change_mode or self.mode == Mode.HOLD):
            return result(False, mav.MAV_RESULT_DENIED)
        self.set_mode(Mode.HOLD)
        self.enter(Mode.HOLD, iter(()))
        here, place = self.airframe.position, self.locate(command._replace(frame=mav.MAV_FRAME_GLOBAL))
        if self.airframe.airborne and (on_earth(command) or math.isfinite(command.z)):
            target = at_height(
                place if on_earth(command) else here, place[2] if math.isfinite(command.z) else here[2]
            )
            self._speed = command.param1 if command.param1 > 0 else None
            self.behaviour = self.fly_to(target, math.degrees(command.param4))  # this yaw is in radians
        return result(True)

    def _change_speed(self, item: Item) -> int:
        if item.param2 > 0:
            self._speed = item.param2
        return result(True)

    def _claim_gimbal(self, item: Item) -> int:
        if item.param1 != -1:
            self._has_gimbal = item.param1 == TAKE_CONTROL or item.param1 > 0
        return result(True)

    def _point_if_in_control(self, item: Item) -> int:
        return (
            self._point(item.param1, item.param2)
            if self._has_gimbal
            else result(False, mav.MAV_RESULT_DENIED)
        )

    def _point(self, pitch: float, yaw: float) -> int:
        reach = self.parameters["MNT_RANGE_PITCH"] / 2
        possible = self._at_boot["MNT_MODE_IN"] in GIMBAL_BY_MAVLINK and math.isfinite(pitch)
        if possible:
            pan = shortest_turn(0, yaw) if math.isfinite(yaw) else self.airframe.gimbal_target[1]
            self.airframe.gimbal_target = (clamp(pitch, -reach, reach), pan)
        return result(possible)

    def _shoot(self, wanted: bool) -> int:
        running = bool(self._at_boot["TRIG_MODE"])
        if running and wanted:
            by_mavlink = self.parameters["TRIG_INTERFACE"] == BY_MAVLINK
            if by_mavlink and self.parameters["MAV_1_MODE"] in UNTRIGGERED_PORTS:
                self.photos += 1  # the camera never hears of it
                self.report_photo()
            else:
                self.take_photo()
        return result(running)


def _sub_mode(command: Item) -> int:
    return int(command.param3) if math.isfinite(command.param3) else 0
