"""ArduCopter's AUTO mode: one navigation item at a time, with the items before it running alongside."""

from sitl.ardupilot.flying import FlyingCopter
from sitl.ardupilot.storage import stored
from sitl.spec import Vec3
from sitl.vehicle.autopilot import Behaviour, MissionStore
from sitl.vehicle.items import Item
from sitl.vehicle.port import Message, mav
from sitl.vehicle.vectors import at_height, dot, level_distance, minus

SPLINE = mav.MAV_CMD_NAV_SPLINE_WAYPOINT
FLOWN_THROUGH = (mav.MAV_CMD_NAV_WAYPOINT, SPLINE, mav.MAV_CMD_NAV_LOITER_UNLIM, mav.MAV_CMD_NAV_LOITER_TIME)
ANNOUNCED = (
    mav.MAV_CMD_CONDITION_DELAY,
    mav.MAV_CMD_CONDITION_DISTANCE,
    mav.MAV_CMD_CONDITION_YAW,
    mav.MAV_CMD_DO_CHANGE_SPEED,
    mav.MAV_CMD_DO_MOUNT_CONTROL,
)
_DONE = object()


class CopterMission(MissionStore):
    def __init__(self, copter: FlyingCopter) -> None:
        self._copter = copter
        self.capacity = copter.spec.max_items
        self.items = []
        self.current = 0  # the navigation item; 0 before the start
        self._side_index: int | None = None  # the unfinished item that runs alongside it
        self._flying: Item | None = None  # as it was when the leg began
        self._bound_for = copter.airframe.position
        self._navigation: Behaviour = iter(())
        self._side: Behaviour = iter(())
        self._reached: int | None = None
        self._running = self._complete = False

    def admit(self, item: Item) -> Item:
        return stored(item)

    def begin(self, count: int) -> None:
        del self.items[count:]
        self._count()

    def receive(self, seq: int, item: Item) -> None:
        """In place, at once: a broken upload leaves old and new items mixed."""
        self.items[seq : seq + 1] = [item]
        self.write_home()
        self._count()

    def commit(self, items: list[Item], current: int | None) -> None:
        self._copter.port.say("Flight plan received")

    def write_home(self) -> None:
        latitude, longitude, altitude = self._copter.coordinates(self._copter.home)
        if self.items:
            self.items[0] = Item(mav.MAV_CMD_NAV_WAYPOINT, x=latitude, y=longitude, z=altitude)

    def _count(self) -> None:
        self._copter.parameters.set("MIS_TOTAL", len(self.items))

    @property
    def starts_with_takeoff(self) -> bool:
        index = self._next_navigation(max(self.current, 1))
        while index is not None and self.items[index].command == mav.MAV_CMD_NAV_DELAY:
            index = self._next_navigation(index + 1)
        return index is not None and self.items[index].command == mav.MAV_CMD_NAV_TAKEOFF

    def progress(self) -> Message:
        total = max(len(self.items) - 1, 0)
        if not total:
            state = mav.MISSION_STATE_NO_MISSION
        elif self._complete:
            state = mav.MISSION_STATE_COMPLETE
        elif self._running:
            state = mav.MISSION_STATE_ACTIVE
        else:
            state = mav.MISSION_STATE_PAUSED if self.current else mav.MISSION_STATE_NOT_STARTED
        in_auto = self._copter.mode == self._copter.MISSION_MODE
        return mav.MAVLink_mission_current_message(self.current, total, state, in_auto)

    def stop(self) -> None:
        self._running = False

    def reset(self) -> None:
        self.current, self._side_index, self._complete = 0, None, False
        self._navigation = self._side = iter(())

    def set_current(self, seq: int) -> bool:
        seq = max(seq, 1)
        index = self._next_navigation(seq)
        if index is None:
            return False
        self._complete = False
        if self._running:
            self._copter.brake()
            self._advance(seq)
        else:
            self.current, self._side_index = index, seq if seq < index else None
        return True

    def fly(self) -> Behaviour:
        """Resuming repeats no finished item: not the speed, nor the gimbal, nor the turn."""
        if self._complete or self._copter.parameters["MIS_RESTART"] or self.current >= len(self.items):
            self.reset()
        self._running = True
        self._advance(self._side_index or max(self.current, 1))
        while True:
            if self._running and self.current:
                self._update()
            yield

    def _update(self) -> None:
        index = self.current
        if self._flying and index < len(self.items) and self.items[index] != self._flying:
            self._copter.port.say("Auto mission changed, restarted command", mav.MAV_SEVERITY_CRITICAL)
            self._copter.brake()
            self._navigation = self._navigate(index)
        if next(self._navigation, _DONE) is _DONE:
            self._reached = index
            self._advance(index + 1)
        else:
            next(self._side, None)
        if self._reached is not None:  # only the last of those that finish together is announced
            self._copter.port.send(mav.MAVLink_mission_item_reached_message(self._reached))
            self._reached = None

    def _advance(self, start: int) -> None:
        """Whatever was still to run alongside the last navigation item is dropped."""
        index = self._next_navigation(start)
        self._side_index = self._flying = None
        self._side = self._run_alongside(start, index or min(start + 1, len(self.items)))
        if index is None:
            next(self._side, None)
            self._running, self._complete = False, True
            return
        self.current = index
        self._navigation = self._navigate(index)
        next(self._navigation, None)
        next(self._side, None)

    def _next_navigation(self, start: int) -> int | None:
        indices = range(start, len(self.items))
        return next((i for i in indices if self.items[i].command <= mav.MAV_CMD_NAV_LAST), None)

    def _navigate(self, index: int) -> Behaviour:
        copter, item = self._copter, self.items[index]
        match item.command:
            case mav.MAV_CMD_NAV_TAKEOFF:
                yield from copter.take_off(copter.locate(item)[2])
            case mav.MAV_CMD_NAV_DELAY:
                yield from copter.wait(item.param1)
            case mav.MAV_CMD_NAV_RETURN_TO_LAUNCH:
                yield from copter.return_home()
            case mav.MAV_CMD_NAV_LAND:
                if item.x or item.y:
                    yield from copter.fly_to(at_height(copter.locate(item), copter.airframe.position[2]))
                yield from copter.stop_and_land()
                while True:  # disarming resets the mission, so the landing is never reported as reached
                    yield
            case command if command in FLOWN_THROUGH:
                yield from self._visit(index, item)

    def _visit(self, index: int, item: Item) -> Behaviour:
        copter, place = self._copter, self._place(item)
        self._flying, self._bound_for = item, place
        last, following = self._end_of_line(index), self._without_stop(index)
        if last == index:
            onward = following and self._place(self.items[self._end_of_line(following)])
            yield from copter.fly_to(place, onward=onward or None)
        else:
            end = self._place(self.items[last])
            for _ in copter.fly_to(end):
                if dot(minus(place, copter.airframe.position), minus(end, place)) <= 0:
                    break
                yield
        yield from copter.wait(item.param1)
        while item.command == mav.MAV_CMD_NAV_LOITER_UNLIM:
            yield

    def _without_stop(self, index: int) -> int | None:
        """The navigation item after this one, if the vehicle does not stop between them."""
        following = self._next_navigation(index + 1)
        flies_on = (
            following and not self.items[index].param1 and self.items[following].command in FLOWN_THROUGH
        )
        return following if flies_on else None

    def _end_of_line(self, index: int) -> int:
        """Splines keep their speed from one to the next. Only straight ones are simulated, as one leg."""
        while (following := self._without_stop(index)) and SPLINE in (
            self.items[index].command,
            self.items[following].command,
        ):
            index = following
        return index

    def _place(self, item: Item) -> Vec3:
        """Zeros mean "as it is"."""
        here, place = self._copter.destination, self._copter.locate(item)
        return at_height(place if item.x or item.y else here, place[2] if item.z else here[2])

    def _run_alongside(self, start: int, end: int) -> Behaviour:
        copter = self._copter
        for index in range(start, end):
            if index >= len(self.items):
                break
            item, self._side_index = self.items[index], index
            if item.command == mav.MAV_CMD_CONDITION_DELAY:
                yield from copter.wait(item.param1)
            elif item.command == mav.MAV_CMD_CONDITION_DISTANCE:
                while level_distance(copter.airframe.position, self._bound_for) >= item.param1:
                    yield
            elif item.command in copter.actions:
                copter.actions[item.command](item)
            while item.command == mav.MAV_CMD_CONDITION_YAW and copter.airframe.turn_left:
                yield
            if item.command in ANNOUNCED:
                self._reached = index
        self._side_index = None
