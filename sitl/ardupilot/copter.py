"""ArduCopter: its modes and its commands."""

import math
from dataclasses import replace

from sitl.ardupilot.failsafes import Failsafes
from sitl.ardupilot.flying import FlyingCopter
from sitl.ardupilot.mission import CopterMission
from sitl.ardupilot.modes import PILOTED, Mode
from sitl.ardupilot.parameters import parameter_table
from sitl.spec import CALM, Vec3, VehicleSpec, Weather
from sitl.vehicle.autopilot import Behaviour, Identity, result
from sitl.vehicle.items import Item, on_earth
from sitl.vehicle.motion import Limits, Pursuit
from sitl.vehicle.parameters import Parameters
from sitl.vehicle.port import Message, Port, mav
from sitl.vehicle.trail import Trail
from sitl.vehicle.transfers import Manners
from sitl.vehicle.vectors import add, at_height, clamp, shortest_turn

MANNERS = Manners(1.0, 8.0, deaf_until=0, legacy_requests=True, exclusive=False, objects_to_repeats=True)
LAND_DETECTION = 1.7  # seconds from touching down until disarming
BRAKE_SLIDE = 1.7  # metres per m/s: BRAKE takes longer to stop than GUIDED does
BRAKE_JERK = 5.0
GNSS, VOLTAGE_ONLY = 3, 3  # of EK3_SRC1_POSZ and of BATT_MONITOR
THROTTLE_CHECK = 5  # a bit of RC_OPTIONS
ARM_IN_AUTO = 0  # a bit of AUTO_OPTIONS
LEVEL, CLIMB, DESCENT = 1, 2, 3  # the kinds of speed that DO_CHANGE_SPEED sets


