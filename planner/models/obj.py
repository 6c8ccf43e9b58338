"""Wavefront OBJ. Only vertices and faces matter, so material files need not be there."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from planner.errors import InputError
from planner.inputs.text import decode
from planner.models.grids import on_map
from planner.models.polygons import triangulate
from planner.models.raw import RawModel, check_face_count, damaged, model_bytes
from planner.models.survey_offset import survey_frame

_STRAY_VERTICES, _STRAY_SHARE = 2, 0.01  # so many without a face are ordinary dirt
_ALREADY_ON_THE_GRID = 100_000  # metres east; no UTM easting is less
_PLACED_EXPORT = "odm_textured_model_geo"
_NO_OFFSET = "With OpenDroneMap's odm_georeferencing/coords.txt beside it, this model would place itself."
_RESAVED = "A program that may turn a model has saved this one again, so its offset file is not used."
_Y_UP_EXPORTERS = re.compile(r"^#.*?\b(Blender|SketchUp|Maya|3ds Max|Cinema 4D|Unity)\b", re.MULTILINE)


def read_obj(path: Path) -> RawModel:
    model, frame = _read(path), survey_frame(path)
    if frame is None:
        if path.stem.startswith(_PLACED_EXPORT) and not model.y_up_exporter:
            return replace(model, up_stated=True, notes=(*model.notes, _NO_OFFSET))
        return model
    if model.y_up_exporter:
        return replace(model, notes=(*model.notes, _RESAVED))
    if len(model.vertices) and np.abs(model.vertices[:, 0]).min() > _ALREADY_ON_THE_GRID:
        frame = replace(frame, offset=(0.0, 0.0, 0.0))
    return on_map(path, model, frame)


def _read(path: Path) -> RawModel:
    text = decode(model_bytes(path)).content
    check_face_count(path, text.count("\nf "))
    coordinates: list[float] = []
    polygons: list[list[int]] = []
    drawn: list[int] = []  # the vertices of lines and points
    lines = re.sub(r"(?<=[\d ])\\\n", " ", text).split("\n")
    for number, line in enumerate(lines, 1):
        keyword, *words = line.partition("#")[0].split() or [""]
        try:
            if keyword == "v":
                x, y, z = (float(word.replace(",", ".")) for word in words[:3])
                coordinates += x, y, z
            elif keyword == "f":
                polygons.append(_indices(words, len(coordinates) // 3))
                if number == len(lines) and _is_unfinished(words):
                    raise ValueError
            elif keyword in ("l", "p"):
                with suppress(ValueError):
                    drawn += _indices(words, len(coordinates) // 3)
            elif keyword == "surf":
                problem = "it holds a NURBS surface, which Covey cannot keep clear of"
                raise InputError(path, f"line {number}", problem, "Export the model as a polygon mesh.")
        except ValueError:
            raise damaged(path, f"{line[:60]!r} is truncated or malformed", f"line {number}") from None
    vertices = np.array(coordinates).reshape(-1, 3)
    faces = triangulate(path, vertices, polygons)
    exporter = _Y_UP_EXPORTERS.search(text[:2000])
    model = RawModel(vertices, faces, y_up_exporter=exporter[1] if exporter else "")
    if not len(faces) or not (doubt := _doubt(len(vertices), [*polygons, drawn])) or _is_textured_whole(text):
        return model
    if lines[-1].partition("#")[0].strip():
        cure = "Copy or export the model again. If it is whole, end its last line with a line break."
        raise InputError(path, f"line {len(lines)}", f"it looks truncated: it ends here, and {doubt}", cure)
    note = f"In {path.name}, {doubt}. If the file was cut short, Covey cannot avoid what is missing."
    return replace(model, notes=(note,))


def _indices(words: list[str], vertex_count: int) -> list[int]:
    numbers = (int(word.partition("/")[0]) for word in words)
    return [number + vertex_count if number < 0 else number - 1 for number in numbers]


def _is_unfinished(corners: list[str]) -> bool:
    parts = [corner.rstrip("/").count("/") for corner in corners]
    return len(parts) < 3 or parts[-1] < min(parts[:-1])


def _is_textured_whole(text: str) -> bool:
    """Whether a face uses each of many texture points. Photogrammetry leaves stray vertices, but no such."""
    used = set(re.findall(r"[ \t]\d+/(\d+)", text))
    return text.count("\nv ") <= len(used) == text.count("\nvt ") and text.rfind("\nv ") < text.find("\nf ")


def _doubt(vertex_count: int, elements: list[list[int]]) -> str | None:
    """OBJ states no face count. But faces follow their vertices, so a cut leaves vertices without any."""
    unused = ~np.isin(np.arange(vertex_count), np.fromiter(chain.from_iterable(elements), np.int64))
    if unused[-1] or unused.sum() > _STRAY_VERTICES + _STRAY_SHARE * vertex_count:
        return f"no face uses {unused.sum():,} of the {vertex_count:,} vertices"
    return None
