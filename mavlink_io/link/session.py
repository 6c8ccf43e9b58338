"""Blocking, confirmed exchanges with one vehicle: commands, transfers and parameters."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Generic, TypeVar

from mavlink_io.errors import LinkError, RefusedError
from mavlink_io.link.channel import Channel
from mavlink_io.link.dialect import mavlink
from mavlink_io.link.sdk import MISSION, SUCCESS, SdkVehicle
from mavlink_io.missions.items import Command, Frame, Item
from mavlink_io.station import AUTOPILOT_COMPONENT

T = TypeVar("T")

_POLL = 0.1  # wall seconds
_COMMAND_SECONDS = 6.0
_CONFIRM_SECONDS = 4.0
_STALL_SECONDS = 12.0  # without a packet of the transfer; MAVSDK should have given up by then
_SILENT_SECONDS = 10.0
_TRANSFER_ATTEMPTS = 5
_RETRY_SECONDS = 1.0  # for the last attempt's packets to drain
_PROGRESS = ("MISSION_REQUEST", "MISSION_REQUEST_INT", "MISSION_COUNT", "MISSION_ITEM_INT", "MISSION_ACK")
_FINAL_REFUSALS = ("TOO_MANY_MISSION_ITEMS", "UNSUPPORTED", "INVALID_ARGUMENT")


class _Answer(Generic[T]):
    """Where MAVSDK's thread leaves a result."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self.values: list[T] = []

    def __call__(self, value: T) -> None:
        with self._channel.changed:
            self.values.append(value)
            self._channel.changed.notify_all()


