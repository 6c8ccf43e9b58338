"""What a model file holds, before it is scaled or placed."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from planner.domain.mission import Axis
from planner.errors import InputError
from planner.inputs.text import read_bytes
from planner.limits import MAX_FACES, MAX_MODEL_BYTES
from planner.types import Floats, Ints, Vec3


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


def model_bytes(path: Path) -> bytes:
    data = read_bytes(path, MAX_MODEL_BYTES, "model file")
    if not data or data.isspace():
        raise damaged(path, "it is empty")
    if data.startswith(b"version https://git-lfs"):
        raise InputError(path, "", "this is a Git LFS pointer, not the model", "Run `git lfs pull`.")
    return data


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
