"""How likely each image is to belong to each trigger, over every way of lining the two up.

A hidden Markov model, summed forwards and backwards. Its state is the camera clock's offset and the number
of images used so far. The offset wanders, a frame may be lost, and an image may be nobody's. The card may
also come adrift from the flight, as when it is full or its clock is set, and join it again at any offset.
Weights are relative to the card having nothing to do with the flight.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import expit, gammaln

from gcs.pictures.matching.rolls import Clock, Roll, Trigger
from gcs.pictures.matching.stamps import SURPRISE, Timeline
from gcs.record.entries import Photographed
from planner.types import Floats, Ints

LOST, FAILED = 0.04, 0.3  # chance of no image: of a photo that counted, and of any other trigger
STRAY = 3e-4  # images a second, between two triggers, that nobody asked for
ADRIFT, REJOIN = 1e-4, 2e-2  # chance at each trigger
STEP = 0.3  # how much rarer it is to rejoin with the very next image
RESET, ABSENT = 0.05, 0.05  # chance for each sortie: of a clock that was set, and of no image at all
WANDER, DRIFT = 1.5e-4, 3e-4  # of the offset: s² a second, and s a second
RESTART = 0.15  # seconds that a clock may step by between sorties
CORRECTED = 5.0  # seconds by which either clock may be put right between two flights
BEAM, MOST_STATES = 1e-11, 1500


class Noise(NamedTuple):
    """How far stamps and triggers disagree."""

    spread: float  # seconds
    late: float  # share of reports that the radio holds up for about a second
    grid: float  # seconds between the offsets tried


NOISES = (Noise(0.07, 0.003, 0.1), Noise(0.2, 0.03, 0.2), Noise(0.55, 0.1, 0.4))


class Pairing(NamedTuple):
    image: int  # its place in the timeline
    chance: float
    offset: float  # timeline less station, seconds


@dataclass(frozen=True)
class Alignment:
    evidence: float  # log of the odds against an unrelated card
    likelihood: float  # log; comparable between noises and between timelines
    pairings: dict[int, list[Pairing]]  # by the trigger's serial


class _Step(NamedTuple):
    kind: Literal["launch", "first", "next", "end"]
    time: float
    unheard: int = 0  # triggers since the step before
    since: float = 0.0  # seconds from the step before
    trigger: Trigger | None = None
    room: float = 0.0  # seconds to the nearest other trigger
    ahead: tuple[float, ...] = ()  # of a launch: the first triggers' times
    clock: Clock | None = None  # of a launch


class _Edges(NamedTuple):
    source: Ints
    target: Ints
    weight: Floats
    sources: int

    def back(self, after: Floats) -> Floats:
        return _sum(self.source, self.weight * after[self.target], self.sources)


class _Leaving(NamedTuple):
    used: Ints  # of each state
    chance: Floats  # that it comes adrift
    staying: float  # chance that a card which is adrift stays so


class _Joining(NamedTuple):
    """States that the card enters from being adrift."""

    offset: Ints
    used: Ints
    skipping: Floats  # weight from any state adrift that has used no more images
    direct: Floats  # weight from the one that has used just as many


class _Layer(NamedTuple):
    wander: _Edges | None
    leaving: _Leaving
    joining: _Joining
    advance: _Edges
    images: Ints  # per edge of `advance`: the image that it pairs, or -1
    offsets: Ints
    mass: Floats  # per edge, forwards
    scale: float


def _sum(labels: Ints, weights: Floats, count: int) -> Floats:
    return np.bincount(labels, weights, count).astype(np.float64)


def align(rolls: Sequence[Roll], timeline: Timeline, noise: Noise) -> Alignment:
    lost = np.clip(1 - len(timeline.order) / sum(len(roll.triggers) for roll in rolls), LOST, 3 * LOST)
    by_radio = not any(trigger.by_vehicle for roll in rolls for trigger in roll.triggers)
    own, common = (_no_finer(timeline, level, by_radio) for level in (noise, NOISES[-1]))
    steps, model = _steps(rolls), _Model(timeline, own, noise, lost)
    layers = [model.forward(step) for step in steps]
    attached, adrift = np.ones(len(model.weight)), np.ones(len(model.adrift))
    pairings = {}
    for step, layer in zip(reversed(steps), reversed(layers), strict=True):
        attached, adrift = attached / layer.scale, adrift / layer.scale
        if step.trigger is not None:
            pairings[step.trigger.serial] = _pairings(layer, attached, noise)
        before, (used, leave, stay), joining = layer.advance.back(attached), layer.leaving, layer.joining
        attached, joined = np.split(before, [len(before) - len(joining.used)])
        skipping = _sum(joining.used, joining.skipping * joined, len(adrift))[::-1].cumsum()[::-1]
        adrift = stay * adrift + skipping + _sum(joining.used, joining.direct * joined, len(adrift))
        attached = (1 - leave) * attached + leave * adrift[used]
        if layer.wander is not None:
            attached = layer.wander.back(attached)
    evidence = sum(math.log(layer.scale) for layer in layers)
    finer = np.log(own / common)  # counts only for the images that are paired
    paired = sum(p.chance * finer[p.image] for found in pairings.values() for p in found)
    return Alignment(evidence, evidence + float(np.log(common).sum() + paired), pairings)


def _no_finer(timeline: Timeline, noise: Noise, by_radio: bool) -> Floats:
    """Stamps can predict each other better than any noisy report can, which is nothing against it."""
    whole = 1 / (1 + 2.2 * noise.spread) if by_radio else 1.0
    return np.minimum(timeline.chances, np.where(timeline.steps < 1, 0.3 / noise.spread, whole))


def _pairings(layer: _Layer, after: Floats, noise: Noise) -> list[Pairing]:
    chance = layer.mass * after[layer.advance.target]
    worth = (layer.images >= 0) & (chance > 1e-9)
    images, which = np.unique(layer.images[worth], return_inverse=True)
    sums = _sum(which, chance[worth], len(images))
    offsets = _sum(which, (chance * layer.offsets)[worth], len(images)) / sums * noise.grid
    return [Pairing(*row) for row in zip(images.tolist(), sums.tolist(), offsets.tolist(), strict=True)]


def _steps(rolls: Sequence[Roll]) -> list[_Step]:
    steps = []
    for roll in rolls:
        times = [time for _, time in roll.timed]
        gaps = np.diff(times) / (1 + np.array(roll.unheard[1:-1]))
        quickest = np.quantile(gaps, 0.1) if len(gaps) else 0.0  # an unheard trigger may be this near
        apart = np.where(roll.unheard, quickest, [math.inf, *gaps, math.inf]).tolist()
        steps.append(_Step("launch", roll.launch, ahead=tuple(times[:5]), clock=roll.clock))
        for k, (trigger, time) in enumerate(roll.timed):
            since = time - steps[-1].time
            steps.append(
                _Step("next" if k else "first", time, roll.unheard[k], since, trigger, min(apart[k : k + 2]))
            )
        steps.append(_Step("end", roll.end, roll.unheard[-1], roll.end - times[-1]))
    return steps


class _Model:
    """The forward pass. Offsets are in steps of the noise's grid."""

    def __init__(self, timeline: Timeline, chances: Floats, noise: Noise, lost: float) -> None:
        self._seconds, self._rounding = timeline.seconds, timeline.steps
        self._chances, self._shifts = chances, timeline.shifts
        self._noise, self._lost, self._longest = noise, lost, float(timeline.steps.max())
        # A shot by hand is likelier before the first trigger or after the last, but not in their rhythm.
        between, outside = np.minimum(1, [STRAY / self._chances, (0.01 / self._chances) ** 1.5])
        self._stray_between, self._stray_outside, self._surprises = (
            np.concatenate([[0.0], np.log(weights).cumsum()])
            for weights in (between, outside, 1 / self._chances)
        )
        self._after_pauses = np.flatnonzero(self._chances < 10 * SURPRISE)
        # A card that goes on in the same rhythm is not full; only a step of its clock sets it adrift.
        self._may_stop = np.append(outside, 1.0)
        self._wandered: float | None = None
        self.offset, self.used, self.weight = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
        self.adrift = np.zeros(len(self._seconds) + 1)  # by the number of images used
        self.adrift[0] = 1.0

    def forward(self, step: _Step) -> _Layer:
        wander, launch = self._wander(step), step.kind == "launch"
        leave, stay = (RESET if launch else ADRIFT) * self._may_stop[self.used], ABSENT if launch else 1.0
        leaving = _Leaving(self.used, leave, stay)
        adrift = self.adrift + _sum(self.used, leave * self.weight, len(self.adrift))
        joining = self._joining(step, adrift)
        joined = joining.skipping * adrift.cumsum()[joining.used] + joining.direct * adrift[joining.used]
        offset, used = np.append(self.offset, joining.offset), np.append(self.used, joining.used)
        weight = np.append((1 - leave) * self.weight, joined)

        source, now_used, images, factor = self._advance(step, offset, used)
        mass = weight[source] * factor
        scale = float(mass.sum() + stay * adrift.sum())
        most = len(mass) if step.kind == "launch" else MOST_STATES
        kept, target = self._merge(offset[source], now_used, mass / scale, most)
        self.adrift = stay * adrift / scale
        edges = _Edges(source[kept], target, factor[kept], len(weight))
        return _Layer(wander, leaving, joining, edges, images[kept], offset[source[kept]], mass[kept], scale)

    def _merge(self, offset: Ints, used: Ints, mass: Floats, most: int) -> tuple[Ints, Ints]:
        """Make the edges' ends the new states. Returns the edges that matter, and where each leads."""
        kept, size = np.flatnonzero(mass > BEAM), len(self.adrift)
        keys, target = np.unique(offset[kept] * size + used[kept], return_inverse=True)
        weight = _sum(target, mass[kept], len(keys))
        if len(keys) > most:
            best = weight >= np.partition(weight, -most)[-most]
            kept, target = kept[best[target]], (best.cumsum() - 1)[target[best[target]]]
            keys, weight = keys[best], weight[best]
        (self.offset, self.used), self.weight = np.divmod(keys, size), weight
        return kept, target

    def _wander(self, step: _Step) -> _Edges | None:
        grid = self._noise.grid
        seconds = 0.0 if self._wandered is None else max(0.0, step.time - self._wandered)
        if self._wandered is not None and step.kind != "launch" and seconds < 100 * grid:
            return None
        self._wandered = step.time
        width = min(5.0, _strayed(seconds) + RESTART * (step.kind == "launch"))
        reach = math.ceil(9 * width / grid)
        moves = np.arange(-reach, reach + 1)
        kernel = np.exp(-np.abs(moves) * grid / max(width, 1e-9))
        sources = len(self.weight)
        source, move = np.repeat(np.arange(sources), len(moves)), np.tile(np.arange(len(moves)), sources)
        factor = (kernel / kernel.sum())[move]
        kept, target = self._merge(
            self.offset[source] + moves[move], self.used[source], self.weight[source] * factor, MOST_STATES
        )
        return _Edges(source[kept], target, factor[kept], sources)

    def _joining(self, step: _Step, adrift: Floats) -> _Joining:
        """At a launch any offset is tried; later, only the next image and those after a pause."""
        grid, count = self._noise.grid, len(self._seconds)
        slack = 2 * self._noise.spread
        phases = np.arange(math.floor(-slack / grid), math.ceil((self._longest + slack) / grid) + 1)
        if step.kind == "launch":
            anchors = np.round(np.subtract.outer(self._seconds, step.ahead) / grid).astype(np.int64)
            offset = np.unique(np.add.outer(anchors, phases))
            used = np.searchsorted(self._seconds, step.time + offset * grid - self._longest)
            chance = np.full(len(offset), SURPRISE)
            if step.clock:
                error = offset * grid + self._shifts[np.minimum(used, count - 1)] - step.clock.offset
                kept = _laplace(error, _strayed(step.clock.age) + 2 * RESTART)
                chance = RESET * (chance + _laplace(error, CORRECTED)) + (1 - 2 * RESET) * kept
            return _Joining(offset, used, grid * chance, np.zeros(len(offset)))
        paused = self._after_pauses[adrift.cumsum()[self._after_pauses] * REJOIN * grid > BEAM][:20]
        promise = (adrift / self._may_stop)[:count]
        nearest = np.argsort(promise)[-3:]
        nearest = nearest[promise[nearest] * REJOIN * grid > BEAM]
        images = np.append(paused, nearest)[: None if step.trigger else 0]
        anchors = np.round((self._seconds[images] - step.time) / grid).astype(np.int64)
        used = np.repeat(images, len(phases))
        far = np.arange(len(used)) < len(paused) * len(phases)
        return _Joining(
            np.add.outer(anchors, phases).ravel(),
            used,
            far * REJOIN * grid * SURPRISE,
            ~far * np.where(used > 0, STEP / self._may_stop[used], 1) * REJOIN * grid * self._chances[used],
        )

    def _advance(self, step: _Step, offset: Ints, used: Ints) -> tuple[Ints, Ints, Ints, Floats]:
        """Every way on from each state: its source, the images then used, the one paired, the weight."""
        moment = step.time + offset * self._noise.grid

        def first_from(shift: float) -> Ints:
            return np.maximum(used, np.searchsorted(self._seconds, moment + shift))

        if step.trigger is None:
            states, now_used = np.arange(len(used)), first_from(-self._longest)
            factor = self._passing(step, used, now_used) if step.kind == "end" else np.ones(len(used))
            return states, now_used, np.full(len(used), -1), factor

        slack, late = 2.5 * self._noise.spread, 0.0 if step.trigger.by_vehicle else self._noise.late
        reach = 1.2 + 2 * slack
        paired, image = _ranges(first_from(-self._longest - reach - 3 * bool(late)), first_from(reach))
        density = self._density(moment[paired] - self._seconds[image], self._rounding[image], late)
        lost = self._lost if isinstance(step.trigger.exposure, Photographed) else FAILED
        pairing = (1 - lost) * density / self._chances[image] * self._passing(step, used[paired], image)

        missed, now_used = _ranges(first_from(-self._longest - slack), first_from(slack) + 1)
        missing = lost * self._passing(step, used[missed], now_used)
        if step.room > self._longest + 0.5 + 2 * slack:  # an image of this very moment is hardly another's
            missing *= np.where(_sum(paired, density, len(used)) > 0.05, 0.01, 1.0)[missed]
        return (
            np.append(paired, missed),
            np.append(image + 1, now_used),
            np.append(image, np.full(len(missed), -1)),
            np.append(pairing, missing),
        )

    def _density(self, after: Floats, rounding: Floats, late: float) -> Floats:
        """Of a trigger's time that lies `after` a stamp."""
        scale = self._noise.spread / 1.8  # logistic
        usual = (expit(after / scale) - expit((after - rounding) / scale)) / rounding
        held_up = np.exp(-np.maximum(after - rounding, 0)) * (after > rounding / 2) / (1 + rounding / 2)
        slow_camera = np.exp(np.minimum(after, 0) / 0.3) * (after < 0) / 0.3
        density: Floats = (0.998 - late) * usual + late * held_up + 0.002 * slow_camera
        return density

    def _passing(self, step: _Step, first: Ints, last: Ints) -> Floats:
        """The weight of giving the images from `first` up to `last` to no timed trigger."""
        strays = self._stray_between if step.kind == "next" else self._stray_outside
        passed = last - first
        if not step.unheard:
            return np.asarray(np.exp(strays[last] - strays[first]))
        excess = np.maximum(passed - step.unheard, 0) / np.maximum(passed, 1)
        short = np.clip(step.unheard - passed, 0, 3) * (step.kind == "next")
        gain = np.zeros(len(passed))
        if step.unheard <= 5:  # so few are as good as foretold, anywhere in the gap
            due = np.minimum(passed, step.unheard)
            gain = gammaln(due + 1) - due * math.log(max(step.since - 1, 1))
            gain = np.maximum(gain + (1 - excess) * (self._surprises[last] - self._surprises[first]), 0)
        weights: Floats = np.exp(gain + excess * (strays[last] - strays[first])) * 0.1**short
        return weights


def _strayed(seconds: float) -> float:
    """How far the offset may move in that time."""
    return math.sqrt(WANDER * seconds) + DRIFT * seconds


def _laplace(errors: Floats, width: float) -> Floats:
    return np.exp(-np.abs(errors) / width) / (2 * width)


def _ranges(starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Each range's index, once for each of its values, and those values."""
    sizes = ends - starts
    which = np.repeat(np.arange(len(sizes)), sizes)
    return which, np.arange(len(which)) + (starts - sizes.cumsum() + sizes)[which]
