"""Where to cut one drone's order of viewpoints into sorties, and when to swap the battery."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from planner.types import Floats

CHARGE, ITEMS = 0, 1
_ROUNDING = 1e-7


class Piece(NamedTuple):
    """One sortie: the stops of the order from `first` up to `end`."""

    first: int
    end: int
    fresh_battery: bool = False
    airborne: bool = False


@dataclass(frozen=True)
class Ledger:
    """Each array has one row for `CHARGE` and one for `ITEMS`, and a column per stop."""

    out: Floats  # from the pad until the stop's photo is taken
    along: Floats  # from the first stop's photo until this one's
    back: Floats  # from the stop to the pad
    hover_out: Floats | None  # (2,): from where the drone hovers to the first photo; None on the pad
    hover_home: float  # the charge from there to the pad
    items: int  # per sortie
    charge: float
    spares: int
    spare_charge: float
    swap: float  # what a swap adds to the objective

    def needs(self, piece: Piece) -> Floats:
        if piece.first == piece.end:
            return np.array([self.hover_home, 0.0])
        return np.asarray(self.opening(piece) + self.along[:, piece.end - 1] + self.back[:, piece.end - 1])

    def opening(self, piece: Piece) -> Floats:
        """What a sortie needs, less `along` and `back` at its last stop."""
        if piece.airborne and self.hover_out is not None:
            return self.hover_out
        return np.asarray(self.out[:, piece.first] - self.along[:, piece.first])

    def spare(self, pieces: list[Piece]) -> list[float]:
        """For each sortie, what its battery has left after all that it flies."""
        left, battery = [self.charge], []
        for piece in pieces:
            if piece.fresh_battery:
                left.append(self.spare_charge)
            left[-1] -= self.needs(piece)[CHARGE]
            battery.append(len(left) - 1)
        return [left[index] for index in battery]

    def allows(self, pieces: list[Piece]) -> bool:
        """Flying home with no photo is always allowed."""
        return all(
            piece.first == piece.end or (left >= -_ROUNDING and self.needs(piece)[ITEMS] <= self.items)
            for piece, left in zip(pieces, self.spare(pieces), strict=True)
        )


@dataclass(frozen=True)
class _Partial:
    pieces: tuple[Piece, ...]
    done: int  # stops
    swaps: int
    left: float  # on the battery in the drone
    spent: float


def cut(ledger: Ledger) -> list[Piece]:
    """The sorties that take as many stops as can be, from the first on, and then the least time."""
    stops = ledger.along.shape[1]
    best = _Partial((), 0, 0, ledger.charge, 0.0)
    if ledger.hover_out is not None:
        best = _fly(ledger, best, Piece(0, 0, airborne=True))
    frontier = [best]
    while frontier := [partial for partial in frontier if partial.done < stops]:
        onward = []
        for partial in frontier:
            for fresh in (False, True)[: 1 + (partial.swaps < ledger.spares)]:
                longer = _fly(ledger, partial, Piece(partial.done, partial.done, fresh))
                if longer.done > partial.done:
                    onward.append(longer)
        best = min([best, *onward], key=lambda partial: (-partial.done, partial.spent, partial.swaps))
        frontier = _undominated([p for p in onward if best.done < stops or p.spent < best.spent])
    pieces = list(best.pieces)
    for index in [*reversed(range(1, len(pieces))), *range(2, len(pieces))]:
        _move_cut(ledger, pieces, index)
    return pieces


def _fly(ledger: Ledger, partial: _Partial, piece: Piece) -> _Partial:
    """One more sortie, as long as it can be."""
    left = ledger.spare_charge if piece.fresh_battery else partial.left
    if piece.first < ledger.along.shape[1]:
        room = np.array([left + _ROUNDING, ledger.items]) - ledger.opening(piece)
        window = slice(piece.first, int(np.searchsorted(ledger.along[ITEMS], room[ITEMS], side="right")))
        fits = np.flatnonzero((ledger.along[:, window] + ledger.back[:, window] <= room[:, None]).all(axis=0))
        if len(fits):
            piece = piece._replace(end=piece.first + int(fits[-1]) + 1)
    used = float(ledger.needs(piece)[CHARGE])
    return replace(
        partial,
        pieces=(*partial.pieces, piece),
        done=piece.end,
        swaps=partial.swaps + piece.fresh_battery,
        left=left - used,
        spent=partial.spent + used + ledger.swap * piece.fresh_battery,
    )


def _undominated(partials: list[_Partial]) -> list[_Partial]:
    kept: list[_Partial] = []
    for partial in sorted(partials, key=lambda p: (p.swaps, -p.done, -p.left)):
        if not any(other.done >= partial.done and other.left >= partial.left for other in kept):
            kept.append(partial)
    return kept


def _move_cut(ledger: Ledger, pieces: list[Piece], index: int) -> None:
    """Put the cut before this sortie where the trip home and back costs least, as far as both still fit."""
    before, after = pieces[index - 1], pieces[index]
    if before.first == before.end:
        return
    cuts = np.arange(before.first + 1, after.end)
    first = ledger.opening(before)[:, None] + ledger.along[:, cuts - 1] + ledger.back[:, cuts - 1]
    closing = ledger.along[:, after.end - 1] + ledger.back[:, after.end - 1]
    second = ledger.out[:, cuts] - ledger.along[:, cuts] + closing[:, None]
    fits = (first[ITEMS] <= ledger.items) & (second[ITEMS] <= ledger.items)
    if after.fresh_battery:  # on one battery, any cheaper cut fits
        spare = ledger.spare(pieces)
        fits &= first[CHARGE] <= ledger.needs(before)[CHARGE] + spare[index - 1]
        fits &= second[CHARGE] <= ledger.needs(after)[CHARGE] + spare[index]
    fits[after.first - cuts[0]] = True
    at = int(cuts[np.argmin(np.where(fits, first[CHARGE] + second[CHARGE], np.inf))])
    pieces[index - 1], pieces[index] = before._replace(end=at), after._replace(first=at)
