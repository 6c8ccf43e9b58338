"""Places the images that are sure, and says why not the others."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from gcs.pictures.matching.alignment import NOISES, Alignment, Pairing, align
from gcs.pictures.matching.rolls import Roll, Trigger
from gcs.pictures.matching.stamps import Stamp, Timeline, timelines

DOUBT = 1e-3  # the greatest chance of being wrong with which an image is placed

AMBIGUOUS = "its time fits more than one exposure, or fits too loosely"
NO_FIT = "the card's intervals fit no part of this drone's flight"
SEVERAL = "the card seems to hold several images of each exposure; keep one of each, in a folder of their own"
ON_THE_GROUND = "taken before or after the sorties, as a test shot is"
UNHEARD = "taken while the drone's reports were not heard"
AFTER_SILENCE = "taken after the drone was last heard"
NO_TRIGGER = "taken in flight, but the drone reported no exposure then"
SAME_STAMP = "it shares its time stamp with another image, and the names do not tell which came first"
CONTRADICTED = "only part of its sortie fits the card, which may be of another flight"
TWO_FLIGHTS = "the card holds two runs of images that fit this sortie; move the other flight's away"


@dataclass(frozen=True)
class Verdicts:
    """Both are by the stamp's index."""

    placed: dict[int, Trigger] = field(default_factory=dict)
    unplaced: dict[int, str] = field(default_factory=dict)
    evidence: float = -math.inf  # log of the odds that this card is of this flight


def match(stamps: Sequence[Stamp], rolls: Sequence[Roll]) -> Verdicts:
    verdicts = _match([Stamp(stamp.path, math.floor(stamp.seconds)) for stamp in stamps], rolls)
    if any(stamp.step < 1 for stamp in stamps) and _fractions_hold(stamps, rolls, verdicts):
        finer = _match(stamps, rolls)
        if all(verdicts.placed.get(index, trigger) is trigger for index, trigger in finer.placed.items()):
            verdicts = max(finer, verdicts, key=lambda found: len(found.placed))
    if not verdicts.placed and _in_bursts(stamps, rolls):
        return Verdicts(unplaced=dict.fromkeys(range(len(stamps)), SEVERAL))
    # A card that was not wiped may hold an earlier flight of the same plan, which fits nearly as well.
    rest = [index for index, reason in verdicts.unplaced.items() if reason in (ON_THE_GROUND, AFTER_SILENCE)]
    sizes = [len(_placed_on(roll, verdicts)) for roll in rolls]
    if any(0 < size * 0.6 <= len(rest) for size in sizes):
        rival = _match([stamps[index] for index in rest], rolls)
        for roll in rolls:
            ours = _placed_on(roll, verdicts)
            if len(_placed_on(roll, rival)) >= max(3, 0.6 * len(ours)):
                _withdraw(roll, verdicts, TWO_FLIGHTS)
    return verdicts


def _fractions_hold(stamps: Sequence[Stamp], rolls: Sequence[Roll], by_seconds: Verdicts) -> bool:
    """Where a camera counts them apart from its seconds, its stamps jump to and fro by a whole second."""
    gaps = np.array([b[1] - a[1] for roll in rolls for a, b in pairwise(roll.timed)])
    if np.count_nonzero(np.abs(gaps - 1) < 0.1) > len(gaps) / 4:  # such a jump would pass for a lost frame
        return False
    timed = sorted((t.time, stamps[i].seconds - t.time) for i, t in by_seconds.placed.items() if t.time)
    jumps = sum(abs(abs(b[1] - a[1]) - 1) < 0.2 and b[0] - a[0] < 60 for a, b in pairwise(timed))
    return jumps < max(2, 0.05 * len(timed))


def _in_bursts(stamps: Sequence[Stamp], rolls: Sequence[Roll]) -> bool:
    """As from bracketing, or from a second sensor that writes to the same card."""
    close = np.count_nonzero(np.diff(sorted(stamp.seconds for stamp in stamps)) < 0.4)
    return bool(close > 0.45 * len(stamps) > 0.6 * sum(len(roll.triggers) for roll in rolls) > 0)


def _placed_on(roll: Roll, verdicts: Verdicts) -> list[int]:
    first, last = roll.triggers[0].serial, roll.triggers[-1].serial
    return [index for index, trigger in verdicts.placed.items() if first <= trigger.serial <= last]


