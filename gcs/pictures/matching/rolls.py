"""What the journal knows of each camera's work, sortie by sortie."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from gcs.record import entries as e
from gcs.record.board import TRAIL_BREAK, Board, Flown
from mavlink_io.reports import Status
from planner.domain.sortie import Waypoint

Exposure = e.Photographed | e.Unplaced
MANY = 10_000  # unheard triggers, where nothing limits their number
_NEAR = 2.5  # metres within which a drone may have taken an inferred photo; its track has gaps
_LATEST = 30.0  # seconds; a vehicle's clock that is further from its reports than this is not believed


@dataclass(frozen=True, slots=True)
class Trigger:
    exposure: Exposure
    serial: int  # from 1, over the drone's whole flight
    time: float | None  # on the station's clock; None if its report was lost
    by_vehicle: bool = False  # timed by the vehicle, so free of the radio's delays
    window: tuple[float, float] = (-math.inf, math.inf)  # without a time: when the drone was at its place


class Clock(NamedTuple):
    """How the camera's clock stood in an earlier flight."""

    offset: float  # camera less station, seconds
    age: float  # seconds since then


@dataclass(frozen=True)
class Roll:
    """One take-off to its landing."""

    launch: float
    end: float  # when it disarmed; if that was not heard, when it should have
    triggers: tuple[Trigger, ...]  # in order; the last one has a time
    unheard: tuple[int, ...]  # triggers without a time before each that has one, and after the last
    landed: bool = True  # in the station's hearing
    clock: Clock | None = None

    @property
    def timed(self) -> list[tuple[Trigger, float]]:
        return [(trigger, trigger.time) for trigger in self.triggers if trigger.time is not None]


def rolls_of(drone: str, board: Board, entries: Sequence[e.Entry]) -> list[Roll]:
    own = [entry for entry in entries if getattr(entry, "drone", None) == drone]
    every: list[Exposure] = [*board.exposures, *board.unplaced]
    exposures = sorted((x for x in every if x.drone == drone), key=lambda x: (x.time, x.number))
    track = [entry for entry in own if isinstance(entry, Status)]
    routes = [e.Routed(-math.inf, drone, tuple(board.plan.sorties_of(drone)))]
    routes += [entry for entry in own if isinstance(entry, e.Routed)]
    flown = board.drones[drone].flown
    if exposures and not flown:
        flown = [Flown(1, exposures[0].time, exposures[-1].time)]
    rolls, serial = [], 1
    for sortie, after in pairwise([*flown, Flown(0, math.inf, math.inf)]):
        taken = _in_order([x for x in exposures if sortie.launch <= x.time < after.launch])
        times = _times(taken)
        if not (known := [time for time, _ in times if time is not None]):
            continue
        launch, end = min(sortie.launch, known[0] - 1), max(sortie.end, known[-1] + 1)
        triggers = [Trigger(x, serial + k, *times[k]) for k, x in enumerate(taken)]
        triggers = _with_windows(triggers, track, launch)
        serial += len(taken)
        landed = any(not status.armed and abs(status.time - end) < TRAIL_BREAK for status in track)
        unheard = _unheard(triggers, routes, launch, end)
        if not landed and (found := _on_route(triggers[-1].exposure, routes)):
            # It may have flown on, and the number of images that it then took tells where the others belong.
            waypoints, place = found
            end = max(end, min(known[-1] + waypoints[-1].arrive - waypoints[place].arrive, after.launch))
        rolls.append(Roll(launch, end, tuple(triggers), unheard, landed))
    return rolls


def _is_inferred(exposure: Exposure) -> bool:
    return isinstance(exposure, e.Photographed) and exposure.inferred


