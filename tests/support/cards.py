"""Seeded flights and the troubled cards that they leave, with the truth about each image."""

import math
from dataclasses import dataclass, field, replace
from pathlib import PurePath

import numpy as np

from gcs.pictures.matching.rolls import rolls_of
from gcs.pictures.matching.stamps import Stamp
from gcs.record import entries as e
from gcs.record.board import Board
from mavlink_io.reports import Status
from planner.domain.sortie import Sortie, Waypoint
from planner.domain.survey import Survey, Viewpoint
from tests.support.recorded_flight import UTC, make_plan

DRONE = "alpha"


@dataclass
class Troubles:
    moving: bool = False
    interval: float = 2.0  # of a moving pass
    sorties: tuple = (30,)  # photos in each
    row: int = 12  # photos in a pass, give or take
    offset: float = 0.0  # of the camera's clock
    drift: float = 0.0
    reset: bool = False  # the clock starts again at each battery swap
    step: float = 1.0  # of the stamps
    lag: float = 0.02  # spread of the camera's delay
    radio: float = 0.05  # mean of the reports' extra delay
    late: float = 0.0  # share of reports that are held up for 0.5 to 3 s
    vehicle_clock: bool = True
    lost: float = 0.0  # share of frames
    burst: int = 0  # frames lost in a row, once
    unheard: float = 0.0  # share of reports
    silent: bool = False  # the link is lost for good in the last sortie, and the drone flies on
    test_shots: int = 0  # at most, before and after each sortie
    strays: int = 0  # shots by hand in flight
    older: int = 0  # images of another day
    counter: int = 1
    new_folders: bool = True


def random_troubles(rng):
    def sometimes(chance, value, otherwise=0):
        return value if rng.random() < chance else otherwise

    return Troubles(
        moving=rng.random() < 0.5,
        interval=float(rng.choice([0.7, 1.0, 2.0, rng.uniform(0.7, 3), rng.uniform(0.7, 3)])),
        sorties=tuple(rng.integers(8, 90, rng.integers(1, 4)).tolist()),
        row=int(rng.integers(6, 30)),
        offset=float(rng.choice([0, 3600, -8 * 3600, -8e8]) + rng.uniform(-300, 300)),
        drift=sometimes(0.3, rng.uniform(-1e-3, 1e-3), rng.uniform(-1e-4, 1e-4)),
        reset=rng.random() < 0.1,
        step=sometimes(0.25, 0.01, 1.0),
        lag=float(rng.choice([0.01, 0.03, 0.08])),
        radio=float(rng.choice([0.02, 0.08, 0.2])),
        late=sometimes(0.3, 0.02),
        vehicle_clock=rng.random() < 0.7,
        lost=float(rng.choice([0, 0.02, 0.05, 0.1])),
        burst=sometimes(0.15, int(rng.integers(2, 9))),
        unheard=sometimes(0.3, 0.05),
        test_shots=sometimes(0.7, 3),
        strays=sometimes(0.15, 2),
        older=sometimes(0.2, int(rng.integers(5, 80))),
        counter=sometimes(0.3, 9999 - int(rng.integers(0, 60)), int(rng.integers(1, 9000))),
        new_folders=rng.random() < 0.5,
        silent=rng.random() < 0.1,
    )


@dataclass
class Card:
    plan: object
    entries: list
    stamps: list = field(default_factory=list)
    truth: list = field(default_factory=list)  # per stamp: its viewpoint, or None
    times: dict = field(default_factory=dict)  # per viewpoint: when it was really taken

    @property
    def rolls(self):
        return rolls_of(DRONE, Board(self.plan, self.entries), self.entries)


def intervals(rng, count, troubles):
    """Stops along a wall are nearly even too; a moving pass is even to the autopilot's 20 ms."""
    found = []
    while len(found) < count:
        if troubles.moving:
            row = max(2, troubles.row + int(rng.integers(-2, 3)) * (rng.random() < 0.5))
            found += [rng.uniform(3.5, 9), *(troubles.interval + rng.normal(0, 0.02, row - 1))]
        else:
            found += [rng.uniform(5, 16), *(rng.uniform(4, 7) + rng.normal(0, 0.2, rng.integers(1, 9)))]
    return np.array(found[:count])


