import json

import numpy as np
import pytest

from planner.domain.mission import Site
from planner.errors import InputError
from planner.geodesy import to_geodetic
from planner.inputs.points_file import read_points
from planner.inputs.waypoints.stops import Levels

SITE = Site(latitude=47.4, longitude=8.5, altitude=20)
NAN = np.nan
LITCHI = "latitude,longitude,altitude(m),heading(deg),curvesize(m),gimbalmode,gimbalpitchangle"


def at(east, north):
    return to_geodetic(SITE, (east, north, 0))[:2].round(9).tolist()


def row(*cells):
    return ",".join(map(str, cells))


def item(command, frame=2, *, first=0, yaw=None, place=(0, 0), height=0):
    return {
        "type": "SimpleItem",
        "command": command,
        "frame": frame,
        "params": [first, 0, 0, yaw, *place, height],
    }


def plan(*items, home=25):
    return json.dumps(
        {"fileType": "Plan", "mission": {"items": items, "plannedHomePosition": [47.4, 8.5, home]}}
    )


def waypoints(*items, home=25):
    items = (item(16, 0, place=at(0, 0), height=home), *items)
    rows = ([n, 0, i["frame"], i["command"], *(p or 0 for p in i["params"]), 1] for n, i in enumerate(items))
    return "QGC WPL 110\r\n" + "".join("\t".join(map(str, cells)) + "\r\n" for cells in rows)


@pytest.fixture
def read(tmp_path):
    def read(content, site=SITE, **levels):
        (tmp_path / "list").write_bytes(content.encode())
        return read_points(tmp_path / "list", site, Levels(**levels))

    return read


@pytest.mark.parametrize("write", [plan, waypoints])
@pytest.mark.parametrize(("home", "base"), [(25, 5), (0, 2)])
def test_each_waypoint_has_its_own_height_reference(read, write, home, base):
    stops = [item(16, frame, place=at(10 * n, 5), height=30) for n, frame in enumerate((0, 3, 10))]
    ends = item(22, 3, place=at(0, 0), height=5), item(21, 3, place=at(0, 0))
    points = read(write(ends[0], *stops, ends[1], home=home), pad=2, ground=lambda places: places[:, 0] / 2)
    expected = [(0, 5, 10, NAN, NAN), (10, 5, base + 30, NAN, NAN), (20, 5, 40, NAN, NAN)]
    np.testing.assert_allclose(points, expected, atol=1e-3)


@pytest.mark.parametrize("write", [plan, waypoints])
def test_camera_commands_give_angles_and_photos(read, write):
    content = write(
        item(16, 0, place=at(0, 0), height=30),
        *(item(115, first=90), item(205, first=-30), item(203), item(1000, first=-60), item(2000)),
        item(16, 0, place=at(0, 10), height=30),
        item(206, first=4),
        item(16, 0, place=at(10, 10), height=30),
        *(item(206, first=0), item(195, 0, place=at(10, 0), height=20)),
    )
    expected = [
        *[(0, 0, 10, 90, pitch) for pitch in (-30, -60)],
        *[(east, 10, 10, NAN, -60) for east in (0, 4, 8)],
        (10, 10, 10, 180, -45),
    ]
    np.testing.assert_allclose(read(content), expected, atol=0.01)


@pytest.mark.parametrize("write", [plan, waypoints])
def test_a_waypoint_with_no_place_climbs_where_the_drone_is(read, write):
    climbs = [item(16, 0, height=height) for height in (30, 50)]
    content = write(
        climbs[0], item(16, 0, place=at(9, 0), height=30), item(19, first=5), climbs[1], item(203)
    )
    np.testing.assert_allclose(read(content)[:, :3], [(0, 0, 10), (9, 0, 10), (9, 0, 30)], atol=0.01)


def test_a_survey_in_a_plan_gives_its_waypoints(read):
    inner = [item(16, 3, place=at(0, north), height=30) for north in (0, 50)]
    assert len(read(plan({"type": "ComplexItem", "TransectStyleComplexItem": {"Items": inner}}))) == 2


