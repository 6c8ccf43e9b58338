"""A value that the model does not state."""

from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")

GIVEN = "as given"  # the reason for a value that is no guess


@dataclass(frozen=True)
class Guess(Generic[T]):
    value: T
    reason: str  # a clause, for the CHECK mark
    doubtful: bool = False  # so `covey init` says it aloud too
