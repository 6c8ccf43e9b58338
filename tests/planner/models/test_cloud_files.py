import numpy as np
import pymap3d
import pyproj
import pytest
from scipy.spatial.transform import Rotation

from planner.errors import InputError
from planner.fingerprint import fingerprint
from planner.inputs.mission_file import revise
from planner.models.clouds import cloud, e57, wrap
from planner.models.formats import read_contents
from planner.models.placement import load_structure
from tests.support.clouds import house, write_las, write_pcd, write_ply, write_xyz
from tests.support.missions import mesh_mission

HOUSE = house(spacing=1)
ON_A_GRID = HOUSE + np.array((500_000.123, 5_300_000.456, 400))
DENVER = {"latitude": 39.74, "longitude": -104.99, "altitude": 1600}
US_FOOT = 1200 / 3937


def write_e57(path, points):
    """As two scans, the second from a place and heading of its own."""
    pye57 = pytest.importorskip("pye57")
    turn = Rotation.from_euler("z", 40, degrees=True)
    scans = [(points[:100], Rotation.identity()), (points[100:], turn)]
    with pye57.E57(str(path), mode="w") as file:
        for own, rotation in scans:
            local = np.ascontiguousarray(rotation.inv().apply(own - own[0]).T)
            columns = dict(zip(("cartesianX", "cartesianY", "cartesianZ"), local, strict=True))
            file.write_scan_raw(columns, rotation=rotation.as_quat(scalar_first=True), translation=own[0])
    return path


WRITERS = {
    "a.las": write_las,
    "a.laz": write_las,
    "a.e57": write_e57,
    "packed.ply": write_ply,
    "text.ply": lambda path, points: write_ply(path, points, text=True),
    "text.pcd": write_pcd,
    "packed.pcd": lambda path, points: write_pcd(path, points, "binary"),
    "compressed.pcd": lambda path, points: write_pcd(path, points, "binary_compressed"),
    "a.xyz": write_xyz,
}


def points_in(path):
    found = read_contents(path)
    return np.vstack(found.pieces) + found.origin


@pytest.mark.parametrize("name", WRITERS)
def test_every_point_is_read_to_a_millimetre(tmp_path, name):
    np.testing.assert_allclose(points_in(WRITERS[name](tmp_path / name, ON_A_GRID)), ON_A_GRID, 0, 1e-3)


@pytest.mark.parametrize("name", [name for name in WRITERS if name != "a.xyz"])
def test_a_file_that_was_cut_short_is_refused(tmp_path, name):
    whole = WRITERS[name](tmp_path / name, ON_A_GRID).read_bytes()
    for length in np.linspace(0, len(whole) - 60, 12).astype(int):
        (tmp_path / name).write_bytes(whole[:length])
        with pytest.raises(InputError):
            read_contents(tmp_path / name)


@pytest.mark.parametrize("name", WRITERS)
def test_too_many_points(tmp_path, monkeypatch, name):
    monkeypatch.setattr(cloud, "MAX_CLOUD_POINTS", 99)
    with pytest.raises(InputError, match="the limit is 99"):
        read_contents(WRITERS[name](tmp_path / name, HOUSE))


def test_a_damaged_line_in_a_ply_header_never_shifts_the_columns(tmp_path):
    whole = write_ply(path := tmp_path / "a.ply", HOUSE, text=True).read_bytes()
    path.write_bytes(whole.replace(b"double red", "double\u00a0deep red".encode()))
    np.testing.assert_allclose(points_in(path), HOUSE)
    path.write_bytes(whole.replace(b"property double red", b"proprty double red"))
    with pytest.raises(InputError, match="proprty"):
        read_contents(path)


def test_a_missing_extra_says_what_to_install(read, monkeypatch):
    monkeypatch.setattr(e57, "pye57", None)
    with pytest.raises(InputError, match=r"pip install pye57"):
        read("a.e57", "ASTM-E57")


