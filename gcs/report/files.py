"""Writes the report and the files that go with it."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from gcs.record.board import Board
from gcs.record.entries import Entry
from gcs.record.whole_file import write_whole
from gcs.report.gallery import load_gallery
from gcs.report.kml import routes_kml
from gcs.report.page import report_page
from gcs.report.photos import photos_csv
from mavlink_io.preflight.result import Setting
from planner.domain.plan import Plan
from planner.domain.structure import Structure
from planner.solids.sweep import Sweep

REPORT, ROUTES, PHOTOS = "report.html", "routes.kml", "photos.csv"


def write_reports(
    folder: Path,
    plan: Plan,
    structure: Structure,
    parameters: Mapping[str, Sequence[Setting]],
    entries: Iterable[Entry] = (),
    solids: Sequence[Sweep] = (),
) -> None:
    """The report and the KML file; with a flight's entries, the photo list and any pictures too."""
    entries = list(entries)
    board = Board(plan, entries)
    gallery = load_gallery(folder, plan.mission) if entries else None
    if entries:
        write_whole(folder / PHOTOS, photos_csv(board))
    write_whole(folder / REPORT, report_page(board, structure, parameters, solids, gallery))
    write_whole(folder / ROUTES, routes_kml(board))
