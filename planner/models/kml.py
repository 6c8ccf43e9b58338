"""KML and KMZ: polygons as outlines, and COLLADA models at their places. No link to a network is followed."""

import posixpath
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from html import unescape
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element

import numpy as np
from scipy.spatial.transform import Rotation

from planner.errors import InputError
from planner.limits import MAX_MARKUP_BYTES
from planner.models.archive import Archive
from planner.models.collada import collada_model
from planner.models.companions import is_address, linked_file, refuse_address
from planner.models.grids import WGS84, fits, local_grid
from planner.models.outlines.outline import Outline, Outlines, check_outline_count, is_ring
from planner.models.raw import UPRIGHT, RawModel, damaged, join, model_bytes
from planner.models.xml_tree import parse_xml
from planner.types import Floats, Ints

Loader = Callable[[str], bytes]  # from a link to the file's bytes

_ABOVE_GROUND = ("relativetoground", "relativetoseafloor")
_MODES = (*_ABOVE_GROUND, "absolute", "clamptoground", "clampedtoground", "clamptoseafloor")
_TABLE_ROW = re.compile(r"<t[dh][^<>]*>([^<>]{1,40})</t[dh]>\s*<td[^<>]*>([^<>]{1,40})</td>", re.IGNORECASE)


def read_kml(path: Path) -> RawModel | Outlines:
    if path.suffix.lower() == ".kml":
        root = _parse(path, model_bytes(path, MAX_MARKUP_BYTES))
        return _read(path, [(root, lambda link: model_bytes(linked_file(path, link), MAX_MARKUP_BYTES))], [])
    with Archive(path) as archive:
        names, models = archive.names(".kml"), archive.names(".dae")
        documents = [(_parse(path, archive.read(name) or b""), _loader(archive, name)) for name in names]
        if len(models) == 1 and all(root.find(".//Model/Location") is None for root, _ in documents):
            return collada_model(path, archive.read(models[0]) or b"")  # it names no place
        return _read(path, documents, names)