class Session:
    def __init__(self, channel: Channel, vehicle: SdkVehicle) -> None:
        self.channel, self.telemetry, self.drone = channel, channel.telemetry, channel.drone
        self.target = channel.system_id, AUTOPILOT_COMPONENT
        self._vehicle = vehicle

    def command(self, what: str, command: int, *params: float) -> None:
        """`what` completes "refused to ...". Parameters left out are 0."""
        fields = {f"param{n}": value for n, value in enumerate((*params, *[0] * 7)[:7], start=1)}
        self._command(what, "COMMAND_LONG", {"command": command, **fields})

    def command_item(self, what: str, item: Item) -> None:
        """Do at once what a mission item without a position would do."""
        self.command(what, item.command, *item.file_params)

    def reposition(
        self, latitude: int, longitude: int, altitude: float, seconds: float = _COMMAND_SECONDS
    ) -> None:
        """Fly to a place and hover there. The altitude is above sea level, as the vehicle reckons it."""
        status, change_mode = self.telemetry.status, 1
        keep_yaw = math.radians(status.yaw) if status else math.nan  # PX4 would turn to face its way
        params = {"param1": self.drone.speed, "param2": change_mode, "param3": 0, "param4": keep_yaw}
        place = {"frame": Frame.SEA_LEVEL, "x": latitude, "y": longitude, "z": altitude}
        self._command("move", "COMMAND_INT", {"command": Command.REPOSITION, **params, **place}, seconds)

    def confirm(self, what: str, until: Callable[[], object]) -> None:
        """An acknowledgement is only a promise: wait until the heartbeat shows it kept."""
        if not self.channel.insist(lambda: self.channel.request("HEARTBEAT"), until, _CONFIRM_SECONDS):
            raise LinkError(f"{self.drone.name} did not {what}{self._reason()}")

    def confirm_current(self, ask: Callable[[], None], accept: Callable[[int], bool]) -> None:
        """Wait for a new MISSION_CURRENT that names an acceptable item."""
        counts, latest = self.telemetry.counts, self.telemetry.latest
        before = counts["MISSION_CURRENT"]
        if not self.channel.insist(
            ask,
            lambda: counts["MISSION_CURRENT"] > before and accept(latest["MISSION_CURRENT"].seq),
            _COMMAND_SECONDS,
        ):
            raise LinkError(f"{self.drone.name} did not confirm its current mission item")

    def pause(self, seconds: float) -> None:
        self.channel.wait(lambda: False, seconds / self.channel.speedup)

    def store(self, items: Sequence[Item], kind: int, difference: Callable[[list[Item]], str | None]) -> None:
        """Upload, read back and compare, trying again while the vehicle answers at all."""
        problem = result = ""
        for _ in self._attempts():
            before = self._progress()
            result = self._transfer(kind, lambda done: self._vehicle.upload(items, kind, done), "TIMEOUT")
            # ArduPilot never repeats its last acknowledgement, so an upload that timed out may be whole.
            if result == SUCCESS or (result == "TIMEOUT" and self._asked_for(len(items) - 1, before)):
                wrong = difference(self.download(kind))
                if wrong is None:
                    return
                problem = f"read back, {wrong}"
            else:
                problem = result.lower().replace("_", " ")
                self._end(kind)
            if result in _FINAL_REFUSALS:
                break
        error = RefusedError if result in _FINAL_REFUSALS else LinkError
        raise error(f"{self.drone.name}: the upload of {len(items)} items failed ({problem})")

    def download(self, kind: int) -> list[Item]:
        nothing: tuple[str, list[Item]] = "TIMEOUT", []
        for _ in self._attempts():
            result, items = self._transfer(kind, lambda done: self._vehicle.download(kind, done), nothing)
            if result == SUCCESS:
                self._end(kind, mavlink.MAV_MISSION_ACCEPTED)  # MAVSDK's own comes after our next packet
                return items
            self._end(kind)
        raise LinkError(f"{self.drone.name}: the read-back failed ({result.lower().replace('_', ' ')})")

    def has_room_for(self, count: int) -> bool:
        """Offer an upload of this size, and withdraw it. The stored mission stays."""
        counts, latest = self.telemetry.counts, self.telemetry.latest
        requests, acks = self._requests(), counts["MISSION_ACK"]

        def refused() -> bool:
            return counts["MISSION_ACK"] > acks and latest["MISSION_ACK"].type == mavlink.MAV_MISSION_NO_SPACE

        offer = mavlink.MAVLink_mission_count_message(*self.target, count, MISSION)
        answered = self.channel.insist(
            lambda: self.channel.send(offer),
            lambda: refused() or self._requests() > requests,
            _COMMAND_SECONDS,
        )
        # That may have been a late request of an earlier transfer, with the refusal still on its way.
        answered = answered and (refused() or self._round_trip())
        room = not refused()
        self._end(MISSION)
        if not answered:
            raise LinkError(f"{self.drone.name} did not answer the offer of a mission")
        return room

    def count(self, kind: int) -> int:
        """How many items of this kind the vehicle holds."""
        counts, latest = self.telemetry.counts, self.telemetry.latest
        before, request = (
            counts["MISSION_COUNT"],
            mavlink.MAVLink_mission_request_list_message(*self.target, kind),
        )
        answered = self.channel.insist(
            lambda: self.channel.send(request),
            lambda: counts["MISSION_COUNT"] > before and latest["MISSION_COUNT"].mission_type == kind,
            _COMMAND_SECONDS,
        )
        if not answered:
            raise LinkError(f"{self.drone.name} did not list its stored items")
        self._end(kind)  # even after an empty list
        return int(latest["MISSION_COUNT"].count)

    def clear(self, kind: int) -> None:
        """Remove every stored item of this kind."""
        for _ in range(_TRANSFER_ATTEMPTS):
            self.channel.send(mavlink.MAVLink_mission_clear_all_message(*self.target, kind))
            self.pause(_RETRY_SECONDS)
            if not self.count(kind):
                return
        raise LinkError(f"{self.drone.name} did not clear its stored items")

    def read_parameter(self, name: str, whole: bool = False) -> int | float | None:
        """None if the vehicle does not have it, which it shows only by not answering."""
        self.channel.wait(lambda: True, 0)  # raises if cancelled
        return self._vehicle.read_parameter(name, whole)

    def write_parameter(self, name: str, value: float) -> None:
        for _ in range(5):
            stored = self.read_parameter(name)
            if stored is not None and abs(stored - value) <= 1e-4 * max(1, abs(value)):
                return
            if stored is not None:
                self._vehicle.write_parameter(name, round(value) if isinstance(stored, int) else float(value))
        raise LinkError(f"{self.drone.name} did not take {name} = {value:g}")

    def _command(
        self, what: str, name: str, fields: dict[str, float], seconds: float = _COMMAND_SECONDS
    ) -> None:
        channel, result = self.channel, None
        started, too_late = channel.clock(), channel.deadline(seconds)
        channel.command = tuple(fields[key] for key in ("command", "param1", "param2", "param3"))
        try:
            while not too_late():
                self.yield_to_pilot()
                answer: _Answer[int | None] = _Answer(channel)
                self._vehicle.command(name, fields, answer)
                while not channel.wait(answer.values.__len__, _POLL) and not too_late():
                    self.yield_to_pilot()
                result = answer.values[0] if answer.values else result
                if result == mavlink.MAV_RESULT_ACCEPTED:
                    return
                if result not in (None, mavlink.MAV_RESULT_TEMPORARILY_REJECTED):
                    break
                self.pause(0.2)
        finally:
            channel.command = None
        if result is None:
            raise LinkError(f"{self.drone.name} did not answer the command to {what}")
        channel.wait(lambda: self._reason(started), channel.patience(0.5))  # the reason follows the refusal
        raise RefusedError(f"{self.drone.name} refused to {what}{self._reason(started)}")

    def yield_to_pilot(self) -> None:
        if self.telemetry.mode == "manual":
            raise RefusedError(f"{self.drone.name} is being flown by a pilot")
        if self.telemetry.failsafe_begins:
            raise RefusedError(f"{self.drone.name} has begun a failsafe")

    def prove_heard(self) -> None:
        """Without a command that changes anything."""
        self.yield_to_pilot()
        if not self._round_trip():
            raise LinkError(f"{self.drone.name} did not answer")

    def _attempts(self) -> Iterator[None]:
        """So many that the vehicle takes part in. Those that it does not answer end by the clock instead."""
        answered, too_late = 0, self.channel.deadline(_SILENT_SECONDS)
        while True:
            before = self._progress()
            yield
            if self._progress() != before:
                answered, too_late = answered + 1, self.channel.deadline(_SILENT_SECONDS)
            if answered == _TRANSFER_ATTEMPTS or too_late():
                return
            self.pause(_RETRY_SECONDS)

    def _transfer(self, kind: int, start: Callable[[_Answer[T]], None], stalled: T) -> T:
        answer: _Answer[T] = _Answer(self.channel)
        with self._transferring(kind, answer):
            start(answer)
            while True:
                before = self._progress()
                if self.channel.wait(answer.values.__len__, self.channel.patience(_STALL_SECONDS)):
                    return answer.values[0]
                if self._progress() == before:
                    return stalled

    @contextmanager
    def _transferring(self, kind: int, answer: _Answer[T]) -> Iterator[None]:
        self.channel.transfer = kind
        try:
            yield
        finally:
            if not answer.values:  # MAVSDK would carry on with it, and hang if destroyed meanwhile
                self._vehicle.cancel_transfer()
                with self.channel.changed:
                    self.channel.changed.wait_for(answer.values.__len__, 1)
            self.channel.transfer = None

    def _end(self, kind: int, result: int = mavlink.MAV_MISSION_OPERATION_CANCELLED) -> None:
        """PX4 refuses a new transfer until the last has ended."""
        self.channel.send(mavlink.MAVLink_mission_ack_message(*self.target, result, kind))

    def _round_trip(self) -> bool:
        """Once true, what was sent before has been answered. No vehicle sends its version unasked."""
        counts, kind = self.telemetry.counts, "AUTOPILOT_VERSION"
        before = expected = counts[kind]

        def ask() -> None:
            nonlocal expected
            expected += 1
            self.channel.request(kind)

        if not self.channel.insist(ask, lambda: counts[kind] > before, _COMMAND_SECONDS):
            return False
        # An answer to a repeat must not pass for the next round trip's.
        self.channel.insist(lambda: None, lambda: counts[kind] >= expected, _CONFIRM_SECONDS)
        return True

    def _progress(self) -> int:
        return sum(self.telemetry.counts[kind] for kind in _PROGRESS)

    def _requests(self) -> int:
        return self.telemetry.counts["MISSION_REQUEST"] + self.telemetry.counts["MISSION_REQUEST_INT"]

    def _asked_for(self, seq: int, progress_before: int) -> bool:
        requests = (self.telemetry.latest.get(kind) for kind in ("MISSION_REQUEST", "MISSION_REQUEST_INT"))
        return self._progress() > progress_before and any(each and each.seq == seq for each in requests)

    def _reason(self, since: float | None = None) -> str:
        """The vehicle's own last words, if they are recent."""
        since = self.channel.clock() - _COMMAND_SECONDS if since is None else since
        recent = [notice.text for notice in list(self.telemetry.warnings) if notice.time >= since]
        return f": {recent[-1]}" if recent else ""
