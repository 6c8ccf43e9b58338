"""CityJSON: each object at its finest level of detail, without its interior."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from planner.errors import InputError
from planner.inputs.text import decode
from planner.models.grids import find_grid, grid_anchor, grid_unit
from planner.models.polygons import triangulate, triangulate_rings
from planner.models.raw import RawModel, damaged, join, model_bytes, transformed
from planner.types import Floats, Ints

_LEFT_OUT = ("Room", "Storey", "BuildingUnit", "BuildingFurniture", "HollowSpace", "CityObjectGroup")
_LEVELS_ABOVE_SURFACES = {
    "MultiSurface": 0, "CompositeSurface": 0, "Solid": 1, "MultiSolid": 2, "CompositeSolid": 2,
}  # fmt: skip


def read_cityjson(path: Path) -> RawModel:
    try:
        city = json.loads(decode(model_bytes(path)).content)
    except json.JSONDecodeError as error:
        raise damaged(path, f"it is truncated or not JSON ({error.msg})", f"line {error.lineno}") from None
    if not isinstance(city, dict) or city.get("type") != "CityJSON":
        raise InputError(path, "", "this JSON file is not CityJSON", "Name a model file.")
    grid = find_grid(city.get("metadata", {}).get("referenceSystem"))
    if grid and grid.is_geographic:
        problem = f"its coordinates are degrees ({grid.name})"
        raise InputError(path, "", problem, "Reproject it to a grid in metres, for example with cjio.")
    vertices, faces = join(path, _parts(path, city))
    if grid is None or not len(faces):
        return RawModel(vertices, faces)
    middle = np.median(vertices[faces[:, 0]], axis=0)
    anchor = grid_anchor(grid, middle, middle, np.eye(2)[1])
    return RawModel(vertices, faces, grid_unit(grid), anchor=anchor, on_grid=True)


def _parts(path: Path, city: dict[str, Any]) -> Iterator[tuple[Floats, Ints]]:
    transform = city.get("transform", {"scale": 1, "translate": 0})
    vertices = (
        np.array(city["vertices"], np.float64).reshape(-1, 3) * transform["scale"] + transform["translate"]
    )
    templates = city.get("geometry-templates", {})
    template_vertices = np.array(templates.get("vertices-templates", ()), np.float64)
    surfaces = []
    for item in city["CityObjects"].values():
        geometries = [] if item["type"].endswith(_LEFT_OUT) else item.get("geometry", [])
        drawn = [geometry for geometry in geometries if geometry["type"] in _LEVELS_ABOVE_SURFACES]
        finest = max((float(geometry.get("lod", 0)) for geometry in drawn), default=0)
        for geometry in geometries:
            if geometry["type"] == "GeometryInstance":
                faces = _faces(
                    path, template_vertices, _surfaces(templates["templates"][geometry["template"]])
                )
                used, renumbered = np.unique(faces, return_inverse=True)
                matrix = np.array(geometry["transformationMatrix"], np.float64).reshape(4, 4)
                placed = transformed(template_vertices[used], matrix) + vertices[geometry["boundaries"][0]]
                yield placed, renumbered.reshape(-1, 3)
            elif float(geometry.get("lod", 0)) == finest:
                surfaces += _surfaces(geometry)
    yield vertices, _faces(path, vertices, surfaces)


def _surfaces(geometry: dict[str, Any]) -> list[Any]:
    """Each surface is an outline followed by its holes. Points and lines give none."""
    if geometry["type"] not in _LEVELS_ABOVE_SURFACES:
        return []
    nested: list[Any] = geometry["boundaries"]
    for _ in range(_LEVELS_ABOVE_SURFACES[geometry["type"]]):
        nested = [inner for outer in nested for inner in outer]
    return nested


def _faces(path: Path, vertices: Floats, surfaces: list[Any]) -> Ints:
    plain = triangulate(path, vertices, (rings[0] for rings in surfaces if len(rings) == 1))
    return np.vstack(
        [plain, *(triangulate_rings(path, vertices, rings) for rings in surfaces if len(rings) > 1)]
    )