def test_litchi_in_feet_with_actions_and_a_point_of_interest(read):
    header = LITCHI.replace("(m)", "(ft)") + "".join(f",actiontype{n},actionparam{n}" for n in (1, 2, 3))
    lines = [
        header + ",altitudemode,poi_latitude,poi_longitude,poi_altitude(ft)",
        row(*at(0, 0), 100, -90, 0, 2, -20, 1, 0, 5, -45, 1, 0, 0, 0, 0, 0),
        row(*at(0, 30.48), 100, 180, 0, 1, 0, *[-1, 0] * 3, 0, *at(0, 0), 0),
        row(*at(9, 0), 100, 0, 0, 0, 0, *[-1, 0] * 3, 1, 0, 0, 0),
    ]
    expected = [
        (0, 0, 32.48, 270, -20),
        (0, 0, 32.48, 270, -45),
        (0, 30.48, 32.48, 180, -45),
        (9, 0, 37.48, 0, NAN),
    ]
    points = read("\n".join(lines), pad=2, ground=lambda places: np.full(len(places), 7.0))
    np.testing.assert_allclose(points, expected, atol=0.01)


@pytest.mark.parametrize(
    ("column", "value", "site", "z"),
    [
        ("altitude", 30, 20, None),
        ("alt (ft)", 100, 20, None),
        ("altitude", 120, 100, None),
        ("altitude", 130, 100, 30),
        ("altitude", 30, 0, 30),
        ("altitude (AMSL)", 30, 20, 10),
        ("amsl", 12, 20, -8),
        ("height", 30, 20, 30),
    ],
)
def test_the_datum_of_an_altitude_is_never_guessed(read, column, value, site, z):
    content, site = f"lat,lon,{column}\n47.4,8.5,{value}\n", SITE.model_copy(update={"altitude": site})
    if z is None:
        with pytest.raises(InputError, match=r"ambiguous.*`height`.*`amsl`"):
            read(content, site)
    else:
        assert read(content, site)[0, 2] == pytest.approx(z)


def test_degrees_minutes_and_seconds_in_a_table(read):
    points = read('lat,lon,height\n47°24\'00"N,8°30\'00"E,5\n"47°24\'00.0"" N",E 8 30.0,6\n')
    np.testing.assert_allclose(points[:, :3], [(0, 0, 5), (0, 0, 6)], atol=1e-6)


STOP = item(16, 3, place=at(0, 0), height=30)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (plan(STOP, home=400), "item 1: its height counts from a home 400 m above sea level"),
        (plan(STOP | {"frame": 10}), "Add `terrain`"),
        (plan(STOP | {"frame": 1}), "not a place on Earth"),
        (plan(STOP, {"type": "ComplexItem", "complexItemType": "StructureScan"}), "item 2: .* StructureScan"),
        (plan(STOP)[:-5], "truncated"),
        ("// last year\n" + plan(STOP), "line 1: it is truncated or not JSON"),
        (plan(item(16, height="n/a")), "item 1: .*'n/a'.* is not seven numbers"),
        (plan(item(22)), "no waypoints"),
        (plan(item(16, 3, place=(8.5, 47.4))), "swapped"),
        (
            plan(item(206, first=1e-4), STOP, item(16, 3, place=at(0, 99))),
            "viewpoints that a mission may have",
        ),
        (waypoints(STOP)[:-6], "line 3: it is truncated"),
        (f"{LITCHI},altitudemode\n47.4,8.5,30,0,0,2,0,1", "line 2: its height is above the ground"),
        (f"{LITCHI}\n47.4,8.5,,0,0,2,0", "line 2: its place or height is missing"),
    ],
    ids=lambda _: "",
)
def test_refusals(read, content, expected):
    with pytest.raises(InputError, match=expected):
        read(content)
