"""The launcher's own logic. Flights on the binaries are in tests/mavlink_io/test_flights.py."""

import sys

import numpy as np
import pymap3d
import pytest

from sitl.firmware.firmware import FlightLog, armed_spans
from sitl.firmware.fleet import FirmwareFleet
from sitl.firmware.truth import write_truth
from sitl.spec import Fault, FleetSpec, VehicleSpec
from tests.support.truth import read_tracks

ORIGIN = (45.4781, 9.2273, 120.0)
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="real firmware does not run on Windows")


def spec(folder, *faults):
    return FleetSpec(ORIGIN, (VehicleSpec("alpha", "ardupilot", 1, (0, 0, 0), 600, 650),), 5, faults, folder)


def test_a_missing_binary_or_an_impossible_fault_is_named(tmp_path, monkeypatch):
    monkeypatch.delenv("COVEY_ARDUCOPTER", raising=False)
    with pytest.raises(ValueError, match="set COVEY_ARDUCOPTER"):
        FirmwareFleet(spec(tmp_path))
    monkeypatch.setenv("COVEY_ARDUCOPTER", str(tmp_path))
    with pytest.raises(ValueError, match="not a program"):
        FirmwareFleet(spec(tmp_path))
    with pytest.raises(ValueError, match="these faults only"):
        FirmwareFleet(spec(tmp_path, Fault("alpha", 5, "pilot")))


def test_a_binary_that_exits_points_to_its_console(tmp_path, monkeypatch):
    monkeypatch.setenv("COVEY_ARDUCOPTER", sys.executable)  # which knows none of the options
    with pytest.raises(ValueError, match=r"did not start: see .*console.txt"), FirmwareFleet(spec(tmp_path)):
        pass
    assert "--model" in (tmp_path / "firmware/alpha/console.txt").read_text()


def test_truth_is_on_the_fleets_clock_with_the_cameras_own_angles(tmp_path):
    times = np.array([39.0, 40, 41])
    log = FlightLog(
        positions=np.column_stack(
            [times, *pymap3d.enu2geodetic(times - 40, 0 * times + 7, 0 * times + 2, *ORIGIN)]
        ),
        attitudes=np.column_stack([times, [0, 350, 20], [0, 4, 4]]),
        gimbal=np.column_stack([times, [0, -49, -49]]),
        photos=np.array([40.5]),
        flights=armed_spans(np.array([39.0, 40.25, 40.75, 41]), np.array([0.0, 1, 0, 1])),
    )
    write_truth(tmp_path, ORIGIN, {"alpha": (log, 40.0)})
    expected = [[0, 0, 7, 2, 350, -45, 0], [0.5, 0.5, 7, 2, 5, -45, 1], [1, 1, 7, 2, 20, -45, 0]]
    assert read_tracks(tmp_path)["alpha"] == pytest.approx(np.array(expected), abs=1e-3)
    assert (tmp_path / "flights.csv").read_text().split() == ["drone,armed,disarmed", "alpha,0.250,0.750"]
