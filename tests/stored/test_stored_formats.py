"""Files that earlier releases wrote must open whole. Never change a folder here: add one for a new format.

Each holds a simulated flight with a fault, with most position reports and forecasts thinned out.
"""

import json
import shutil
from pathlib import Path

import pytest

from gcs.output.folder import load_output, stored_job, write_report
from gcs.record.entries import Photographed
from gcs.record.journal import JOURNAL, read_journal
from gcs.supervisor.supervisor import Supervisor
from mavlink_io.restore_record import RestoreRecord
from planner import load_mission
from tests.support.world import World

FOLDERS = sorted(Path(__file__).parent.glob("format-*"))


@pytest.fixture(params=FOLDERS, ids=lambda folder: folder.name)
def folder(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "flight")


def test_the_plan_opens_with_every_waypoint(folder):
    plan, structure = load_output(folder)
    written = json.loads((folder / "plan.json").read_text())["plan"]["sorties"]
    paths = [[tuple(waypoint["position"]) for waypoint in sortie["waypoints"]] for sortie in written]
    assert [sortie.path for sortie in plan.sorties] == paths
    assert len(structure.faces) > 0


def test_the_flight_can_be_resumed_and_reported(folder):
    job, entries = stored_job(load_mission(folder / "mission.yaml"), folder), read_journal(folder)
    assert job is not None, "the same mission file no longer matches its plan"
    assert len(entries) == len((folder / JOURNAL).read_text().splitlines()) - 1
    assert Supervisor(job, entries[-1].time, entries).remaining == []
    write_report(folder, job, entries)
    assert len((folder / "photos.csv").read_text().splitlines()) - 1 == len(job.plan.survey.viewpoints)


@pytest.mark.parametrize("taken", [1, 2, 4, 7, 11])
def test_a_flight_that_was_cut_short_is_flown_to_its_end(folder, taken):
    """The drones have come home by themselves while the station was away."""
    job, entries = stored_job(load_mission(folder / "mission.yaml"), folder), read_journal(folder)
    photos = [entry for entry in entries if isinstance(entry, Photographed)]
    kept = entries[: entries.index(photos[taken - 1]) + 1]
    world = World(job, journal=kept)
    outcome = world.run()
    assert outcome.finished
    assert outcome.unreported == []
    assert outcome.missing == {photo.viewpoint for photo in photos[:taken]}, "these need not be taken again"


def test_what_a_vehicle_held_opens_whole():
    folder = Path(__file__).parent / "restore-1"
    (written,) = json.loads((folder / "restore.json").read_text())["vehicles"]
    (original,) = RestoreRecord(folder).originals
    assert original.parameters == written["parameters"] != {}
    for items, stored in ((original.fence, written["fence"]), (original.mission, written["mission"])):
        assert (
            [(item.command, item.x, item.y) for item in items]
            == [(s["command"], s["x"], s["y"]) for s in stored]
            != []
        )
