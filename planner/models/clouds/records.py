"""The points of a file whose body is one record to a point, as text or packed."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO, TextIO

import numpy as np

from planner.errors import InputError
from planner.inputs.text import plain_digits, wide_encoding
from planner.models.clouds.cloud import PIECE
from planner.types import Floats

_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?|nan)", re.IGNORECASE)
COMMENT = re.compile(r"//|```|#(?![A-Z/0]+[!?]|N/A)")  # but not a spreadsheet's #DIV/0!
_DELIMITERS = (";", "\t", None, ",", "|")  # None is any run of spaces
_LINES = 100_000  # parsed at a time
_LONGEST = 10_000  # characters in a line


def packed_points(file: BinaryIO, record: np.dtype[Any], count: int) -> Iterator[Floats]:
    """From the fields x, y and z. It ends early if the file does."""
    at_once = max(1, min(PIECE, 32 * PIECE // record.itemsize))
    for start in range(0, count, at_once):
        data = file.read(min(at_once, count - start) * record.itemsize)
        if len(data) < record.itemsize:
            return
        table = np.frombuffer(data, record, len(data) // record.itemsize)
        yield np.column_stack([table[axis] for axis in "xyz"]).astype(np.float64)


def as_text(file: BinaryIO) -> TextIO:
    encoding = wide_encoding(file.read(200)) or "utf-8-sig"
    file.seek(0)
    return io.TextIOWrapper(file, encoding, errors="replace")


def lines_of(text: TextIO) -> Iterator[str]:
    """One that is too long comes in parts, so that a file with no line breaks is never read whole."""
    return iter(lambda: text.readline(_LONGEST), "")


def cells_of(line: str, delimiter: str | None) -> list[str]:
    quoted = '"' in line and delimiter is not None
    parts = (
        next(csv.reader([line], delimiter=delimiter or " ", skipinitialspace=True))
        if quoted
        else line.split(delimiter)
    )
    cells = [plain_digits(cell).strip("\"'\0\x1a\ufeff ") for cell in parts]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def delimiter_of(line: str, columns: Sequence[int]) -> str | None:
    """The first that gives a number in each of these columns. Raises `ValueError` if none does."""
    for delimiter in _DELIMITERS:
        cells = cells_of(line, delimiter)
        if len(cells) > max(columns) and all(_NUMBER.fullmatch(cells[column]) for column in columns):
            return delimiter
    raise ValueError("a line of numbers was expected")


def text_points(
    path: Path,
    lines: Iterator[str],
    number: int,
    columns: Sequence[int],
    delimiter: str | None = None,
    width: int = 0,
) -> Iterator[Floats]:
    """`number` is that of the first line, and `columns` are those of x, y and z.

    A line with more cells than `width`, if that is given, is refused: a comma has split one of its numbers.
    """
    while batch := list(islice(lines, _LINES)):
        try:
            if not any(map(str.strip, batch[:10])):
                raise ValueError  # numpy warns of an empty batch
            if width and max(line.count(",") for line in batch) >= width:
                raise ValueError
            plain = batch if delimiter == "," or "," not in batch[0] else _with_points(batch)
            points = np.loadtxt(plain, delimiter=delimiter, usecols=columns, ndmin=2, comments=None)
        except ValueError:
            points = _line_by_line(path, batch, number, columns, delimiter, width)
        if np.isinf(points).any():
            raise InputError(path, "", "a coordinate is infinite", "Export the cloud again.")
        yield points
        number += len(batch)


def not_a_point(path: Path, number: int, line: str) -> InputError:
    cure = (
        "Each line needs x, y and z as plain numbers, with no thousands separators. Was the file cut short?"
    )
    return InputError(path, f"line {number}", f"{line.strip()!r:.60} is not a point", cure)


def _with_points(batch: list[str]) -> list[str]:
    """Decimal commas. Beside a decimal point, a comma makes a number that cannot be read."""
    return [line.replace(",", ".") for line in batch]


def _line_by_line(
    path: Path, batch: list[str], first: int, columns: Sequence[int], delimiter: str | None, width: int
) -> Floats:
    points = []
    for number, line in enumerate(batch, first):
        cells = cells_of(line, delimiter)
        if not any(cells) or COMMENT.match(cells[0]):
            continue
        if path.suffix.lower() == ".pts" and len(cells) == 1 and cells[0].isdigit() and line.endswith("\n"):
            continue  # the count of the next scan
        whole = max(columns) < len(cells) <= (width or len(cells))
        if not whole or not all(_NUMBER.fullmatch(cells[column]) for column in columns):
            raise not_a_point(path, number, line)
        points.append([float(cells[column].replace(",", ".")) for column in columns])
    return np.array(points).reshape(-1, 3)