CLEAN = "1.5 -2.25 3 255\n1004.125 5 6.5 0\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace(" ", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(" ", ", ").encode("utf-8-sig"),
        CLEAN.replace(" ", ";").replace(".", ","),
        CLEAN.replace(".", ","),
        "Façade\n//X,Y,Z,R\n".encode("cp1252") + CLEAN.replace(" ", ",").encode(),
        "id,Northing (m),Easting (m),Z\n1,-2.25,1.5,3\n\n2,5,1004.125,6.5\n# the end",
        "N Y_m X_m Z_m\n1 -2.25 1.5 3\n2 5 1004.125 6.5\n",
        CLEAN.replace("-", "\u2212") + "nan nan nan 0\n",
    ],
    ids=lambda _: "",
)
def test_a_resaved_xyz_file_gives_the_same_points(tmp_path, content):
    (tmp_path / "a.xyz").write_bytes(content if isinstance(content, bytes) else content.encode())
    np.testing.assert_allclose(points_in(tmp_path / "a.xyz"), [(1.5, -2.25, 3), (1004.125, 5, 6.5)])


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (CLEAN + "7 8", "line 3: '7 8' is not a point"),
        (CLEAN + "7 1,008.5 9\n", "line 3"),
        ("1 2\n3 4\n", "line 1"),
        ("X,Y,Z\nn/a,2.5,3\n4,5,6\n", "line 2"),
        ("X,Y,Z\n1,2,3\n#DIV/0!,5,6\n", "line 3"),
        ('X,Y,Z\n1,"1,218.8",3\n', "line 2"),
        ("X,Y,Z\n1,1,218.8,3\n", "line 2"),
        ("1 5.5 7 3\n2 6.5 9 3\n4 8.5 2 4\n", "seems to number the points"),
        ("a b c\n", "no line starts with three numbers"),
        ("".join(f"{5e5 + n} 5e6 {n % 9}\n" for n in range(300)) + "0 0 0\n", "km from the rest"),
    ],
    ids=lambda _: "",
)
def test_what_is_no_cloud_is_refused(read, content, expected):
    with pytest.raises(InputError, match=expected):
        read("a.xyz", content)


def in_denver(code, upward):
    latitude, longitude, altitude = pymap3d.enu2geodetic(
        *(HOUSE + np.array((100, 50, 0))).T, *DENVER.values()
    )
    x, y = pyproj.Transformer.from_crs(4326, code, always_xy=True).transform(longitude, latitude)
    return np.column_stack([x, y, altitude / upward])


@pytest.mark.parametrize(
    ("code", "upward", "stated"),
    [
        (26913, 1, {"crs": "EPSG:26913"}),
        (2232, US_FOOT, {"crs": "EPSG:2232"}),
        (2232, 1, {"crs": "EPSG:2232+5703"}),
        (26913, US_FOOT, {"keys": {1024: 1, 3072: 26913, 4099: 9003}}),
        (2232, US_FOOT, {"keys": {1024: 1, 3072: 26954, 3076: 9003}}),  # the metric grid, and a key for feet
        (3857, 1, {"crs": "EPSG:3857"}),
        (4326, 1, {"crs": "EPSG:4326"}),
    ],
)
def test_a_cloud_places_itself_in_metres_or_feet(tmp_path, monkeypatch, code, upward, stated):
    monkeypatch.setattr(wrap, "_cell_for", lambda _: 1.0)
    mission = mesh_mission(write_las(tmp_path / "a.las", in_denver(code, upward), **stated))
    vertices = load_structure(revise(mission, {"site": DENVER})).vertices
    np.testing.assert_allclose([vertices.min(0), vertices.max(0)], [(95, 46, 0), (105, 54, 6)], atol=0.06)


@pytest.mark.parametrize("header", ["X_ft Y_ft Z_ft", "Easting (feet),Northing (feet),Elev (US ft)"])
def test_a_header_gives_the_unit(tmp_path, header):
    (tmp_path / "a.xyz").write_text(f"{header}\n1,2,3\n4,5,6\n")
    assert read_contents(tmp_path / "a.xyz").unit == 0.3048


def test_a_header_of_latitude_and_longitude_places_a_cloud(tmp_path):
    path = write_xyz(tmp_path / "a.xyz", in_denver(4326, 0.3048)[:, [1, 0, 2]])
    path.write_text(f"lat lon alt(ft)\n{path.read_text()}")
    vertices = load_structure(revise(mesh_mission(path), {"site": DENVER})).vertices
    np.testing.assert_allclose([vertices.min(0), vertices.max(0)], [(95, 46, 0), (105, 54, 6)], atol=0.06)


def test_a_prj_file_places_a_cloud_and_counts_in_the_fingerprint(tmp_path):
    mission = revise(mesh_mission(write_xyz(tmp_path / "a.xyz", in_denver(26913, 1))), {"site": DENVER})
    before = fingerprint(mission)
    (tmp_path / "a.prj").write_text("EPSG:26913")
    assert load_structure(mission).vertices.max(axis=0) == pytest.approx((105, 54, 6), abs=0.06)
    assert fingerprint(mission) != before

    notes = load_structure(revise(mission, {"site": {"altitude": 1583}})).notes
    assert any("17 m above the pads" in note for note in notes)
    with pytest.raises(InputError, match="1600 to 1606 m above sea level"):
        load_structure(revise(mission, {"site": {"altitude": 0}}))
