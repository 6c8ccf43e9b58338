import csv
from dataclasses import replace
from xml.etree import ElementTree

import lxml.html
import pytest

from gcs.record.entries import Event, Photographed
from gcs.report.csv_text import safe_cell
from gcs.report.files import write_reports
from mavlink_io.preflight.result import Setting
from planner.geodesy import to_site
from tests.support.recorded_flight import HOSTILE, LOST, hall, make_entries, make_hostile_plan, make_plan

PLAN = make_plan()
KML = {"": "http://www.opengis.net/kml/2.2"}


def sections(folder):
    page = lxml.html.parse(folder / "report.html").getroot()
    return {section.findtext("h2"): " ".join(section.itertext()) for section in page.iter("section")}


def photo_rows(folder):
    with (folder / "photos.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_plan_tells_how_to_fly_it_without_covey(tmp_path):
    write_reports(tmp_path, PLAN, hall(), {"bravo": [Setting("RTL_ALT", 2500, "clears the tower")]})
    found = sections(tmp_path)
    assert "RTL_ALT 2500 clears the tower" in found["Parameters to set"]
    assert "0:05 2 bravo 1 bravo-1.plan" in found["Launch times"]
    assert "3.5 m 0:41" in found["Where routes come close"]
    assert all(margin in found["Margin after a loss"] for margin in ("5:10", "5:30", "5:50"))
    assert "below the lowest safe height" in found["Coverage"]
    assert "too near the roof" in found["Viewpoints left out"]
    assert "Flown against planned" not in found
    assert sorted(path.name for path in tmp_path.iterdir()) == ["report.html", "routes.kml"]


def test_a_flight_adds_what_happened(tmp_path):
    write_reports(tmp_path, PLAN, hall(), {}, make_entries(PLAN))
    found = sections(tmp_path)
    assert "1:08 alarm bravo: link lost" in found["Events"]
    assert "not seen" in found["Flown against planned"]
    assert "Photos still to take" not in found
    assert "Every planned photo taken" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_an_incomplete_flight_lists_what_is_missing(tmp_path):
    write_reports(tmp_path, PLAN, hall(), {}, make_entries(PLAN, until=LOST))
    missing = 72 - len(photo_rows(tmp_path))
    assert f"{missing} viewpoints" in sections(tmp_path)["Photos still to take"]
    assert f"Incomplete: {missing} photos missing" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_photos_are_listed_in_each_cameras_order_at_their_place_on_earth(tmp_path):
    entries = make_entries(PLAN)
    first = next(i for i, entry in enumerate(entries) if isinstance(entry, Photographed))
    entries[first] = replace(entries[first], inferred=True)
    write_reports(tmp_path, PLAN, hall(), {}, entries)
    rows = photo_rows(tmp_path)
    assert sorted(int(row["viewpoint"]) for row in rows) == list(range(72))
    assert rows == sorted(rows, key=lambda row: (row["drone"], row["time"]))
    assert [row["evidence"] for row in rows[:2]] == ["inferred", "reported"]
    assert (rows[0]["time"], rows[0]["t"]) == ("2027-01-15T08:00:40.000+00:00", "20.00")
    for row in rows:
        place = to_site(PLAN.mission.site, *(float(row[k]) for k in ("latitude", "longitude", "altitude")))
        assert place == pytest.approx(PLAN.survey.viewpoints[int(row["viewpoint"])].position, abs=0.01)


def test_kml_holds_each_sortie_as_longitude_latitude_altitude(tmp_path):
    write_reports(tmp_path, PLAN, hall(), {}, make_entries(PLAN))
    root = ElementTree.parse(tmp_path / "routes.kml")
    marks = {mark.findtext("name", None, KML): mark for mark in root.iterfind(".//Placemark", KML)}
    assert {"bravo pad", "bravo sortie 1", "bravo flown"} <= marks.keys()
    written = marks["bravo sortie 1"].findtext("LineString/coordinates", None, KML).split()
    for triple, wanted in zip(written, PLAN.sorties[1].path, strict=True):
        longitude, latitude, altitude = map(float, triple.split(","))
        assert to_site(PLAN.mission.site, latitude, longitude, altitude) == pytest.approx(wanted, abs=0.01)


@pytest.mark.parametrize("name", HOSTILE)
def test_names_stay_text_in_every_file(tmp_path, name):
    plan = make_hostile_plan(name)
    entries = [*make_entries(plan), Event(0.0, "warning", f"{name}\x00\x1b", name)]
    write_reports(tmp_path, plan, hall(), {name: [Setting(name, 1, name)]}, entries)
    page = lxml.html.parse(tmp_path / "report.html").getroot()
    assert len(page.findall(".//script")) == 2
    assert not page.findall(".//img")
    assert all(name in text for title, text in sections(tmp_path).items() if title)
    assert ElementTree.parse(tmp_path / "routes.kml").findtext(".//Folder/name", None, KML) == name
    assert photo_rows(tmp_path)[0]["drone"] == (f"'{name}" if name.startswith("=") else name)


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", "  =1"])
def test_a_formula_is_disarmed(text):
    assert safe_cell(text) == f"'{text}"


def test_a_full_disk_leaves_the_earlier_report(tmp_path, monkeypatch):
    write_reports(tmp_path, PLAN, hall(), {})
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match="No space"):
        write_reports(tmp_path, PLAN, hall(), {})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before
