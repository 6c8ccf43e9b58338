"""Small inputs that once gave routes through walls and rock, each with its right answer."""

from pathlib import Path

import numpy as np
import pytest

from gcs.cli.main import main
from planner import InputError, load_mission, plan_mission
from planner.inputs.mission_file import revise
from planner.models.placement import load_structure, turned
from tests.support.shapes import along
from tests.support.true_sites import Prism, land

CASES = Path(__file__).parent
VALLEY = land([(-30, 30), (-8, 0), (8, 0), (30, 30)])


def flown(mission, seed=0):
    """The plan, and its photos and legs in the model's own coordinates."""
    mission = load_mission(CASES / mission) if isinstance(mission, str) else mission
    plan, model = plan_mission(mission, iterations=30, seed=seed), mission.structure
    photos = np.array([view.position for view in plan.survey.viewpoints])
    legs = np.vstack([along(np.array(sortie.path[1:-1]), 0.1) for sortie in plan.sorties])
    return plan, *(turned(points, -model.heading) + (model.origin or 0) for points in (photos, legs))


@pytest.mark.parametrize("seed", range(3))
def test_close_houses(seed):
    _, photos, legs = flown("close_houses/mission.yaml", seed)
    assert 115 <= len(photos) <= 135
    for x in (0, 10, 20):
        for y in (0, 10, 20):
            assert (
                Prism([(y, 0), (y, 6), (y + 8, 6), (y + 8, 0)], span=(x, x + 6)).distance(legs).min() >= 2.499
            )


def test_quarry_pit():
    plan, _, legs = flown("quarry_pit/mission.yaml")
    assert land([(0, 0), (2, 10), (7, 10), (9, 20)]).distance(legs).min() >= 2.499
    assert plan.survey.coverage.share > 0.99
    assert any("under the land" in note for note in plan.notes)


@pytest.mark.parametrize("mission", ["mission_low_floor.yaml", "mission_bridge_only.yaml", None])
def test_valley_bridge(mission, init):
    plan, photos, legs = flown(f"valley_bridge/{mission}" if mission else init("valley_bridge/site.obj")[0])
    assert [drone.pad[2] for drone in plan.mission.fleet] == [30, 30]
    assert VALLEY.distance(legs).min() >= 2.499
    assert plan.survey.coverage.share >= 0.9
    assert (photos[:, 2] < 10).sum() >= 8  # the piers, from the valley


@pytest.mark.parametrize("again", [False, True])
def test_floorless_on_slope(again, init):
    mission = init("floorless_on_slope/hall.obj")[0] if again else "floorless_on_slope/mission.yaml"
    plan, _, legs = flown(mission)
    assert Prism([(-12, -99), (-12, 18), (12, 18), (12, -99)], span=(-12, 12)).distance(legs).min() >= 2.499
    beside = legs[np.abs(legs[:, :2]).max(axis=1) < 17]
    assert (beside[:, 2] > np.interp(beside[:, 1], (-12, 12), (7, 0))).all()
    assert plan.survey.coverage.share > 0.95


def test_one_sided_wall(init):
    mission, lines, printed = init("one_sided_wall/face.obj")
    assert "CHECK" in lines["one_sided"]
    assert "Is it solid behind" in printed
    typed = revise(load_mission(CASES / "one_sided_wall/mission.yaml"), {"structure": {"one_sided": True}})
    for each in (mission, typed):
        _, photos, legs = flown(each)
        assert len(photos) == 48
        assert (legs[:, 1] < legs[:, 2] / 5 - 2.5).all()


def test_buried_footings(init):
    mission, lines, printed = init("buried_footings/hall.obj")
    assert mission.structure.origin[2] == 0
    assert "CHECK" in lines["origin"]
    assert "buried" in printed
    assert flown(mission)[2][:, 2].min() >= 2


def test_y_up_obj(init):
    mission, lines, printed = init("y_up_obj/chimney.obj")
    assert np.ptp(load_structure(mission).vertices, axis=0) == pytest.approx([10, 10, 40])
    assert "up: y  # CHECK" in lines["up"]
    assert "up: y" in printed


def test_degrees_obj(tmp_path, capsys):
    assert main(["init", str(CASES / "degrees_obj/hall.obj"), "--out", str(tmp_path / "job.yaml")]) == 2
    assert "degrees" in capsys.readouterr().err
    with pytest.raises(InputError, match="degrees"):
        flown("degrees_obj/mission.yaml")


def test_wide_city_tile(init):
    mission = init("wide_city_tile/tile.city.json")[0]
    assert np.ptp(load_structure(mission).vertices, axis=0) == pytest.approx([9020, 9012, 9], rel=0.02)
    assert flown(mission)[0].survey.coverage.share > 0.99


def test_scan_with_trees(init):
    mission, lines, printed = init("scan_with_trees/scan.obj")
    assert "CHECK" in lines["region"]
    assert "leaves out 4" in printed
    assert np.abs(flown(mission)[1][:, :2]).max() < 20
