"""A card's time stamps in the order of taking, and how well they predict themselves."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from pathlib import PurePath

import numpy as np

from planner.types import Floats

SURPRISE = 1e-3  # chance per second of a stamp that follows a long pause
_RESET_GAP = 1e5  # seconds put in where the camera's clock went back
_MOST_RESETS = 20
_MEMORY = 300  # earlier intervals that predict the next


@dataclass(frozen=True, slots=True)
class Stamp:
    path: PurePath
    seconds: float  # on the camera's clock, rounded down
    step: float = 1.0  # what it was rounded to

    @property
    def middle(self) -> float:
        return self.seconds + self.step / 2


@dataclass(frozen=True)
class Timeline:
    order: list[int]  # indices of the stamps, as taken
    seconds: Floats  # from 0, and never falling
    shifts: Floats  # from those to the camera's clock
    steps: Floats
    chances: Floats  # density of each stamp, given only those before it
    unordered: set[int]  # places in `order` that share a stamp, where the names do not tell which came first


def timelines(stamps: Sequence[Stamp]) -> list[Timeline]:
    """The orders that may be true: by stamp, and by name in case the clock was reset."""
    by_time, unordered = _by_time(stamps)
    found = [_timeline(stamps, by_time, unordered)]
    for order in _by_name(stamps):
        resets = sum(stamps[b].seconds < stamps[a].seconds for a, b in pairwise(order))
        if 0 < resets <= min(_MOST_RESETS, len(order) / 4) and all(order != t.order for t in found):
            found.append(_timeline(stamps, order, set()))
    return found


def counter_of(path: PurePath) -> int:
    """The last number of three digits or more in its name, else the last of any; else -1."""
    numbers = re.findall(r"[0-9]{1,18}", path.stem)
    return int(max(reversed(numbers), key=lambda digits: len(digits) >= 3)) if numbers else -1


def _unwrapped(indices: Sequence[int], stamps: Sequence[Stamp]) -> list[int]:
    """By counter. One that ran past 999, 9999 or the like and began again is followed round."""
    ranked = sorted(indices, key=lambda i: (counter_of(stamps[i].path), stamps[i].seconds, stamps[i].path))
    counters = [counter_of(stamps[i].path) for i in ranked]
    gaps = np.diff(counters, prepend=counters[-1] - _wraps_at(counters[-1]))
    first = int(gaps.argmax())
    return ranked[first:] + ranked[:first]


def _wraps_at(highest: int) -> int:
    return min(top for top in (max(1000, 10 ** len(str(highest))), 2**16) if top > highest)


def _by_time(stamps: Sequence[Stamp]) -> tuple[list[int], set[int]]:
    order: list[int] = []
    unordered: set[int] = set()
    ranked = sorted(range(len(stamps)), key=lambda i: stamps[i].seconds)
    for _, group in groupby(ranked, key=lambda i: stamps[i].seconds):
        same = _unwrapped(list(group), stamps)
        counters = [counter_of(stamps[i].path) for i in same]
        if not all(0 < (b - a) % _wraps_at(max(counters)) <= 10 for a, b in pairwise(counters)):
            unordered.update(range(len(order), len(order) + len(same)))
        order += same
    return order, unordered


def _by_name(stamps: Sequence[Stamp]) -> list[list[int]]:
    def folder(index: int) -> str:
        return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(9), str(stamps[index].path.parent))

    folders = groupby(sorted(range(len(stamps)), key=folder), key=folder)
    orders = [[i for _, group in folders for i in _unwrapped(list(group), stamps)]]
    if len({counter_of(stamp.path) for stamp in stamps}) == len(stamps):
        orders.append(_unwrapped(range(len(stamps)), stamps))
    return orders


def _timeline(stamps: Sequence[Stamp], order: list[int], unordered: set[int]) -> Timeline:
    stamped = np.array([stamps[i].seconds for i in order])
    gaps = np.diff(stamped)
    gaps = np.where((gaps < 0) | (gaps > _RESET_GAP), _RESET_GAP + gaps % 1, gaps)
    steps = np.array([stamps[i].step for i in order])
    seconds = np.concatenate([[0.0], np.cumsum(gaps)])
    return Timeline(order, seconds, stamped - seconds, steps, _chances(gaps, steps), unordered)


def _chances(gaps: Floats, steps: Floats) -> Floats:
    """An image that only keeps up the card's own rhythm is no evidence for any flight.

    Each interval is predicted by the earlier ones, the more so where those before them were alike too.
    """
    chances = np.full(len(gaps) + 1, SURPRISE)
    context = np.zeros(len(gaps) + 1)
    for index, gap in enumerate(gaps.tolist()):
        first, width = max(0, index - _MEMORY), max(0.2, float(steps[index + 1]))
        apart = np.abs(gaps[first:index] - gap)
        if width == 1:
            density, alike = np.where(apart < 0.5, 0.94, np.where(apart < 1.5, 0.03, 0.0)), apart < 0.5
        else:
            density, alike = np.exp(-apart / (width / 2)) / width, apart < 2 * width
        weights = 0.2 * 3 ** context[first:index]
        anything = 1 / (6 * (gap + 1) * (1 + gap / 60))
        chances[index + 1] = max(SURPRISE, (weights @ density + anything) / (weights.sum() + 1))
        context[first + 1 : index + 1] = np.minimum(context[first:index] + 1, 4) * alike
    return chances
