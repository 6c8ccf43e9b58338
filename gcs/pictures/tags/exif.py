"""EXIF. Maker notes point at fixed offsets, so nothing is moved: new directories are appended."""

import re
import struct
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

from gcs.pictures.tags.geotag import Geotag
from gcs.pictures.tags.jpeg import EXIF, MOST_BYTES

_MAKE, _MODIFIED, _EXIF_DIRECTORY, _GPS_DIRECTORY = 0x010F, 0x0132, 0x8769, 0x8825
_ORIENTATION, _THUMBNAIL, _THUMBNAIL_SIZE = 0x0112, 0x0201, 0x0202
_TIMES = ((0x9003, 0x9291), (0x9004, 0x9292))  # taken and digitised, each with its fraction of a second
_BYTE, _TEXT, _SHORT, _LONG, _RATIONAL = 1, 2, 3, 4, 5
_KINDS = {*range(1, 14), 129}
_EMPTY = b"II*\0\x08\0\0\0" + bytes(6)
_ROOM = MOST_BYTES - len(EXIF)
_DATE = re.compile(r"(\d{4})\D(\d\d)\D(\d\d)\D(\d\d)\D(\d\d)\D(\d\d)")


class _Field(NamedTuple):
    kind: int
    length: int
    value: bytes  # four bytes: the value, or where it is


class Exif:
    """Of a JPEG's EXIF segment, or of the start of a RAW file. What cannot be read counts as absent."""

    def __init__(self, data: bytes | None) -> None:
        self._data = data if data and data[:2] in (b"II", b"MM") and len(data) > 13 else _EMPTY
        self._order = "<" if self._data[:2] == b"II" else ">"
        self._main, self._next = self._directory(self._number(self._data[4:8]))

    @property
    def make(self) -> str:
        return self._text(self._main.get(_MAKE))

    @property
    def orientation(self) -> int:
        """From 1, for upright, to 8."""
        field = self._main.get(_ORIENTATION)
        code = self._number(field.value[:2]) if field and field.kind == _SHORT else 1
        return code if 1 <= code <= 8 else 1

    def taken(self) -> tuple[float, str] | None:
        """Whole seconds on the camera's clock, and the digits of their fraction."""
        details = self._main
        if pointer := self._main.get(_EXIF_DIRECTORY):
            details = details | self._directory(self._number(pointer.value))[0]
        for whole, fraction in (*_TIMES, (_MODIFIED, 0x9290)):
            if date := _DATE.match(self._text(details.get(whole))):
                year, month, day, hour, minute, second = map(int, date.groups())
                with suppress(ValueError):
                    moment = datetime(year, month, day, hour, minute, second, tzinfo=UTC)
                    digits = self._text(details.get(fraction))
                    return moment.timestamp(), digits[:6] if digits.isdecimal() else ""
        return None

    def with_position(self, tag: Geotag) -> bytes:
        """The same data with a new GPS directory. A full segment gives up its thumbnail for it."""
        data, following = bytearray(self._data), self._next
        start = len(data) + len(data) % 2
        size = len(self._directories(tag, start, following))
        if start + size > _ROOM:
            thumbnail = self._directory(following)[0]
            if not thumbnail.keys() >= {_THUMBNAIL, _THUMBNAIL_SIZE}:
                return self._data  # the XMP tags then carry the position alone
            start, room = (self._number(thumbnail[key].value) for key in (_THUMBNAIL, _THUMBNAIL_SIZE))
            if room <= size or start + room > len(data):
                return self._data
            start, following = start + start % 2, 0
        data.extend(bytes(max(0, start - len(data))))
        data[start : start + size] = self._directories(tag, start, following)
        data[4:8] = self._pack("I", start)
        return bytes(data)

    def _directories(self, tag: Geotag, start: int, following: int) -> bytes:
        gps = start + 6 + 12 * len(self._main.keys() | {_GPS_DIRECTORY})
        main = self._main | {_GPS_DIRECTORY: _Field(_LONG, 1, self._pack("I", gps))}
        values = self._gps(tag)
        fields, heap = {}, b""
        for key, (kind, length, value) in values.items():
            if len(value) > 4:
                value, heap = self._pack("I", gps + 6 + 12 * len(values) + len(heap)), heap + value
                heap += bytes(len(heap) % 2)
            fields[key] = _Field(kind, length, value.ljust(4, b"\0"))
        return self._written(main, following) + self._written(fields, 0) + heap

    def _gps(self, tag: Geotag) -> dict[int, tuple[int, int, bytes]]:
        def text(words: str) -> tuple[int, int, bytes]:
            return _TEXT, len(words) + 1, words.encode() + b"\0"

        def ratios(*parts: int) -> tuple[int, int, bytes]:
            return _RATIONAL, len(parts) // 2, self._pack(f"{len(parts)}I", *parts)

        def sixtieths(value: float, fine: int) -> tuple[int, int, bytes]:
            minutes, seconds = divmod(round(abs(value) * 3600 * fine), 60 * fine)
            return ratios(minutes // 60, 1, minutes % 60, 1, seconds, fine)

        values = {
            0: (_BYTE, 4, bytes([2, 3, 0, 0])),
            1: text("NS"[tag.latitude < 0]),
            2: sixtieths(tag.latitude, 10**6),
            3: text("EW"[tag.longitude < 0]),
            4: sixtieths(tag.longitude, 10**6),
            5: (_BYTE, 1, bytes([tag.altitude < 0])),
            6: ratios(round(abs(tag.altitude) * 1000), 1000),
            16: text("T"),
            17: ratios(round(tag.yaw * 100) % 36000, 100),
            18: text("WGS-84"),
            31: ratios(round(tag.accuracy[0] * 1000), 1000),
        }
        if tag.utc is not None:
            day, seconds = divmod(round(tag.utc, 2), 86_400)
            values[7] = sixtieths(seconds / 3600, 100)
            values[29] = text(f"{datetime.fromtimestamp(day * 86_400, UTC):%Y:%m:%d}")
        return values

    def _written(self, fields: dict[int, _Field], following: int) -> bytes:
        rows = (self._pack("HHI4s", key, *fields[key]) for key in sorted(fields))
        return self._pack("H", len(fields)) + b"".join(rows) + self._pack("I", following)

    def _directory(self, start: int) -> tuple[dict[int, _Field], int]:
        """Its fields, and where the next directory is."""
        end = start + 2 + 12 * self._number(self._data[start : start + 2])
        if start < 8 or end > len(self._data):
            return {}, 0
        rows = struct.iter_unpack(self._order + "HHI4s", self._data[start + 2 : end])
        # A garbled field is left out: at one, some readers give up the whole directory.
        fields = {key: _Field(kind, *rest) for key, kind, *rest in rows if kind in _KINDS}
        return fields, self._number(self._data[end : end + 4])

    def _text(self, field: _Field | None) -> str:
        if field is None or field.kind != _TEXT:
            return ""
        start = self._number(field.value)
        raw = field.value[: field.length] if field.length <= 4 else self._data[start : start + field.length]
        return raw.partition(b"\0")[0].decode("ascii", "replace").strip()

    def _number(self, raw: bytes) -> int:
        return int.from_bytes(raw, "little" if self._order == "<" else "big")

    def _pack(self, layout: str, *values: object) -> bytes:
        return struct.pack(self._order + layout, *values)
