"""`covey photos`."""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path

from gcs.cli.terminal import ProgressLines
from gcs.pictures.collect import collect
from gcs.pictures.outcome import outcome_lines
from gcs.pictures.simulated import write_simulated_cards
from gcs.pictures.visit import Visit, open_visit
from gcs.record.album import ALBUM
from gcs.report.files import REPORT
from planner.errors import CoveyError


def run(arguments: argparse.Namespace) -> int:
    visit = open_visit(arguments.folder)
    cards = write_simulated_cards(visit, ProgressLines()) if arguments.simulated else {}
    for drone, folder in arguments.images:
        cards.setdefault(drone, []).append(folder)
    if not cards and not (visit.folder / ALBUM).exists():
        example = " ".join(f"--images {name}=FOLDER" for name in visit.board.drones)
        raise CoveyError(f"Name each drone's memory card, all at once or one at a time: {example}")
    try:
        return bring_in(visit, cards, arguments.earlier)
    except KeyboardInterrupt:
        print("\nThe copies made so far are kept. The same command carries on from there.", end="")
        raise


def bring_in(visit: Visit, cards: Mapping[str, Sequence[Path]], earlier: Path | None = None) -> int:
    collected = collect(visit, cards, earlier, ProgressLines())
    print(*outcome_lines(visit, collected), sep="\n")
    print(f"Open {visit.folder / REPORT} and click the structure to see its pictures.")
    return int(bool(collected.album.check.missing))
