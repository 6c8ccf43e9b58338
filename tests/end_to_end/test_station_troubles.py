"""What the fleet does when the trouble is at the station, over real sockets."""

import errno
import io
import signal
import sys
import time

import pytest

from gcs.cli.main import main
from gcs.record.entries import Launched, Photographed
from gcs.record.journal import JOURNAL, Journal, read_journal
from gcs.runtime.simulation import fleet_spec
from planner import load_mission
from planner.inputs.mission_file import revise
from sitl.fleet import SimulatedFleet
from tests.support.flights import SHED, console, finish, start_flight
from tests.support.missions import box_mission, write_mission
from tests.support.truth import audit


def assert_home_with_work_left(folder):
    (fault,) = audit(SHED, folder).faults()
    assert "no good photo" in fault
    assert load_mission(folder / "remaining.yaml").inspection.points == folder.resolve() / "remaining.csv"


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_ctrl_c_brings_everyone_home(tmp_path):
    station, journal, deadline = start_flight(SHED, tmp_path), tmp_path / JOURNAL, time.monotonic() + 300
    while station.poll() is None and time.monotonic() < deadline:
        if journal.exists() and b"Photographed" in journal.read_bytes():
            break
        time.sleep(0.02)
    station.send_signal(signal.SIGINT)
    assert finish(station, tmp_path) == 1, console(tmp_path)
    assert "Bringing everyone home" in console(tmp_path)
    assert_home_with_work_left(tmp_path)


def test_a_full_disk_brings_everyone_home(tmp_path, monkeypatch, capsys):
    append, full = Journal.append, []

    def append_until_the_first_photo(journal, entries):
        full.extend(entry for entry in entries if isinstance(entry, Photographed))
        if full:
            raise OSError(errno.ENOSPC, "No space left on device")
        append(journal, entries)

    monkeypatch.setattr(Journal, "append", append_until_the_first_photo)
    assert main(["fly", str(SHED), "--sim", "--headless", "--speedup", "30", "--out", str(tmp_path)]) == 1
    assert capsys.readouterr().out.count("The journal cannot be written (No space left on device)") == 1
    assert_home_with_work_left(tmp_path)


@pytest.mark.parametrize(
    ("typed", "code", "says"), [("no\nlaunch\n", 2, "FAIL"), ("yes\n", 1, "Nothing was launched")]
)
def test_real_links_change_no_parameter_and_launch_nothing_unasked(
    tmp_path, monkeypatch, capsys, typed, code, says
):
    mission = box_mission(1, autopilot="ardupilot")
    spec = fleet_spec(mission, {"alpha": 1200}, tmp_path / "field", 1, (), None)
    with SimulatedFleet(spec) as fleet:
        linked = revise(
            mission, {"fleet": [mission.fleet[0].model_dump() | {"link": fleet.endpoints["alpha"]}]}
        )
        monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
        assert (
            main(["fly", str(write_mission(tmp_path, linked)), "--headless", "--out", str(tmp_path)]) == code
        )
    assert says in capsys.readouterr().out
    assert ("RTL_ALT" in (tmp_path / "field" / "simulation.log").read_text()) == typed.startswith("yes")
    assert not any(isinstance(entry, Launched) for entry in read_journal(tmp_path))
