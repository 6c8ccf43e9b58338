"""A recorded flight's entries, played onto a board."""

from collections.abc import Sequence

from gcs.record.board import Board
from gcs.record.entries import Entry, Launched
from planner.domain.plan import Plan

BATCH = 10_000  # entries per step, so that a long seek never freezes the keys


class Playback:
    def __init__(self, plan: Plan, entries: Sequence[Entry]) -> None:
        self._plan, self._entries = plan, entries
        self.end = max((entry.time for entry in entries), default=0.0)
        self.start = next((entry.time for entry in entries if isinstance(entry, Launched)), self.end)
        self.now = self.start
        self.board = Board(plan)
        self._next = 0

    def seek(self, time: float) -> None:
        self.now = min(max(time, self.start), self.end)
        if self.now < self.board.time:
            self.board, self._next = Board(self._plan), 0

    def catch_up(self) -> bool:
        """Whether the board has reached `now`."""
        for entry in self._entries[self._next : self._next + BATCH]:
            if entry.time > self.now:
                return True
            self.board.apply(entry)
            self._next += 1
        return self._next == len(self._entries)
