import json
import struct

import numpy as np
import pytest
import trimesh

from planner.errors import InputError
from planner.models import raw
from planner.models.formats import read_model

BOX = trimesh.creation.box((10, 8, 6))
L_SHAPE = [(10, 0), (10, 4), (4, 4), (4, 10), (0, 10), (0, 0)]  # 64 m²; a fan from its first corner has more
WRITERS = {
    "binary.stl": lambda: BOX.export(file_type="stl"),
    "solid.STL": lambda: b"solid " + BOX.export(file_type="stl")[6:],
    "text.stl": lambda: BOX.export(file_type="stl_ascii").encode(),
    "binary.ply": lambda: BOX.export(file_type="ply"),
    "text.ply": lambda: BOX.export(file_type="ply", encoding="ascii"),
    "box.obj": lambda: BOX.export(file_type="obj").encode(),
    "box.glb": lambda: BOX.export(file_type="glb"),
}


def area(model):
    return trimesh.triangles.area(model.vertices[model.faces]).sum()


@pytest.mark.parametrize("name", WRITERS)
def test_a_box_written_by_another_library(read, name):
    model = read(name, WRITERS[name]())
    np.testing.assert_allclose(model.vertices[model.faces], BOX.triangles)
    assert model.vertices.dtype == np.float64
    assert model.up == ("y" if name.endswith("glb") else "z")


@pytest.mark.parametrize("name", [name for name in WRITERS if name != "box.obj"])
def test_a_file_cut_anywhere_is_refused(read, name):
    whole = WRITERS[name]()
    for length in range(0, len(whole) - 12, 23):
        with pytest.raises(InputError):
            read(name, whole[:length])


@pytest.mark.parametrize("name", WRITERS)
def test_too_many_faces(read, name, monkeypatch):
    monkeypatch.setattr(raw, "MAX_FACES", 11)
    with pytest.raises(InputError, match="the limit is 11"):
        read(name, WRITERS[name]())


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.obj", "v 0 0 0\nv 1 0 nan\nv 0 1 0\nf 1 2 3\n", "vertex 2: a coordinate is NaN"),
        ("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 4\n", "not in the file"),
        ("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2", "line 4: 'f 1 2' is truncated"),
        ("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1/1 2/2 3", "line 4: .* is truncated"),
        ("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nf 1 2 3", "line 5: it looks truncated"),
        ("a.obj", "v 0 0 0\nv 1 0 0\n", "point cloud"),
        ("a.obj", "v 0 0 0\nsurf 0 1 0 1 1 1\n", "NURBS"),
        ("a.stl", "solid a\nendsolid a\n", "no faces"),
        ("a.stl", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("a.gltf", json.dumps({"asset": {"version": "2.0"}, "extensionsUsed": ["KHR_draco_mesh"]}), "draco"),
        ("a.gltf", "[]", "damaged"),
        ("a.dae", "<COLLADA><asset>", "truncated"),
        ("a.json", '{"type": "CityJSON", "vert', "truncated"),
        ("a.json", "{}", "not CityJSON"),
        ("a.fbx", "x", "Export it as STL"),
    ],
)
def test_unusable_models_are_refused(read, name, content, expected):
    with pytest.raises(InputError, match=expected):
        read(name, content)


@pytest.mark.parametrize(
    ("ending", "notes"), [("\n", 1), ("\n# the end", 1), ("\nl 3 4", 0), ("\nf 2 4 3", 0)]
)
def test_obj_vertices_without_a_face_are_noted_unless_a_line_uses_them(read, ending, notes):
    model = read("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nf 1 2 3" + ending)
    assert ["1 of the 4 vertices" in note for note in model.notes] == [True] * notes


def test_obj_with_a_concave_face_relative_indices_and_a_stray_vertex(read):
    lines = ["mtllib gone.mtl", "v 9e9 0 nan", *(f"v {x} {y} 3 1 0 0" for x, y in L_SHAPE)]
    model = read("l.obj", "\r\n".join([*lines, "f -6/1 -5/1 -4//2 \\", "-3 -2 -1 # roof"]))
    assert area(model) == pytest.approx(64)
    assert len(model.vertices) == 6


def test_a_courtyard_reached_by_a_slit_stays_open_and_a_crossed_face_stays_covered(read):
    corners = [(0, 0), (10, 0), (10, 10), (0, 10), (4, 4), (4, 6), (6, 6), (6, 4)]
    vertices = "".join(f"v {x} {y} 3\n" for x, y in corners)
    assert area(read("a.obj", vertices + "f 1 2 3 4 1 5 6 7 8 5\n")) == pytest.approx(96)
    assert area(read("a.obj", vertices + "f 1 3 2 4\n")) >= 50


def test_text_ply_with_more_on_each_line_than_its_header_says(read):
    header, end, body = WRITERS["text.ply"]().partition(b"end_header\n")
    model = read("a.ply", header + end + body.replace(b"\n", b" 3 1 1\n"))
    np.testing.assert_allclose(model.vertices[model.faces], BOX.triangles)


