"""MAVSDK, fed with raw bytes. It runs the mission, command and parameter protocols."""

import ctypes
import json
import logging
import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from mavsdk import Configuration, Mavsdk, System, log_subscribe
from mavsdk.plugins.mavlink_direct import MavlinkDirect, MavlinkDirectResult, MavlinkMessage
from mavsdk.plugins.mission_raw import MissionItem, MissionRaw, MissionRawError
from mavsdk.plugins.param import Param, ParamError, ParamResult

from mavlink_io.missions.items import Item
from mavlink_io.station import AUTOPILOT_COMPONENT, STATION_COMPONENT, STATION_SYSTEM

MISSION, FENCE, RALLY = 0, 1, 2  # MAV_MISSION_TYPE
SUCCESS = "SUCCESS"

# MAVSDK's own 0.5 s gives an upload up before ArduPilot, which asks again each second, has recovered a loss.
_UPLOAD_TIMEOUT = 1.5
_REPLY_TIMEOUT = 0.5
_SHORTEST_TIMEOUT = 0.2  # wall seconds; a busy computer answers no faster for a simulated clock

_log = logging.getLogger("covey.mavsdk")


def _divert(level: int, message: str, file: str | None, line: int) -> bool:
    _log.debug(message)
    return True


log_subscribe(_divert)  # or it writes across the screen


class Sdk:
    """One instance serves the whole fleet."""

    def __init__(self, on_packet: Callable[[bytes], None], speedup: float) -> None:
        self._mavsdk = Mavsdk(Configuration.create_manual(STATION_SYSTEM, STATION_COMPONENT, False))
        self._mavsdk.add_any_connection("raw://")
        self._mavsdk.subscribe_raw_bytes_to_be_sent(on_packet)
        self._speedup = speedup
        # Kept until `close`: the collector's thread could otherwise free one while MAVSDK is being destroyed.
        self._vehicles: list[SdkVehicle] = []
        self._feeding, self._timing = threading.Lock(), threading.Lock()
        self._set_timeout(_REPLY_TIMEOUT)

    def feed(self, packet: bytes) -> None:
        with self._feeding:
            self._mavsdk.pass_received_raw_bytes(packet)

    def vehicle(self, system_id: int) -> "SdkVehicle | None":
        """None until MAVSDK has digested the vehicle's first heartbeat."""
        for system in self._mavsdk.get_systems():
            if system.get_system_id() == system_id and system.has_autopilot():
                self._vehicles.append(vehicle := SdkVehicle(self, system))
                return vehicle
        return None

    @contextmanager
    def upload_timing(self) -> Iterator[None]:
        """A transfer keeps the timeout that was in force when it started."""
        with self._timing:
            self._set_timeout(_UPLOAD_TIMEOUT)
            try:
                yield
            finally:
                self._set_timeout(_REPLY_TIMEOUT)

    def close(self) -> None:
        # The binding frees its callbacks first, though an unanswered command may time out until the very end.
        callbacks = [vehicle.callbacks() for vehicle in self._vehicles]
        self._mavsdk.destroy()
        callbacks.clear()

    def _set_timeout(self, seconds: float) -> None:
        # The C library exports this, but the Python binding does not wrap it. Its version is pinned.
        setter = self._mavsdk._lib.mavsdk_set_timeout_s
        setter.argtypes, setter.restype = [ctypes.c_void_p, ctypes.c_double], None
        setter(self._mavsdk._handle, seconds * max(1 / self._speedup, _SHORTEST_TIMEOUT / _REPLY_TIMEOUT))


class SdkVehicle:
    """Transfers and commands end by calling `done` from MAVSDK's thread, with the name of their result."""

    def __init__(self, sdk: Sdk, system: System) -> None:
        self._sdk, self._system = sdk, system
        self._missions, self._direct, self._params = MissionRaw(system), MavlinkDirect(system), Param(system)

    def callbacks(self) -> list[object]:
        """The functions that the C library may still call."""
        return [*self._missions._callbacks, *self._direct._callbacks]

    def upload(self, items: Sequence[Item], kind: int, done: Callable[[str], None]) -> None:
        raw = [
            MissionItem(
                seq, item.frame, item.command, seq == 0, 1, *item.params, item.x, item.y, item.z, kind
            )
            for seq, item in enumerate(items)
        ]
        start = self._missions.upload_geofence_async if kind == FENCE else self._missions.upload_mission_async
        with self._sdk.upload_timing():
            start(raw, lambda result, _: done(result.name))

    def download(self, kind: int, done: Callable[[tuple[str, list[Item]]], None]) -> None:
        start = (
            self._missions.download_geofence_async if kind == FENCE else self._missions.download_mission_async
        )
        start(lambda result, raw, _: done((result.name, [item_of(item) for item in raw])))

    def cancel_transfer(self) -> None:
        for cancel in (self._missions.cancel_mission_upload, self._missions.cancel_mission_download):
            with suppress(MissionRawError):  # there is none of that kind
                cancel()

    def command(self, name: str, fields: Mapping[str, float], done: Callable[[int | None], None]) -> None:
        """Send COMMAND_LONG or COMMAND_INT. `done` gets the MAV_RESULT, or None if none came."""
        target = {"target_system": self._system.get_system_id(), "target_component": AUTOPILOT_COMPONENT}
        text = json.dumps(
            {key: None if math.isnan(value) else value for key, value in fields.items()} | target
        )

        def answered(result: MavlinkDirectResult, ack: MavlinkMessage, _: object) -> None:
            done(json.loads(ack.fields_json)["result"] if result == MavlinkDirectResult.SUCCESS else None)

        message = MavlinkMessage(name, STATION_SYSTEM, STATION_COMPONENT, *target.values(), text)
        self._direct.send_command_async(message, answered)

    def read_parameter(self, name: str, whole: bool) -> int | float | None:
        """Blocks. `whole` says which type to try first; the result has the vehicle's. None: no answer."""
        for as_int in (whole, not whole):
            try:
                return (
                    int(self._params.get_param_int(name))
                    if as_int
                    else float(self._params.get_param_float(name))
                )
            except ParamError as error:
                if error.result != ParamResult.WRONG_TYPE:
                    break
        return None

    def write_parameter(self, name: str, value: int | float) -> None:
        """Blocks. Only reading it back shows whether it worked."""
        try:
            (self._params.set_param_int if isinstance(value, int) else self._params.set_param_float)(
                name, value
            )
        except ParamError as error:
            _log.debug("setting %s: %s", name, error.result)


def item_of(raw: MissionItem) -> Item:
    return Item(raw.command, (raw.param1, raw.param2, raw.param3, raw.param4), raw.frame, raw.x, raw.y, raw.z)
