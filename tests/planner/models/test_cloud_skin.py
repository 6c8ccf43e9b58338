"""What is solid round a cloud's points. Rays and distances are trimesh's and scipy's, not the planner's."""

import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from planner import plan_mission
from planner.airspace.airspace import Airspace
from planner.inputs.mission_file import load_mission, revise
from planner.models.clouds import wrap
from planner.models.formats import read_model
from planner.models.placement import load_structure
from planner.starter.mission_text import write_starter_mission
from tests.support.clouds import house, level, sheet, walls, without, write_ply
from tests.support.missions import mesh_mission
from tests.support.shapes import along

TURN = Rotation.from_euler("z", 27, degrees=True).as_matrix()
WAYS = trimesh.creation.icosphere(1).vertices @ Rotation.from_rotvec((0.1, 0.2, 0.3)).as_matrix()
HALL = (24, 16, 10)
GROUND = level(40, 32, 0, spacing=0.5)
YARD = without(GROUND, (-12, -8, -1), (12, 8, 1))
BREACHED = without(walls(HALL), (-5, -9, 0.5), (5, -7, 9))


@pytest.fixture(autouse=True)
def coarse(monkeypatch):
    monkeypatch.setattr(wrap, "FINEST", 0.6)  # a third of the work
    monkeypatch.setattr(wrap, "MOST_NODES", 1_000_000)


@pytest.fixture
def skin(tmp_path):
    def skin(*parts):
        model = read_model(write_ply(tmp_path / "scan.ply", np.vstack(parts) @ TURN))
        return trimesh.Trimesh(model.vertices @ TURN.T, model.faces, process=False)

    return skin


def enclosed(mesh, points, ways=WAYS):
    points = np.atleast_2d(points).astype(float)
    hits = mesh.ray.intersects_any(np.repeat(points, len(ways), axis=0), np.tile(ways, (len(points), 1)))
    return hits.reshape(len(points), -1).all(axis=1)


@pytest.mark.parametrize("seed", range(4))
def test_every_point_is_enclosed_whatever_the_cloud(skin, seed):
    rng = np.random.default_rng(seed)
    sheets = [
        sheet(rng.normal(0, 4, 3), *rng.normal(0, 4, (2, 3)), rng.uniform(0.2, 2), rng) for _ in range(4)
    ]
    points = np.vstack([*sheets, rng.normal(0, 6, (40, 3)), rng.normal(0, 0.5, (300, 3))])
    if seed == 0:
        points = np.vstack(
            [points, [(900, 40, 3), (-5, 2, 300), (3, 3, -80)]]
        )  # so far that they are wrapped apart
    assert enclosed(skin(points), points, WAYS[::3]).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_skin_is_closed_where_a_thinly_scanned_wood_meets_the_clouds_edge(tmp_path, seed):
    rng = np.random.default_rng(seed)
    points = np.vstack(
        [rng.uniform((-10, -10, 0), (10, 10, 9), (500, 3)), level(20, 20, 0, spacing=1.5, rng=rng)]
    )
    model = read_model(write_ply(tmp_path / "wood.ply", points))
    assert enclosed(trimesh.Trimesh(model.vertices, model.faces, process=False), points, WAYS[::3]).all()


def test_the_skin_is_close_and_smooth_on_a_noisy_wall_that_lies_askew(skin):
    rng = np.random.default_rng(0)
    points = house(HALL, spacing=0.1, rng=rng)
    mesh = skin(points + rng.normal(0, 0.01, points.shape))
    x, y, z = mesh.triangles_center.T
    wall = (np.abs(x) < 9) & (y < -7) & (z > 3) & (z < 7)
    assert y[wall].min() > -8.15 and y[wall].max() < -8
    assert np.average(np.abs(mesh.face_normals[wall, 1]), weights=mesh.area_faces[wall]) > np.cos(
        np.radians(4)
    )


