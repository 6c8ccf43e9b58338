"""CityGML 1 to 3: each object at its finest level of detail, without its interior."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import pyproj

from planner.errors import InputError
from planner.limits import MAX_MARKUP_BYTES
from planner.models.companions import beside
from planner.models.grids import as_lengths, find_grid, fits, grid_beside, misfit, on_map
from planner.models.polygons import triangulate_surfaces
from planner.models.raw import RawModel, check_face_count, damaged, join, model_bytes, transformed
from planner.models.xml_tree import parse_xml
from planner.types import Floats, Ints

Surface = list[Floats]  # an outline (n, 3), then its holes

_LEVEL = re.compile(r"lod(\d)")
_POLYGONS = ("Polygon", "PolygonPatch", "Triangle", "Rectangle")
_LEFT_OUT = (
    "Room", "Storey", "BuildingUnit", "BuildingFurniture", "BridgeFurniture", "TunnelFurniture",
    "HollowSpace", "CityObjectGroup", "Appearance",
    "IntBuildingInstallation", "IntBridgeInstallation", "IntTunnelInstallation",
)  # fmt: skip
_PARTS_OF_A_SHELL = ("Surface", "Window", "Door")
_SETTLED = (-56, 72)  # the latitudes between which nearly all towns lie
_SPANS = 0.8  # of a coarser level's size, that a finer one must have to stand for it


def read_citygml(path: Path) -> RawModel:
    root = parse_xml(path, model_bytes(path, MAX_MARKUP_BYTES))
    if root.tag != "CityModel" and root.find(".//cityObjectMember") is None:
        raise InputError(path, "", "this XML file is not CityGML", "Export outlines as GeoJSON or Shapefile.")
    city = _City(path, root)
    surfaces = list(city.surfaces())
    named = next((name for element in root.iter() if (name := element.get("srsName"))), None)
    grid = grid_beside(path) or find_grid(named)
    if grid is None or not (surfaces or city.instances):
        return RawModel(*city.mesh(surfaces, lambda points: points))
    middle = np.median([s[0][0] for s in surfaces] + [at for _, at in city.instances], axis=0)
    order, notes = _axis_order(path, grid, middle)
    if not (grid.is_projected or fits(grid, middle[order])):
        return RawModel(*city.mesh(surfaces, lambda points: points), notes=(misfit(path, grid),))
    frame, convert = as_lengths(grid, middle[order])
    mesh = city.mesh(surfaces, lambda points: convert(points[:, order]))
    return on_map(path, RawModel(*mesh, notes=notes), frame)


def _axis_order(path: Path, grid: pyproj.CRS, middle: Floats) -> tuple[list[int], tuple[str, ...]]:
    """Which coordinates are east, north and up, and a note if that is in doubt. Writers mix them up."""
    # Grids come easting first in practice, whatever their definition says.
    latitude_first = grid.is_geographic and grid.axis_info[0].direction == "north"
    usual, other = ([1, 0, 2], [0, 1, 2]) if latitude_first else ([0, 1, 2], [1, 0, 2])
    if not fits(grid, middle[other]):
        return usual, ()
    if not fits(grid, middle[usual]):
        return other, ()
    if not latitude_first or beside(path, ".prj"):
        return usual, ()
    place = f"read latitude first, it lies at latitude {middle[0]:.4f}, longitude {middle[1]:.4f}"
    cure = f"If those are swapped, write CRS84 in a file {path.stem}.prj beside it."
    if not _SETTLED[0] < middle[0] < _SETTLED[1]:
        raise InputError(path, "", f"{place}, near a pole", f"{cure} If not, write EPSG:4326 there.")
    return usual, (f"{path.name}: {place}. {cure}",)


class _City:
    def __init__(self, path: Path, root: Element) -> None:
        self._path, self._root = path, root
        self._by_id = {name: element for element in root.iter() if (name := element.get("id"))}
        self._levels: dict[Element, dict[int, list[Element]]] = defaultdict(lambda: defaultdict(list))
        self.instances: list[tuple[Element, Floats]] = []  # shared shapes, each with its place

    def surfaces(self) -> Iterator[Surface]:
        """Also gathers `instances`."""
        self._gather(self._root, self._root)
        for levels in self._levels.values():
            reach = np.full(3, -1.0)
            for level in sorted(levels, reverse=True):
                shapes = self._shapes(levels[level])
                surfaces = [self._surface(shape) for shape in shapes if shape.tag in _POLYGONS]
                surfaces = [surface for surface in surfaces if surface]
                size = np.ptp(np.vstack([s[0] for s in surfaces]), axis=0) if surfaces else np.zeros(3)
                if shapes and (reach < _SPANS * size).any():  # or the finer level shows only a part of it
                    reach = np.maximum(reach, size)
                    implicit = (shape for shape in shapes if shape.tag not in _POLYGONS)
                    self.instances += [(s, _points(_child(s, "referencePoint"))[0]) for s in implicit]
                    yield from surfaces

    def mesh(self, surfaces: list[Surface], convert: Callable[[Floats], Floats]) -> tuple[Floats, Ints]:
        """`convert` takes the file's coordinates (n, 3) to lengths."""
        templates: dict[tuple[Element, ...], tuple[Floats, Ints]] = {}

        def parts() -> Iterator[tuple[Floats, Ints]]:
            yield self._triangles(surfaces, convert)
            for instance, at in self.instances:
                relative = [part for part in instance if part.tag.startswith("relative")]
                if (shapes := tuple(self._shapes(relative))) not in templates:
                    drawn = [self._surface(shape) for shape in shapes if shape.tag in _POLYGONS]
                    templates[shapes] = self._triangles([s for s in drawn if s], lambda points: points)
                vertices, faces = templates[shapes]
                written = instance.findtext("transformationMatrix", "").split()
                matrix = np.array(written, np.float64).reshape(4, 4) if written else np.eye(4)
                yield transformed(vertices, matrix) + convert(at[None]), faces

        return join(self._path, parts())

    def _triangles(self, surfaces: list[Surface], convert: Callable[[Floats], Floats]) -> tuple[Floats, Ints]:
        rings = [ring for surface in surfaces for ring in surface]
        check_face_count(self._path, len(rings))
        vertices = convert(np.vstack(rings)) if rings else np.empty((0, 3))
        numbers = iter(range(len(vertices)))
        indices = [[list(islice(numbers, len(ring))) for ring in surface] for surface in surfaces]
        return vertices, triangulate_surfaces(self._path, vertices, indices)

    def _gather(self, element: Element, owner: Element) -> None:
        """Files each geometry under the object whose shell it belongs to, and its level."""
        for child in element:
            if level := _LEVEL.match(child.tag):
                self._levels[owner][int(level[1])].append(child)
            elif child.tag in ("tin", *_POLYGONS):  # terrain, or a shape that states no level
                self._levels[child][0].append(child)
            elif not child.tag.endswith(_LEFT_OUT):
                is_object = child.tag[0].isupper() and not child.tag.endswith(_PARTS_OF_A_SHELL)
                self._gather(child, child if is_object else owner)

    def _shapes(self, holders: list[Element]) -> list[Element]:
        """The polygons and shared shapes that these hold or link to, each once."""
        shapes, seen, waiting = [], set(), holders[::-1]
        while waiting:
            if (element := waiting.pop()) in seen:
                continue
            seen.add(element)
            if element.tag in _POLYGONS or element.tag == "ImplicitGeometry":
                shapes.append(element)
            elif (link := element.get("href")) and not len(element):
                if (target := self._by_id.get(link.removeprefix("#"))) is None:
                    raise damaged(self._path, f"it refers to {link!r:.80}, which is not in the file")
                waiting.append(target)
            else:
                waiting += reversed(element)
        return shapes

    def _surface(self, polygon: Element) -> Surface:
        sides = (side for side in polygon if side.tag.startswith(("exterior", "outer", "interior", "inner")))
        rings = [_points(side) for side in sorted(sides, key=lambda side: side.tag.startswith("in"))]
        rings = [ring[:-1] if len(ring) and (ring[0] == ring[-1]).all() else ring for ring in rings]
        return rings if rings and len(rings[0]) >= 3 else []


def _child(element: Element, tag: str) -> Element:
    return {child.tag: child for child in element}[tag]


def _points(holder: Element) -> Floats:
    """(n, 3). A flat list of coordinates lies at z = 0."""
    found = [np.empty((0, 3))]
    for element in holder.iter():
        if element.tag in ("posList", "pos", "coordinates"):
            values = np.array((element.text or "").replace(",", " ").split(), np.float64)
            points = values.reshape(-1, int(element.get("srsDimension", 3)))
            found.append(
                np.pad(points, ((0, 0), (0, 3 - points.shape[1]))) if points.shape[1] < 3 else points
            )
    return np.vstack(found)
