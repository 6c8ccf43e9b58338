"""Matches seeded, troubled memory cards to their flights, and judges each image by the truth.

python benchmarks/cards.py [--cards 1000] [--first 0] [--foreign]
"""

import argparse
import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from gcs.pictures.matching.verdicts import match
from tests.support.cards import make_card, random_troubles


def kind_of(troubles):
    flight = "stops"
    if troubles.moving:
        flight = "passes, under 1.5 s" if troubles.interval < 1.5 else "passes, 1.5 to 3 s"
    return f"{flight}; {'vehicle' if troubles.vehicle_clock else 'station'} times"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cards", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--foreign", action="store_true", help="cards of another flight in the same rhythm")
    parser.add_argument(
        "--worst", type=float, default=0, help="name the cards with less than this share placed"
    )
    arguments = parser.parse_args()
    tally, reasons = defaultdict(Counter), defaultdict(Counter)
    for seed in range(arguments.first, arguments.first + arguments.cards):
        rng = np.random.default_rng(seed)
        troubles = random_troubles(rng)
        card = make_card(rng, troubles)
        rolls = (make_card(rng, troubles) if arguments.foreign else card).rolls
        verdicts = match(card.stamps, rolls)
        journalled = {trigger.exposure.viewpoint for roll in rolls for trigger in roll.triggers}
        due = [i for i, viewpoint in enumerate(card.truth) if viewpoint in journalled]
        wrong = sum(
            arguments.foreign or card.truth[i] != t.exposure.viewpoint for i, t in verdicts.placed.items()
        )
        right = len(verdicts.placed) - wrong
        if wrong or right < arguments.worst * len(due):
            print(f"seed {seed}: {wrong} misplaced, {right} of {len(due)} placed, {troubles}")
        for kind in (kind_of(troubles), "all"):
            tally[kind].update(cards=1, files=len(card.truth), due=len(due), right=right, wrong=wrong)
            reasons[kind].update(verdicts.unplaced[i] for i in due if i in verdicts.unplaced)
    print("| Flight | Cards | Images | Of a journalled exposure | Placed | Misplaced |\n" + "|---" * 6 + "|")
    for kind, n in sorted(tally.items()):
        share = f"{100 * n['right'] / n['due']:.1f} %"
        print(f"| {kind} | {n['cards']} | {n['files']:,} | {n['due']:,} | {share} | {n['wrong']} |")
    for reason, number in reasons["all"].most_common():
        print(f"{number:6,} {reason}")
    return int(tally["all"]["wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main())