def _parse(path: Path, data: bytes) -> Element:
    check_outline_count(path, data.count(b"Polygon>") // 2)
    return parse_xml(path, data)


def _loader(archive: Archive, document: str) -> Loader:
    def load(link: str) -> bytes:
        refuse_address(archive.path, link)
        for name in (link, unquote(link)):
            if data := archive.read(posixpath.join(posixpath.dirname(document), name)) or archive.read(name):
                return data
        raise damaged(archive.path, f"it needs {link!r:.80}, which is not in it")

    return load


def _read(path: Path, documents: list[tuple[Element, Loader]], names: list[str]) -> Outlines:
    placemarks = [mark for root, _ in documents for mark in root.iter("Placemark")]
    shapes = [outline for n, mark in enumerate(placemarks, 1) for outline in _outlines(path, mark, n)]
    models = [(model, load) for root, load in documents for model in root.iter("Model")]
    links = (_link(link) for root, _ in documents for link in root.iter("NetworkLink"))
    elsewhere = [
        link for link in links if is_address(link) or not any(link.lower().endswith(n) for n in names)
    ]
    if elsewhere and not (shapes or models):
        problem = f"it only links to {elsewhere[0]!r:.80}, and Covey fetches nothing from a network"
        raise InputError(path, "", problem, "Save what it links to, and name that file.")
    notes = [f"{path.name} links to {link!r:.80}. What is there is NOT avoided." for link in elsewhere[:5]]
    others = sum(
        all(mark.find(f".//{tag}") is None for tag in ("LinearRing", "Model")) for mark in placemarks
    )
    others -= sum(outline.traced for outline in shapes)
    outlines = Outlines(shapes, WGS84, max(others, 0), tuple(notes))
    return _with_models(path, outlines, models) if models else outlines


def _link(element: Element) -> str:
    return element.findtext(".//href", "").strip()


def _outlines(path: Path, placemark: Element, number: int) -> Iterator[Outline]:
    name = (placemark.findtext("name") or "").strip()
    place = f"placemark {number}" + f" ({name:.40})" * bool(name)
    properties: dict[str, object] = dict(_TABLE_ROW.findall(unescape(placemark.findtext("description", ""))))
    properties |= {data.get("name", ""): data.findtext("value") for data in placemark.iter("Data")}
    properties |= {data.get("name", ""): data.text for data in placemark.iter("SimpleData")}
    holder = {ring: polygon for polygon in placemark.iter("Polygon") for ring in polygon.iter("LinearRing")}
    for shape in placemark.iter():
        if shape.tag == "Polygon":
            boundaries = (*shape.iterfind("outerBoundaryIs"), *shape.iterfind("innerBoundaryIs"))
            rings = [_ring(path, ring, place) for side in boundaries for ring in side.iter("LinearRing")]
        elif shape.tag in ("LinearRing", "LineString") and shape not in holder:
            rings = [_ring(path, shape, place)]
            if shape.tag == "LineString" and not is_ring(rings[0]):
                continue
        else:
            continue
        if rings and len(rings[0]):
            top = float(rings[0][:, 2].max()) if _mode(path, shape, place) in _ABOVE_GROUND else 0.0
            yield Outline(rings, properties, place, top, traced=shape.tag == "LineString")


def _mode(path: Path, shape: Element, place: str) -> str:
    written = shape.findtext(".//altitudeMode", "").strip()
    if written and written.lower() not in _MODES:
        cure = "Write clampToGround, relativeToGround or absolute."
        raise InputError(path, place, f"the altitudeMode {written!r:.40} is unknown", cure)
    return written.lower()


def _ring(path: Path, ring: Element, place: str) -> Floats:
    corners = []
    for corner in re.sub(r"\s*,\s*", ",", ring.findtext("coordinates", "")).split():
        try:
            longitude, latitude, *height = map(float, corner.rstrip(",").split(","))
            (z,) = height or (0.0,)
        except ValueError:
            cure = "Write longitude,latitude,height with decimal points, and a space between corners."
            raise InputError(path, place, f"{corner!r:.60} is not a corner", cure) from None
        corners.append((longitude, latitude, z))
    return np.array(corners).reshape(-1, 3)


def _with_models(path: Path, outlines: Outlines, models: list[tuple[Element, Loader]]) -> Outlines:
    """A model stands on the ground at its own zero, unless all that the file holds is above sea level."""
    places = np.array(
        [_values(model, "Location", ("longitude", "latitude", "altitude")) for model, _ in models]
    )
    if not all(fits(WGS84, place) for place in places) or not np.isfinite(places).all():
        raise damaged(path, "a model's longitude or latitude is out of range")
    modes = np.array([_mode(path, model, _link(model)) for model, _ in models])
    above_sea = bool((modes == "absolute").all()) and not outlines.shapes
    places[:, 2] *= np.isin(modes, _ABOVE_GROUND) | above_sea
    grid, convert = local_grid(WGS84, places[0])
    read: dict[tuple[Loader, str], RawModel] = {}

    def parts() -> Iterator[tuple[Floats, Ints]]:
        for (model, load), place in zip(models, convert(places), strict=True):
            if (key := (load, _link(model))) not in read:
                read[key] = collada_model(path, load(key[1]))
            raw = read[key]
            metres = raw.vertices @ np.array(UPRIGHT[raw.up]).T * (raw.unit or 1.0)
            clockwise = _values(model, "Orientation", ("roll", "tilt", "heading"))
            turn = Rotation.from_euler("yxz", -clockwise, degrees=True)
            yield turn.apply(metres * _values(model, "Scale", ("x", "y", "z"), 1.0)) + place, raw.faces

    notes = outlines.notes
    if (modes == "absolute").any() and not above_sea:
        notes += (f"{path.name} mixes heights above sea level and above ground. All stand on the ground.",)
    return replace(
        outlines, notes=notes, models=join(path, parts()), local=(grid, convert), above_sea=above_sea
    )


def _values(model: Element, section: str, names: tuple[str, ...], default: float = 0.0) -> Floats:
    written = (model.findtext(f"{section}/{name}", "").strip().replace(",", ".") for name in names)
    return np.array([float(value) if value else default for value in written])
