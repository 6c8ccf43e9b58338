import csv
import errno
import json

import numpy as np
import pytest

from gcs import export_plan
from gcs.output.folder import job_for, load_output, write_output
from gcs.output.remaining import write_remaining
from gcs.record.entries import Launched, Opened
from gcs.record.journal import JOURNAL, Journal, read_journal
from planner import InputError, load_mission, load_plan, plan_mission
from planner.final_check.fault import UnsafeRouteError
from tests.support.histories import site_job
from tests.support.missions import box_mission


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def record_flight(folder, simulated):
    journal = Journal(folder)
    journal.append([Opened(0.0, 1e9, simulated), Launched(1.0, "alpha", 1)])
    journal.close()


def test_the_folder_opens_as_it_was_written(tmp_path):
    job = site_job("pair")
    export_plan(job.plan, str(tmp_path))
    plan, structure = load_output(tmp_path)
    assert plan == job.plan
    assert np.allclose(structure.vertices[structure.faces], job.structure.vertices[job.structure.faces])
    with (tmp_path / "viewpoints.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [float(row["x"]) for row in rows] == pytest.approx(
        [v.position[0] for v in plan.survey.viewpoints], abs=1e-4
    )
    assert {f"{row['drone']}-{row['sortie']}.plan" for row in rows} == {
        p.name for p in tmp_path.glob("*.plan")
    }


def test_a_new_plan_leaves_no_stale_sortie_and_destroys_nobodys_file(tmp_path):
    write_output(tmp_path, site_job("tower"))
    (tmp_path / "mine-7.plan").write_text("drawn by hand")
    write_output(tmp_path, site_job("pair"))
    assert sorted(path.name for path in tmp_path.glob("*.plan")) == ["alpha-1.plan", "bravo-1.plan"]
    assert sorted(path.name for path in tmp_path.glob("*.waypoints")) == [
        "alpha-1.waypoints",
        "bravo-1.waypoints",
    ]
    assert (tmp_path / "earlier" / "mine-7.plan").read_text() == "drawn by hand"


def test_a_failed_run_leaves_the_earlier_folder_whole(tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    write_output(tmp_path, site_job("tower"))
    before = contents(tmp_path)
    monkeypatch.setattr("gcs.output.folder.save_plan", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_output(tmp_path, site_job("pair"))
    assert contents(tmp_path) == before


def test_an_input_is_never_overwritten_by_an_output(tmp_path):
    points = tmp_path / "viewpoints.csv"
    points.write_text("x,y,z\n0,-9,5\n")
    with pytest.raises(InputError, match="would be overwritten"):
        job_for(box_mission(inspection={"points": points.resolve()}), tmp_path)
    assert points.read_text() == "x,y,z\n0,-9,5\n"


def test_an_earlier_flight_is_kept_with_its_own_plan(tmp_path):
    write_output(tmp_path, site_job("tower"))
    record_flight(tmp_path, simulated=True)
    write_output(tmp_path, site_job("pair"))
    assert not (tmp_path / JOURNAL).exists()
    assert len(read_journal(tmp_path / "flight-1")) == 2
    assert load_output(tmp_path / "flight-1")[0] == site_job("tower").plan


def test_a_real_flight_that_may_be_in_the_air_is_not_planned_over(tmp_path):
    write_output(tmp_path, site_job("tower"))
    record_flight(tmp_path, simulated=False)
    before = contents(tmp_path)
    with pytest.raises(InputError, match="--resume"):
        write_output(tmp_path, site_job("pair"))
    assert contents(tmp_path) == before


def test_the_stored_plan_is_used_only_for_the_same_inputs_and_checked_again(tmp_path):
    job = site_job("pair")
    write_output(tmp_path, job)
    assert job_for(job.plan.mission, tmp_path).plan == job.plan
    stored = json.loads((tmp_path / "plan.json").read_text())
    stored["plan"]["sorties"][0]["waypoints"][3]["position"] = [0, 0, 5]
    (tmp_path / "plan.json").write_text(json.dumps(stored))
    with pytest.raises(UnsafeRouteError):
        job_for(job.plan.mission, tmp_path)
    assert job_for(box_mission(), tmp_path).plan == load_plan(tmp_path / "plan.json") != job.plan


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": "covey-plan", "version": 2}', "Upgrade Covey"),
        ('{"format": "covey-plan", "version": 1, "plan": {}}', "mission"),
        ('{"fileType": "Plan"}', "not a Covey plan"),
        ('{"format": "covey-pl', "damaged"),
    ],
)
def test_a_plan_that_cannot_be_opened_says_why(tmp_path, text, message):
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(InputError, match=message):
        load_plan(tmp_path / "plan.json")


def test_what_remains_is_a_mission_for_exactly_those_photos(tmp_path):
    plan = site_job("pair").plan
    later = plan_mission(load_mission(write_remaining(tmp_path, plan, [3, 5, 8])), iterations=10)
    for view, index in zip(later.survey.viewpoints, (3, 5, 8), strict=True):
        wanted = plan.survey.viewpoints[index]
        assert (*view.position, view.yaw, view.pitch) == pytest.approx(
            (*wanted.position, wanted.yaw, wanted.pitch), abs=1e-3
        )
    assert write_remaining(tmp_path, later, [0]).name == "still-remaining.yaml"
    assert write_remaining(tmp_path, plan, []) is None
    assert not (tmp_path / "remaining.yaml").exists()
