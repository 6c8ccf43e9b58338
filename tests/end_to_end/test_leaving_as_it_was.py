"""Real links to simulated vehicles: what preflight changes, measures and puts back."""

import io
import json
import sys
from contextlib import contextmanager
from dataclasses import replace

import pytest

from gcs.cli.main import main
from gcs.record.entries import Overruled
from gcs.record.journal import read_journal
from gcs.runtime.simulation import fleet_spec
from planner import load_mission, load_plan
from planner.inputs.mission_file import revise
from sitl.fleet import SimulatedFleet
from tests.support.missions import box_mission, write_mission
from tests.support.owner import owner_of
from tests.support.vehicles import each_autopilot


@contextmanager
def field(folder, mission, stands_at=None):
    spec = fleet_spec(mission, {"alpha": 1200}, folder / "field", 4, (), None)
    vehicle = replace(spec.vehicles[0], pad=stands_at or spec.vehicles[0].pad)
    with SimulatedFleet(replace(spec, vehicles=(vehicle,))) as fleet:
        link = fleet.endpoints["alpha"]
        yield (
            link,
            write_mission(
                folder, revise(mission, {"fleet": [mission.fleet[0].model_dump() | {"link": link}]})
            ),
        )


@pytest.fixture
def covey(tmp_path, monkeypatch):
    def run(command, file, typed=""):
        monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
        return main(
            [command, str(file), "--out", str(tmp_path / "out"), *["--headless"] * (command == "fly")]
        )

    return run


@each_autopilot
def test_restore_puts_back_parameters_fence_and_mission(tmp_path, covey, capsys, autopilot):
    with field(tmp_path, box_mission(1, autopilot=autopilot)) as (link, file):
        with owner_of(link) as owner:
            owner.leave_a_mission_and_a_fence(47.3977, 8.5456)
            before = owner.everything()
        assert covey("fly", file, "yes\ncheck\n") == 1  # the second check must not save Covey's own values
        assert "covey restore" in capsys.readouterr().out
        record = (tmp_path / "out" / "restore.json").read_text()
        assert len(json.loads(record)["vehicles"][0]["parameters"]) > 5
        assert covey("restore", file) == 0
        with owner_of(link) as owner:
            assert owner.everything() == before
        assert covey("restore", file) == 0
        assert "Nothing to put back" in capsys.readouterr().out

        (tmp_path / "out" / "restore.json").write_text(record.replace(f"{autopilot} 1 1", f"{autopilot} 1 f"))
        assert covey("restore", file) == 1
        assert "another vehicle" in capsys.readouterr().out


def test_a_damaged_record_is_never_overwritten(tmp_path, covey, capsys):
    (tmp_path / "out").mkdir()
    (record := tmp_path / "out" / "restore.json").write_text('{"format": "covey-restore"')
    assert covey("restore", write_mission(tmp_path, box_mission(1))) == 2
    assert "restore.json" in capsys.readouterr().err
    assert record.read_text() == '{"format": "covey-restore"'


def test_pads_and_control_points_are_taken_from_the_drone_and_an_overruled_budget_is_journalled(
    tmp_path, covey, capsys
):
    mission = box_mission(1, autopilot="ardupilot", site={"accuracy": 3})
    with field(tmp_path, mission, stands_at=(1.5, -20.5, 0)) as (_, file):
        typed = "yes\noverrule\npads\noverrule\npoint alpha 0.5 -20 0\noverrule\n"
        assert covey("fly", file, typed) == 1
    assert "A `safety.clearance` of 3.7 would do" in capsys.readouterr().out
    plan = load_plan(tmp_path / "out" / "plan.json")
    assert plan.mission.fleet[0].pad == pytest.approx((1.5, -20.5, 0), abs=0.02)
    assert "move the model 1.12 m" in " ".join(plan.notes)
    assert load_mission(tmp_path / "out" / "mission-3.yaml") == plan.mission
    assert sum(isinstance(entry, Overruled) for entry in read_journal(tmp_path / "out")) == 1
