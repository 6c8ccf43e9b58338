import pytest

from sitl import shared_state
from sitl.shared_state import SharedState


def test_the_clock_waits_at_its_horizon_and_does_not_make_up_the_wait(tmp_path, monkeypatch):
    class Wall:
        seconds = 1000.0

        @classmethod
        def monotonic(cls):
            return cls.seconds

    monkeypatch.setattr(shared_state, "time", Wall)
    writer = SharedState.create(tmp_path / "state", vehicles=1, speedup=20)
    reader, readings = SharedState(tmp_path / "state"), []
    for horizon, wall_seconds in [(2, 0.05), (4, 0.05), (4, 5), (9, 0), (9, 0.1)]:
        writer.allow(horizon)
        Wall.seconds += wall_seconds
        readings.append(reader.now())
    assert readings == pytest.approx([1, 2, 4, 4, 6])
