"""PLY, binary or text, with faces of any number of corners, or none. A file that was cut short is refused."""

import re
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from planner.inputs.text import decode, wide_encoding
from planner.models.clouds.cloud import Cloud, gather, open_cloud
from planner.models.clouds.records import as_text, lines_of, packed_points, text_points
from planner.models.polygons import triangulate, triangulate_alike
from planner.models.raw import RawModel, check_face_count, damaged, model_bytes

_TYPES = {
    "char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4",
    "float": "f4", "double": "f8",
}  # fmt: skip
_LONGEST_HEADER = 1 << 20  # bytes
_BYTE_ORDERS = {"binary_little_endian": "<", "binary_big_endian": ">", "ascii": None}


@dataclass(frozen=True)
class _Property:
    name: str
    value: np.dtype[Any]
    length: np.dtype[Any] | None  # the type of a list's length; None for a single value

    @property
    def is_list(self) -> bool:
        return self.length is not None


@dataclass(frozen=True)
class _Element:
    name: str
    count: int
    properties: list[_Property] = field(default_factory=list)


def read_ply(path: Path) -> RawModel | Cloud:
    with open_cloud(path) as file:
        start = file.read(_LONGEST_HEADER)
    wide = wide_encoding(start[:8]) is not None  # text that an editor saved as UTF-16
    start = decode(start).content.encode() if wide else start
    end = re.search(rb"end_header[ \t]*(\r*\n|\r)", start)
    if end is None or b"ply" not in start[:8].lower():
        raise damaged(path, "it is truncated or no PLY: it has no complete header")
    elements, is_text = _parse_header(decode(start[: end.start()]).content)
    check_face_count(path, sum(element.count for element in elements if element.name == "face"))
    has_faces = any(element.name in ("face", "tristrips") and element.count for element in elements)
    first = elements[0]
    if not has_faces and first.name == "vertex" and not any(prop.is_list for prop in first.properties):
        return _cloud(path, first, None if is_text else end.end())
    data = decode(model_bytes(path)).content.encode() if wide else model_bytes(path)
    try:
        tables = (_text_tables if is_text else _binary_tables)(data[end.end() :], elements)
    except ValueError:
        raise damaged(path, "it is truncated, or its records are not as its header says") from None
    vertices = np.column_stack([tables["vertex"][axis] for axis in "xyz"]).astype(np.float64)
    if not has_faces:
        return gather(path, [vertices])
    face = tables["face"]
    polygons = face.get("vertex_indices", face.get("vertex_index", []))
    if isinstance(polygons, np.ndarray) and polygons.shape[1] >= 3:
        return RawModel(vertices, triangulate_alike(path, vertices, polygons.astype(np.int64)))
    return RawModel(vertices, triangulate(path, vertices, polygons))


def _cloud(path: Path, vertex: _Element, offset: int | None) -> Cloud:
    """Piece by piece. `offset` is where packed records start; None for text."""
    with open_cloud(path) as file:
        if offset is not None:
            file.seek(offset)
            record = np.dtype([(prop.name, prop.value) for prop in vertex.properties])
            return gather(path, packed_points(file, record, vertex.count), vertex.count)
        lines = lines_of(as_text(file))
        first = next(number for number, line in enumerate(lines, 2) if line.strip() == "end_header")
        columns = [[prop.name for prop in vertex.properties].index(axis) for axis in "xyz"]
        body = islice(filter(str.strip, lines), vertex.count)
        return gather(path, text_points(path, body, first, columns), vertex.count)


def _parse_header(header: str) -> tuple[list[_Element], bool]:
    elements: list[_Element] = []
    order = None

    def dtype(name: str) -> np.dtype[Any]:
        return np.dtype(_TYPES.get(name, name)).newbyteorder(order) if order else np.dtype(np.float64)

    for line in header.splitlines():
        match line.split():
            case ["format", encoding, _]:
                order = _BYTE_ORDERS[encoding]
            case ["element", name, count]:
                elements.append(_Element(name, int(count)))
            case ["property", "list", length, value, name]:
                elements[-1].properties.append(_Property(name, dtype(value), dtype(length)))
            case ["property", value, *words] if words:
                elements[-1].properties.append(_Property(" ".join(words), dtype(value), None))
            case [word, *_] if elements and word.lower() not in ("comment", "obj_info"):
                # Passed over, a damaged property would shift every column after it.
                raise ValueError(f"its header has the line {line!r:.50}")
    return elements, order is None


def _binary_tables(body: bytes, elements: list[_Element]) -> dict[str, dict[str, Any]]:
    tables, offset = {}, 0
    for element in elements:
        tables[element.name], offset = _read_element(body, offset, element)
    if body[offset:].strip(b"\0\r\n "):
        raise ValueError
    return tables


def _text_tables(body: bytes, elements: list[_Element]) -> dict[str, dict[str, Any]]:
    """A record is a line. Turned into doubles, it reads like a binary one."""
    lines, tables = (line for line in body.splitlines() if line.strip()), {}
    for element in elements:
        rows = [np.fromstring(line, sep=" ").tobytes() for line in islice(lines, element.count)]
        if len(rows) < element.count:
            raise ValueError
        if len(set(map(len, rows))) != 1 or _read_record(rows[0], 0, element)[1] != len(rows[0]):
            rows = [row[: _read_record(row, 0, element)[1]] for row in rows]  # drop what the header lacks
        tables[element.name], _ = _read_element(b"".join(rows), 0, element)
    return tables


def _read_element(body: bytes, offset: int, element: _Element) -> tuple[dict[str, Any], int]:
    """Its columns by name, and the offset after it. Raises ValueError if the body ends first."""
    if element.count == 0 or not element.properties:
        return {prop.name: [] for prop in element.properties}, offset
    first, after_first = _read_record(body, offset, element)
    end = offset + element.count * (after_first - offset)
    if end <= len(body):  # nearly always, every list is as long as in the first record
        lists = {prop.name: len(first[prop.name]) for prop in element.properties if prop.is_list}
        fields: list[Any] = []
        for prop in element.properties:
            if prop.length is not None:
                fields.append((f"{prop.name} length", prop.length))
            fields.append((prop.name, prop.value, (lists[prop.name],) if prop.is_list else ()))
        table = np.frombuffer(body, np.dtype(fields), element.count, offset)
        if all((table[f"{name} length"] == length).all() for name, length in lists.items()):
            return {name: table[name] for name in first}, end
    records = []
    for _ in range(element.count):
        record, offset = _read_record(body, offset, element)
        records.append(record)
    return {name: [record[name] for record in records] for name in first}, offset


def _read_record(body: bytes, offset: int, element: _Element) -> tuple[dict[str, Any], int]:
    record = {}
    for prop in element.properties:
        count = 1
        if prop.length is not None:
            count = int(np.frombuffer(body, prop.length, 1, offset)[0])
            offset += prop.length.itemsize
        values = np.frombuffer(body, prop.value, count, offset)
        record[prop.name] = values if prop.is_list else values[0]
        offset += values.nbytes
    return record, offset
