"""Judges written poses and the report's clicks by the simulated pictures themselves.

Each file is read by its program's own convention. Of Covey's code only the model's paint is used.
"""

import numpy as np
import trimesh
from PIL import Image
from pyproj import Transformer
from scipy.spatial.transform import Rotation

from gcs.pictures.simulated import paint

NED_TO_SITE = np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1]])
CAMERA_TO_BODY = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])  # at rest it looks down, top of the image ahead


def read_poses(folder, site):
    """Per file and image: the camera's place, and its axes (right, down, ahead) as columns."""
    to_site = Transformer.from_pipeline(
        "+proj=pipeline +step +proj=cart +ellps=WGS84 +step +proj=topocentric +ellps=WGS84 "
        f"+lon_0={site.longitude} +lat_0={site.latitude} +h_0={site.altitude}"
    ).transform

    def rows(name, gap=None, skip=0):
        return [line.split(gap) for line in (folder / name).read_text("utf-8").splitlines()[skip:]]

    def yaw_pitch_roll(angles):
        return NED_TO_SITE @ Rotation.from_euler("ZYX", angles, degrees=True).as_matrix() @ CAMERA_TO_BODY

    def omega_phi_kappa(angles):
        x, y, z = (Rotation.from_rotvec(axis, degrees=True).as_matrix() for axis in np.diag(angles))
        return x @ y @ z @ np.diag([1, -1, -1])

    def geodetic(table, east, turn):
        numbers = {row[0]: [float(cell) for cell in row[1:]] for row in table}
        return {
            name: (np.array(to_site(v[east], v[1 - east], v[2])), turn(v[3:6])) for name, v in numbers.items()
        }

    colmap = {}
    for _, w, x, y, z, *shift, _, name in rows("colmap/images.txt")[::2]:
        back = Rotation.from_quat(np.array([x, y, z, w], float)).as_matrix().T
        colmap[name] = -back @ np.array(shift, float), back
    return {
        "colmap/images.txt": colmap,
        "geo.txt": geodetic(rows("geo.txt", skip=1), 0, yaw_pitch_roll),
        "metashape.csv": geodetic(rows("metashape.csv", ",", 1), 0, yaw_pitch_roll),
        "pix4dmatic.csv": geodetic(rows("pix4dmatic.csv", ","), 1, yaw_pitch_roll),
        "pix4dmapper.csv": geodetic(rows("pix4dmapper.csv", ","), 1, omega_phi_kappa),
    }


class Model:
    def __init__(self, folder):
        self._triangles = trimesh.load(folder / "structure.stl", process=False).triangles
        self._inspected = int((folder / "structure.stl").read_bytes()[:80].split()[-1])
        self._lens = np.array((folder / "colmap" / "cameras.txt").read_text().split()[4:8], float)

    def cast(self, origin, rays):
        """Which rays meet the model, and there: the points and their colours."""
        far, face = np.full(len(rays), np.inf), np.zeros(len(rays), int)
        normals = trimesh.triangles.cross(self._triangles)
        for index, (corners, normal) in enumerate(zip(self._triangles, normals, strict=True)):
            with np.errstate(all="ignore"):
                along = (corners[0] - origin) @ normal / (rays @ normal)
            sides = np.cross(corners - origin, np.roll(corners, 1, axis=0) - origin) @ rays.T
            met = ((sides >= 0).all(axis=0) | (sides <= 0).all(axis=0)) & (along > 0) & (along < far)
            far[met], face[met] = along[met], index
        met = np.isfinite(far)
        facing = trimesh.unitize(normals[face[met]])
        facing *= -np.sign((facing * rays[met]).sum(axis=1))[:, None]
        points = origin + rays[met] * far[met, None]
        return met, points, paint(points, facing, face[met] < self._inspected)

    def rays(self, axes, pixels):
        return np.column_stack([(pixels - self._lens[2:]) / self._lens[:2], np.ones(len(pixels))]) @ axes.T

    def agreement(self, picture, position, axes):
        """Of pixels where the model should be, the share that has its brightness."""
        seen = np.asarray(Image.open(picture).convert("L"), float)
        rows, columns = (grid.ravel() for grid in np.mgrid[32 : len(seen) : 5, 0 : seen.shape[1] : 5])
        met, _, colours = self.cast(position, self.rays(axes, np.column_stack([columns, rows]) + 0.5))
        return float((np.abs(seen[rows, columns][met] - colours @ [0.299, 0.587, 0.114]) < 8).mean())


_LISTED = """(() => {
  const panel = document.getElementById("pictures"), box = canvas.getBoundingClientRect();
  const ring = (button) => ["left", "top"].map((k) => parseFloat(button.querySelector(".ring").style[k]));
  const spot = panel.dataset.spot?.split(" ").map(Number), at = spot && project(spot, 1);
  delete panel.dataset.spot;
  const visits = [...panel.querySelectorAll(".visits > div")];
  return spot && {
    spot, at: [at[0] + box.left, at[1] + box.top],
    visits: visits.map((visit) => [...visit.children].map((button) => [button.title, ring(button)])),
  };
})()"""


def click_about(page, rng, clicks):
    """Real clicks from every side. For each that hit: the spot, and each visit's names and rings."""
    found = []
    for side in ("overview", "top", "south", "east", "north", "west"):
        page.ask(f"document.querySelector('[data-side={side}]').click()")
        box = page.ask("canvas.getBoundingClientRect().toJSON()")
        for across, down in rng.uniform(0.25, 0.75, (clicks, 2)):
            at = round(box["left"] + across * box["width"]), round(box["top"] + down * box["height"])
            page.click(*at)
            if listed := page.ask(_LISTED):
                assert np.allclose(listed["at"], at, atol=1), "the spot is not under the pointer"
                found.append((np.array(listed["spot"]), listed["visits"]))
    return found


def under_the_ring(model, picture, pose, ring):
    """The point of the model that the picture shows there, or None."""
    with Image.open(picture) as image:
        met, points, _ = model.cast(pose[0], model.rays(pose[1], np.array([ring]) / 100 * image.size))
    return points[0] if met[0] else None
