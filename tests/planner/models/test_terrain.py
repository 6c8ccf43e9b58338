import numpy as np
import pymap3d
import pyproj
import pytest

from planner import InputError, load_mission, plan_mission
from planner.airspace.airspace import Airspace
from planner.inputs.mission_file import revise
from planner.models.placement import load_structure
from tests.support.missions import box_mission, write_mission
from tests.support.shapes import along
from tests.support.true_sites import land, strip, write_obj

rasterio = pytest.importorskip("rasterio", reason="the [geotiff] extra is not installed")

SLOPE = [(-150, 18), (-16, 18), (-8, 0), (150, 0)]  # the pads stand on the rim, 18 m above the work


def on_rim(terrain, z=18, **sections):
    return box_mission(1, each={"pad": (0, -30, z)}, terrain=terrain, **sections)


def geotiff(path, crs="EPSG:32632", pixel=1.0, unit=1.0, change=None, bands=1, **profile):
    to_grid = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    (x, y), count = to_grid.transform(8.5456, 47.3977), 260
    transform = rasterio.Affine(pixel, 0, x - count * pixel / 2, 0, -pixel, y + count * pixel / 2)
    longitude, latitude = to_grid.transform(
        *(transform @ tuple(np.meshgrid(np.arange(count) + 0.5, np.arange(count) + 0.5))), direction="INVERSE"
    )
    north = pymap3d.geodetic2enu(latitude, longitude, 488, 47.3977, 8.5456, 488)[1]
    heights = (488 + np.interp(north, *np.transpose(SLOPE))) / unit
    if change:
        change(heights)
    shape = {"width": count, "height": count, "count": bands, "dtype": "float32"}
    with rasterio.open(path, "w", driver="GTiff", crs=crs, transform=transform, **shape, **profile) as file:
        file.write(heights, 1)
    return path


def ground(mission):
    structure = load_structure(mission)
    return structure.vertices[np.unique(structure.faces[structure.inspected_faces :])]


@pytest.mark.parametrize(
    ("options", "terrain"),
    [
        ({"compress": "lzw"}, {}),
        ({"crs": "EPSG:4326", "pixel": 1e-5}, {}),
        ({"crs": "EPSG:2056"}, {}),
        ({"unit": 0.3048}, {"units": "ft"}),
    ],
)
def test_a_geotiff_places_itself(options, terrain, tmp_path):
    points = ground(on_rim({"mesh": geotiff(tmp_path / "dem.tif", **options), **terrain}))
    assert points[:, 2] == pytest.approx(np.interp(points[:, 1], *np.transpose(SLOPE)), abs=0.02)


def test_merged_pixels_keep_a_pole_and_a_hole_is_filled_to_its_highest_edge(tmp_path, monkeypatch):
    def change(heights):
        heights[70, 71], heights[100:115, 150:165], heights[99, 155] = 530, -9999, 495

    monkeypatch.setattr("planner.models.geotiff.MOST_CELLS", 60)
    mission = on_rim({"mesh": geotiff(tmp_path / "dem.tif", change=change)})
    points = ground(mission)
    assert points[:, 2].max() == pytest.approx(42, abs=0.01)
    assert points[np.linalg.norm(points[:, :2] - (27.5, 22.5), axis=1).argmin(), 2] == pytest.approx(
        7, abs=0.01
    )
    assert "has no height" in load_structure(mission).notes[0]


@pytest.mark.parametrize("kind", ["mesh", "geotiff"])
def test_terrain_is_avoided_and_not_photographed_from_a_pad_above_the_work(kind, tmp_path):
    if kind == "mesh":
        terrain = write_obj(tmp_path / "land.obj", strip(SLOPE, -40, 40))
    else:
        terrain = geotiff(tmp_path / "dem.TIFF", pixel=2.0)
    path = write_mission(tmp_path, on_rim(None))
    path.write_text(path.read_text() + f"terrain: {terrain.name}\n")
    plan = plan_mission(load_mission(path), iterations=20)
    legs = np.vstack([along(np.array(sortie.path[1:-1]), 0.1) for sortie in plan.sorties])
    assert land(SLOPE).distance(legs).min() > 2.5 - (
        0.6 if kind == "geotiff" else 1e-3
    )  # pixels round off the rim
    assert legs[:, 2].min() < 8
    assert plan.survey.coverage.outside_area < 2 * 18 * 6 + 81


@pytest.mark.parametrize(
    ("z", "message"), [(17, r"under the model's ground.*18\.0.*site.altitude"), (25, "7.0 m above")]
)
def test_a_pad_must_stand_on_the_terrain(z, message, tmp_path):
    mission = on_rim({"mesh": geotiff(tmp_path / "dem.tif", pixel=2.0)}, z)
    with pytest.raises(InputError, match=message):
        Airspace(mission, load_structure(mission))


def test_files_that_are_no_height_model_of_the_site_are_refused(tmp_path):
    mission = on_rim({"mesh": geotiff(tmp_path / "dem.tif")})
    (tmp_path / "cut.tif").write_bytes((tmp_path / "dem.tif").read_bytes()[:9000])
    (tmp_path / "list.tif").write_text('<VRTDataset rasterXSize="9" rasterYSize="9"></VRTDataset>')
    for changes, message in [
        ({"site": {"latitude": 47.5}}, "does not cover the site"),
        ({"terrain": {"heading": 5}}, "places itself"),
        ({"terrain": {"mesh": tmp_path / "cut.tif"}}, "damaged"),
        ({"terrain": {"mesh": tmp_path / "list.tif"}}, "damaged"),
        ({"terrain": {"mesh": geotiff(tmp_path / "photo.tif", bands=3)}}, "orthophoto"),
    ]:
        with pytest.raises(InputError, match=message):
            load_structure(revise(mission, changes))
