import io
import json
import zipfile

import numpy as np
import pymap3d
import pyproj
import pytest
import shapefile
import trimesh

from planner.domain.mission import Model
from planner.errors import InputError
from planner.fingerprint import fingerprint
from planner.inputs.mission_file import revise
from planner.models import archive
from planner.models.formats import read_contents
from planner.models.outlines import outline
from planner.models.placement import load_structure
from tests.support.missions import box_mission, mesh_mission

SITE = box_mission().site
OUTSIDE = [(0, 0), (0, 20), (30, 20), (30, 0), (0, 0)]
YARD = [(10, 5), (20, 5), (20, 15), (10, 15), (10, 5)]
SHED = [(40, 0), (40, 5), (46, 5), (46, 0), (40, 0)]
VOLUME = (600 - 100) * 12 + 30 * 4


def degrees(ring):
    east, north = np.array(ring, float).T
    latitude, longitude, _ = pymap3d.enu2geodetic(
        east, north, 0, SITE.latitude, SITE.longitude, SITE.altitude
    )
    return np.column_stack([longitude, latitude]).tolist()


def on_grid(ring, code):
    to_grid = pyproj.Transformer.from_crs(4326, code, always_xy=True)
    return [to_grid.transform(*corner) for corner in degrees(ring)]


def feature(*rings, place=degrees, **properties):
    geometry = {"type": "Polygon", "coordinates": [place(ring) for ring in rings]}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def geojson(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def kml_ring(side, ring, z=0):
    corners = "\n".join(f"{x!r}, {y!r}, {z}" for x, y in degrees(ring))
    return (
        f"<{side}BoundaryIs><LinearRing><coordinates>{corners}</coordinates></LinearRing></{side}BoundaryIs>"
    )


KML = f"""<?xml version="1.0" encoding="UTF-8"?><kml><Folder>
<Placemark><ExtendedData><Data name="Height"><value>12 m</value></Data></ExtendedData>
<Polygon>{kml_ring("outer", OUTSIDE)}{kml_ring("inner", YARD)}</Polygon></Placemark>
<Placemark><MultiGeometry><Polygon><gx:altitudeMode>relativeToGround</gx:altitudeMode>
{kml_ring("outer", SHED, 4)}</Polygon></MultiGeometry></Placemark></Folder></kml>"""


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in files.items():
            file.writestr(name, content)
    return data.getvalue()


def shapefile_parts(code=2056):
    parts = {suffix: io.BytesIO() for suffix in ("shp", "dbf")}
    with shapefile.Writer(**parts) as file:
        file.field("HEIGHT", "N", 8, 2)
        for rings, height in (([OUTSIDE, YARD], 12), ([SHED], 4)):
            file.poly([on_grid(ring, code) for ring in rings])
            file.record(height)
    projection = pyproj.CRS.from_epsg(code).to_wkt("WKT1_ESRI").encode()
    return {"a.shp": parts["shp"].getvalue(), "a.dbf": parts["dbf"].getvalue(), "a.prj": projection}


def web_map():
    parts = (
        feature(*rings, place=lambda ring: on_grid(ring, 3857), height=h)
        for *rings, h in [(OUTSIDE, YARD, 12), (SHED, 4)]
    )
    return geojson(*parts, crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}})


TWO = feature(OUTSIDE, YARD, height=12), feature(SHED, height="4")
FILES = {
    "geojson": lambda: {"a.geojson": geojson(*TWO)},
    "json in UTF-16": lambda: {"a.json": geojson(*TWO).encode("utf-16")},
    "a feature to a line": lambda: {"a.geojsonl": "\r\n".join(map(json.dumps, TWO))},
    "on a web map's grid": lambda: {"a.geojson": web_map()},
    "kml": lambda: {"a.kml": KML},
    "kml in UTF-16": lambda: {"a.kml": KML.encode("utf-16")},
    "kmz": lambda: {"a.kmz": zipped({"doc.kml": KML})},
    "shapefile": shapefile_parts,
    "zipped shapefile": lambda: {"a.zip": zipped(shapefile_parts(32632))},
}


@pytest.fixture
def mission(tmp_path):
    def mission(files, **structure):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return mesh_mission(tmp_path / next(iter(files)), **structure)

    return mission


@pytest.mark.parametrize("kind", FILES)
def test_two_buildings_and_a_courtyard_stand_where_the_file_says(mission, kind):
    structure = load_structure(mission(FILES[kind]()))
    mesh = trimesh.Trimesh(structure.vertices, structure.faces)
    np.testing.assert_allclose(mesh.bounds, [(0, 0, 0), (46, 20, 12)], atol=0.02)
    under_faces = mesh.area_faces * np.abs(mesh.face_normals[:, 2]) @ mesh.triangles_center[:, 2]
    assert mesh.is_watertight and under_faces == pytest.approx(VOLUME, rel=1e-3)
    assert "balconies" in structure.notes[0]


