"""CityJSON and CityJSONSeq: each object at its finest level of detail, without its interior."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from planner.errors import InputError
from planner.models.grids import as_lengths, find_grid, on_map
from planner.models.polygons import triangulate_surfaces
from planner.models.raw import RawModel, damaged, join, transformed
from planner.types import Floats, Ints

_ANY_SURVEY_GRID = 0.02  # of scale; missions name an `origin` on these, so their coordinates are kept
_LEFT_OUT = ("Room", "Storey", "BuildingUnit", "BuildingFurniture", "HollowSpace", "CityObjectGroup")
_LEVELS_ABOVE_SURFACES = {
    "MultiSurface": 0, "CompositeSurface": 0, "Solid": 1, "MultiSolid": 2, "CompositeSolid": 2,
}  # fmt: skip


def city_model(path: Path, city: dict[str, Any], features: list[dict[str, Any]]) -> RawModel:
    """`features` are the further lines of a CityJSONSeq file."""
    grid = find_grid(city.get("metadata", {}).get("referenceSystem"))
    if grid and grid.is_geographic:
        problem = f"its coordinates are degrees ({grid.name})"
        raise InputError(path, "", problem, "Reproject it to a grid in metres, for example with cjio.")
    parts = (part for objects in (city, *features) for part in _parts(path, city, objects))
    vertices, faces = join(path, parts)
    if grid is None or not len(faces):
        return RawModel(vertices, faces)
    frame, convert = as_lengths(grid, np.median(vertices[faces[:, 0]], axis=0), slack=_ANY_SURVEY_GRID)
    return on_map(path, RawModel(convert(vertices), faces), frame)


def _parts(path: Path, city: dict[str, Any], objects: dict[str, Any]) -> Iterator[tuple[Floats, Ints]]:
    transform = city.get("transform", {"scale": 1, "translate": 0})
    try:
        stored = np.array(objects["vertices"], np.float64).reshape(-1, 3)
        vertices = stored * np.array(transform["scale"], float) + np.array(transform["translate"], float)
    except (ValueError, TypeError):
        raise damaged(path, "its `vertices` or its `transform` are not lists of three numbers") from None
    if not all(isinstance(item.get("type"), str) for item in objects["CityObjects"].values()):
        raise damaged(path, "one of its `CityObjects` has no `type`")
    templates = city.get("geometry-templates", {})
    template_vertices = np.array(templates.get("vertices-templates", ()), np.float64)
    surfaces = []
    for item in objects["CityObjects"].values():
        geometries = [] if item["type"].endswith(_LEFT_OUT) else item.get("geometry", [])
        drawn = [geometry for geometry in geometries if geometry["type"] in _LEVELS_ABOVE_SURFACES]
        finest = max((float(geometry.get("lod", 0)) for geometry in drawn), default=0)
        for geometry in geometries:
            if geometry["type"] == "GeometryInstance":
                faces = triangulate_surfaces(
                    path, template_vertices, _surfaces(templates["templates"][geometry["template"]])
                )
                used, renumbered = np.unique(faces, return_inverse=True)
                matrix = np.array(geometry["transformationMatrix"], np.float64).reshape(4, 4)
                placed = transformed(template_vertices[used], matrix) + vertices[geometry["boundaries"][0]]
                yield placed, renumbered.reshape(-1, 3)
            elif float(geometry.get("lod", 0)) == finest:
                surfaces += _surfaces(geometry)
    yield vertices, triangulate_surfaces(path, vertices, surfaces)


def _surfaces(geometry: dict[str, Any]) -> list[Any]:
    """Each surface is an outline followed by its holes. Points and lines give none."""
    if geometry["type"] not in _LEVELS_ABOVE_SURFACES:
        return []
    nested: list[Any] = geometry["boundaries"]
    for _ in range(_LEVELS_ABOVE_SURFACES[geometry["type"]]):
        nested = [inner for outer in nested for inner in outer]
    return nested
