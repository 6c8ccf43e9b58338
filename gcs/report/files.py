"""Writes the report and the files that go with it."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from gcs.record.board import Board
from gcs.record.entries import Entry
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
    """The report and the KML file; with a flight's entries, the photo list too."""
    entries = list(entries)
    board = Board(plan, entries)
    if entries:
        _replace(folder / PHOTOS, photos_csv(board))
    _replace(folder / REPORT, report_page(board, structure, parameters, solids))
    _replace(folder / ROUTES, routes_kml(board))


def _replace(path: Path, text: str) -> None:
    """A full disk leaves the earlier file whole."""
    draft = path.with_name(f".{path.name}.part")
    try:
        draft.write_text(text, encoding="utf-8", newline="")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
