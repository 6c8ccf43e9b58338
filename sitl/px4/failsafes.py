"""PX4's failsafes. A return or a landing follows a short hold, and the mode stays when the cause ends."""

from sitl.px4.modes import Mode
from sitl.vehicle.autopilot import Autopilot, Behaviour
from sitl.vehicle.port import mav
from sitl.vehicle.vectors import level_distance

ON_LINK_LOSS = {1: Mode.HOLD, 2: Mode.RETURN, 3: Mode.LAND}
ON_CRITICAL_BATTERY = {1: Mode.RETURN, 2: Mode.LAND, 3: Mode.RETURN}
ON_EMPTY_BATTERY = {1: Mode.RETURN, 2: Mode.LAND, 3: Mode.LAND}
ON_LOW_TIME = {3: Mode.RETURN}
ON_BREACH = {2: Mode.HOLD, 3: Mode.RETURN, 5: Mode.LAND}
EXCEPTIONS = {Mode.MISSION: 0, Mode.HOLD: 1, Mode.TAKEOFF: 1}  # bits of COM_DLL_EXCEPT
SEVERITY: dict[int, int] = {Mode.HOLD: 1, Mode.RETURN: 2, Mode.LAND: 3}


class Failsafes:
    def __init__(self, vehicle: Autopilot) -> None:
        self._vehicle = vehicle
        self._active: set[str] = set()

    @property
    def link_lost(self) -> bool:
        return self._vehicle.watchdog.lost(self._vehicle.parameters["COM_DL_LOSS_T"])

    def watch(self) -> None:
        vehicle, parameters = self._vehicle, self._vehicle.parameters
        if not vehicle.airframe.airborne:
            self._active.clear()
            return
        bit = EXCEPTIONS.get(Mode(vehicle.mode))
        exempt = bit is not None and parameters.bit("COM_DLL_EXCEPT", bit)
        charge, on_battery = vehicle.airframe.battery.by_voltage, int(parameters["COM_LOW_BAT_ACT"])
        causes = (
            (
                "Connection to ground station lost",
                self.link_lost,
                ON_LINK_LOSS.get(int(parameters["NAV_DLL_ACT"])),
            ),
            ("Low battery", charge < parameters["BAT_LOW_THR"], None),
            ("Critical battery", charge < parameters["BAT_CRIT_THR"], ON_CRITICAL_BATTERY.get(on_battery)),
            ("Emergency battery", charge < parameters["BAT_EMERGEN_THR"], ON_EMPTY_BATTERY.get(on_battery)),
            (
                "Remaining flight time low",
                self._short_of_time(),
                ON_LOW_TIME.get(int(parameters["COM_FLTT_LOW_ACT"])),
            ),
            ("Geofence violated", self._outside_fence(), ON_BREACH.get(int(parameters["GF_ACTION"]))),
        )
        for number, (cause, present, action) in enumerate(causes):
            if not present:
                self._active.discard(cause)
            elif cause not in self._active and not (number == 0 and exempt):
                self._active.add(cause)
                vehicle.port.warn(cause)
                self._act(action)

    def _short_of_time(self) -> bool:
        """For a return, by its own reckoning, which needs the battery's capacity."""
        vehicle, parameters = self._vehicle, self._vehicle.parameters
        battery, position = vehicle.airframe.battery, vehicle.airframe.position
        height = max(parameters["RTL_RETURN_ALT"], position[2] - vehicle.home[2])
        seconds = level_distance(position, vehicle.home) / max(parameters["MPC_XY_CRUISE"], 0.1)
        seconds += height / max(parameters["MPC_Z_V_AUTO_DN"], 0.1)
        return parameters["BAT1_CAPACITY"] > 0 and battery.by_voltage / battery.drain < seconds

    def _outside_fence(self) -> bool:
        vehicle, parameters = self._vehicle, self._vehicle.parameters
        position = vehicle.airframe.position
        return (
            0 < parameters["GF_MAX_HOR_DIST"] < level_distance(position, vehicle.home)
            or 0 < parameters["GF_MAX_VER_DIST"] < position[2] - vehicle.home[2]
            or not vehicle.fence.shape.allows(position)
        )

    def _act(self, action: Mode | None) -> None:
        vehicle = self._vehicle
        if action is None or SEVERITY[action] <= SEVERITY.get(vehicle.mode, 0):
            return
        if vehicle.mode == Mode.RETURN:
            vehicle.set_mode(action)
        elif vehicle.phase != mav.MAV_LANDED_STATE_LANDING:
            vehicle.set_mode(Mode.HOLD)
            vehicle.enter(Mode.HOLD, self._after_holding(action))
            vehicle.failsafe_acts = True

    def _after_holding(self, action: Mode) -> Behaviour:
        yield from self._vehicle.wait(self._vehicle.parameters["COM_FAIL_ACT_T"])
        if action != Mode.HOLD:
            self._vehicle.set_mode(action)
