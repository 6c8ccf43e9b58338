"""One drone's order of viewpoints, on its way to becoming checked sorties.

Exact ways to and from the gate are dear, so cuts are chosen on estimates, and then only their ways are found.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from planner.domain.sortie import Sortie, Waypoint
from planner.domain.survey import Viewpoint
from planner.geometry.shapes import lengths
from planner.routing.course import Course, corners_of, course, photo_at
from planner.routing.cutting import CHARGE, ITEMS, Ledger, Piece, cut
from planner.routing.free_space import FreeSpace
from planner.routing.pace import Pace
from planner.routing.problem import AvailableDrone
from planner.routing.transits import Way
from planner.types import Floats, Segment, Vec3

_GUESSED_CORNERS = 2
_TAUT = 0.85  # a taut way is seldom shorter than this share of the one along the roadmap
_WINDOW = 4  # stops before a hopeful cut, whose ways are found with it


class Itinerary:
    """Give `advance` the ways in `wanted` until it wants no more."""

    def __init__(
        self,
        free_space: FreeSpace,
        viewpoints: Sequence[Viewpoint],
        available: AvailableDrone,
        pace: Pace,
        order: Sequence[int],
        proposed: list[Piece] | None = None,
    ) -> None:
        self.available, self.stranded = available, False
        self.wanted: list[Segment] = []
        self.cut_off: list[int] = []  # viewpoints with no way to them
        self._free_space, self._viewpoints, self._pace = free_space, viewpoints, pace
        self._gate = free_space.gate(available)
        self._ways: dict[Segment, Way | None] = {}
        self._pieces: list[Piece] | None = None
        self._hopeful = False  # estimates err on the low side
        self._set_order(list(order))
        self.needs: list[Floats] = []  # of each proposed sortie, or with none proposed of each that is cut
        self._pieces = self._proposed = proposed
        self.wanted += self._unknown_ways(proposed or [], 0)

    def advance(self, ways: Mapping[Segment, Way | None]) -> None:
        self._ways |= {pair: ways[pair] for pair in self.wanted}
        self.wanted = []
        if self.available.start is not None and self._ways[self.available.start, self._gate] is None:
            self.stranded, self._pieces = True, []
        elif (lost := self._first_without_way()) is not None:
            self.cut_off.append(self._order[lost])
            self._set_order(self._order[:lost] + self._order[lost + 1 :])
        else:
            self._settle()

    def sorties(self, swap_time: float) -> list[Sortie]:
        sorties: list[Sortie] = []
        for piece in self._pieces or ():
            ready = sorties[-1].landing if sorties else self.available.ready_at
            waypoints = self._waypoints(piece, ready + swap_time * piece.fresh_battery)
            sorties.append(
                Sortie(
                    self.available.drone.name,
                    len(sorties) + 1,
                    waypoints,
                    piece.airborne,
                    piece.fresh_battery,
                )
            )
        return sorties

    def _set_order(self, order: list[int]) -> None:
        self._order, self._pieces = order, None
        self._views = [self._viewpoints[index] for index in order]
        self._places = [view.position for view in self._views]
        self._course: Course | None = None
        start = self.available.start
        self._links = list(pairwise([start or self._gate, *self._places]))
        self.wanted = self._links + [(place, self._gate) for place in self._places[-1:]]
        if start is not None:
            self.wanted.append((start, self._gate))

    def _first_without_way(self) -> int | None:
        for stop, link in enumerate(self._links):
            if self._ways[link] is None:
                return stop
        return None

    def _settle(self) -> None:
        ledger, stops = self._ledger(), len(self._order)
        self._note_needs(ledger)
        if self._pieces is not None and _taken(self._pieces) == stops and ledger.allows(self._pieces):
            return
        self._pieces = cut(ledger)
        if _taken(self._pieces) < stops and not self._hopeful:
            self._hopeful = True
            self._pieces = cut(ledger := self._ledger())
        self._note_needs(ledger)
        self.wanted = self._unknown_ways(self._pieces, 0)
        if self.wanted and self._hopeful:
            self.wanted = self._unknown_ways(self._pieces, _WINDOW)
        if not self.wanted and _taken(self._pieces) < stops:
            self._skip_hopeless(ledger, _taken(self._pieces))

    def _note_needs(self, ledger: Ledger) -> None:
        if self._proposed is None or self._pieces is self._proposed:
            self.needs = [ledger.needs(piece) for piece in self._pieces or ()]

    def _skip_hopeless(self, ledger: Ledger, taken: int) -> None:
        """A viewpoint that no sortie can reach must not keep the drone from those after it."""
        alone = ledger.out + ledger.back
        most = max(ledger.charge, ledger.spare_charge if ledger.spares else 0.0)
        possible = (alone[CHARGE] <= most) & (alone[ITEMS] <= ledger.items)
        possible[:taken] = True
        if not possible[taken] and possible[taken:].any():
            self._set_order([index for index, kept in zip(self._order, possible, strict=True) if kept])

    def _unknown_ways(self, pieces: list[Piece], window: int) -> list[Segment]:
        pairs = []
        for first, end, _, airborne in pieces:
            if first < end:
                pairs += [(place, self._gate) for place in self._places[max(first, end - 1 - window) : end]]
                if not airborne:
                    pairs += [
                        (self._gate, place) for place in self._places[max(0, first - window) : first + 1]
                    ]
        return [pair for pair in pairs if pair not in self._ways]

    def _ledger(self) -> Ledger:
        available, pace, model = self.available, self._pace, self._pace.model
        flown, guesses = self._flown(), self._guessed_trips()
        out = self._corrected(guesses, [(self._gate, place) for place in self._places])
        back = self._corrected(guesses, [(place, self._gate) for place in self._places])
        photo = np.array([pace.photo, model.photo_items + model.yaw_items + model.pitch_items])
        out += photo[:, None] + flown.opening
        back += flown.closing
        out[CHARGE] += pace.take_off(self._gate)
        back[CHARGE] += pace.landing(self._gate)
        hover_out, hover_home = None, 0.0
        if available.start is not None:
            hover = pace.hover(available.ready_at)
            hover_out = (
                photo + (hover, 0) + (flown.opening[:, 0] + self._needs(self._links[0]) if self._links else 0)
            )
            if available.hover_items is not None:  # as if the rest of the vehicle's room were taken
                hover_out[ITEMS] += max(0, pace.free_items - available.hover_items)
            hover_home = hover + self._needs((available.start, self._gate))[CHARGE] + pace.landing(self._gate)
        return Ledger(
            out, flown.along, back, hover_out, hover_home, pace.free_items,
            available.charge, available.spare_batteries, available.spare_charge, pace.swap,
        )  # fmt: skip

    def _needs(self, pair: Segment) -> tuple[float, float]:
        way = self._ways[pair]
        return (np.inf, np.inf) if way is None else (self._pace.along(way), self._pace.corner_items(way))

    def _way(self, pair: Segment) -> Way:
        way = self._ways[pair]
        assert way is not None, "a sortie without a way costs infinitely much, so it is never cut"
        return way

    def _flown(self) -> Course:
        if self._course is None:
            ways = [self._way(link) for link in self._links[1:]]
            self._course = course(self._pace, self._order, self._views, ways, self._free_space.airspace)
        return self._course

    def _guessed_trips(self) -> Floats:
        """The charge and the items (2, stops) between the gate and each stop."""
        offsets = np.reshape(self._places, (-1, 3)) - self._gate
        metres = self._free_space.metres_from_gate(self.available)[self._order] * (
            _TAUT if self._hopeful else 1
        )
        charge = self._pace.estimate(offsets, np.maximum(metres - lengths(offsets), 0))
        if self._hopeful:
            return np.array([_TAUT * charge, np.zeros(len(charge))])
        return np.array([charge + self._pace.ramp, np.full(len(charge), _GUESSED_CORNERS)])

    def _corrected(self, guesses: Floats, pairs: list[Segment]) -> Floats:
        """Exact where the way is known. Cautious guesses elsewhere grow by the worst error so far."""
        known = [stop for stop, pair in enumerate(pairs) if pair in self._ways]
        exact = np.reshape([self._needs(pairs[stop]) for stop in known], (-1, 2)).T
        errors = exact - guesses[:, known]
        worst = errors.max(axis=1, keepdims=True, initial=0, where=np.isfinite(errors))
        trips: Floats = guesses + (0 if self._hopeful else worst)
        trips[:, known] = exact
        return trips

    def _waypoints(self, piece: Piece, launch: float) -> tuple[Waypoint, ...]:
        pace, gate, pad = self._pace, self._gate, self.available.drone.pad
        start = self.available.start if piece.airborne else None
        waypoints = [Waypoint(start, 0.0, launch) if start else Waypoint(pad, launch, launch)]

        def stop_at_gate(arrive: float) -> None:
            waypoints.append(Waypoint(gate, arrive, arrive + pace.model.corner_stay))

        def arrival_at(position: Vec3) -> float:
            way = self._way((waypoints[-1].position, position))
            waypoints.extend(corners_of(way, waypoints[-1].depart, pace))
            return waypoints[-1].depart + pace.seconds(way[-2], position)

        if not piece.airborne:
            stop_at_gate(launch + pace.take_off_seconds(gate))
        if piece.first < piece.end:
            view = self._views[piece.first]
            waypoints.append(photo_at(self._order[piece.first], view, arrival_at(view.position), pace))
            waypoints += self._flown().waypoints(piece.first, piece.end, waypoints[-1].depart)
        stop_at_gate(arrival_at(gate))
        landed = waypoints[-1].depart + pace.landing_seconds(gate)
        return (*waypoints, Waypoint(pad, landed, landed))


def _taken(pieces: list[Piece]) -> int:
    return pieces[-1].end if pieces else 0
