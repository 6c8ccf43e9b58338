"""The injected faults that happen on board. Those of the link are in `sitl.outages`."""

import math
from collections.abc import Iterable
from dataclasses import replace

from sitl.spec import Fault, FaultKind
from sitl.vehicle.autopilot import Autopilot, Behaviour
from sitl.vehicle.motion import STEP, Track
from sitl.vehicle.port import mav
from sitl.vehicle.trail import Trail
from sitl.vehicle.transfers import Transfers
from sitl.vehicle.vectors import at_height

PILOT_HOVERS = 30.0  # seconds
PILOT_SPEED = 3.0  # m/s
PILOT_ACCURACY = 0.15  # metres
DRIFT = 0.15  # m/s
IN_MISSION_ONLY = ("pilot", "pilot-lands", "stall")


class Mishaps:
    def __init__(self, faults: Iterable[Fault], autopilot: Autopilot, transfers: Transfers) -> None:
        self._pending = list(faults)
        self._drifting = False
        self._autopilot, self._transfers = autopilot, transfers
        self._trail = Trail(autopilot.home, PILOT_ACCURACY)

    def strike(self, since_launch: float) -> None:
        """Start what is due. A pilot or a stall waits until the vehicle is flying a mission."""
        pilot = self._autopilot
        if not pilot.airframe.airborne:
            self._trail = Trail(pilot.airframe.position, PILOT_ACCURACY)
        elif any(fault.kind == "pilot-lands" for fault in self._pending):
            self._trail.visit(pilot.airframe.position)
        for fault in [fault for fault in self._pending if fault.at <= since_launch]:
            flying = pilot.airframe.height > 1 and pilot.mode == pilot.MISSION_MODE
            if fault.kind == "takeoff-stall" and not (flying and pilot.phase == mav.MAV_LANDED_STATE_TAKEOFF):
                continue
            if flying or fault.kind not in IN_MISSION_ONLY:
                self._pending.remove(fault)
                pilot.port.note(f"fault: {fault.kind}")
                self._start(fault.kind)
        airframe = pilot.airframe
        if self._drifting and airframe.airborne and pilot.mode in pilot.HELD_MODES and airframe.speed < DRIFT:
            yaw = math.radians(airframe.yaw)
            airframe.push((DRIFT * STEP * math.sin(yaw), DRIFT * STEP * math.cos(yaw), 0.0))

    def _start(self, kind: FaultKind) -> None:
        pilot = self._autopilot
        match kind:
            case "crash":
                pilot.airframe.wrecked = True
            case "battery":
                pilot.airframe.battery.fail()
            case "photo":
                pilot.airframe.misfires += 1
            case "gnss":
                pilot.airframe.disturbance.lose_fix()
            case "camera":
                pilot.airframe.stores_photos = False
            case "upload":
                self._transfers.failures += 1
            case "no-disarm":
                pilot.misses_landing = True
            case "drift":
                self._drifting = True
            case "stall" | "takeoff-stall":
                pilot.brake()
                pilot.stalled = True
            case "pilot" | "pilot-lands":
                pilot.set_mode(pilot.PILOT_MODE)
                pilot.behaviour = self._hand_back() if kind == "pilot" else self._fly_home()

    def _hand_back(self) -> Behaviour:
        yield from self._autopilot.wait(PILOT_HOVERS)
        self._autopilot.set_mode(self._autopilot.HOLD_MODE)

    def _fly_home(self) -> Behaviour:
        """The simulator knows no obstacles, so its pilot goes back the way that the vehicle came."""
        pilot, airframe = self._autopilot, self._autopilot.airframe
        yield from pilot.wait(PILOT_HOVERS)
        limits = replace(pilot.limits(), speed=PILOT_SPEED, jerk=10)
        track = Track(airframe.state, limits)
        airframe.steer(track)
        for point in reversed([at_height(pilot.home, pilot.home[2] + 1), *self._trail.points[1:]]):
            track.extend(point, limits)
            while math.dist(airframe.position, point) > PILOT_ACCURACY:
                yield
        yield from pilot.descend(pilot.home)