class Copter(FlyingCopter):
    MISSION_MODE, HOLD_MODE, PILOT_MODE = Mode.AUTO, Mode.BRAKE, Mode.LOITER
    HELD_MODES = Mode.GUIDED, Mode.BRAKE
    mission: CopterMission

    def __init__(self, spec: VehicleSpec, origin: Vec3, port: Port, weather: Weather = CALM) -> None:
        super().__init__(spec, origin, port, weather)
        if (above := spec.hardware.home_above) is not None:
            self.home, self.home_locked = at_height(spec.pad, spec.pad[2] + above), True
        version = (4, 7, 0) if spec.names_47 else (4, 6, 2)
        self.identity = Identity(mav.MAV_AUTOPILOT_ARDUPILOTMEGA, version, 64495, 3, {}, MANNERS)
        settings = {"MAV_SYSID" if spec.names_47 else "SYSID_THISMAV": spec.system_id, **spec.parameters}
        self.parameters = Parameters(port, parameter_table(spec.names_47), settings, bytewise=False)
        self.mission = CopterMission(self)
        self.mode = Mode.STABILIZE
        self._failsafes = Failsafes(self)
        self._speeds: dict[int, float] = {}  # forgotten at each change of mode
        self._trail = Trail(spec.pad, 1.0)  # for SmartRTL
        self._throttle_raised = False
        self._feedback: Message | None = None
        self.actions = {
            mav.MAV_CMD_CONDITION_YAW: self._turn,
            mav.MAV_CMD_DO_CHANGE_SPEED: self._change_speed,
            mav.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW: lambda item: self._point(item.param1, item.param2),
            mav.MAV_CMD_DO_MOUNT_CONTROL: lambda item: self._point(item.param1, item.param3),
            mav.MAV_CMD_DO_DIGICAM_CONTROL: lambda item: self._shoot(item.x == 1),
            mav.MAV_CMD_IMAGE_START_CAPTURE: lambda item: self._shoot(item.param3 == 1),
        }
        self.commands |= self.actions | {
            mav.MAV_CMD_DO_SET_MODE: lambda command: result(self.set_mode(int(command.param2))),
            mav.MAV_CMD_NAV_RETURN_TO_LAUNCH: lambda _: result(self.set_mode(Mode.RTL)),
            mav.MAV_CMD_NAV_LAND: lambda _: result(self.set_mode(Mode.LAND)),
            mav.MAV_CMD_NAV_LOITER_UNLIM: lambda _: result(self.set_mode(Mode.LOITER)),
            mav.MAV_CMD_NAV_TAKEOFF: self._guided_take_off,
            mav.MAV_CMD_MISSION_START: self._start_mission,
            mav.MAV_CMD_DO_SET_MISSION_CURRENT: lambda command: result(self.set_current(int(command.param1))),
            mav.MAV_CMD_DO_REPOSITION: self._reposition,
            mav.MAV_CMD_DO_SET_HOME: self._set_home,
        }

    def set_mode(self, mode: int) -> bool:
        if mode == self.mode:
            return True
        if mode not in list(Mode) or (self.armed and not self._can_enter(Mode(mode))):
            self.port.warn(f"Mode change to {mode} failed")
            return False
        if self.mode == Mode.AUTO:
            self.mission.stop()
            # The mount goes back to following its RC channel, which rests in the middle.
            self._point((self.parameters["MNT1_PITCH_MIN"] + self.parameters["MNT1_PITCH_MAX"]) / 2, 0)
        self.port.note(f"mode {Mode(mode).name}")
        self._speeds = {}
        self.enter(mode, self._behaviour(Mode(mode)))
        if mode == Mode.BRAKE and self.airframe.airborne:
            rest = add(self.airframe.position, self.airframe.state.velocity, BRAKE_SLIDE)
            self.airframe.steer(Pursuit(rest, replace(self.limits(), jerk=BRAKE_JERK)))
        return True

    def _can_enter(self, mode: Mode) -> bool:
        if mode == Mode.SMART_RTL:
            return len(self._trail.points) <= self.parameters["SRTL_POINTS"]
        if mode == Mode.AUTO and not self.airframe.airborne and not self.mission.starts_with_takeoff:
            self.port.say("Auto: Missing Takeoff Cmd", mav.MAV_SEVERITY_CRITICAL)
            return False
        return mode != Mode.AUTO or len(self.mission.items) > 1

    def _behaviour(self, mode: Mode) -> Behaviour:
        if mode == Mode.AUTO:
            yield from self.mission.fly()
        elif self.airframe.airborne and mode == Mode.RTL:
            yield from self.return_home()
        elif self.airframe.airborne and mode == Mode.SMART_RTL:
            yield from self._retrace()
        elif mode == Mode.LAND:
            yield from self.stop_and_land()

    def on_heartbeat(self, message: Message) -> None:
        if message.get_srcSystem() == self.parameters["SYSID_MYGCS"]:
            self.watchdog.hear()

    def watch(self) -> None:
        self._trail.visit(self.airframe.position)
        self.airframe.gnss_height = self.parameters["EK3_SRC1_POSZ"] == GNSS
        self._failsafes.watch()

    def gauge(self) -> float | None:
        battery = self.airframe.battery
        return (
            None if self.parameters["BATT_MONITOR"] == VOLTAGE_ONLY else battery.by_voltage + battery.missing
        )

    def limits(self) -> Limits:
        parameters = self.parameters
        return Limits(
            self._speeds.get(LEVEL, parameters["WPNAV_SPEED"]),
            self._speeds.get(CLIMB, parameters["WPNAV_SPEED_UP"]),
            self._speeds.get(DESCENT, parameters["WPNAV_SPEED_DN"]),
            parameters["WPNAV_ACCEL"],
            parameters["WPNAV_ACCEL_Z"],
            parameters["WPNAV_JERK"],
        )

    def landing_rate(self) -> float:
        if self.airframe.position[2] - self.home[2] < self.parameters["LAND_ALT_LOW"]:
            return self.parameters["LAND_SPEED"]
        return self.parameters["LAND_SPEED_HIGH"] or self.parameters["WPNAV_SPEED_DN"]

    def disarm_delay(self, has_flown: bool) -> float:
        return LAND_DETECTION if has_flown else self.parameters["DISARM_DELAY"]

    def refusal_to_arm(self) -> str | None:
        allowed = self.mode == Mode.AUTO and self.parameters.bit("AUTO_OPTIONS", ARM_IN_AUTO)
        if self.mode not in (*PILOTED, Mode.GUIDED) and not allowed:
            return f"Arm: {Mode(self.mode).name} mode not armable"
        checked = self.parameters.bit("RC_OPTIONS", THROTTLE_CHECK) and not self.parameters.bit(
            "PILOT_THR_BHV", 0
        )
        if checked and 1000 * self.spec.hardware.throttle > self.parameters["RC3_DZ"]:
            return "Arm: Throttle (RC3) is not neutral"
        return "PreArm: Battery failsafe" if self._failsafes.battery_is("LOW") else None

    def arm(self) -> None:
        super().arm()
        self._trail = Trail(self.home, max(self.parameters["SRTL_ACCURACY"], 0.1))
        self.mission.write_home()
        if self.mode == Mode.AUTO:
            self.behaviour = self.mission.fly()

    def disarm(self) -> None:
        super().disarm()
        self._throttle_raised = False
        self.behaviour = iter(())
        self.mission.stop()
        self.mission.reset()

    def base_mode(self) -> int:
        return 81 if self.mode in (Mode.STABILIZE, Mode.ALT_HOLD, Mode.LAND) else 89

    def report_photo(self) -> None:
        """The angles are the vehicle's, not the gimbal's."""
        position, captures = self.airframe.estimate, self.captures * (self.spec.hardware.camera == "hot shoe")
        latitude, longitude, altitude = self.coordinates(position)
        self._feedback = mav.MAVLink_camera_feedback_message(
            round(self.port.now * 1e6), 0, 0, self.photos % 65536, latitude, longitude, altitude,
            position[2] - self.home[2], 0, self.airframe.lean, self.airframe.yaw, 0,
            mav.CAMERA_FEEDBACK_PHOTO, captures % 65536,
        )  # fmt: skip
        self.port.send(self._feedback)

    def last_photo(self, message_id: int) -> Message | None:
        if message_id != mav.MAVLINK_MSG_ID_CAMERA_FEEDBACK:
            return None
        if self._feedback:
            self._feedback.img_idx = self.photos % 65536  # even if the hot shoe has been silent since
        return self._feedback or mav.MAVLink_camera_feedback_message(*[0] * 13)

    def _retrace(self) -> Behaviour:
        for point in reversed(self._trail.points[1:]):
            yield from self.fly_to(point, through=True, returning=True)
        yield from self.fly_to(at_height(self.home, self.home[2] + 2), returning=True)
        yield from self._finish_return()

    def _set_home(self, command: Item) -> int:
        if command.param1 != 1:  # only "where it is" is simulated
            return result(False)
        self.home = self.airframe.position
        self.home_locked = True
        return result(True)

    def _start_mission(self, command: Item) -> int:
        if command.param1 or command.param2:
            return result(False, mav.MAV_RESULT_DENIED)
        started = self.set_mode(Mode.AUTO)
        self._throttle_raised = started and self.armed
        return result(started)

    def _guided_take_off(self, command: Item) -> int:
        possible = self.mode == Mode.GUIDED and self.armed and not self.airframe.airborne and command.z > 0
        if possible:
            self._throttle_raised = True
            self.behaviour = self.take_off(self.home[2] + command.z)
        return result(possible)

    def _reposition(self, command: Item) -> int:
        may_change_mode = int(command.param2) & mav.MAV_DO_REPOSITION_FLAGS_CHANGE_MODE
        placed = on_earth(command) and (command.x or command.y) and math.isfinite(command.z)
        if not placed or not (self.mode == Mode.GUIDED or may_change_mode):
            return result(False, mav.MAV_RESULT_DENIED)
        self.set_mode(Mode.GUIDED)
        self.brake()
        self.stalled = False
        self.behaviour = self.fly_to(self.locate(command))  # the command's speed and yaw are ignored
        return result(True)

    def _turn(self, item: Item) -> int:
        angle, rate, direction, relative = item.params
        if not 0 <= angle <= 360 or not math.isfinite(direction):
            return result(False)
        turn = shortest_turn(self.airframe.yaw, angle)
        if relative:
            turn = math.copysign(angle, direction)
        elif direction * turn < 0:
            turn += math.copysign(360, direction)
        fastest = self.parameters["ATC_SLEW_YAW"]
        self.airframe.turn_by(turn, min(rate, fastest) if rate > 0 else fastest)
        return result(True)

    def _change_speed(self, item: Item) -> int:
        if item.param2 > 0:
            self._speeds[int(item.param1) or LEVEL] = item.param2
        return result(item.param2 > 0)

    def _point(self, pitch: float, yaw: float) -> int:
        parameters = self.parameters
        possible = bool(parameters["MNT1_TYPE"]) and math.isfinite(pitch + yaw)
        if possible:
            pitch = clamp(pitch, parameters["MNT1_PITCH_MIN"], parameters["MNT1_PITCH_MAX"])
            self.airframe.gimbal_target = (pitch, shortest_turn(0, yaw))
        return result(possible)

    def _shoot(self, wanted: bool) -> int:
        possible = wanted and bool(self.parameters["CAM1_TYPE"])
        if possible:
            self.take_photo()
        return result(possible)