def _match(stamps: Sequence[Stamp], rolls: Sequence[Roll]) -> Verdicts:
    if not stamps or not rolls:
        return Verdicts(unplaced=dict.fromkeys(range(len(stamps)), NO_FIT))
    timeline, alignment = max(
        ((timeline, _over_all_noises(rolls, timeline)) for timeline in timelines(stamps)),
        key=lambda pair: pair[1].likelihood,
    )
    placed: dict[int, Trigger] = {}
    for roll in rolls:
        sure = {
            trigger.serial: pairing
            for trigger, _ in roll.timed
            for pairing in alignment.pairings[trigger.serial]
            if pairing.chance >= 1 - DOUBT
        }
        placed |= {sure[t.serial].image: t for t in roll.triggers if t.serial in sure}
        placed |= _inferred(roll, sure, alignment, timeline)

    claims: dict[int, float] = defaultdict(float)
    offsets: dict[int, float] = {}  # only to say why an image is nobody's, so likely is enough
    for pairings in alignment.pairings.values():
        for pairing in pairings:
            claims[pairing.image] += pairing.chance
            if pairing.chance > 0.5:
                offsets[pairing.image] = pairing.offset
    anchors, verdicts = sorted(offsets), Verdicts(evidence=alignment.evidence)
    times = []  # on the station's clock, of the images that are nobody's
    for place, index in enumerate(timeline.order):
        if place in placed and place not in timeline.unordered:
            verdicts.placed[index] = placed[place]
        elif place in placed:
            verdicts.unplaced[index] = SAME_STAMP
        elif claims[place] > 0.05:
            verdicts.unplaced[index] = AMBIGUOUS
        elif not anchors:
            verdicts.unplaced[index] = NO_FIT
        else:
            after = bisect_left(anchors, place)
            beside = anchors[max(0, after - 1) : after + 1]
            nearest = min(beside, key=lambda other: abs(timeline.seconds[other] - timeline.seconds[place]))
            times.append(_middle(timeline, place) - offsets[nearest])
            verdicts.unplaced[index] = _why_nobodys(times[-1], rolls)
    for roll in rolls:
        if _contradicted(roll, alignment, times):
            _withdraw(roll, verdicts, CONTRADICTED)
    return verdicts


def _contradicted(roll: Roll, alignment: Alignment, nobodys: Sequence[float]) -> bool:
    """Exposures without an image, while there are images without an exposure: part of it fits by chance."""
    lost = sum(sum(pairing.chance for pairing in alignment.pairings[t.serial]) < 0.5 for t, _ in roll.timed)
    strays = sum(_why_nobodys(time, [roll]) == NO_TRIGGER for time in nobodys)
    return min(lost, strays) >= max(3, 0.1 * len(roll.triggers))


def _withdraw(roll: Roll, verdicts: Verdicts, reason: str) -> None:
    for index in _placed_on(roll, verdicts):
        del verdicts.placed[index]
        verdicts.unplaced[index] = reason


def _middle(timeline: Timeline, place: int) -> float:
    return float(timeline.seconds[place] + timeline.steps[place] / 2)


def _over_all_noises(rolls: Sequence[Roll], timeline: Timeline) -> Alignment:
    """Nobody knows how steady the radio and the camera were, so each guess counts by how well it fits."""
    found: list[Alignment] = []
    for noise in NOISES:
        found.append(align(rolls, timeline, noise))
        if found[0].likelihood > found[-1].likelihood + 8 and found[0].evidence > 12:
            break
    evidence = max(alignment.evidence for alignment in found)
    total = float(np.logaddexp.reduce([alignment.likelihood for alignment in found]))
    pairings = {}
    for serial in found[0].pairings:
        sums: dict[int, list[float]] = defaultdict(lambda: [1e-300, 0.0])
        for alignment in found:
            for pairing in alignment.pairings[serial]:
                chance = pairing.chance * math.exp(alignment.likelihood - total)
                sums[pairing.image][0] += chance
                sums[pairing.image][1] += chance * pairing.offset
        pairings[serial] = [
            Pairing(image, chance, moment / chance) for image, (chance, moment) in sums.items()
        ]
    return Alignment(evidence, total, pairings)


def _inferred(
    roll: Roll, sure: dict[int, Pairing], alignment: Alignment, timeline: Timeline
) -> dict[int, Trigger]:
    """Triggers without a time take the images between two sure ones, if there is just one for each."""
    found: dict[int, Trigger] = {}
    marks = [k for k, trigger in enumerate(roll.triggers) if trigger.serial in sure]
    for before, after in pairwise([-1, *marks]):
        between, end = roll.triggers[before + 1 : after], sure[roll.triggers[after].serial]
        untimed = [trigger for trigger in between if trigger.time is None]
        if not untimed or any(
            sum(pairing.chance for pairing in alignment.pairings[trigger.serial]) > DOUBT
            for trigger in between
            if trigger.time is not None
        ):
            continue
        if before < 0:
            start = int(np.searchsorted(timeline.seconds, roll.launch + end.offset))
            counted = roll.unheard[0] == len(untimed)
        else:
            start = sure[roll.triggers[before].serial].image + 1
            numbers = roll.triggers[after].exposure.number - roll.triggers[before].exposure.number
            counted = numbers == after - before
        images = range(start, end.image)
        if counted and len(images) == len(untimed):
            pairs = dict(zip(images, untimed, strict=True))
            if all(
                t.window[0] - 1 <= _middle(timeline, i) - end.offset <= t.window[1] + 1
                for i, t in pairs.items()
            ):
                found |= pairs
    return found


def _why_nobodys(time: float, rolls: Sequence[Roll]) -> str:
    for roll in rolls:
        if roll.launch <= time <= roll.end:
            gap = sum(when < time for _, when in roll.timed)
            return UNHEARD if roll.unheard[gap] else NO_TRIGGER
    silent = any(roll.unheard[-1] and not roll.landed and 0 < time - roll.end < 1800 for roll in rolls)
    return AFTER_SILENCE if silent else ON_THE_GROUND
