import numpy as np
import pytest

from planner.domain.mission import Site
from planner.errors import InputError
from planner.geodesy import to_geodetic
from planner.inputs.points_file import read_points
from planner.limits import MAX_VIEWPOINTS

SITE = Site(latitude=47.3977, longitude=8.5456, altitude=488)
CLEAN = "x,y,z,yaw,pitch\n-12.5,3,9.125,-90,-10.5\n1250.5,4,14,,\n"
POINTS = np.array([[-12.5, 3, 9.125, 270, -10.5], [1250.5, 4, 14, np.nan, np.nan]])
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "points.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_points(path, SITE)

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        f"Façade süd;;;;\n;;;;\n{GERMAN};;;;\n".encode("cp1252"),
        "sep=;\n" + GERMAN.replace("1250,5", "1.250,5"),
        CLEAN.replace("1250.5", '"1,250.5"'),
        'x,y,z,yaw,pitch\n"-12,5",3,"9,125",-90,"-10,5"\n"1250,5",4,14,,\n',
        CLEAN.upper().replace(",", " , ").replace("\n", "\n\n"),
        CLEAN.replace("-12", "\u221212") + "# the end\n",
        "Name,Pitch (°),Yaw [deg],Z_m,North,East\n#1,-10.5,270,9.125,3,-12.5\n#2,,,14,4,1250.5\n",
        "x (cm),y,z,yaw,pitch\n-1250,3,9.125,270,-10.5\n125050,4,14\n",
    ],
    ids=lambda _: "",
)  # fmt: skip
def test_a_resaved_file_gives_the_same_points(read, content):
    np.testing.assert_allclose(read(content), POINTS)


def test_three_bare_columns_are_x_y_z(read):
    np.testing.assert_allclose(read("-12.5  3 9.125\n1250.5 4 14\n")[:, :3], POINTS[:, :3])


@pytest.mark.parametrize(("column", "datum"), [("altitude", 0), ("height", SITE.altitude)])
def test_latitude_and_longitude(read, column, datum):
    rows = (f"{lon:.9f},{lat:.9f},{alt - datum:.4f}" for lat, lon, alt in to_geodetic(SITE, POINTS[:, :3]))
    points = read("\n".join([f"Lon,Lat,{column}", *rows]))
    np.testing.assert_allclose(points[:, :3], POINTS[:, :3], atol=1e-3)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("x;y;z\n1,250;2;3\n", "line 2, column x: '1,250' is ambiguous"),
        ("x;y;z\n1,5;2;3\n1.250;2;3\n", "line 3, column x: '1.250' is ambiguous"),
        ("x,y,z\n1,5,2,5,3\n", "line 2: this row has 5 cells"),
        ("x,y,z\n1,2,3\n\n1,NaN,3\n", "line 4, column y: 'NaN' is not a number"),
        ("x,y,z\n1,2,1e999\n", "not a number"),
        ("x,y,z\n1,2\n", "line 2: z is missing"),
        ("x,y,z,picth\n1,2,3,4\n", "'picth' would be ignored"),
        ("x,y,z,z\n1,2,3,4\n", "two columns give z"),
        ("x,y\n1,2\n", "no column gives the height"),
        ("x,y,z (furlong)\n1,2,3\n", "unit 'furlong'"),
        ("x,y,z,pitch\n1,2,3,135\n", "line 2: pitch is beyond 90"),
        ("name,x,y,z\na,1,2,3\nTotal,1,2,3\n", "line 3: this row is marked 'Total'"),
        ('x,y,z,note\n1,2,3,"open\n4,5,6,\n', "quote on line 2"),
        ("1,2,3,4\n", "4 columns are ambiguous"),
        ("a,b,c\n1,2,3\n", "no row names its columns"),
        ("x,y,z\n", "no points"),
        ("x,y,z\n8.5456,47.3977,10\n", "look like degrees"),
        ("x,y,z\n465000,5249000,10\n", "line 2: this point is more than 20 km"),
        ("lat,lon,alt\n8.5456,47.3977,500\n", "swapped"),
        ("lat,lon,alt\n47.3977,8.5456,20\n", "call the column `height`"),
        ("x,y,z\n" + "1,2,3\n" * (MAX_VIEWPOINTS + 1), "viewpoints that a mission may have"),
    ],
    ids=lambda _: "",
)
def test_what_cannot_be_read_for_certain_is_refused(read, content, expected):
    with pytest.raises(InputError) as caught:
        read(content)
    assert expected in str(caught.value)
