"""What a model file holds, before it is scaled or placed."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from planner.domain.mission import Axis
from planner.errors import InputError
from planner.inputs.text import read_bytes
from planner.limits import MAX_FACES, MAX_MODEL_BYTES
from planner.types import Floats, Ints, Vec3

# The shortest turn that brings each axis up. Rows are east, north and up in the model's axes.
UPRIGHT: dict[Axis, list[list[int]]] = {
    "z": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    "-z": [[1, 0, 0], [0, -1, 0], [0, 0, -1]],
    "y": [[1, 0, 0], [0, 0, -1], [0, 1, 0]],
    "-y": [[1, 0, 0], [0, 0, 1], [0, -1, 0]],
    "x": [[0, 0, -1], [0, 1, 0], [1, 0, 0]],
    "-x": [[0, 0, 1], [0, 1, 0], [-1, 0, 0]],
}


class SettingError(InputError):
    """A key of the mission cures it. `covey init` names its flag instead, and the screens ask for it."""

    def __init__(self, file: Path | str, place: str, problem: str, cure: str, key: str, value: str) -> None:
        """`cure` may have {} for the setting. `value` is a likely one, or a word that stands for it."""
        super().__init__(file, place, problem, cure.format(f"`{key}: {value}`"))
        self.key, self.value = key, value
        self.for_command = InputError(file, place, problem, cure.format(f"--{key} {value}"))


@dataclass(frozen=True)
class MapFrame:
    """The model's coordinates are those of a map grid, less `offset`."""

    grid: Any  # a projected pyproj.CRS; None for a UTM zone that the file does not name
    offset: Vec3 = (0.0, 0.0, 0.0)
    above_sea: bool = True  # or else its heights count from the ground
    converted: bool = False  # to metres on a grid of Covey's own, so `units` has been spent on its heights


@dataclass(frozen=True, eq=False)
class Scan:
    """What is known of a point cloud's skin, beyond its faces."""

    buried: int  # the last so many faces close it from below, and are not there to be photographed
    ground: Floats  # (g, 3, 3): coarse land just under the skin; none if the cloud shows no ground


@dataclass(frozen=True)
class Anchor:
    """A point of the model whose place on Earth the file states."""

    point: Vec3  # in the file's own units and axes
    latitude: float
    longitude: float
    altitude: float | None  # metres above sea level; None if the file does not say
    heading: float = 0.0  # of the model's north, degrees clockwise from true north


@dataclass(frozen=True, eq=False)
class RawModel:
    """In the file's own units and axes, with its scene transforms applied in double precision."""

    vertices: Floats  # (v, 3)
    faces: Ints  # (f, 3)
    unit: float | None = None  # metres; None if the file declares none
    up: Axis = "z"
    anchor: Anchor | None = None
    notes: tuple[str, ...] = ()  # what could not be read
    up_stated: bool = False  # by the file or its format
    y_up_exporter: str = ""  # the program that wrote it, if that writes y up unless told otherwise
    on_grid: bool = False  # its unit is that of a named map grid, so any size is believed
    frame: MapFrame | None = None  # with one, it places itself
    outline: bool = False  # it is prisms, raised from outlines
    scan: Scan | None = None  # it is the skin of a point cloud


def model_bytes(path: Path, limit: int = MAX_MODEL_BYTES) -> bytes:
    data = read_bytes(path, limit, "model file")
    check_start(path, data)
    return data


def check_start(path: Path, data: bytes) -> None:
    """Refuses a file whose first bytes show that it holds no model."""
    if not data or data.isspace():
        raise damaged(path, "it is empty")
    if data.startswith(b"version https://git-lfs"):
        raise InputError(path, "", "this is a Git LFS pointer, not the model", "Run `git lfs pull`.")


def missing_extra(path: Path, what: str, package: str, extra: str) -> InputError:
    cure = f'Run `pip install {package}`, or `pip install ".[{extra}]"` in a clone of Covey.'
    return InputError(path, "", f"reading {what} needs {package}", cure)


def damaged(path: Path, problem: str, place: str = "") -> InputError:
    return InputError(path, place, problem, "Copy or export the model again.")


def check_face_count(path: Path, count: int) -> None:
    if count > MAX_FACES:
        problem = f"it has {count:,} faces or more, and the limit is {MAX_FACES:,}"
        raise InputError(path, "", problem, "Simplify the model, or export only the part near the site.")


def check_geometry(path: Path, vertices: Floats, corners: Ints) -> None:
    """Every corner, in an array of any shape, must be a vertex with finite coordinates."""
    if corners.size and not 0 <= corners.min() <= corners.max() < len(vertices):
        raise damaged(path, "a face names a vertex that is not in the file")
    # Whichever is shorter: one polygon of a large model, or the vertices of many faces.
    if not np.isfinite(vertices[corners] if corners.size < len(vertices) else vertices).all():
        broken = corners[~np.isfinite(vertices[corners]).all(axis=-1)]
        if len(broken):
            raise damaged(path, "a coordinate is NaN or infinite", f"vertex {broken.min() + 1}")


def join(path: Path, parts: Iterable[tuple[Floats, Ints]]) -> tuple[Floats, Ints]:
    """One mesh from several, stopping as soon as it is too large."""
    vertices, faces = [np.empty((0, 3))], [np.empty((0, 3), np.int64)]
    vertex_count = face_count = 0
    for part_vertices, part_faces in parts:
        face_count += len(part_faces)
        check_face_count(path, face_count)
        check_geometry(path, part_vertices, part_faces)
        vertices.append(part_vertices)
        faces.append(part_faces + vertex_count)
        vertex_count += len(part_vertices)
    return np.vstack(vertices), np.vstack(faces)


def transformed(vertices: Floats, matrix: Floats) -> Floats:
    """(v, 3) through a (4, 4) affine matrix."""
    return vertices @ matrix[:3, :3].T + matrix[:3, 3]
