"""Meshes IFC elements in a second process, because one element can keep the library busy for ever."""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from planner.child_process import ChildEndedError, ChildProcess
from planner.errors import InputError
from planner.types import Floats, Ints, Progress

PATIENCE = 20.0  # seconds for one element
OPENING = 30.0  # seconds for starting, and as many again for each 20 MB of the file
MOST_GIVEN_UP = 3


@dataclass
class Meshes:
    """By the elements' numbers, in metres."""

    shapes: dict[int, tuple[Floats, Ints]] = field(default_factory=dict)
    uncut: list[int] = field(default_factory=list)  # meshed without their openings, so larger than they are


def mesh_elements(path: Path, readable: Path, elements: list[int], progress: Progress) -> Meshes:
    """All at once; if that stalls, the rest one by one and uncut. One that stalls even so is left out.

    `readable` is the file to open, and `path` the one that messages name.
    """
    meshes, left, stalls = Meshes(), list(elements), 0
    while left:
        seen: list[int] = []
        with ChildProcess(mesh_one_by_one if stalls else mesh_together) as child:
            child.send((str(readable), left))
            try:
                child.receive(OPENING * (1 + path.stat().st_size / 20e6))
                while shape := _next_shape(
                    child, progress, len(elements) - len(left) + len(seen), len(elements)
                ):
                    seen.append(shape[0])
                    if len(shape[2]):
                        meshes.shapes[shape[0]] = shape[1:]
                        meshes.uncut += shape[:1] if stalls else ()
                return meshes
            except (TimeoutError, ChildEndedError):
                left = sorted(set(left).difference(seen))
        if stalls > MOST_GIVEN_UP:
            problem = f"this element will not mesh, and nor did {MOST_GIVEN_UP} before it"
            raise InputError(path, f"#{left[0]}", problem, "Export the model as a mesh, such as OBJ or GLB.")
        if stalls and left:
            progress(f"Giving up on element #{left.pop(0)}, which will not mesh")
        else:
            progress("An element will not mesh, so the rest are tried without their openings")
        stalls += 1
    return meshes


def _next_shape(child: ChildProcess, progress: Progress, done: int, total: int) -> Any:
    deadline = time.monotonic() + PATIENCE
    while (seconds := deadline - time.monotonic()) > 0:
        progress(f"Meshing IFC elements: {done:,} of {total:,}")
        with suppress(TimeoutError):
            return child.receive(min(seconds, 1.0))
    raise TimeoutError


def mesh_together(requests: Iterator[Any]) -> Iterator[Any]:
    geom, settings, file, elements = _open(*next(requests))
    yield "opened"
    for shape in geom.iterator(settings, file, max(2, os.cpu_count() or 1), include=elements):
        yield _arrays(shape)
    yield None


def mesh_one_by_one(requests: Iterator[Any]) -> Iterator[Any]:
    geom, settings, _, elements = _open(*next(requests))
    settings.set("disable-opening-subtractions", True)
    settings.set("disable-boolean-result", True)
    yield "opened"
    for element in elements:
        try:
            yield _arrays(geom.create_shape(settings, element))
        except RuntimeError:
            yield element.id(), np.empty((0, 3)), np.empty((0, 3), np.int64)
    yield None


def _open(path: str, numbers: list[int]) -> tuple[Any, Any, Any, list[Any]]:
    import ifcopenshell.geom

    file, settings = ifcopenshell.open(path), ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    settings.set("no-normals", True)
    return ifcopenshell.geom, settings, file, [file.by_id(number) for number in numbers]


def _arrays(shape: Any) -> tuple[int, Floats, Ints]:
    vertices, faces = np.array(shape.geometry.verts, np.float64), np.array(shape.geometry.faces, np.int64)
    return shape.id, vertices.reshape(-1, 3), faces.reshape(-1, 3)
