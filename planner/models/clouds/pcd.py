"""PCD, the Point Cloud Library's format: text, packed or compressed."""

from collections.abc import Iterator
from itertools import accumulate, islice
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from planner.kernel import kernel
from planner.models.clouds.cloud import PIECE, Cloud, check_point_count, gather, open_cloud
from planner.models.clouds.records import as_text, lines_of, packed_points, text_points
from planner.models.raw import damaged
from planner.types import Floats

_MOST_HEADER_LINES = 100
_BEST_RATIO = 100  # that LZF can reach


def read_pcd(path: Path) -> Cloud:
    with as_text(file := open_cloud(path)) as text:
        lines, header = lines_of(text), dict[str, list[str]]()
        number = 1  # of the next line
        for line in islice(lines, _MOST_HEADER_LINES):
            number += 1
            key, *values = line.lower().split() or [""]
            header[key.upper()] = values
            if "DATA" in header:
                break
        if not {"DATA", "FIELDS"} <= header.keys() or not {"x", "y", "z"} <= set(header["FIELDS"]):
            raise damaged(path, "it is truncated or no PCD: its header does not give x, y, z and DATA")
        count = (
            int(header["POINTS"][0])
            if "POINTS" in header
            else int(header["WIDTH"][0]) * int(header["HEIGHT"][0])
        )
        check_point_count(path, count)
        counts = [int(word) for word in header.get("COUNT", "1" * len(header["FIELDS"]))]
        fields = [header["FIELDS"].index(axis) for axis in "xyz"]
        if header["DATA"] == ["ascii"]:
            columns = [sum(counts[:field]) for field in fields]
            return gather(path, text_points(path, lines, number, columns), count)
        file.seek(0)
        for _ in range(number - 1):
            file.readline()
        offsets = [0, *accumulate(int(size) * n for size, n in zip(header["SIZE"], counts, strict=True))]
        formats = [f"<{header['TYPE'][field]}{header['SIZE'][field]}" for field in fields]
        layout: Any = {
            "names": list("xyz"),
            "formats": formats,
            "offsets": [offsets[field] for field in fields],
        }
        record = np.dtype(layout | {"itemsize": offsets[-1]})
        read = {"binary": packed_points, "binary_compressed": _compressed_points}[header["DATA"][0]]
        return gather(path, read(file, record, count), count)


def _compressed_points(file: BinaryIO, record: np.dtype[Any], count: int) -> Iterator[Floats]:
    """One block of LZF, which holds all of one field and then all of the next."""
    packed, size = (int.from_bytes(file.read(4), "little") for _ in range(2))
    data = np.frombuffer(file.read(packed), np.uint8)
    if size != count * record.itemsize or size > _BEST_RATIO * len(data):
        return
    body = np.empty(size, np.uint8)
    if _unpack_lzf(data, body) != size:
        return
    assert record.fields is not None
    columns = [
        np.frombuffer(body, kind, count, offset * count) for kind, offset, *_ in record.fields.values()
    ]
    for start in range(0, count, PIECE):
        yield np.column_stack([column[start : start + PIECE] for column in columns]).astype(np.float64)


@kernel
def _unpack_lzf(data: NDArray[np.uint8], out: NDArray[np.uint8]) -> int:
    """The bytes written, or -1 if `data` is damaged."""
    read = written = 0
    while read < len(data):
        control = int(data[read])
        length, read = control >> 5, read + 1
        if length == 0:  # bytes as they are
            if read + control >= len(data) or written + control >= len(out):
                return -1
            for _ in range(control + 1):
                out[written] = data[read]
                read, written = read + 1, written + 1
            continue
        if read + (length == 7) >= len(data):
            return -1
        if length == 7:
            length, read = length + int(data[read]), read + 1
        back, read = ((control & 31) << 8) + int(data[read]) + 1, read + 1
        if back > written or written + length + 2 > len(out):
            return -1
        for _ in range(length + 2):  # a repeat of earlier bytes, which it may overlap
            out[written] = out[written - back]
            written += 1
    return written
