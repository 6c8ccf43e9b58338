"""Whole jobs over real sockets, judged by what the simulated vehicles truly did."""

import csv

import pytest

from gcs.record.entries import Photographed
from gcs.record.journal import read_journal
from tests.support.flights import SHED, console, finish, kill_after_photos, start_flight
from tests.support.truth import audit, read_tracks


def photos_recorded(folder):
    with (folder / "photos.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def photographed(folder):
    return [entry for entry in read_journal(folder) if isinstance(entry, Photographed)]


@pytest.mark.parametrize("lost", ["alpha", "bravo"], ids=["px4", "ardupilot"])
def test_every_photo_is_taken_though_a_link_is_lost(tmp_path, lost):
    code = finish(start_flight(SHED, tmp_path, "--fail", f"{lost}@40"), tmp_path)
    assert code == 0, console(tmp_path)
    flown = audit(SHED, tmp_path)
    assert flown.faults() == [], console(tmp_path)
    # The silent drone flies on, so only the station's record shows that the others took its work over.
    recorded = [row["drone"] for row in photos_recorded(tmp_path)]
    planned = (tmp_path / "viewpoints.csv").read_text(encoding="utf-8").count(f",{lost},")
    assert len(recorded) == flown.viewpoints
    assert recorded.count(lost) < planned


def test_a_station_killed_in_flight_resumes_and_loses_no_recorded_photo(tmp_path):
    assert kill_after_photos(start_flight(SHED, tmp_path), tmp_path, photos=8)
    before = photographed(tmp_path)
    code = finish(start_flight(SHED, tmp_path, "--resume"), tmp_path)
    assert code == 0, console(tmp_path)
    flown = audit(SHED, tmp_path)
    assert flown.faults() == [], console(tmp_path)
    assert len(photos_recorded(tmp_path)) == flown.viewpoints
    after = photographed(tmp_path)
    assert before
    assert after[: len(before)] == before
    assert not {photo.viewpoint for photo in before} & {photo.viewpoint for photo in after[len(before) :]}


def test_a_bridge_is_photographed_from_the_rim_though_a_link_is_lost(tmp_path):
    mission = SHED.parents[1] / "cases/valley_bridge/mission_bridge_only.yaml"
    code = finish(start_flight(mission, tmp_path, "--fail", "bravo@150", speedup=40), tmp_path)
    assert code == 0, console(tmp_path)
    assert audit(mission, tmp_path).faults() == [], console(tmp_path)
    assert min(track[:, 3].min() for track in read_tracks(tmp_path).values()) < 10
