import json
import os
import signal
import subprocess
import sys

import pytest

from gcs.cli import arguments, plan
from gcs.cli.main import main
from sitl.spec import FAULT_KINDS
from tests.support.missions import EXAMPLES, box_mission, write_mission
from tests.support.shared import SHARED, needs_shared


def test_help_loads_nothing_heavy():
    code = "import sys, gcs.cli.main; print(*sorted({'numpy', 'pydantic', 'textual'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""


def test_help_names_every_fault():
    assert sorted(arguments._FAULTS.replace(" or ", ", ").split(", ")) == sorted(FAULT_KINDS)


def test_init_then_plan(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["init", str(EXAMPLES / "building.obj")]) == 0
    assert main(["plan", "building.yaml", "--iterations", "50"]) == 0
    assert "Survives the loss of any one drone" in capsys.readouterr().out
    assert (tmp_path / "covey-out" / "building" / "report.html").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["plan", "nowhere.yaml"], "nowhere.yaml"),
        (["plan", "mission.yaml", "--iterations", "5", "--out", "mission.yaml"], "cannot be written"),
        (["fly", "mission.yaml"], "--headless"),
        (["fly", "mission.yaml", "--headless"], "has no `link`"),
        (["fly", "mission.yaml", "--headless", "--resume"], "no flight to resume"),
        (["fly", "mission.yaml", "--headless", "--sim", "--fail", "bravo"], "NAME@SECONDS"),
        (["fly", "mission.yaml", "--headless", "--sim", "--fail", "zulu@5"], "the fleet has alpha, bravo"),
    ],
)
def test_bad_input_exits_2_with_a_message(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    write_mission(tmp_path, box_mission())
    assert main(words) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("flags", [["--fail", "bravo@9"], ["--sim", "--speedup", "nan"]])
def test_bad_flags_are_refused(flags, capsys):
    with pytest.raises(SystemExit) as stop:
        main(["fly", "mission.yaml", *flags])
    assert stop.value.code == 2
    assert flags[-2] in capsys.readouterr().err


def test_ctrl_c_in_the_search_keeps_the_best_plan(tmp_path, monkeypatch, capsys):
    asked = plan._Interruption.asked

    def press_once(interruption):
        if not asked(interruption):
            os.kill(os.getpid(), signal.SIGINT)
        monkeypatch.setattr(plan._Interruption, "asked", asked)
        return asked(interruption)

    monkeypatch.setattr(plan._Interruption, "asked", press_once)
    mission = write_mission(tmp_path, box_mission(2, (20, 12, 10)))
    assert main(["plan", str(mission), "--out", str(tmp_path), "--time-limit", "3600"]) == 0
    assert "Keeping the best plan" in capsys.readouterr().err
    assert (tmp_path / "alpha-1.plan").exists()


@needs_shared
@pytest.mark.parametrize(
    "mission", [SHARED / "sites" / "spino.yaml", EXAMPLES / "bridge.yaml"], ids=lambda p: p.stem
)
def test_an_independent_checker_accepts_the_output(tmp_path, mission):
    assert main(["plan", str(mission), "--out", str(tmp_path), "--iterations", "500"]) == 0
    command = [sys.executable, SHARED / "tools" / "check_plan.py", mission, tmp_path]
    checked = subprocess.run(command, capture_output=True, text=True, check=False)
    assert checked.returncode == 0, checked.stdout + checked.stderr
    assert json.loads(checked.stdout)["photos"] > 40
