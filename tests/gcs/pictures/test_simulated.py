"""The written poses and the report's clicks, judged by pictures drawn from the true poses."""

import io

import numpy as np
import pytest
from PIL import ExifTags, Image
from scipy.spatial.transform import Rotation

from gcs.cli.main import main
from planner.domain.mission import Site
from planner.plan_store import load_plan
from tests.support.chromium import BROWSER, chromium
from tests.support.pictured_flight import read_table, write_flight
from tests.support.projection import Model, click_about, read_poses, under_the_ring

SITE = Site(latitude=-33.9, longitude=-70.6, altitude=500)
HOSTILE = "<img src=x onerror=console.error(1)>&amp;\"'<!--<script>"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("visits") / "last #year"
    write_flight(folder, ("alpha", "b c"), columns=8, site=SITE)
    assert main(["photos", str(folder), "--simulated"]) == 0
    return folder


def test_every_pose_file_reproduces_the_pictures(folder):
    model, files = Model(folder), read_poses(folder, load_plan(folder / "plan.json").mission.site)
    assert {row["pitch"] for row in read_table(folder)} == {"0.00", "-40.00", "-90.00"}
    askew = Rotation.from_euler("y", 2, degrees=True).as_matrix()
    for name, (position, axes) in files["colmap/images.txt"].items():
        picture = folder / "images" / name
        assert (
            model.agreement(picture, position, axes)
            > 0.97
            > 0.92
            > model.agreement(picture, position, axes @ askew)
        )
        for poses in files.values():
            assert np.allclose(poses[name][0], position, atol=2e-3) and np.allclose(
                poses[name][1], axes, atol=1e-4
            )


def shown_as_stored(page, folder, index):
    box, link = page.ask(f"""(async () => {{
      const picture = scene.visits[0].pictures[{index}], frame = framedImage({{ picture, x: 0, y: 0 }}, true);
      panel.querySelector(".chosen").replaceChildren(frame);
      frame.style.width = "120px";
      await frame.firstChild.decode();
      const {{ x, y, width, height }} = frame.getBoundingClientRect();
      return [{{ x, y, width, height, scale: 1 }}, picture.link];
    }})()""")
    images = io.BytesIO(page.screenshot(clip=box)), folder / link
    shown, stored = (np.asarray(Image.open(i).convert("L").resize((12, 8)), float).ravel() for i in images)
    return np.corrcoef(shown, stored)[0, 1] > 0.9


@pytest.mark.skipif(not BROWSER, reason="needs Chromium on PATH, or named by COVEY_CHROMIUM")
def test_a_click_gives_both_visits_pictures_of_that_spot(folder, tmp_path):
    now, card = tmp_path / "now", tmp_path / HOSTILE
    write_flight(now, ("alpha", "b c"), columns=8, site=SITE, start=3e7)
    card.mkdir()
    for index, path in enumerate(sorted((folder / "simulated-cards" / "alpha").rglob("*.JPG"))):
        with Image.open(path) as image:
            tags = image.getexif()
            tags[ExifTags.Base.Orientation] = 1 + index % 8
            image.save(card / (HOSTILE + path.name), exif=tags, quality="keep")
    (card / f"{HOSTILE}.jpg").write_text("not a picture")
    assert main(["photos", str(now), "--images", f"alpha={card}", "--earlier", str(folder)]) == 1
    site, model, judged = load_plan(now / "plan.json").mission.site, Model(now), [0, 0]
    poses = [read_poses(there, site)["colmap/images.txt"] for there in (now, folder)]
    with chromium(tmp_path / "profile") as page:
        page.open(now / "report.html")
        for spot, visits in click_about(page, np.random.default_rng(0), 8):
            for k, there in enumerate((now, folder)):
                for name, ring in visits[k]:
                    pose = poses[k][name]
                    assert np.allclose(
                        under_the_ring(model, there / "images" / name, pose, ring), spot, atol=0.05
                    )
                    judged[k] += 1
        assert judged[1] > judged[0] > 5
        for index in range(8):
            assert shown_as_stored(page, now, index), (
                f"the browser turns orientation {index + 1} under the ring"
            )
        assert HOSTILE in page.ask("document.body.textContent")
        assert not page.complaints
        files = [url for url in page.requests if not url.startswith("data:")]
        assert all(url.startswith("file:") for url in files) and any(
            "%23year/images/" in url for url in files
        )
