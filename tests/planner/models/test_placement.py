import numpy as np
import pytest
import trimesh

from planner.errors import InputError
from planner.inputs.mission_file import load_mission, revise
from planner.models.placement import load_structure
from tests.support.missions import box_mission, mesh_mission
from tests.support.shared import SHARED, needs_shared

WEDGE = np.array([(0, 0, 0), (30, 0, 0), (0, 20, 0), (0, 0, 10)], float)


@pytest.fixture
def saved(tmp_path):
    def saved(vertices, name="wedge.obj"):
        lines = [f"v {x!r} {y!r} {z!r}" for x, y, z in np.asarray(vertices, float).tolist()]
        (tmp_path / name).write_text("\n".join([*lines, "f 1 3 2", "f 1 2 4", "f 2 3 4", "f 3 1 4"]))
        return tmp_path / name

    return saved


def test_a_box_is_closed_and_stands_centred_on_the_origin():
    structure = load_structure(box_mission(box=(10, 8, 6)))
    mesh = trimesh.Trimesh(structure.vertices, structure.faces)
    assert mesh.bounds.tolist() == [[-5, -4, 0], [5, 4, 6]]
    assert mesh.is_watertight and mesh.volume == pytest.approx(480)


@pytest.mark.parametrize("up", ["x", "y", "z", "-x", "-y", "-z"])
def test_any_axis_and_unit_give_the_same_structure_never_mirrored(saved, up):
    axis = np.eye(3)["xyz".index(up[-1])] * (-1 if "-" in up else 1)
    turn = np.diag([1, -1, -1]) if up == "-z" else np.eye(3)
    if up[-1] != "z":
        turn = trimesh.transformations.rotation_matrix(np.pi / 2, np.cross((0, 0, 1), axis))[:3, :3]
    structure = load_structure(mesh_mission(saved(WEDGE @ turn.T / 0.3048 / 2), up=up, units="ft", scale=2))
    np.testing.assert_allclose(structure.vertices, WEDGE, atol=1e-9)


def test_heading_turns_clockwise_about_an_origin_in_a_national_grid(saved):
    origin = (500_000.123, 5_316_300.456, 400)
    structure = load_structure(mesh_mission(saved(WEDGE + origin), origin=origin, heading=90))
    np.testing.assert_allclose(structure.vertices[1:3], [(0, -30, 0), (20, 0, 0)], atol=1e-8)


def test_grid_coordinates_without_an_origin_suggest_one(saved):
    with pytest.raises(InputError, match=r"origin: \[90000, 435000, 3.0\]"):
        load_structure(mesh_mission(saved(WEDGE + np.array((90_000, 435_000, 3)))))


def test_obstacles_follow_the_structure_unless_they_are_placed(saved):
    mission = mesh_mission(saved(WEDGE + np.array((0, 0, 50))), heading=180)
    wire = saved(WEDGE + np.array((40, 0, 65)), "wire.obj")
    obstacles = [
        {"mesh": wire},
        {"mesh": wire, "position": (0, 5, 0)},
        {"box": (2, 2, 9), "position": (7, 8, 1)},
    ]
    structure = load_structure(revise(mission, {"obstacles": obstacles}))
    assert (structure.inspected_faces, len(structure.faces)) == (4, 24)
    firsts = structure.vertices[structure.faces[[4, 8, 12], 0]]
    np.testing.assert_allclose(firsts, [(-40, 0, 15), (40, 5, 0), (6, 7, 1)], atol=1e-9)


@pytest.mark.parametrize(
    ("factor", "units", "expected"),
    [
        (1000, None, "cannot be right. Its likely unit is mm"),
        (1000, "m", "cannot be right. Its likely unit is mm"),
        (100, None, "is unlikely. Its likely unit is cm"),
        (0.001, None, "cannot be right. Its likely unit is km"),
        (1, "mm", "cannot be right. Its likely unit is m:"),
    ],
)
def test_a_wrong_size_stops_with_the_likely_unit(saved, factor, units, expected):
    with pytest.raises(InputError, match=expected):
        load_structure(mesh_mission(saved(WEDGE * factor), units=units))


def test_an_unlikely_size_can_be_confirmed(saved):
    assert load_structure(mesh_mission(saved(WEDGE * 50), units="m")).vertices.max() == 1500


@needs_shared
@pytest.mark.parametrize(
    ("site", "height"),
    [("big_ben", 95.9), ("eiffel_tower", 100), ("engel_house", 18), ("rotterdam", 18.3), ("tower_crane", 35)],
)
def test_real_models_stand_at_their_height(site, height):
    structure = load_structure(load_mission(SHARED / "sites" / f"{site}.yaml"))
    assert np.ptp(structure.vertices[:, 2]) == pytest.approx(height, abs=0.1)
