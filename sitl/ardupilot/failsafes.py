"""ArduCopter's failsafes. Each acts once, when its cause begins, and the mode stays when it ends."""

from sitl.ardupilot.modes import PILOTED, Mode
from sitl.vehicle.autopilot import Autopilot
from sitl.vehicle.port import mav
from sitl.vehicle.vectors import level_distance

Choices = tuple[Mode, ...]  # the first that the vehicle accepts
RETURN: Choices = (Mode.RTL, Mode.LAND)
LAND: Choices = (Mode.LAND,)
RETRACE_OR_RETURN: Choices = (Mode.SMART_RTL, *RETURN)
RETRACE_OR_LAND: Choices = (Mode.SMART_RTL, *LAND)
BRAKE: Choices = (Mode.BRAKE, *LAND)

ON_LINK_LOSS = {0: (), 3: RETRACE_OR_RETURN, 4: RETRACE_OR_LAND, 5: LAND, 7: BRAKE}  # any other returns
ON_LOW_BATTERY = {0: (), 1: LAND, 3: RETRACE_OR_RETURN, 4: RETRACE_OR_LAND, 7: BRAKE}
ON_BREACH = {0: (), 2: LAND, 3: RETRACE_OR_RETURN, 4: BRAKE, 5: RETRACE_OR_LAND}
CONTINUE_IN_AUTO, CONTINUE_LANDING, CONTINUE_PILOTED = 1, 3, 4  # bits of FS_OPTIONS


class Failsafes:
    def __init__(self, copter: Autopilot) -> None:
        self._copter = copter
        self._active: set[str] = set()

    def battery_is(self, level: str) -> bool:
        """`level` is LOW or CRT."""
        parameters, battery = self._copter.parameters, self._copter.airframe.battery
        share = self._copter.gauge()
        return battery.cell_volts * self._copter.identity.cells < parameters[f"BATT_{level}_VOLT"] or (
            share is not None and share * parameters["BATT_CAPACITY"] < parameters[f"BATT_{level}_MAH"]
        )

    def watch(self) -> None:
        copter, parameters = self._copter, self._copter.parameters
        action = int(parameters["FS_GCS_ENABLE"])
        lost = bool(action) and copter.watchdog.lost(parameters["FS_GCS_TIMEOUT"])
        if not lost and "GCS" in self._active:
            copter.port.warn("GCS Failsafe Cleared")
        if self._begins("GCS", lost):
            self._on_link_loss(action)
        for level in ("LOW", "CRT"):
            if self._begins(level, self.battery_is(level)):
                choices = ON_LOW_BATTERY.get(int(parameters[f"BATT_FS_{level}_ACT"]), RETURN)
                self._act("Battery Failsafe", choices)
        if self._begins("fence", copter.airframe.airborne and self._outside_fence()):
            self._act("Fence Breached", ON_BREACH.get(int(parameters["FENCE_ACTION"]), RETURN))

    def _begins(self, cause: str, present: bool) -> bool:
        begins = present and cause not in self._active
        (self._active.add if present else self._active.discard)(cause)
        return begins

    def _on_link_loss(self, action: int) -> None:
        mode, parameters = self._copter.mode, self._copter.parameters
        if mode == Mode.AUTO and (action == 2 or parameters.bit("FS_OPTIONS", CONTINUE_IN_AUTO)):
            self._act("GCS Failsafe - Continuing Auto Mode", ())
        elif mode in (*PILOTED, Mode.BRAKE) and parameters.bit("FS_OPTIONS", CONTINUE_PILOTED):
            self._act("GCS Failsafe - Continuing Pilot Control", ())
        else:
            self._act("GCS Failsafe", ON_LINK_LOSS.get(action, RETURN))

    def _outside_fence(self) -> bool:
        copter, parameters = self._copter, self._copter.parameters
        if not parameters["FENCE_ENABLE"]:
            return False
        position = copter.airframe.position
        breaches = (
            position[2] - copter.home[2] > parameters["FENCE_ALT_MAX"],
            level_distance(position, copter.home) > parameters["FENCE_RADIUS"],
            not copter.fence.shape.allows(position),
        )
        return any(breach and parameters.bit("FENCE_TYPE", bit) for bit, breach in enumerate(breaches))

    def _act(self, text: str, choices: Choices) -> None:
        copter = self._copter
        copter.port.warn(text)
        if not copter.airframe.airborne:
            if copter.armed:
                copter.disarm()
            return
        landing = copter.phase == mav.MAV_LANDED_STATE_LANDING
        if choices and landing and copter.parameters.bit("FS_OPTIONS", CONTINUE_LANDING):
            choices = LAND
        any(copter.set_mode(mode) for mode in choices)
