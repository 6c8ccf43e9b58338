"""PX4's Mission mode: strictly one item after another, each ending once the vehicle is near enough."""

import math

from sitl.px4.feasibility import GATE, PLACED, objection, stored
from sitl.px4.flying import FlyingMulticopter
from sitl.px4.modes import Mode
from sitl.spec import Vec3
from sitl.vehicle.autopilot import Behaviour, MissionStore
from sitl.vehicle.items import Item
from sitl.vehicle.motion import STEP
from sitl.vehicle.port import Message, mav
from sitl.vehicle.vectors import at_height, dot, level_distance, minus

REPLAYED = (
    mav.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE,
    mav.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW,
    mav.MAV_CMD_DO_CHANGE_SPEED,
)
ITEM_LATENCY = 0.15  # seconds from reaching a waypoint to acting on the next item
CAPTURES = (mav.MAV_CMD_IMAGE_START_CAPTURE, mav.MAV_CMD_IMAGE_STOP_CAPTURE)


class Px4Mission(MissionStore):
    def __init__(self, vehicle: FlyingMulticopter) -> None:
        self._vehicle = vehicle
        self.capacity = vehicle.spec.max_items
        self.items = []
        self.current = 0
        self.interrupted = False  # since the last upload or change of index
        self._objection: str | None = "no mission"
        self._reached: int | None = None

    @property
    def flyable(self) -> bool:
        return self._objection is None

    def admit(self, item: Item) -> Item:
        return stored(item)

    def commit(self, items: list[Item], current: int | None) -> None:
        """The upload has been acknowledged by now, whether or not the mission can be flown."""
        if repr(items) == repr(self.items):  # as text, since NaN equals nothing
            return  # the same mission keeps its index
        self.items = items
        self.check()
        self._move_to(min(self.current if current is None else current, max(len(items) - 1, 0)))

    def check(self) -> None:
        vehicle = self._vehicle
        required = int(vehicle.parameters["MIS_TKO_LAND_REQ"])
        self._objection = objection(self.items, vehicle.locate, vehicle.home, vehicle.fence.shape, required)
        if self.items and self._objection:
            vehicle.port.say(f"Mission rejected: {self._objection}", mav.MAV_SEVERITY_CRITICAL)

    def set_current(self, seq: int) -> bool:
        possible = self.flyable and seq < len(self.items)
        if possible and seq != self.current:
            self._move_to(seq)
        return possible

    def rewind_if_finished(self) -> None:
        if self.current + 1 == len(self.items):
            self.current, self.interrupted = 0, False

    def progress(self) -> Message:
        return mav.MAVLink_mission_current_message(self.current, len(self.items) or 65535)

    def _move_to(self, seq: int) -> None:
        vehicle = self._vehicle
        self.current, self.interrupted = seq, False
        vehicle.port.send(self.progress())
        if vehicle.mode == Mode.MISSION and vehicle.armed:
            if self.flyable:
                vehicle.enter(Mode.MISSION, self._announce(self._run()))
            else:
                vehicle.set_mode(Mode.HOLD)

    def fly(self) -> Behaviour:
        """After a pause in a camera mission it goes back a waypoint.

        This acts at once, and not at the next step, so that a new index sent right behind cannot undo it.
        """
        vehicle = self._vehicle
        earlier = self.items[: self.current]
        captures = [item.command for item in earlier if item.command in CAPTURES]
        if self.interrupted and captures[-1:] == [mav.MAV_CMD_IMAGE_START_CAPTURE]:
            self.current = max((i for i, item in enumerate(earlier) if item.command in PLACED), default=0)
            vehicle.port.send(self.progress())
        self.interrupted = False
        for command in REPLAYED:
            if replayed := next((item for item in reversed(earlier) if item.command == command), None):
                vehicle.actions[command](replayed)
        return self._announce(self._join())

    def _announce(self, behaviour: Behaviour) -> Behaviour:
        """Of the items that finish together, only the last is reported."""
        port, announced = self._vehicle.port, self.current
        while True:
            next(behaviour, None)
            if self._reached is not None:
                port.send(mav.MAVLink_mission_item_reached_message(self._reached))
                self._reached = None
            if self.current != announced:
                announced = self.current
                port.send(self.progress())
            yield

    def _join(self) -> Behaviour:
        if ahead := self._next_place(self.current):
            yield from self._vehicle.climb_towards(ahead)
        yield from self._run()

    def _run(self) -> Behaviour:
        while True:
            item = self.items[self.current]
            yield from self._perform(item)
            self._reached = self.current
            while not item.autocontinue or self.current + 1 == len(self.items):
                yield
            self.current += 1

    def _perform(self, item: Item) -> Behaviour:
        vehicle = self._vehicle
        if item.command in PLACED:
            yield from self._visit(item)
        elif item.command == GATE:
            yield from self._cross(vehicle.locate(item))
        elif item.command == mav.MAV_CMD_NAV_DELAY:
            yield from vehicle.wait(item.param1)
        elif item.command == mav.MAV_CMD_NAV_RETURN_TO_LAUNCH:
            vehicle.set_mode(Mode.RETURN)
            yield
        elif item.command in vehicle.actions:
            vehicle.actions[item.command](item)
            if item.command == mav.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW:
                yield from vehicle.wait(vehicle.parameters["MIS_COMMAND_TOUT"])

    def _visit(self, item: Item) -> Behaviour:
        vehicle = self._vehicle
        place = vehicle.locate(item)
        if item.command == mav.MAV_CMD_NAV_LAND:
            yield from vehicle.land_at(place)
            return
        if not vehicle.airframe.airborne:
            yield from vehicle.take_off(place[2])
        if item.command == mav.MAV_CMD_NAV_TAKEOFF:
            if level_distance(vehicle.airframe.position, place) > vehicle.parameters["NAV_ACC_RAD"]:
                yield from vehicle.fly_to(place, item.param4)
            return
        hold = item.param1 if item.param1 > 0 else 0.0
        radius = item.param2 if item.command == mav.MAV_CMD_NAV_WAYPOINT and item.param2 > 0 else None
        onward = None if hold else self._next_place(self.current + 1)
        arrived = yield from vehicle.fly_to(place, item.param4, radius, onward)
        leave = arrived + (hold + ITEM_LATENCY if hold else STEP)  # the hold runs during the turn
        yield from vehicle.wait(leave - vehicle.port.now)
        if item.command == mav.MAV_CMD_NAV_LOITER_UNLIM:
            yield from vehicle.wait(math.inf)

    def _cross(self, gate: Vec3) -> Behaviour:
        """Towards the next waypoint, whatever its hold, until the gate is behind. Heights do not count."""
        vehicle, ahead = (
            self._vehicle,
            [item for item in self.items[self.current :] if item.command in PLACED],
        )
        if ahead:
            target, *onward = map(vehicle.locate, ahead[:2])
            pursuit = vehicle.head_for(target, ahead[0].param4, ahead[0].param2, *onward)
            while dot(minus(vehicle.airframe.position, gate), at_height(minus(target, gate), 0)) < 0:
                yield
                pursuit.limits = vehicle.limits(target[2] > vehicle.airframe.position[2])
        yield

    def _next_place(self, start: int) -> Vec3 | None:
        item = next((item for item in self.items[start:] if item.command in PLACED), None)
        return self._vehicle.locate(item) if item else None

    def way_home(self) -> tuple[list[Vec3], Vec3]:
        """For RTL_TYPE 2, the corners and the landing place: onward if the mission lands, else back."""
        locate = self._vehicle.locate
        ahead = [item for item in self.items[self.current :] if item.command in PLACED]
        for index, item in enumerate(ahead):
            if item.command == mav.MAV_CMD_NAV_LAND:
                return [locate(corner) for corner in ahead[:index]], locate(item)
        behind = [item for item in self.items[: self.current] if item.command in PLACED]
        return [locate(item) for item in reversed(behind)], self._vehicle.home