def _in_order(exposures: list[Exposure]) -> list[Exposure]:
    """By number, since a report may come late or twice. A count that starts again keeps its place."""
    runs: list[dict[int, Exposure]] = [{}]
    for exposure in exposures:
        same = runs[-1].get(exposure.number)
        elsewhere = same is not None and math.dist(same.position, exposure.position) > _NEAR
        if elsewhere or exposure.number < next(reversed(runs[-1]), 0) - 100:
            runs.append({})
        same = runs[-1].get(exposure.number)
        if same is None or (isinstance(same, e.Unplaced) and isinstance(exposure, e.Photographed)):
            runs[-1][exposure.number] = exposure
    return [run[number] for run in runs for number in sorted(run)]


def _times(exposures: Sequence[Exposure]) -> list[tuple[float | None, bool]]:
    heard = [x for x in exposures if not _is_inferred(x)]
    clocked = [(x.time, x.shutter_time) for x in heard if x.shutter_time is not None]
    lag = median(time - shutter for time, shutter in clocked) if clocked else 0.0
    believed = all(a[1] < b[1] for a, b in pairwise(clocked)) and all(
        abs(time - shutter - lag) < _LATEST for time, shutter in clocked
    )
    times: list[tuple[float | None, bool]] = []
    for exposure in exposures:
        if _is_inferred(exposure):
            times.append((None, False))
        elif believed and exposure.shutter_time is not None:
            times.append((exposure.shutter_time + lag, True))
        else:
            times.append((exposure.time, False))
    return times


def _with_windows(triggers: list[Trigger], track: Sequence[Status], launch: float) -> list[Trigger]:
    times, since, found = [status.time for status in track], launch, []
    for trigger in triggers:
        if trigger.time is not None:
            since = trigger.time
            found.append(trigger)
            continue
        until, place = trigger.exposure.time, trigger.exposure.position
        heard = track[max(0, bisect_left(times, since) - 1) : bisect_right(times, until) + 1]
        spans = [
            (a.time, b.time)
            for a, b in pairwise(heard)
            if b.time - a.time > TRAIL_BREAK
            or min(math.dist(a.position, place), math.dist(b.position, place))
            < _NEAR + math.dist(a.position, b.position) / 2
        ]
        window = (max(since, spans[0][0]), spans[-1][1]) if spans else (since, until)
        found.append(Trigger(trigger.exposure, trigger.serial, None, window=window))
    return found


def _unheard(
    triggers: Sequence[Trigger], routes: Sequence[e.Routed], launch: float, end: float
) -> tuple[int, ...]:
    """Between two reports the count tells. Before the first and after the last, the route sets a limit."""
    heard = [trigger.exposure for trigger in triggers if trigger.time is not None]
    between = [b.number - a.number - 1 if b.number > a.number else MANY for a, b in pairwise(heard)]
    before, _ = _others_on_route(heard[0], routes)
    _, after = _others_on_route(heard[-1], routes)
    if any(launch < route.time < heard[0].time for route in routes):
        before = MANY
    if any(heard[-1].time < route.time < end and _flies_on(route) for route in routes):
        after = MANY
    return before, *between, after


def _flies_on(route: e.Routed) -> bool:
    return any(sortie.airborne and sortie.viewpoints for sortie in route.sorties)


def _others_on_route(exposure: Exposure, routes: Sequence[e.Routed]) -> tuple[int, int]:
    """How many photos its sortie had before it, and after it."""
    if (found := _on_route(exposure, routes)) is None:
        return MANY, MANY
    photos, place = [waypoint.viewpoint is not None for waypoint in found[0]], found[1]
    return sum(photos[:place]), sum(photos[place + 1 :])


def _on_route(exposure: Exposure, routes: Sequence[e.Routed]) -> tuple[Sequence[Waypoint], int] | None:
    """The waypoints of its sortie, and its place among them."""
    if isinstance(exposure, e.Photographed):
        for route in reversed(routes):
            for sortie in route.sorties if route.time < exposure.time else ():
                if exposure.viewpoint in (work := [waypoint.viewpoint for waypoint in sortie.waypoints]):
                    return sortie.waypoints, work.index(exposure.viewpoint)
    return None
