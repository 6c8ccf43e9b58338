"""COLLADA geometry. Read here because pycollada rounds to float32, which ruins national-grid coordinates."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from scipy.spatial.transform import Rotation

from planner.domain.mission import Axis
from planner.errors import InputError
from planner.models.polygons import triangulate, triangulate_alike, triangulate_rings
from planner.models.raw import Anchor, RawModel, damaged, join, model_bytes, transformed
from planner.models.xml_tree import parse_xml
from planner.types import Floats, Ints

_UP: dict[str, Axis] = {"X_UP": "x", "Y_UP": "y", "Z_UP": "z"}
_SURFACES = ("triangles", "polylist", "polygons", "tristrips", "trifans")
_MAX_NODES = 500_000  # with every instance counted


def read_collada(path: Path) -> RawModel:
    return collada_model(path, model_bytes(path))


def collada_model(path: Path, data: bytes) -> RawModel:
    """`path` is for messages."""
    root = parse_xml(path, data)
    unit = root.find("asset/unit")
    return RawModel(
        *join(path, _Document(path, root).instances()),
        unit=1.0 if unit is None else float(unit.get("meter", "1").replace(",", ".")),
        up=_UP[root.findtext("asset/up_axis", "Y_UP").strip().upper()],
        anchor=_anchor(root),
    )


class _Document:
    def __init__(self, path: Path, root: Element) -> None:
        self.path, self.root = path, root
        self.by_id = {(element.tag, element.get("id")): element for element in root.iterfind(".//*[@id]")}
        self.meshes: dict[Element, tuple[Floats, Ints]] = {}
        self.visited = count()

    def instances(self) -> Iterator[tuple[Floats, Ints]]:
        chosen = self.root.find("scene/instance_visual_scene")
        scene = self.root.find(".//visual_scene") if chosen is None else self._target(chosen, "visual_scene")
        if scene is None:
            return (self._mesh(geometry) for geometry in self.root.iterfind("library_geometries/geometry"))
        return self._walk(scene, np.eye(4))

    def _walk(self, node: Element, matrix: Floats) -> Iterator[tuple[Floats, Ints]]:
        if next(self.visited) > _MAX_NODES:
            problem = f"its scene has more than {_MAX_NODES:,} nodes"
            raise InputError(self.path, "", problem, "Export it as one mesh.")
        for child in node:
            if child.tag in ("matrix", "translate", "rotate", "scale"):
                matrix = matrix @ _transform(child)
        for child in node:
            if child.tag in ("node", "instance_node"):
                yield from self._walk(child if child.tag == "node" else self._target(child, "node"), matrix)
            elif child.tag == "instance_geometry":
                vertices, faces = self._mesh(self._target(child, "geometry"))
                yield transformed(vertices, matrix), faces
            elif child.tag in ("instance_controller", "skew"):
                problem = "it holds skinned or skewed geometry"
                raise InputError(self.path, "", problem, "Export it with its transforms applied.")

    def _target(self, reference: Element, tag: str) -> Element:
        url = reference.get("url") or reference.attrib["source"]
        target = self.by_id.get((tag, url.removeprefix("#")))
        if target is None:
            raise damaged(self.path, f"it refers to {url!r}, which is not in the file")
        return target

    def _mesh(self, geometry: Element) -> tuple[Floats, Ints]:
        if geometry not in self.meshes:
            surfaces = (part for part in geometry.iterfind("mesh/*") if part.tag in _SURFACES)
            vertices = self._positions(geometry)
            faces = [self._faces(part, vertices) for part in surfaces]
            self.meshes[geometry] = vertices, np.vstack([np.empty((0, 3), np.int64), *faces])
        return self.meshes[geometry]

    def _positions(self, geometry: Element) -> Floats:
        reference = geometry.find("mesh/vertices/input[@semantic='POSITION']")
        if reference is None:
            return np.empty((0, 3))
        source = self._target(reference, "source")
        accessor = source.find("technique_common/accessor")
        stride = 3 if accessor is None else int(accessor.get("stride", 3))
        return _numbers(source.findtext("float_array")).reshape(-1, stride)[:, :3]

    def _faces(self, part: Element, vertices: Floats) -> Ints:
        offsets = {item.attrib["semantic"]: int(item.get("offset", 0)) for item in part.iterfind("input")}
        stride = 1 + max((int(item.get("offset", 0)) for item in part.iterfind("input")), default=0)

        def corners(element: Element) -> list[int]:
            return [int(word) for word in (element.text or "").split()[offsets["VERTEX"] :: stride]]

        runs = [corners(run) for run in part.iterfind("p")]
        flat = np.array([corner for run in runs for corner in run], np.int64)
        if part.tag == "triangles":
            return triangulate_alike(self.path, vertices, flat.reshape(-1, 3))
        if part.tag == "polylist":
            ends = np.cumsum(_numbers(part.findtext("vcount")), dtype=np.int64)
            runs = [polygon.tolist() for polygon in np.split(flat, ends)]
        elif part.tag == "tristrips":
            runs = [run[start : start + 3] for run in runs for start in range(len(run) - 2)]
        elif part.tag == "trifans":
            runs = [[run[0], *run[start : start + 2]] for run in runs for start in range(1, len(run) - 1)]
        holed = ([corners(ring) for ring in polygon] for polygon in part.iterfind("ph"))
        pieces = (triangulate_rings(self.path, vertices, rings) for rings in holed)
        return np.vstack([triangulate(self.path, vertices, runs), *pieces])


def _numbers(text: str | None) -> Floats:
    return np.array((text or "").replace(",", ".").split(), np.float64)


def _transform(element: Element) -> Floats:
    values, matrix = _numbers(element.text), np.eye(4)
    if element.tag == "matrix":
        return values.reshape(4, 4)
    if element.tag == "translate":
        matrix[:3, 3] = values
    elif element.tag == "scale":
        matrix[:3, :3] = np.diag(values)
    elif values[:3].any():
        turn = values[:3] / np.linalg.norm(values[:3]) * values[3]
        matrix[:3, :3] = Rotation.from_rotvec(turn, degrees=True).as_matrix()
    return matrix


def _anchor(root: Element) -> Anchor | None:
    place = root.find("asset/coverage/geographic_location")
    if place is None:
        return None
    latitude, longitude = (float(place.findtext(name, "")) for name in ("latitude", "longitude"))
    altitude = place.findtext("altitude[@mode='absolute']")
    return Anchor((0, 0, 0), latitude, longitude, float(altitude) if altitude else None)