@pytest.mark.parametrize(
    ("properties", "given", "height"),
    [
        ({"building:height": "40 ft"}, 99, 12.192),
        ({"HEIGHT_FT": 40}, None, 12.192),
        ({"height": "7'6\""}, None, 2.286),
        ({"Höhe": "12,5"}, None, 12.5),
        ({"height": "9;14 m", "roof:height": 30, "min_height": 40}, None, 14),
        ({"tags": {"height": "11"}}, None, 11),
        ({"height": None, "building:levels": "4"}, None, 17),
        ({"height": 0, "levels": 4}, 9, 9),
        ({}, 9, 9),
        ({"building:levels": 4, "roof:height": "9 m"}, None, 23),
        ({"building:levels": 4, "roof:levels": 2}, None, 21),
        ({"height": 3, "building:levels": 10}, None, 38),
    ],
)
def test_heights(read, properties, given, height):
    model = read("a.geojson", geojson(feature(OUTSIDE, **properties)), Model(mesh="a", height=given))
    assert model.vertices[:, 2].max() == pytest.approx(height)


def test_a_given_height_never_lowers_a_tower_among_houses(read):
    model = read("a.geojson", geojson(feature(OUTSIDE, levels=20), feature(SHED)), Model(mesh="a", height=8))
    assert set(model.vertices[:, 2]) == {0, 8, 73}


def test_a_given_height_counts_for_an_outline_that_is_drawn_just_above_the_ground(read):
    lifted = f"<Polygon><altitudeMode>relativeToGround</altitudeMode>{kml_ring('outer', SHED, 2)}</Polygon>"
    model = read("a.kml", f"<kml><Placemark>{lifted}</Placemark></kml>", Model(mesh="a", height=25))
    assert model.vertices[:, 2].max() == 25


@pytest.mark.parametrize("kind", ["geojson", "kmz", "zipped shapefile"])
def test_too_many_outlines_are_refused_as_the_file_is_opened(mission, monkeypatch, kind):
    monkeypatch.setattr(outline, "MAX_OUTLINES", 1)
    with pytest.raises(InputError, match="more than 1 outlines"):
        read_contents(mission(FILES[kind]()).structure.mesh)


def test_too_many_files_in_an_archive(read, monkeypatch):
    monkeypatch.setattr(archive, "MAX_ARCHIVE_FILES", 2)
    assert len(read("a.kmz", zipped({"doc.kml": KML, "a.png": ""})).faces)
    with pytest.raises(InputError, match="more than 2 files"):
        read("a.kmz", zipped({"doc.kml": KML, "a.png": "", "b.png": ""}))


def test_units_are_those_of_bare_heights_and_leave_the_plan_alone(mission):
    vertices = load_structure(
        mission({"a.geojson": geojson(feature(OUTSIDE, height=100))}, units="ft")
    ).vertices
    assert np.ptp(vertices, axis=0) == pytest.approx((30, 20, 30.48), abs=0.01)


def test_an_outline_that_crosses_itself_keeps_both_halves(read):
    model = read("a.geojson", geojson(feature([(0, 0), (20, 10), (20, 0), (0, 10), (0, 0)], height=5)))
    roof = model.vertices[model.faces][(model.vertices[model.faces][:, :, 2] == 5).all(axis=1)]
    assert 100 <= trimesh.triangles.area(roof).sum() < 105


def test_on_terrain_each_building_reaches_from_its_lowest_ground_to_above_its_highest(mission, tmp_path):
    corners = "".join(f"v {x} {y} {x / 10}\n" for x, y in [(-99, -99), (99, -99), (99, 99), (-99, 99)])
    (tmp_path / "land.obj").write_text(corners + "f 1 2 3 4\n")
    terrain = {"mesh": tmp_path / "land.obj", "origin": (0, 0, 0)}
    structure = load_structure(revise(mission(FILES["geojson"]()), {"terrain": terrain}))
    heights = structure.vertices[structure.faces[: structure.inspected_faces], 2]
    assert set(heights.round(2).ravel()) == {0, 12 + 3, 4, 4 + 4.6}


def test_an_outline_among_the_obstacles_places_itself(mission):
    neighbours = mission(FILES["kml"]()).structure.mesh
    structure = load_structure(box_mission(obstacles=[{"mesh": neighbours}]))
    assert structure.vertices.max(axis=0) == pytest.approx((46, 20, 12), abs=0.02)