def test_big_endian_ply_with_mixed_faces_keeps_grid_coordinates(read):
    header = (
        "ply\nformat binary_big_endian 1.0\nelement vertex 6\nproperty double x\nproperty double y\n"
        "property float32 z\nproperty uchar red\nelement face 2\nproperty list uchar int vertex_index\n"
        "end_header\n"
    )
    vertices = b"".join(struct.pack(">ddfB", x, y + 5_000_000.123, 3, 255) for x, y in L_SHAPE)
    faces = struct.pack(">B3i", 3, 0, 1, 2) + struct.pack(">B6i", 6, *range(6))
    model = read("l.ply", header.encode() + vertices + faces)
    assert area(model) == pytest.approx(12 + 64)
    assert model.vertices[:, 1].min() == 5_000_000.123


def test_gltf_scene_transforms_and_a_buffer_beside_it(tmp_path):
    scene = trimesh.Scene()
    for east in (0, 5_000_000.123):
        scene.add_geometry(BOX, transform=trimesh.transformations.translation_matrix((east, 0, 0)))
    files = scene.export(file_type="gltf")
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    model = read_model(tmp_path / "model.gltf")
    assert len(model.faces) == 24
    assert model.vertices[:, 0].max() == pytest.approx(5_000_005.123, abs=1e-6)
    next(tmp_path.glob("*.bin")).unlink()
    with pytest.raises(InputError, match="no such file"):
        read_model(tmp_path / "model.gltf")


def test_collada_units_axis_instances_and_transforms(read):
    model = read(
        "l.dae",
        f"""<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema">
        <asset><unit meter="0.3048"/><up_axis>Y_UP</up_axis></asset>
        <library_geometries><geometry id="l"><mesh>
          <source id="s"><float_array>{" ".join(f"{x} {y} 0" for x, y in L_SHAPE)}</float_array></source>
          <vertices id="v"><input semantic="POSITION" source="#s"/></vertices>
          <polylist><input semantic="NORMAL" offset="0"/><input semantic="VERTEX" source="#v" offset="1"/>
            <vcount>6</vcount><p>0 0 0 1 0 2 0 3 0 4 0 5</p></polylist>
        </mesh></geometry></library_geometries>
        <library_nodes><node id="part"><scale>2 1 1</scale><instance_geometry url="#l"/></node>
        </library_nodes>
        <library_visual_scenes><visual_scene id="all"><node>
          <translate>5000000.123 0 0</translate><rotate>0 0 1 90</rotate><instance_node url="#part"/>
        </node></visual_scene></library_visual_scenes>
        <scene><instance_visual_scene url="#all"/></scene></COLLADA>""",
    )
    assert (model.unit, model.up) == (0.3048, "y")
    assert area(model) == pytest.approx(128)
    assert model.vertices.max(axis=0) == pytest.approx([5_000_000.123, 20, 0], abs=1e-6)


def city(reference_system):
    ring = [(0, 0), (10, 0), (10, 10), (0, 10), (4, 4), (4, 6), (6, 6), (6, 4)]
    plain, holed = [[0, 1, 2, 3]], [[0, 1, 2, 3], [4, 5, 6, 7]]
    lamp = {"type": "GeometryInstance", "template": 0, "boundaries": [2]}
    return {
        "type": "CityJSON",
        "metadata": {"referenceSystem": reference_system},
        "transform": {"scale": [0.001] * 3, "translate": [155000, 463000, 2]},
        "vertices": [[1000 * x, 1000 * y, 0] for x, y in ring],
        "geometry-templates": {
            "templates": [{"type": "MultiSurface", "boundaries": [[[0, 1, 2]]]}],
            "vertices-templates": [[0, 0, 0], [1, 0, 0], [0, 0, 1]],
        },
        "CityObjects": {
            "house": {
                "type": "Building",
                "geometry": [
                    {"type": "MultiSurface", "lod": "1.2", "boundaries": [plain]},
                    {"type": "Solid", "lod": "2.2", "boundaries": [[holed]]},
                ],
            },
            "room": {"type": "BuildingRoom", "geometry": [{"type": "MultiSurface", "boundaries": [plain]}]},
            "lamp": {
                "type": "CityFurniture",
                "geometry": [lamp | {"transformationMatrix": np.diag([2, 2, 2, 1]).ravel().tolist()}],
            },
        },
    }


def test_cityjson_finest_level_courtyard_templates_and_geolocation(read):
    model = read("a.city.json", json.dumps(city("https://www.opengis.net/def/crs/EPSG/0/7415")))
    assert area(model) == pytest.approx(96 + 2)
    assert model.vertices.max(axis=0) == pytest.approx([155012, 463010, 4])
    # The Dutch grid's (155000, 463000) is a church tower in Amersfoort.
    assert (model.anchor.latitude, model.anchor.longitude) == pytest.approx((52.1552, 5.3872), abs=3e-4)
    assert model.anchor.heading == pytest.approx(0, abs=0.05)


def test_cityjson_grids_in_feet_or_degrees(read):
    assert read("a.json", json.dumps(city("urn:ogc:def:crs:EPSG::2263"))).unit == pytest.approx(0.3048, 1e-5)
    with pytest.raises(InputError, match="degrees"):
        read("a.json", json.dumps(city("EPSG:4979")))
