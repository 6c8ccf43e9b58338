from pathlib import Path

import pytest

from gcs.cli.main import main
from planner import load_mission


@pytest.fixture
def init(tmp_path, capsys):
    def init(model, *flags):
        """The mission, its lines by key, and what was printed."""
        out = tmp_path / "job.yaml"
        assert main(["init", str(Path(__file__).parent / model), "--out", str(out), *flags]) == 0
        lines = {line.split(":")[0].strip(): line for line in out.read_text().splitlines()}
        return load_mission(out), lines, capsys.readouterr().out

    return init
