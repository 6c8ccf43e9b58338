"""The pictures' poses for photogrammetry programs, each in its own convention."""

from collections.abc import Iterable, Sequence
from pathlib import Path, PurePosixPath

import numpy as np
from scipy.spatial.transform import Rotation

from gcs.pictures.tags.geotag import Geotag
from gcs.record.album import Picture
from gcs.record.whole_file import write_whole
from planner.domain.mission import Site
from planner.geodesy import to_geodetic
from planner.types import Floats
from planner.viewpoints.poses import camera_axes


def pose_of(picture: Picture) -> Floats:
    return np.array([*picture.position, picture.yaw, picture.pitch])


def geotags(site: Site, pictures: Sequence[Picture]) -> list[Geotag]:
    places = to_geodetic(site, np.reshape([picture.position for picture in pictures], (-1, 3))).tolist()
    return [
        Geotag(latitude, longitude, altitude, picture.yaw, picture.pitch, picture.accuracy, picture.utc)
        for picture, (latitude, longitude, altitude) in zip(pictures, places, strict=True)
    ]


def write_pose_files(
    folder: Path, site: Site, tangents: tuple[float, float], pictures: Sequence[Picture]
) -> None:
    """Of the pictures under `images/`, by their names there."""
    pictures = [picture for picture in pictures if picture.pixels]
    names = [PurePosixPath(picture.file).name for picture in pictures]
    odm, metashape, matic, mapper, priors = [], [], [], [], []
    for name, tag in zip(names, geotags(site, pictures), strict=True):
        north, east, height = f"{tag.latitude:.9f}", f"{tag.longitude:.9f}", f"{tag.altitude:.3f}"
        angles, accuracy = _figures(tag.yaw, tag.from_nadir, 0), _figures(*tag.accuracy)
        odm.append([name, east, north, height, *angles, *accuracy])
        metashape.append([name, east, north, height, *angles, *accuracy])
        matic.append([name, north, east, height, *angles, *accuracy])
        mapper.append([name, north, east, height, *_figures(*_omega_phi_kappa(tag)), *accuracy])
        priors.append([name, north, east, height])
    heading = "#label,longitude,latitude,altitude,yaw,pitch,roll,accuracy_xy,accuracy_z"
    _write(folder / "geo.txt", " ", [["EPSG:4326"], *odm])
    _write(folder / "metashape.csv", ",", [[heading], *metashape])
    _write(folder / "pix4dmatic.csv", ",", matic)
    _write(folder / "pix4dmapper.csv", ",", mapper)
    (folder / "colmap").mkdir(exist_ok=True)
    _write(folder / "colmap" / "gps.txt", " ", priors)
    _write_colmap_model(folder / "colmap", names, pictures, max(tangents))


def _write(path: Path, gap: str, rows: Iterable[Sequence[object]]) -> None:
    write_whole(path, "".join(gap.join(map(str, row)) + "\n" for row in rows))


def _figures(*values: float, digits: int = 3) -> list[str]:
    return [f"{value:z.{digits}f}" for value in values]


def _axes(yaw: float, pitch: float) -> Floats:
    axes: Floats = camera_axes(np.array([yaw]), np.array([pitch]))[0]
    return axes


def _omega_phi_kappa(tag: Geotag) -> list[float]:
    """Turns about east, north and up, in that order, of a camera whose x is right, y up and z backwards."""
    ahead, right, up = _axes(tag.yaw, tag.pitch)
    turn = Rotation.from_matrix(np.column_stack([right, up, -ahead]))
    angles: list[float] = turn.as_euler("XYZ", degrees=True, suppress_warnings=True).tolist()
    return angles


def _write_colmap_model(
    folder: Path, names: Sequence[str], pictures: Sequence[Picture], tangent: float
) -> None:
    """In the site frame, with one camera for each drone and image size. x is right, y down and z ahead."""
    cameras: dict[tuple[str, int, int], int] = {}
    images: list[list[object]] = []
    for number, (name, picture) in enumerate(zip(names, pictures, strict=True), 1):
        assert picture.pixels is not None
        camera = cameras.setdefault((picture.drone, *picture.pixels), len(cameras) + 1)
        ahead, right, up = _axes(picture.yaw, picture.pitch)
        to_camera = np.array([right, -up, ahead])
        turn = Rotation.from_matrix(to_camera).as_quat(canonical=True, scalar_first=True)
        images += [[number, *_figures(*turn, *(-to_camera @ picture.position), digits=9), camera, name], []]
    lenses = [
        [
            camera,
            "PINHOLE",
            width,
            height,
            *_figures(*[max(width, height) / 2 / tangent] * 2, width / 2, height / 2),
        ]
        for (_, width, height), camera in cameras.items()
    ]
    _write(folder / "cameras.txt", " ", lenses)
    _write(folder / "images.txt", " ", images)
    _write(folder / "points3D.txt", " ", [])
