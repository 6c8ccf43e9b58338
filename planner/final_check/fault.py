"""How the last check says no."""

from planner.domain.sortie import Sortie
from planner.errors import CoveyError


class UnsafeRouteError(CoveyError):
    """A route failed the last check, so it is neither exported nor sent."""

    def __init__(self, problem: str) -> None:
        super().__init__(problem)
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.problem}. Plan again, with `covey plan`."


def unsafe(sortie: Sortie, problem: str) -> UnsafeRouteError:
    return UnsafeRouteError(f"{sortie.drone}'s sortie {sortie.number} {problem}")
