"""A drone's name goes into file names, CSV cells and command lines, on any operating system."""

import re
import unicodedata

from planner.domain.source import RuleError

MAX_NAME_LENGTH = 32
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?")


def check_name(name: str) -> None:
    inside = all(unicodedata.category(letter)[0] in "LNM" or letter in "-_. " for letter in name)
    if not (inside and name[:1].isalnum() and name[-1] not in "-. " and len(name) <= MAX_NAME_LENGTH):
        raise RuleError(
            "name",
            f"{name[:60]!r} is not safe as a file name or a spreadsheet cell",
            f"Use up to {MAX_NAME_LENGTH} letters and digits, with - _ . or spaces only between them.",
        )
    if _WINDOWS_DEVICE.fullmatch(_folded(name)):
        raise RuleError("name", f"Windows allows no file called {name!r}", "Choose another name.")


def check_distinct(name: str, earlier: str, key: str) -> None:
    shorter, longer = sorted((name, earlier), key=len)
    if name == earlier:
        raise RuleError(key, f"two drones are called {name!r}", "Give each its own name.")
    if _folded(name) == _folded(earlier):
        problem = f"{name!r} and {earlier!r} are one file name on Windows and macOS"
        raise RuleError(key, problem, "Make them differ in more than case.")
    if _folded(longer).startswith(_folded(shorter) + "-"):
        problem = f"the file {longer}-1.plan could be taken for a sortie of {shorter!r}"
        raise RuleError(key, problem, f"Rename one of them, for example to {longer.replace('-', '_')!r}.")


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()
