"""Small files of the kinds that inspectors have, each once refused or misread, with its right answer."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from planner import load_mission, plan_mission
from planner.inputs.mission_file import revise
from planner.models.placement import load_structure, turned

CASES = Path(__file__).parent


def size_of(mission):
    """Along the model's own axes."""
    return np.ptp(turned(load_structure(mission).vertices, -mission.structure.heading), axis=0)


def viewpoints(name):
    plan = plan_mission(load_mission(CASES / name), iterations=10)
    assert not plan.survey.left_out
    return np.array([(*view.position, view.yaw, view.pitch) for view in plan.survey.viewpoints])


@pytest.mark.parametrize("name", ["hall.geojson", "hall.kml"])
def test_footprint(name, init):
    mission = load_mission(CASES / "footprint" / "mission.yaml")
    vertices = load_structure(revise(mission, {"structure": {"mesh": CASES / "footprint" / name}})).vertices
    np.testing.assert_allclose([vertices.min(0), vertices.max(0)], [(0, 0, 0), (30.19, 20.01, 12)], atol=0.01)

    mission, lines, said = init(f"footprint/{name}")
    assert (mission.site.latitude, mission.site.longitude) == pytest.approx((47.40009, 8.5002), abs=1e-5)
    assert size_of(mission) == pytest.approx((30.19, 20.01, 12), abs=0.01)
    assert mission.safety.clearance == 5 and "CHECK" in lines["clearance"]
    assert "balconies, eaves or masts" in said


def test_a_height_may_be_typed_with_its_unit(init, tmp_path):
    outline = (CASES / "footprint" / "hall.geojson").read_text().replace("height", "age")
    (tmp_path / "hall.geojson").write_text(outline)
    assert init(tmp_path / "hall.geojson", "--height", "40 ft")[0].structure.height == 12.192


def test_point_cloud(init):
    mission = load_mission(CASES / "point_cloud" / "mission.yaml")
    assert size_of(mission) == pytest.approx((10, 10, 8), abs=0.01)
    mission, lines, _ = init("point_cloud/cloud.ply")
    assert "10 x 10 x 8 m" in lines["mesh"]
    assert plan_mission(mission, iterations=10).survey.coverage.share > 0.97


@pytest.mark.parametrize("name", ["draco.glb", "plain.glb"])
def test_survey_glb(name, init, tmp_path):
    if name == "draco.glb":
        pytest.importorskip("DracoPy")
    mission, _, said = init(f"survey_glb/{name}")
    assert size_of(mission) == pytest.approx((80, 60, 9), abs=0.02)
    assert "names no UTM zone" in said

    (tmp_path / "job.yaml").unlink()
    (tmp_path / "coords.txt").write_text("WGS84 UTM 32N\n465700 5249400\n")
    mission, _, _ = init(shutil.copy(CASES / "survey_glb" / name, tmp_path))
    assert (mission.site.latitude, mission.site.longitude) == pytest.approx((47.397, 8.5455), abs=1e-3)
    # West of the zone's middle, 9 degrees east, grid north is west of true north.
    assert mission.structure.heading == pytest.approx((8.5455 - 9) * np.sin(np.radians(47.397)), abs=0.005)


def test_city_formats(init):
    mission, _, _ = init("city_formats/one.city.jsonl")
    assert size_of(mission) == pytest.approx((20, 12, 9))
    assert mission.site.altitude == 400


@pytest.mark.parametrize("name", ["pier.ifc", "pier_add1.ifc", "pier_add2.ifc"])
def test_ifc43_label(name):
    pytest.importorskip("ifcopenshell")
    mission = load_mission(CASES / "ifc43_label" / "mission.yaml")
    mission = revise(mission, {"structure": {"mesh": CASES / "ifc43_label" / name}})
    assert size_of(mission) == pytest.approx((6, 3, 12))


@pytest.mark.parametrize("name", ["mission.yaml", "mission_renamed.yaml"])
def test_litchi_csv(name):
    expected = [(30, 0, -20), (40, 270, -20), (35, 180, -20)]
    np.testing.assert_allclose(viewpoints(f"litchi_csv/{name}")[:, 2:], expected, atol=0.01)


def test_waypoints_file():
    np.testing.assert_allclose(
        viewpoints("waypoints_file/mission.yaml")[:, 2:4], [(30, 0), (40, 270)], atol=0.01
    )


def test_two_overlaps():
    views = viewpoints("two_overlaps/mission.yaml")
    south = views[(views[:, 1] < -11) & (views[:, 3] == 0) & (views[:, 4] == 0)]
    steps = [np.diff(np.unique(south[:, axis].round(2))).max() for axis in (0, 2)]
    wanted = 2 * 6 * np.tan(np.radians([74, 53]) / 2) * (0.2, 0.4)
    assert (steps <= wanted + 0.02).all() and (steps > 0.75 * wanted).all()
