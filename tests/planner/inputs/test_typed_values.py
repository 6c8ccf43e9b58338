import pytest

from planner.errors import InputError
from planner.inputs.mission_file import load_mission, revise
from planner.inputs.quantities import coordinate
from tests.support.missions import box_mission

TYPED = """\
site:
  latitude: 33°51'36"S
  longitude: E 151 12.6
  altitude: 100 ft
  accuracy: 50 cm
  control_points:
    - {model: [10 ft, 0, 5' 6"], latitude: 33° 51′ 36″ S, longitude: 151°12'36"E, altitude: 30m}
structure: {box: [40 ft, 10, 0.01 km], heading: 45°}
inspection:
  distance: 20ft
  overlap: [80%, 60 %]
  camera: {fov: [74 deg, 53°], shutter: 1/500, interval: 800 ms}
safety:
  clearance: 2,5 m
  ceiling: 400 FT
planning: {wind: 10 kn, reserve: 30%, swap_time: 2 min}
fleet:
  - {name: alpha, autopilot: px4, pad: [0, -30 yd, 0], speed: 18 km/h, endurance: 25 min, radius: 12 in}
"""


def test_a_mission_with_units_is_the_mission_in_metres_and_seconds(tmp_path):
    (tmp_path / "job.yaml").write_text(TYPED, encoding="utf-8")
    mission = load_mission(tmp_path / "job.yaml")
    site, (point,), (drone,), camera = (
        mission.site,
        mission.site.control_points,
        mission.fleet,
        mission.inspection.camera,
    )
    assert (site.latitude, site.longitude, site.altitude, site.accuracy) == pytest.approx(
        (-33.86, 151.21, 30.48, 0.5)
    )
    assert (*point.model, point.latitude, point.longitude) == pytest.approx(
        (3.048, 0, 1.6764, -33.86, 151.21)
    )
    assert (mission.structure.box, mission.structure.heading) == ((12.192, 10, 10), 45)
    assert (mission.inspection.distance, mission.inspection.overlap) == (6.096, (0.8, 0.6))
    assert (camera.fov, camera.shutter, camera.interval) == ((74, 53), 0.002, 0.8)
    assert (mission.safety.clearance, mission.safety.ceiling) == (2.5, 121.92)
    assert mission.planning.wind == pytest.approx(5.144, abs=1e-3)
    assert (mission.planning.reserve, mission.planning.swap_time) == (0.3, 120)
    assert (drone.pad, drone.speed, drone.endurance, drone.radius) == ((0, -27.432, 0), 5, 1500, 0.3048)


@pytest.mark.parametrize(
    ("written", "degrees"),
    [
        ("-0°30'", -0.5),
        ("0 30 0 s", -0.5),
        ("47d23m24s", 47.39),
        ("47d23m24sS", -47.39),
        ("47:23:24N", 47.39),
        ("N47°23,4'", 47.39),
        ("47º23’24”", 47.39),
        ("47°23'24''", 47.39),
        ("47.39° S", -47.39),
    ],
)
def test_latitudes(written, degrees):
    assert coordinate(written, "latitude") == pytest.approx(degrees)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"site": {"latitude": "8°32'44\"E"}}, "not swapped"),
        ({"site": {"latitude": "-47°23'S"}}, "side twice"),
        ({"site": {"latitude": "47°63'N"}}, "under 60"),
        ({"site": {"latitude": "47.5°10'N"}}, "only the last"),
        ({"site": {"latitude": "91°N"}}, "out of range"),
        ({"site": {"longitude": "8°32'O"}}, "not a longitude"),
        ({"site": {"altitude": "1,500 ft"}}, "Write 1500 ft or 1.500 ft"),
        ({"safety": {"clearance": "30%"}}, "12 m or 40 ft"),
        ({"planning": {"swap_time": "2 m"}}, "25 min"),
        ({"planning": {"wind": "60 km/h"}}, "at most 15"),
        ({"structure": {"box": ["40 ft", 9, 9], "units": "ft"}}, "would be applied to it"),
    ],
)
def test_what_has_no_single_reading_is_refused(changes, expected):
    with pytest.raises(InputError, match=expected):
        revise(box_mission(), changes)
