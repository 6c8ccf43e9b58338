"""Typed parameters and the protocol that reads and sets them."""

import math
import struct
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from sitl.vehicle.port import Message, Port, mav

INT8, INT16, INT32, FLOAT = 2, 4, 6, 9  # MAV_PARAM_TYPE
BITS = {INT8: 8, INT16: 16, INT32: 32}


@dataclass(frozen=True, slots=True)
class Parameter:
    name: str
    default: float
    kind: int = FLOAT
    unit: float = 1.0  # of the value on the wire, in metres, seconds or degrees
    key: str | None = None  # what the simulator calls it, if not `name`


class Parameters:
    def __init__(
        self, port: Port, table: Iterable[Parameter], settings: Mapping[str, float], *, bytewise: bool
    ) -> None:
        """With `bytewise`, an integer travels as its bytes in the float field, and not as its value."""
        self._port = port
        self._bytewise = bytewise
        self._table = list(table)
        self._index = {parameter.name: index for index, parameter in enumerate(self._table)}
        self._values = {parameter.name: parameter.default for parameter in self._table}
        self._scaled = {p.key or p.name: p.default * p.unit for p in self._table}
        self._to_list: list[int] = []
        for name, value in settings.items():
            if name not in self._index:
                raise ValueError(f"the simulated autopilot has no parameter {name}")
            self.set(name, value)

    def __getitem__(self, key: str) -> float:
        """In metres, seconds or degrees, whatever the unit on the wire."""
        return self._scaled[key]

    def bit(self, key: str, number: int) -> bool:
        return bool(int(self[key]) >> number & 1)

    def set(self, name: str, value: float) -> None:
        parameter = self._table[self._index[name]]
        if parameter.kind != FLOAT:
            bound = 2 ** (BITS[parameter.kind] - 1)
            value = min(max(round(value), -bound), bound - 1)
        self._values[name] = value
        self._scaled[parameter.key or name] = value * parameter.unit

    def on_read(self, message: Message) -> None:
        index = self._index.get(message.param_id, -1) if message.param_index < 0 else message.param_index
        if 0 <= index < len(self._table):
            self._send(index)

    def on_list(self, _: Message) -> None:
        self._to_list = list(reversed(range(len(self._table))))

    def on_set(self, message: Message) -> None:
        index = self._index.get(message.param_id)
        if index is None or (self._bytewise and message.param_type != self._table[index].kind):
            return
        value = message.param_value
        if self._bytewise and message.param_type != FLOAT:
            (value,) = struct.unpack("<i", struct.pack("<f", value))
        if math.isfinite(value):
            self.set(message.param_id, value)
            self._port.note(f"{message.param_id} set to {value:g}")
        self._send(index)

    def step(self) -> None:
        """A list goes out a few at a time, so that it fits a radio."""
        for _ in range(min(3, len(self._to_list))):
            self._send(self._to_list.pop())

    def _send(self, index: int) -> None:
        parameter = self._table[index]
        value = self._values[parameter.name]
        if self._bytewise and parameter.kind != FLOAT:
            (value,) = struct.unpack("<f", struct.pack("<i", int(value)))
        name = parameter.name.encode()
        self._port.send(mav.MAVLink_param_value_message(name, value, parameter.kind, len(self._table), index))
