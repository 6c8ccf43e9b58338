"""Errors that an operator can cure. They are shown without a traceback."""

from pathlib import Path


class CoveyError(Exception):
    """Something is wrong with the job, not with Covey."""


class InputError(CoveyError):
    """A file cannot be used. The text names the file, the place, the problem and the cure."""

    def __init__(self, file: Path | str, place: str, problem: str, cure: str) -> None:
        super().__init__(file, place, problem, cure)
        self.file, self.place, self.problem, self.cure = file, place, problem, cure

    def __str__(self) -> str:
        where = f"{self.file}, {self.place}" if self.place else str(self.file)
        return f"{where}: {self.problem.rstrip('.')}. {self.cure}"


class InfeasibleError(CoveyError):
    """The fleet cannot do the job. The text says what would make it possible."""