def _fly(rng, troubles):
    """The plan, the journal, each viewpoint's time, and each sortie's launch and landing."""
    entries, times, sorties, spans, now = [e.Opened(0.0, UTC, True)], [], [], [], 400.0
    for number, count in enumerate(troubles.sorties, 1):
        taken = (now + rng.uniform(15, 40) + intervals(rng, count, troubles).cumsum()).tolist()
        landing, first = taken[-1] + rng.uniform(20, 50), len(times)
        stops = [Waypoint((4.0 * (first + k), 0.0, 9.0), t, t, first + k) for k, t in enumerate(taken)]
        home = Waypoint((0.0, 0.0, 0.0), landing, landing)
        sorties.append(Sortie(DRONE, number, (*stops, home)))
        entries.append(e.Launched(now, DRONE, number))
        for t in np.arange(now, landing + 1, 1.0).tolist():
            x = 4 * float(np.interp(t, taken, range(first, first + count)))
            entries.append(Status(DRONE, t, (x, 0.0, 9.0), 0.0, 1.0, "mission", t < landing, 0.5, 0))
        waiting, heard = [], now
        for k, stop in enumerate(stops):
            photo = e.Photographed(0.0, DRONE, stop.viewpoint, k + 1, stop.position, 0.0, 0.0)
            if rng.random() < troubles.unheard:
                waiting.append(replace(photo, inferred=True))
                continue
            delay = (
                0.05 + rng.exponential(troubles.radio) + (rng.random() < troubles.late) * rng.uniform(0.5, 3)
            )
            heard = max(heard + 1e-3, stop.arrive + delay)
            shutter = stop.arrive - now + 77 if troubles.vehicle_clock else None
            entries += [replace(p, time=heard) for p in (*waiting, replace(photo, shutter_time=shutter))]
            waiting = []
        times += taken
        spans.append((now, landing))
        now = landing + rng.uniform(130, 400)
    if troubles.silent:
        last_heard = rng.uniform(taken[2] + 3, taken[-1])
        entries = [entry for entry in entries if entry.time < last_heard]
    survey = Survey(tuple(Viewpoint((4.0 * v, 0.0, 9.0), 0.0, 0.0) for v in range(len(times))))
    plan = replace(make_plan(columns=3), survey=survey, clusters=(0,) * len(times), sorties=tuple(sorties))
    return plan, sorted(entries, key=lambda entry: entry.time), times, spans


def make_card(rng, troubles, drop=()):
    """`drop` are viewpoints whose frames are lost for certain."""
    plan, entries, times, spans = _fly(rng, troubles)
    start = int(rng.integers(len(times)))
    shots = [(t + 0.1 + abs(rng.normal(0, troubles.lag)), v) for v, t in enumerate(times)]
    for launch, landing in spans:
        shots += [(launch - rng.uniform(1, 60), None) for _ in range(rng.integers(troubles.test_shots + 1))]
        shots += [(landing + rng.uniform(1, 60), None) for _ in range(rng.integers(troubles.test_shots + 1))]
    for _ in range(troubles.strays):
        t = rng.uniform(*spans[rng.integers(len(spans))])
        if all(abs(t - other) > 0.7 for other, _ in shots):  # the camera is busy for that long
            shots.append((t, None))
    shots += [(t - 3e5, None) for t in intervals(rng, troubles.older, troubles).cumsum().tolist()]

    card, counter, folder = Card(plan, entries, times=dict(enumerate(times))), troubles.counter, 100
    boots = [launch - 61 - rng.random() for launch, _ in spans]
    for t, viewpoint in sorted(shots, key=lambda shot: shot[0]):
        lost = viewpoint is not None and (
            viewpoint in drop or rng.random() < troubles.lost or start <= viewpoint < start + troubles.burst
        )
        if not lost:
            clock = UTC + troubles.offset + t * (1 + troubles.drift)
            if troubles.reset and t > boots[0]:
                clock = 946_684_800 + (t - max(b for b in boots if b < t)) * (1 + troubles.drift)
            path = PurePath(f"DCIM/{folder}MSDCF/DSC{counter:05}.JPG")
            card.stamps.append(Stamp(path, math.floor(clock / troubles.step) * troubles.step, troubles.step))
            card.truth.append(viewpoint)
        if not lost or rng.random() < 0.5:  # a deleted frame uses up its number, and a misfire does not
            folder += troubles.new_folders and counter == 9999
            counter = counter % 9999 + 1
    order = rng.permutation(len(card.stamps)).tolist()
    card.stamps, card.truth = [card.stamps[i] for i in order], [card.truth[i] for i in order]
    return card
