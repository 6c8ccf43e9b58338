"""OpenDroneMap's exports and CityGML, which state their place on a map grid."""

import json

import numpy as np
import pyproj
import pytest
import trimesh

from planner.errors import InputError
from planner.fingerprint import fingerprint
from planner.geodesy import to_geodetic
from planner.inputs.mission_file import load_mission, revise
from planner.models.formats import read_model
from planner.models.placement import load_structure
from planner.starter.mission_text import write_starter_mission
from tests.support.missions import mesh_mission

OFFSET = np.array((250_000, 6_250_000, 0))  # near Sydney, where grid north is 1.5 degrees from true north
HALL = trimesh.creation.box(bounds=[(20, -40, 30), (80, -20, 42)])


@pytest.fixture
def survey(tmp_path):
    for folder in ("odm_texturing", "odm_georeferencing"):
        (tmp_path / folder).mkdir()
    (tmp_path / "odm_georeferencing" / "coords.txt").write_text(
        "WGS84 UTM 56S\r\n250000 6250000\r\n1 2 3\r\n"
    )
    HALL.export(path := tmp_path / "odm_texturing" / "odm_textured_model_geo.obj")
    return path


def test_a_survey_lies_where_its_grid_says_from_init_and_on_its_own(survey, tmp_path):
    write_starter_mission(survey, tmp_path / "job.yaml")
    written = load_mission(tmp_path / "job.yaml")
    assert written.structure.heading == pytest.approx(1.5, abs=0.05)
    to_grid = pyproj.Transformer.from_crs(4326, 32756)
    for mission in (written, revise(written, {"structure": {"origin": None, "heading": 0}})):
        latitude, longitude, altitude = to_geodetic(mission.site, load_structure(mission).vertices).T
        found = np.column_stack([*to_grid.transform(latitude, longitude), altitude])
        np.testing.assert_allclose(found - OFFSET, HALL.vertices, atol=0.03)


def test_an_offset_file_may_give_its_zone_as_a_proj_string(survey):
    expected = read_model(survey).anchor
    survey.with_name("coords.txt").write_text(
        "+proj=utm +zone=56 +south +datum=WGS84 +units=m\n250000 6250000"
    )
    assert read_model(survey).anchor.latitude == pytest.approx(expected.latitude, abs=1e-9)


def test_the_offset_file_counts_in_the_fingerprint_and_must_be_whole(survey, tmp_path):
    mission = mesh_mission(survey)
    before = fingerprint(mission)
    (tmp_path / "odm_georeferencing" / "coords.txt").write_text("WGS84 UTM 56S\n250000")
    assert fingerprint(mission) != before
    with pytest.raises(InputError, match=r"coords\.txt, line 2"):
        load_structure(mission)


def test_a_survey_without_its_offset_file_says_what_it_lacks(survey, tmp_path):
    (tmp_path / "odm_georeferencing" / "coords.txt").unlink()
    assert "coords.txt" in read_model(survey).notes[0]


def test_stray_vertices_in_a_textured_survey_are_no_sign_of_a_cut(read):
    start = "".join(f"v {n % 2} {n // 2} {n}\n" for n in range(5)) + "vt 0 0\n" * 6 + "f 1/1 2/2 3/3\n"
    assert not read("a.obj", start + "f 2/4 3/5 4/6\n").notes
    assert "cut short" in read("a.obj", start).notes[0]


def test_cityjson_on_a_web_map_has_its_true_size(read):
    x, y = pyproj.Transformer.from_crs(4326, 3857).transform(60, 10)  # where the map is twice life size
    wall = {"type": "MultiSurface", "lod": "1", "boundaries": [[[0, 1, 2]]]}
    city = {
        "type": "CityJSON",
        "metadata": {"referenceSystem": "EPSG:3857"},
        "CityObjects": {"a": {"type": "Building", "geometry": [wall]}},
        "vertices": [(x, y, 5), (x + 40, y, 5), (x, y + 20, 14)],
    }
    assert np.ptp(read("a.json", json.dumps(city)).vertices, axis=0) == pytest.approx((20, 10, 9), abs=0.1)


def test_control_points_correct_a_survey_that_places_itself(survey, tmp_path):
    write_starter_mission(survey, tmp_path / "job.yaml")
    mission = revise(load_mission(tmp_path / "job.yaml"), {"structure": {"origin": None, "heading": 0}})
    true = load_structure(mission).vertices + np.array((2, -1, 3))
    points = [
        {"model": drawn, **dict(zip(("latitude", "longitude", "altitude"), measured, strict=True))}
        for drawn, measured in zip(
            HALL.vertices.tolist(), to_geodetic(mission.site, true).tolist(), strict=True
        )
    ]
    np.testing.assert_allclose(
        load_structure(revise(mission, {"site": {"control_points": points}})).vertices, true, atol=0.01
    )


