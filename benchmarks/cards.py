"""Writes seeded, troubled memory cards, matches them to their flights, and judges each image by the truth.

python benchmarks/cards.py [--cards 1000] [--first 0] [--foreign]
"""

import argparse
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from gcs.pictures.card import read_cards
from gcs.pictures.matching.verdicts import match
from planner.types import quiet
from tests.support.cards import make_card, random_troubles
from tests.support.pictured_flight import bricks, exif_at, jpeg_bytes

PICTURE = jpeg_bytes(bricks(0, (16, 16)))[2:]


def through_files(card, with_raw):
    """The stamps as Covey reads them from the card, and the viewpoint of each."""
    with tempfile.TemporaryDirectory() as scratch:
        for stamp in card.stamps:
            whole, hundredths = divmod(round(stamp.seconds * 100), 100)
            tags = exif_at(whole - 1e9, f"{hundredths:02}" if stamp.step < 1 else None).tobytes()
            (path := scratch / Path(stamp.path)).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(b"\xff\xd8\xff\xe1" + (len(tags) + 2).to_bytes(2) + tags + PICTURE)
            if with_raw:
                path.with_suffix(".ARW").write_bytes(tags[6:])
        shots = read_cards([Path(scratch)], quiet)
    assert len(shots) == len(card.stamps) and all(bool(shot.raw) == with_raw for shot in shots)
    truth = {scratch / Path(stamp.path): v for stamp, v in zip(card.stamps, card.truth, strict=True)}
    return [shot.stamp for shot in shots], [truth[shot.path] for shot in shots]


def kind_of(troubles):
    flight = "Stops"
    if troubles.moving:
        flight = "Passes, 0.7 to 1.5 s" if troubles.interval < 1.5 else "Passes, 1.5 to 3 s"
    return f"{flight}; {'vehicle' if troubles.vehicle_clock else 'radio'} times"


def troubled_passes(card, rolls):
    """The viewpoints of each pass that lacks a frame or a report."""
    heard = {trigger.exposure.viewpoint for roll in rolls for trigger, _ in roll.timed}
    whole, times = heard & set(card.truth), np.array(list(card.times.values()))
    passes = np.split(np.arange(len(times)), np.flatnonzero(np.diff(times) > 3.3) + 1)
    return {v for row in passes if not whole.issuperset(row.tolist()) for v in row.tolist()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cards", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--foreign", action="store_true", help="cards of another flight in the same rhythm")
    arguments = parser.parse_args()
    tally, reasons, left = defaultdict(Counter), Counter(), Counter()
    for seed in range(arguments.first, arguments.first + arguments.cards):
        rng = np.random.default_rng(seed)
        troubles = random_troubles(rng)
        card = make_card(rng, troubles)
        rolls = (make_card(rng, troubles) if arguments.foreign else card).rolls
        stamps, truth = through_files(card, with_raw=seed % 4 == 0)
        verdicts = match(stamps, rolls)
        journalled = {trigger.exposure.viewpoint for roll in rolls for trigger in roll.triggers}
        due = [i for i, viewpoint in enumerate(truth) if viewpoint in journalled]
        wrong = sum(arguments.foreign or truth[i] != t.exposure.viewpoint for i, t in verdicts.placed.items())
        if wrong:
            print(f"seed {seed}: {wrong} of {len(truth)} misplaced, {troubles}")
        for kind in (kind_of(troubles), "All"):
            right = len(verdicts.placed) - wrong
            tally[kind].update(cards=1, files=len(truth), due=len(due), right=right, wrong=wrong)
        reasons.update(verdicts.unplaced[i] for i in due if i in verdicts.unplaced)
        if troubles.moving:
            troubled = troubled_passes(card, rolls)
            left.update((truth[i] in troubled, i in verdicts.unplaced) for i in due)
    print("| Flight | Cards | Images | Of a journalled exposure | Placed | Misplaced |\n" + "|---" * 6 + "|")
    for kind, n in sorted(tally.items()):
        share = f"{n['right']:,}: {100 * n['right'] / n['due']:.1f} %"
        print(f"| {kind} | {n['cards']} | {n['files']:,} | {n['due']:,} | {share} | {n['wrong']} |")
    for reason, number in reasons.most_common():
        print(f"{number:6,} {reason}")
    for troubled, words in ((True, "that lack a frame or a report"), (False, "that are whole")):
        total = left[troubled, True] + left[troubled, False]
        print(f"In passes {words}: {left[troubled, True]:,} of {total:,} unplaced")
    return int(tally["All"]["wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main())