@pytest.mark.parametrize(
    "parts",
    [
        pytest.param([BREACHED, level(*HALL), GROUND], id="a gap in a wall, and a floor"),
        pytest.param([without(house(HALL), (-11.9, -9, -1), (11.9, -7, 9.9)), GROUND], id="a wall missing"),
        pytest.param([BREACHED, YARD], id="from the ground: no roof, and a gap"),
        pytest.param([level(*HALL, spacing=1), YARD], id="from the air: no walls"),
        pytest.param([without(house(HALL), (-7, -5, 9), (7, 5, 11))], id="a hole in the roof"),
        pytest.param([house(HALL, spacing=2)], id="a point every two metres"),
    ],
)
def test_gaps_are_not_doors(skin, parts):
    mesh = skin(*parts)
    assert enclosed(mesh, [(0, 0, 5), (0, -4, 5), (8, 3, 3), (-3, 0, 8)]).all()
    assert not enclosed(mesh, [(0, -9.5, 5), (13.5, 0, 5), (0, 0, 11.5)]).any()


def test_a_gap_in_a_lone_wall_is_closed(skin):
    wall = without(sheet((-12, 0, 0), (24, 0, 0), (0, 0, 11)), (-4, -1, 1), (4, 1, 9))
    through = np.array([(x, -6, z) for x in (-3, 0, 3) for z in (3, 5, 7)])
    assert skin(wall, GROUND).ray.intersects_any(through, np.tile((0, 1, 0), (9, 1))).all()


def test_there_is_air_under_a_bridge_only_if_the_ground_there_was_scanned(skin):
    bridge = [level(30, 8, 9), level(30, 8, 10), *(np.add(walls((2, 8, 9)), (x, 0, 0)) for x in (-14, 14))]
    way = [(0, -10, 4.5)], [(0, 1, 0)]
    assert not skin(*bridge, GROUND).ray.intersects_any(*way)
    assert skin(*bridge, without(GROUND, (-13, -20, -1), (13, 20, 1))).ray.intersects_any(*way)


def test_a_scanned_courtyard_is_air(skin):
    roofs = without(level(30, 26, 8), (-7, -6, 7), (7, 6, 9))
    mesh = skin(walls((30, 26, 8)), walls((14, 12, 8)), roofs, GROUND)
    assert enclosed(mesh, [(0, 0, 4), (11, 0, 4)]).tolist() == [False, True]


def test_no_leg_comes_near_a_wire_of_sparse_points_or_enters_by_a_gap(tmp_path):
    wire = np.linspace((-24, -11, 6), (24, -11, 7), 9)  # between the pads and the hall, a point every 6 m
    points = np.vstack([BREACHED, level(*HALL), wire])
    mission = revise(mesh_mission(write_ply(tmp_path / "a.ply", points)), {"fleet": [PAD]})
    plan = plan_mission(mission, iterations=20)
    legs = np.vstack([along(np.array(sortie.path[1:-1]), 0.05) for sortie in plan.sorties])
    assert KDTree(np.vstack([points, np.linspace(wire[0], wire[-1], 500)])).query(legs)[0].min() >= 2.5
    assert not (np.abs(legs) < (12, 8, 10)).all(axis=1).any()
    assert plan.survey.coverage.share > 0.9


DASHES = np.r_[-12:-3.4:0.1, 3.5:12:0.1]


@pytest.mark.parametrize(
    ("along_each", "across", "noise", "wall"),
    [
        pytest.param(DASHES, [0], 0.05, False, id="a stretch without points"),
        pytest.param(np.r_[-10.5:-3, 3.5:11], [0], 0.02, False, id="and a metre between the others"),
        pytest.param(DASHES, [-1, 0, 1], 0.02, False, id="in three wires"),
        pytest.param(DASHES[DASHES < 0], [0], 0.02, True, id="before the wall that holds it"),
        pytest.param([-10.5, -3.5, 3.5, 10.5], np.r_[-4:4.1], 0.02, False, id="between sweeps over nine"),
    ],
)
def test_a_wire_runs_on_through_a_gap_of_seven_metres(skin, along_each, across, noise, wall):
    wires = np.array([(x, y, 10 + x**2 / 400) for x in along_each for y in across])
    wires += np.random.default_rng(0).normal(0, noise, wires.shape)
    mesh = skin(wires, level(26, 10, 0), *[sheet((3.5, -5, 0), (0, 10, 0), (0, 0, 14))] * wall)
    assert KDTree(mesh.vertices).query([(0, y, 10) for y in across])[0].max() < 0.6
    assert not mesh.ray.intersects_any([(-1, -9, 5)], [(0, 1, 0)])  # there is still air under it