def polygon(*rings, name=""):
    sides = zip(("exterior", "interior"), rings, strict=False)
    lists = (
        (side, " ".join(f"{value!r}" for corner in (*ring, ring[0]) for value in corner))
        for side, ring in sides
    )
    body = "".join(
        f"<gml:{s}><gml:LinearRing><gml:posList>{p}</gml:posList></gml:LinearRing></gml:{s}>"
        for s, p in lists
    )
    return f'<gml:Polygon gml:id="{name}">{body}</gml:Polygon>'


def city(system, place):
    def square(low, high, z):
        return [place(x, y, z) for x, y in ((low, low), (high, low), (high, high), (low, high))]

    at = " ".join(map(repr, place(20, 0, 40)))
    lamp = polygon([(0, 0, 0), (1, 0, 0), (0, 0, 1)])
    return f"""<CityModel><gml:boundedBy><gml:Envelope srsName="{system}"/></gml:boundedBy>
    <cityObjectMember><bldg:Building>
      <bldg:lod1Solid>{polygon(square(0, 10, 99))}</bldg:lod1Solid>
      <bldg:lod2Solid><gml:surfaceMember xlink:href="#roof"/></bldg:lod2Solid>
      <bldg:boundedBy><bldg:RoofSurface><bldg:lod2MultiSurface>
        {polygon(square(0, 10, 48), square(4, 6, 48), name="roof")}
      </bldg:lod2MultiSurface></bldg:RoofSurface></bldg:boundedBy>
      <bldg:consistsOfBuildingPart><bldg:BuildingPart>
        <bldg:lod1Solid>{polygon(square(10, 13, 40))}</bldg:lod1Solid>
      </bldg:BuildingPart></bldg:consistsOfBuildingPart>
      <bldg:interiorRoom><bldg:Room><bldg:lod4Solid>{polygon(square(1, 9, 44))}</bldg:lod4Solid></bldg:Room>
      </bldg:interiorRoom>
    </bldg:Building></cityObjectMember>
    <cityObjectMember><frn:CityFurniture><frn:lod2ImplicitRepresentation><ImplicitGeometry>
      <transformationMatrix>2 0 0 0 0 2 0 0 0 0 2 0 0 0 0 1</transformationMatrix>
      <relativeGMLGeometry>{lamp}</relativeGMLGeometry>
      <referencePoint><gml:Point><gml:pos>{at}</gml:pos></gml:Point></referencePoint>
    </ImplicitGeometry></frn:lod2ImplicitRepresentation></frn:CityFurniture></cityObjectMember></CityModel>"""


TO_DEGREES = pyproj.Transformer.from_crs(25832, 4326).transform


@pytest.mark.parametrize(
    ("system", "place"),
    [
        ("urn:adv:crs:ETRS89_UTM32*DE_DHHN2016_NH", lambda x, y, z: (500_000 + x, 5_650_000 + y, z)),
        (
            "http://www.opengis.net/def/crs/EPSG/0/4937",
            lambda x, y, z: (*TO_DEGREES(500_000 + x, 5_650_000 + y), z),
        ),
    ],
)
def test_citygml_finest_level_parts_courtyard_shared_shapes_and_place(read, system, place):
    model = read("a.gml", city(system, place))
    assert trimesh.triangles.area(model.vertices[model.faces]).sum() == pytest.approx(96 + 9 + 2, rel=2e-3)
    assert np.ptp(model.vertices, axis=0) == pytest.approx((22, 13, 8), abs=0.02)
    assert (model.anchor.latitude, model.anchor.longitude) == pytest.approx((51.0016, 9), abs=3e-4)


def test_citygml_in_degrees_that_could_be_swapped_says_where_it_is_put(read):
    content = city("EPSG:4979", lambda x, y, z: (*TO_DEGREES(500_000 + x, 5_650_000 + y), z))
    assert "latitude 51.00" in read("a.gml", content).notes[0]


def test_citygml_with_longitude_first_is_not_put_in_antarctica(read, tmp_path):
    to_degrees = pyproj.Transformer.from_crs(32618, 4326, always_xy=True).transform
    content = city("EPSG:4979", lambda x, y, z: (*to_degrees(500_000 + x, 4_400_000 + y), z))
    with pytest.raises(InputError, match=r"latitude -7[45].*write CRS84 in a file a\.prj"):
        read("a.gml", content)
    (tmp_path / "a.prj").write_text("CRS84")
    model = read("a.gml", content)
    assert np.ptp(model.vertices, axis=0) == pytest.approx((22, 13, 8), abs=0.02)
    assert model.anchor.latitude == pytest.approx(39.75, abs=0.01)


def test_citygml_that_lacks_a_part_is_refused(read):
    with pytest.raises(InputError, match="'#gone', which is not in the file"):
        read("a.gml", city("EPSG:25832", lambda *corner: corner).replace("#roof", "#gone"))
