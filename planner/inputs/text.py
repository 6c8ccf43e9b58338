"""Text and numbers as editors and spreadsheets save them."""

import codecs
import re
import unicodedata
from dataclasses import dataclass
from io import BufferedReader
from pathlib import Path

from planner.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Text:
    content: str  # lines end in \n
    legacy: bool  # not Unicode, so that any letter beyond ASCII is a guess


def open_checked(path: Path, limit: float, kind: str) -> BufferedReader:
    """A file of at most `limit` bytes. `kind` names it in messages."""
    try:
        if path.is_dir():
            raise InputError(path, "", "this is a folder", f"Name the {kind} itself.")
        _check_size(path, path.stat().st_size, limit, kind)
        return path.open("rb")
    except FileNotFoundError:
        raise InputError(path, "", "there is no such file", f"Check the name of the {kind}.") from None
    except OSError as error:
        raise _unreadable(path, error) from None


def read_bytes(path: Path, limit: int, kind: str) -> bytes:
    with open_checked(path, limit, kind) as file:
        try:
            data = file.read(path.stat().st_size or limit + 1)  # a pipe has no size
        except OSError as error:
            raise _unreadable(path, error) from None
    _check_size(path, len(data), limit, kind)
    return data


def _check_size(path: Path, size: int, limit: float, kind: str) -> None:
    if size > limit:
        problem = f"it is larger than the {limit / 1e6:g} MB that a {kind} may be"
        raise InputError(path, "", problem, "Check that it is the right file, or make it smaller.")


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError(path, "", f"it cannot be read ({error.strerror})", "Check the file.")


def wide_encoding(data: bytes) -> str | None:
    """Of text that starts so, if it is UTF-16 or UTF-32."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) * 3 > len(data[:200]):  # UTF-16 without its mark
        return "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    return encoding


def decode(data: bytes) -> Text:
    encoding = wide_encoding(data)
    try:
        content, legacy = data.decode(encoding or "utf-8"), False
    except UnicodeDecodeError:
        content, legacy = data.removeprefix(codecs.BOM_UTF8).decode(encoding or "cp1252", "replace"), True
    content = content.replace("\ufeff", "").removesuffix("\x1a")
    return Text(re.sub(r"\r*\n|\r", "\n", content) if "\r" in content else content, legacy)


def read_text(path: Path, limit: int, kind: str) -> Text:
    data = read_bytes(path, limit, kind)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf")):
        problem = "this is a workbook, a formatted document or an archive"
        raise InputError(path, "", problem, f"Save the {kind} as plain text (CSV, from a spreadsheet).")
    text = decode(data)
    # NULs that pad a cell, and the code fence around text copied from a page, carry no meaning.
    content = re.sub(r"\0+(?=[\t\n\",;]|\Z)|^```\w*$", "", text.content, flags=re.MULTILINE)
    if "\0" in content:
        raise InputError(path, "", "this is not a text file", f"Name the {kind}.")
    if not content.strip():
        raise InputError(path, "", "it is empty", f"Check that it is the right {kind}.")
    return Text(unicodedata.normalize("NFC", content), text.legacy)


def plain_digits(number: str) -> str:
    """With the typographic minus, wide digits and odd spaces of word processors undone."""
    if number.isascii():
        return number.strip()
    return re.sub("[\u2212\u2010-\u2013]", "-", unicodedata.normalize("NFKC", number)).strip()


def could_be_thousands(number: str) -> bool:
    """Whether, like 1,500 or 1.500, its value depends on the writer's country."""
    return _THOUSANDS_OR_DECIMALS.fullmatch(number) is not None
