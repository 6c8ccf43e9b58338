"""Columns of numbers from a delimited text file, however a spreadsheet saved it."""

import csv
import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from planner.errors import InputError
from planner.inputs.quantities import ANGLE, LENGTH, QuantityError, coordinate
from planner.inputs.text import could_be_thousands, plain_digits

Row = tuple[int, list[str]]  # line number and cells

_DELIMITERS = "\t;,| "
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<group>[ ',.’])\d{3}((?P=group)\d{3})*((?!(?P=group))[.,]\d+)?")
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|average|mean):?", re.IGNORECASE)
_MAX_TITLE_LINES = 50


@dataclass(frozen=True)
class Table:
    path: Path
    header: Row | None  # None if the file starts with numbers
    rows: list[Row]  # none is empty
    delimiter: str

    def numbers(self, columns: dict[str, int]) -> list[list[float]]:
        """A list per row, with a value per named column: NaN for an empty cell."""
        width = len(self.header[1] if self.header else self.rows[0][1])
        cells = []
        for line, row in self.rows:
            if any(row[width:]):
                problem = f"this row has {len(row)} cells, but there are {width} columns"
                cure = "With decimal commas, separate the cells with semicolons."
                raise InputError(self.path, f"line {line}", problem, cure)
            if summary := next(filter(_SUMMARY.fullmatch, row), None):
                problem = f"this row is marked {summary!r}, so it may not be data"
                raise InputError(self.path, f"line {line}", problem, "Delete the row, or rename it.")
            for name, index in columns.items():
                cells.append((line, name, _bare(row[index]) if index < len(row) else ""))
        mark = self._decimal_mark(cells)
        values = [self._number(*cell, mark) for cell in cells]
        return [values[start : start + len(columns)] for start in range(0, len(values), len(columns))]

    def _decimal_mark(self, cells: list[tuple[int, str, str]]) -> str | None:
        """As shown by the cells that have only one reading. None if there is no such cell."""
        marks = {
            mark
            for _, _, cell in cells
            for mark in ".,"
            if cell.count(mark) == 1
            and re.search(rf"\{mark}\d*([eE].*)?$", cell)
            and not could_be_thousands(cell)
        }
        return marks.pop() if len(marks) == 1 else None

    def _number(self, line: int, name: str, cell: str, mark: str | None) -> float:
        if not cell:
            return math.nan
        if (
            could_be_thousands(cell)
            and cell[-4] != mark
            and not (cell[-4] == "." and self._points_are_safe(mark))
        ):
            problem = f"{cell!r} is ambiguous: its {cell[-4]!r} could mark decimals or thousands"
            cure = "Save the file with decimal points and no thousands separators."
            raise InputError(self.path, f"line {line}, column {name}", problem, cure)
        if not _NUMBER.fullmatch(cell) and (grouped := _GROUPED.fullmatch(cell)):
            cell = cell.replace(grouped["group"], "")
        if not _NUMBER.fullmatch(cell) and name in ("latitude", "longitude") and re.search(r"\d", cell):
            try:
                return coordinate(cell, name)
            except QuantityError as error:
                raise InputError(
                    self.path, f"line {line}, column {name}", error.problem, error.cure
                ) from None
        if not _NUMBER.fullmatch(cell) or not math.isfinite(value := float(cell.replace(",", "."))):
            cure = "Write a plain, finite number, or delete the row."
            raise InputError(self.path, f"line {line}, column {name}", f"{cell!r:.40} is not a number", cure)
        return value

    def _points_are_safe(self, mark: str | None) -> bool:
        """Whether 1.234 can be taken as written: nothing suggests a country that writes decimal commas."""
        return mark is None and self.delimiter != ";"


def name_and_unit(cell: str) -> tuple[str, str]:
    """`X (m)` and `x_m` both give x and m."""
    words = re.sub(r"[\s_\-#:*/]+", " ", unicodedata.normalize("NFKC", cell).lower()).strip()
    words = re.sub(r" ?[(\[](amsl|msl|asl)[)\]]", r" \1", words)
    if bracketed := re.fullmatch(r"(.*?) ?[(\[] ?(.*?) ?[)\]]", words):
        return bracketed[1], bracketed[2]
    name, _, unit = words.rpartition(" ")
    return (name, unit) if name and unit in LENGTH.units | ANGLE.units else (words, "")


def read_table(text: str, path: Path, is_header: Callable[[list[str]], bool]) -> Table | None:
    """Title rows above the header, empty rows and # comments are passed over.

    None if there is neither a header nor a first row of numbers.
    """
    lines = text.split("\n")
    try:
        for delimiter in _DELIMITERS:
            for line, cells in islice(_rows(lines, delimiter), _MAX_TITLE_LINES):
                if is_header(cells):
                    below = (row for row in _data_rows(lines, delimiter) if row[0] > line)
                    return Table(path, (line, cells), [row for row in below if row[1] != cells], delimiter)
        for delimiter in _DELIMITERS:
            _, cells = next(_data_rows(lines, delimiter), (0, []))
            if len(cells) > 1 and all(_NUMBER.fullmatch(_bare(cell)) for cell in cells):
                return Table(path, None, list(_data_rows(lines, delimiter)), delimiter)
    except csv.Error as error:
        raise InputError(path, "", f"this is not a table ({error})", "Save it as CSV.") from None
    return None


def _rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 1
    for row in reader:
        # An unclosed quote would swallow the rows below it without a word.
        if reader.line_num > start and "".join(lines[start - 1 : reader.line_num]).count('"') % 2:
            raise csv.Error(f"a quote on line {start} is never closed")
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield start, cells
        start = reader.line_num + 1


def _data_rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    for line, cells in _rows(lines, delimiter):
        # "#3" may as well be the name of a point.
        has_numbers = delimiter != " " and any(_NUMBER.fullmatch(cell) for cell in cells[1:])
        if has_numbers or not cells[0].startswith("#"):
            yield line, cells


def _bare(cell: str) -> str:
    """Without a degree sign, or the apostrophe or ="..." that makes a spreadsheet keep a number as text."""
    cell = plain_digits(cell.replace("º", "°")).removeprefix("'")
    return (cell[2:].removesuffix('"') if cell.startswith('="') else cell).removesuffix("°")