@pytest.mark.parametrize("shift", [0, 3.5])
def test_a_sparse_wire_has_no_gap_where_it_leaves_the_dense_part(tmp_path, monkeypatch, shift):
    monkeypatch.setattr(wrap, "MOST_NODES", 200_000)
    wire = np.linspace((shift, 0, 9), (shift + 70, 0, 9), 11)
    model = read_model(write_ply(tmp_path / "a.ply", np.vstack([house(), wire, [(-150, 120, 40)]])))
    mesh = trimesh.Trimesh(model.vertices, model.faces, process=False)
    assert enclosed(mesh, np.linspace(wire[0], wire[-1], 71), WAYS[::3]).all()


PAD = {"name": "alpha", "autopilot": "px4", "pad": (0, -22, 0), "endurance": 3000}


def test_past_the_edge_of_a_scanned_slope_the_ground_runs_on(tmp_path):
    slope = sheet((-20, -30, 0), (40, 0, 0), (0, 60, 18), 0.5)
    mission = mesh_mission(write_ply(tmp_path / "a.ply", slope), origin=(0, 0, 0))
    mission = revise(mission, {"fleet": [PAD | {"pad": (0, -22, 2.4)}]})  # on the true ground
    airspace = Airspace(mission, load_structure(mission))
    assert airspace.is_free(np.array([(0, 40, 12.0), (30, 25, 10), (0, 40, 24)])).tolist() == [
        False,
        False,
        True,
    ]


def test_there_is_rock_beyond_the_narrow_rim_of_a_scanned_pit(tmp_path):
    pit = np.vstack([level(40, 40, 0, spacing=0.5), walls((40, 40, 20), spacing=0.5)])
    rim = without(level(50, 50, 20, spacing=0.5), (-20, -20, 19), (20, 20, 21))
    mission = mesh_mission(write_ply(tmp_path / "a.ply", np.vstack([pit, rim])))
    mission = revise(mission, {"fleet": [PAD | {"pad": (0, 0, 0)}]})
    free = Airspace(mission, load_structure(mission)).is_free
    assert free(np.array([(0, 32, 12.0), (-35, 5, 19), (0, 32, 24), (0, 14, 8)])).tolist() == [
        False,
        False,
        True,
        True,
    ]


def test_a_scan_of_one_facade_is_solid_behind(tmp_path):
    street = sheet((-15, 0, 0), (30, 0, 0), (0, 18, 0), 0.5)
    write_ply(tmp_path / "a.ply", np.vstack([sheet((-15, 0, 0), (30, 0, 0), (0, 0, 14)), street]))
    doubts = write_starter_mission(tmp_path / "a.ply", tmp_path / "job.yaml", up="z")
    assert any(doubt.startswith("one_sided: true") for doubt in doubts)
    plan = plan_mission(load_mission(tmp_path / "job.yaml"), iterations=10)
    legs = np.vstack([along(np.array(sortie.path), 0.1) for sortie in plan.sorties])
    assert not ((legs[:, 1] < 2) & (np.abs(legs[:, 0]) < 15) & (legs[:, 2] < 14)).any()
    assert len(plan.survey.viewpoints) > 15


def test_a_post_is_no_face(tmp_path):
    write_ply(tmp_path / "a.ply", sheet((0, 0, 0), (1, 0, 0), (0, 0, 6)))
    assert "one_sided" not in " ".join(write_starter_mission(tmp_path / "a.ply", tmp_path / "job.yaml"))


def test_a_gap_down_to_unscanned_ground_leaves_the_site_level(tmp_path):
    write_ply(tmp_path / "a.ply", without(house(HALL), (-6, -9, -1), (6, -7, 8)))
    write_starter_mission(tmp_path / "a.ply", tmp_path / "job.yaml")
    mission = load_mission(tmp_path / "job.yaml")
    assert [drone.pad[2] for drone in mission.fleet] == [0, 0]
    assert Airspace(mission, load_structure(mission)).is_free(np.array([(0, -12, 3.0)])).all()
