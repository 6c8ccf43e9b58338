"""From the shots on each drone's cards to pictures with a name and a pose."""

import math
import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np
from scipy.spatial import KDTree

from gcs.pictures.card import JPEG, Shot
from gcs.pictures.matching.rolls import Clock, Roll, Trigger, rolls_of
from gcs.pictures.matching.stamps import Stamp
from gcs.pictures.matching.verdicts import Verdicts, match
from gcs.pictures.visit import Visit
from gcs.record.album import IMAGES, RAW_IMAGES, Picture, SetAside
from gcs.record.entries import Photographed, Unplaced
from planner.types import Progress

UNKNOWN_ACCURACY = (3.0, 5.0)  # metres, as of a plain GNSS receiver
_INFERRED = 1.0  # metres added where the pose is the planned one
_BEYOND_DOUBT = 60  # log odds that no other drone's flight reaches by chance
_CLOCK_KEEPS = 12 * 3600  # seconds for which a camera's clock is worth remembering
_EARLIER = "it belongs to the earlier visit"
_METRES, _DEGREES = 1.0, 5.0  # within which a repeat counts for a viewpoint


def place(
    visit: Visit, cards: Mapping[str, Sequence[Shot]], earlier: Sequence[Picture], progress: Progress
) -> tuple[list[tuple[Shot, Picture]], list[SetAside]]:
    """`earlier` are the pictures of the visit before, which may still be on the cards."""
    rolls = {name: _rolls(visit, name, earlier) for name in visit.board.drones}
    old = {picture.key for picture in earlier}
    viewpoints = KDTree([view.position for view in visit.plan.survey.viewpoints])
    placed, aside = [], []
    for drone, shots in cards.items():
        progress(f"Matching the images of {drone}")
        aside += [set_aside(shot, drone, shot.problem) for shot in shots if shot.stamp is None]
        aside += [set_aside(shot, drone, _EARLIER) for shot in shots if shot.key in old]
        stamped = [shot for shot in shots if shot.stamp and shot.key not in old]
        verdicts = match_among_drones([shot.stamp for shot in stamped if shot.stamp], drone, rolls)
        aside += [set_aside(stamped[index], drone, reason) for index, reason in verdicts.unplaced.items()]
        for index, trigger in verdicts.placed.items():
            if picture := _picture(visit, stamped[index], trigger, viewpoints):
                placed.append((stamped[index], picture))
            else:
                aside.append(
                    set_aside(stamped[index], drone, "its exposure was off the plan, at an unknown pitch")
                )
    claims = Counter(shot.key for shot, _ in placed)
    twice = "it fits the flights of two drones; give each drone only its own card"
    aside += [set_aside(shot, picture.drone, twice) for shot, picture in placed if claims[shot.key] > 1]
    return [pair for pair in placed if claims[pair[0].key] == 1], aside


def _rolls(visit: Visit, drone: str, earlier: Sequence[Picture]) -> list[Roll]:
    """One or two retakes have no pattern of intervals, but the flight before tells the camera's clock."""
    rolls = rolls_of(drone, visit.board, visit.entries)
    last = [(p.utc, p.stamp - p.utc) for p in earlier if p.drone == drone and p.utc is not None][-9:]
    if rolls and last and (utc := visit.board.utc(rolls[0].launch)) is not None:
        clock = Clock(median(ahead for _, ahead in last) + utc - rolls[0].launch, abs(utc - last[-1][0]))
        if clock.age < _CLOCK_KEEPS:
            rolls[0] = replace(rolls[0], clock=clock)
    return rolls


def set_aside(shot: Shot, drone: str, reason: str) -> SetAside:
    return SetAside(_text(shot.path), shot.key, drone, _text(reason))


def _text(path: Path | str) -> str:
    """A file name need not be valid UTF-8."""
    return os.fsencode(path).decode("utf-8", "backslashreplace")


def match_among_drones(stamps: Sequence[Stamp], drone: str, rolls: Mapping[str, Sequence[Roll]]) -> Verdicts:
    """Drones that fly alike leave cards that are alike, so a poor fit is tried against the others."""
    verdicts = match(stamps, rolls[drone])
    triggers = {name: sum(len(roll.triggers) for roll in flown) for name, flown in rolls.items()}
    placed = len(verdicts.placed)
    if verdicts.evidence >= _BEYOND_DOUBT and placed >= 0.9 * min(triggers[drone], len(stamps)):
        return verdicts
    whole = placed > 0.9 * triggers[drone]
    for other in (name for name in rolls if name != drone):
        rival = match(stamps, rolls[other])
        # A drone that takes over from a lost one repeats its intervals, but only in part of its flight.
        in_part = len(rival.placed) < 0.75 * triggers[other]
        if rival.evidence > max(verdicts.evidence, 5) + 5 and not (whole and in_part):
            reason = f"the card fits the flight of {other} better; two cards may be swapped"
            return Verdicts(unplaced=dict.fromkeys(range(len(stamps)), reason))
    return verdicts


def _picture(visit: Visit, shot: Shot, trigger: Trigger, viewpoints: KDTree) -> Picture | None:
    exposure, pitch, accuracy = trigger.exposure, trigger.exposure.pitch, UNKNOWN_ACCURACY
    assert shot.stamp is not None
    viewpoint: int | None
    if isinstance(exposure, Photographed):
        viewpoint, accuracy = exposure.viewpoint, exposure.accuracy or accuracy
    else:
        viewpoint = _repeated(visit, exposure, viewpoints)
    if pitch is None:
        if viewpoint is None:
            return None
        pitch = visit.plan.survey.viewpoints[viewpoint].pitch
    if trigger.time is None:
        accuracy = (math.hypot(accuracy[0], _INFERRED), math.hypot(accuracy[1], _INFERRED))
    # geo.txt and COLMAP's files cannot hold a space, and no drone's name has a plus.
    stem = re.sub(r"[^A-Za-z0-9_-]+", "_", shot.path.stem)[:40]
    name = f"{exposure.drone.replace(' ', '+')}-{trigger.serial:04}-{stem}"
    raw = shot.raw if shot.path.suffix.lower() in JPEG else shot.path
    raw_file = f"{RAW_IMAGES}/{name}{raw.suffix.lower()}" if raw else ""
    return Picture(
        _text(shot.path),
        shot.key,
        exposure.drone,
        trigger.serial,
        raw_file if raw == shot.path else f"{IMAGES}/{name}.jpg",
        viewpoint,
        exposure.position,
        exposure.yaw % 360,
        pitch,
        accuracy,
        None if trigger.time is None else visit.board.utc(trigger.time),
        shot.stamp.middle,
        inferred=trigger.time is None,
        raw="" if raw == shot.path else raw_file,
        orientation=shot.orientation,
    )


def _repeated(visit: Visit, exposure: Unplaced, viewpoints: KDTree) -> int | None:
    """The viewpoint that it shows once more. One that the flight refused may have a false position."""
    fitting = []
    for index in viewpoints.query_ball_point(exposure.position, _METRES):
        view = visit.plan.survey.viewpoints[index]
        turn = (view.yaw - exposure.yaw + 180) % 360 - 180
        if np.abs([turn, 0 if exposure.pitch is None else view.pitch - exposure.pitch]).max() <= _DEGREES:
            fitting.append(int(index))
    proofs = (entry for entry in visit.entries if isinstance(entry, Photographed))
    proven = len(fitting) == 1 and any(p.viewpoint == fitting[0] and p.time <= exposure.time for p in proofs)
    return fitting[0] if proven else None
