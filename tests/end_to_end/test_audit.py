"""The audit must be able to fail, for each reason, or the flights that pass it prove nothing."""

import pytest
import trimesh

from tests.support.truth import audit

PHOTO = "a,10,0,-8,5,359,-20,1"
FLIGHT = f"""drone,t,x,y,z,yaw,pitch,photo
a,0,0,-20,0,0,0,0
b,0,9,-20,0,0,0,0
a,5,0,-20,5,0,0,0
{PHOTO}
b,10,9,-20,0,0,0,0
a,15,0,-20,5,0,0,0
a,20,0,-20,0,0,0,0
b,20,9,-20,0,0,0,0
"""


def faults(folder, truth):
    (folder / "mission.yaml").write_text("safety: {clearance: 2.5, separation: 5}")
    (folder / "viewpoints.csv").write_text("x,y,z,yaw,pitch,drone,sortie\n0,-8,5,2,-20,a,1\n")
    (folder / "truth.csv").write_text(truth)
    trimesh.creation.box((4, 4, 20)).export(folder / "structure.stl")
    return audit(folder / "mission.yaml", folder).faults()


def test_a_good_flight_passes(tmp_path):
    assert faults(tmp_path, FLIGHT) == []


@pytest.mark.parametrize(
    ("row", "changed", "fault"),
    [
        (PHOTO, "a,10,0.6,-8,5,359,-20,1", "no good photo"),
        (PHOTO, "a,10,0,-8,5,356,-20,1", "no good photo"),
        (PHOTO, "a,10,0,-8,5,359,-26,1", "no good photo"),
        (PHOTO, "a,10,0,-8,5,359,-20,0", "no good photo"),
        (PHOTO, f"{PHOTO}\na,11,0,-3.9,5,0,0,0", "from the structure"),
        ("b,10,9,-20,0", "b,10,4,-8,5", "from each other"),
        ("b,20,9,-20,0", "b,20,9,-20,4", "b did not land on its pad"),
        ("a,20,0,-20,0", "a,16,0,-20,0", "a did not land on its pad"),
    ],
)
def test_each_shortfall_is_found(tmp_path, row, changed, fault):
    [found] = faults(tmp_path, FLIGHT.replace(row, changed))
    assert fault in found
