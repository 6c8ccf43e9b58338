"""A `pictures.json` of an earlier release must open whole. Never change one: add a folder for a new format.

Each is of the flight in `format-1`, with one picture too dark and two images unplaced.
"""

import json
import shutil
from pathlib import Path

import pytest

from gcs.cli.main import main
from gcs.output.folder import load_output, write_visit_report
from gcs.pictures import check
from gcs.pictures.visit import open_visit
from gcs.record.album import ALBUM, album_json, read_album
from gcs.record.journal import read_journal
from planner.errors import InputError
from tests.support.pictured_flight import read_table, write_card

HERE = Path(__file__).parent


@pytest.fixture
def flight(tmp_path):
    return shutil.copytree(HERE / "format-1", tmp_path / "flight")


@pytest.mark.parametrize("stored", sorted(HERE.glob("pictures-*")), ids=lambda folder: folder.name)
def test_the_pictures_open_and_are_reported(stored, flight):
    written = json.loads(shutil.copy(stored / ALBUM, flight / ALBUM).read_text())
    read = json.loads(album_json(read_album(flight)))
    for part in ("pictures", "set_aside"):
        assert all(old.items() <= new.items() for old, new in zip(written[part], read[part], strict=True))
    assert written["check"].items() <= read["check"].items()
    write_visit_report(flight, *load_output(flight), None, read_journal(flight))
    page = (flight / "report.html").read_text("utf-8")
    assert all(picture["thumbnail"] in page for picture in written["pictures"]) and "too dark" in page


def test_a_later_version_is_refused(flight):
    (flight / ALBUM).write_text('{"format": "covey-pictures", "version": 99}')
    with pytest.raises(InputError, match="later Covey"):
        read_album(flight)


def test_a_flight_from_before_covey_read_cards_takes_one(flight, tmp_path, monkeypatch):
    monkeypatch.setattr(check, "CHECK_SAMPLES", 3000)
    files = write_card(tmp_path / "card", open_visit(flight).board.exposures, "alpha")
    assert main(["photos", str(flight), "--images", f"alpha={tmp_path / 'card'}"]) == 1
    assert {int(row["viewpoint"]): Path(row["source"]) for row in read_table(flight)} == files