def test_an_outline_far_from_the_site_is_refused_with_its_place(mission):
    with pytest.raises(InputError, match=r"puts it at 47\.39.*11\.\d km from the pads"):
        load_structure(revise(mission(FILES["kml"]()), {"site": {"latitude": 47.5}}))


@pytest.mark.parametrize("suffix", [".dbf", ".prj"])
def test_the_files_beside_a_shapefile_count_in_the_fingerprint(mission, suffix):
    job = mission(shapefile_parts())
    before, part = fingerprint(job), job.structure.mesh.with_suffix(suffix)
    part.write_bytes(part.read_bytes() + b" ")
    assert fingerprint(job) != before


LINK = "<kml><NetworkLink><Link><href>http://localhost/a.kml</href></Link></NetworkLink></kml>"
MODEL = "<kml><Placemark><Model><Location/><Link><href>{}</href></Link></Model></Placemark></kml>"


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.geojson", geojson(feature(OUTSIDE)), "feature 1: this outline has no height.*`height: M`"),
        ("a.geojson", geojson(feature(OUTSIDE, height="tall")), "its height 'tall'"),
        ("a.geojson", geojson(feature(OUTSIDE, height="1,200")), "ambiguous"),
        ("a.geojson", geojson(feature([(0, 0), (0, 9), (4e4, 9)], height=5)), "20 km wide"),
        (
            "a.geojson",
            geojson(feature([(8, 95), (8, 96), (9, 95)], place=list, height=5)),
            "Longitude comes first",
        ),
        ("a.geojson", geojson(*TWO)[:-9], "truncated"),
        ("a.geojson", geojson(), "no polygon"),
        ("a.kml", KML.replace("relativeToGround", "absolute"), "placemark 2: this outline has no height"),
        ("a.geojson", geojson(None), "feature 1: None is not a feature"),
        ("a.kml", KML.replace("relativeToGround", "up"), "placemark 2: the altitudeMode 'up'"),
        ("a.kml", KML[:-20], "truncated"),
        ("a.kml", LINK, "fetches nothing"),
        ("a.kml", MODEL.format("http://localhost/a.dae"), "fetches nothing"),
        ("a.kml", '<!DOCTYPE kml [<!ENTITY a "aa">]><kml>&a;</kml>', "declares the entity"),
        ("a.kmz", zipped({"doc.kml": MODEL.format("../a.dae")}), "which is not in it"),
        ("a.kmz", zipped({"doc.kml": KML})[:-30], "truncated"),
        ("a.kmz", zipped({"doc.kml": " " * 2_000_000}), "larger than the 1 MB"),
        ("a.shp", shapefile_parts()["a.shp"][:-8], "truncated"),
        ("a.zip", zipped({"a.txt": "a"}), "must hold one Shapefile"),
    ],
    ids=lambda value: value if len(value) < 45 else "",
)
def test_refusals(read, monkeypatch, name, content, expected):
    monkeypatch.setattr(archive, "MAX_MARKUP_BYTES", 1_000_000)
    with pytest.raises(InputError, match=expected):
        read(name, content)


TOWER = """<COLLADA><asset><unit meter="0.5"/><up_axis>Z_UP</up_axis></asset>
<library_geometries><geometry><mesh>
<source id="s"><float_array>0 0 0 8 0 0 0 40 0 0 0 20</float_array></source>
<vertices><input semantic="POSITION" source="#s"/></vertices>
<triangles><input semantic="VERTEX"/><p>0 1 2 0 1 3 0 2 3 1 2 3</p></triangles>
</mesh></geometry></library_geometries></COLLADA>"""


@pytest.mark.parametrize(("mode", "altitude", "z"), [("clampToGround", 9, 0), ("absolute", 490, 2)])
@pytest.mark.parametrize("packed", [True, False])
def test_a_collada_model_is_scaled_turned_and_placed_as_its_kml_says(mission, packed, mode, altitude, z):
    ((longitude, latitude),) = degrees([(5, 7)])
    placed = MODEL.format("my%20tower.dae").replace(
        "<Location/>",
        f"<altitudeMode>{mode}</altitudeMode><Location><longitude>{longitude}</longitude><latitude>{latitude}"
        f"</latitude><altitude>{altitude}</altitude></Location>"
        "<Orientation><heading>90</heading></Orientation><Scale><z>3</z></Scale>",
    )
    files = {"doc.kml": placed, "my tower.dae": TOWER}
    job = mission({"a.kmz": zipped(files)} if packed else files)
    expected = [(5, 7, z), (5, 3, z), (25, 7, z), (5, 7, z + 30)]
    np.testing.assert_allclose(load_structure(job).vertices, expected, atol=0.01)
    before = fingerprint(job)
    job.structure.mesh.with_name("my tower.dae").write_text(TOWER + " ")
    assert (fingerprint(job) == before) == packed
