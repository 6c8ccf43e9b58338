"""Where each value of a mission was written, so that an error can point at it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from planner.errors import InputError


@dataclass(frozen=True)
class Source:
    """Keys are dotted, with list items counted from 0: `fleet.1.pad`.

    All sources compare equal, because where a mission was written is no part of what it says.
    """

    file: Path | None = field(default=None, compare=False)  # None unless read from a mission file
    lines: Mapping[str, int] = field(default_factory=dict, compare=False)

    def error(self, key: str, problem: str, cure: str) -> InputError:
        written = key
        while written and written not in self.lines:  # a default points at its section
            written = written.rpartition(".")[0]
        name = ".".join(part for part in key.split(".") if not part.isdigit())
        place = f"line {self.lines[written]} ({name})" if written else key
        return InputError(self.file or "The mission", place, problem, cure)


class RuleError(ValueError):
    """A section breaks a rule that spans several values. `key` is relative to that section."""

    def __init__(self, key: str, problem: str, cure: str) -> None:
        super().__init__(f"{problem}. {cure}")
        self.key, self.problem, self.cure = key, problem, cure
