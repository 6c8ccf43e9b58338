"""The flying from photo to photo along one order, with stops or without, and any part of it as waypoints."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Protocol

import numpy as np

from planner.airspace.airspace import Airspace
from planner.domain.sortie import Waypoint
from planner.domain.survey import Viewpoint
from planner.geometry.shapes import lengths
from planner.passes.profile import PASSAGES, ROUND, STOP
from planner.routing.pace import Pace, turn_between
from planner.routing.transits import Way
from planner.types import Floats


class Course(Protocol):
    """Each array has a row for the charge and one for the items, and a column per photo."""

    along: Floats  # from the first photo until this one is taken
    opening: Floats  # more, for a sortie that begins with it
    closing: Floats  # more, for one that ends with it

    def waypoints(self, first: int, end: int, leaves: float) -> list[Waypoint]:
        """After photo `first`, which is left at that time, and before photo `end`. The last is a stop."""


def course(
    pace: Pace, order: Sequence[int], views: Sequence[Viewpoint], ways: Sequence[Way], airspace: Airspace
) -> Course:
    """`ways` lead from each of the `views` to the next."""
    if pace.moving and ways:
        return _Moving(pace, order, views, ways, airspace)
    return _Stopping(pace, order, views, ways)


def corners_of(way: Way, leaves: float, pace: Pace) -> list[Waypoint]:
    """With a stop at each."""
    corners = []
    for before, corner in pairwise(way[:-1]):
        arrive = leaves + pace.seconds(before, corner)
        leaves = arrive + pace.model.corner_stay
        corners.append(Waypoint(corner, arrive, leaves))
    return corners


def photo_at(index: int, view: Viewpoint, arrive: float, pace: Pace) -> Waypoint:
    return Waypoint(view.position, arrive, arrive + pace.photo_stay, index, view.yaw, view.pitch)


class _Stopping:
    def __init__(
        self, pace: Pace, order: Sequence[int], views: Sequence[Viewpoint], ways: Sequence[Way]
    ) -> None:
        self._pace, self._order, self._views, self._ways = pace, order, views, ways
        needs = [(0.0, 0.0)]
        for (before, view), way in zip(pairwise(views), ways, strict=True):
            charge = pace.along(way, turn_between(before, view)) + pace.photo
            needs.append((charge, pace.corner_items(way) + pace.photo_items(before, view)))
        self.along: Floats = np.cumsum(needs, axis=0).T[:, : len(views)]
        self.opening = self.closing = np.zeros_like(self.along)

    def waypoints(self, first: int, end: int, leaves: float) -> list[Waypoint]:
        pace, views, waypoints = self._pace, self._views, []
        for stop in range(first + 1, end):
            way = self._ways[stop - 1]
            waypoints += (corners := corners_of(way, leaves, pace))
            leaves = corners[-1].depart if corners else leaves
            seconds = pace.seconds(way[-2], way[-1], turn_between(views[stop - 1], views[stop]))
            waypoints.append(photo_at(self._order[stop], views[stop], leaves + seconds, pace))
            leaves = waypoints[-1].depart
        return waypoints


class _Moving:
    """A sortie may begin and end anywhere in a pass. It stops there, and keeps the rest as it is."""

    def __init__(
        self,
        pace: Pace,
        order: Sequence[int],
        views: Sequence[Viewpoint],
        ways: Sequence[Way],
        airspace: Airspace,
    ) -> None:
        self._pace, self._order, self._views = pace, order, views
        self._points = [views[0].position, *(point for way in ways for point in way[1:])]
        self._photos = photos = np.cumsum([0, *(len(way) - 1 for way in ways)])
        self._profile = profile = pace.through(np.array(self._points), photos, views, airspace)
        metres = lengths(np.diff(self._points, axis=0, prepend=self._points[:1]))
        needs = np.cumsum([profile.travel + profile.stays if pace.timed else metres, profile.items], axis=1)
        self.along: Floats = (needs - needs[:, :1])[:, photos]
        gains, passing = profile.gains[photos], profile.passages[photos] != STOP
        self._rest = float(profile.stays[0])
        halting = (gains + self._rest - profile.stays[photos]) * passing
        self.opening = np.array([gains * pace.timed, np.ones(len(photos))])  # the item that sets the speed
        self.closing = np.array([halting * pace.timed, 1 + passing])

    def waypoints(self, first: int, end: int, leaves: float) -> list[Waypoint]:
        profile, cruise = self._profile, self._pace.cruise
        low, high = int(self._photos[first]), int(self._photos[end - 1])
        if low == high:
            return []
        span = slice(low + 1, high + 1)
        travel, stays, passages = (a[span].copy() for a in (profile.travel, profile.stays, profile.passages))
        travel[0] += profile.gains[low]
        travel[-1] += profile.gains[high]
        stays[-1], passages[-1] = self._rest, STOP
        departs = leaves + np.cumsum(travel + stays)
        tops = np.where(passages == ROUND, profile.top_speeds[span], 0.0)
        columns = departs - stays, departs, profile.yaws[span], passages, profile.speeds[span], tops
        stop_at = dict(zip(self._photos[first:end].tolist(), range(first, end), strict=True))
        waypoints = []
        for point, (arrive, depart, yaw, passage, speed, top) in enumerate(
            zip(*(column.tolist() for column in columns), strict=True), low + 1
        ):
            stop = stop_at.get(point)
            index, pitch = (None, None) if stop is None else (self._order[stop], self._views[stop].pitch)
            given = None if speed == cruise else speed
            waypoints.append(
                Waypoint(
                    self._points[point], arrive, depart, index, yaw, pitch, 0.0, PASSAGES[passage], given, top
                )
            )
        return waypoints
