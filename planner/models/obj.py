"""Wavefront OBJ. Only vertices and faces matter, so material files need not be there."""

import re
from pathlib import Path

import numpy as np

from planner.errors import InputError
from planner.inputs.text import decode
from planner.models.polygons import triangulate
from planner.models.raw import RawModel, check_face_count, damaged, model_bytes


def read_obj(path: Path) -> RawModel:
    text = decode(model_bytes(path)).content
    check_face_count(path, text.count("\nf "))
    coordinates: list[float] = []
    polygons: list[list[int]] = []
    lines = re.sub(r"(?<=[\d ])\\\n", " ", text).split("\n")
    for number, line in enumerate(lines, 1):
        keyword, *words = line.partition("#")[0].split() or [""]
        try:
            if keyword == "v":
                x, y, z = (float(word.replace(",", ".")) for word in words[:3])
                coordinates += x, y, z
            elif keyword == "f":
                indices = (int(word.partition("/")[0]) for word in words)
                polygons.append([i + len(coordinates) // 3 if i < 0 else i - 1 for i in indices])
                if len(words) < 3 and number == len(lines):
                    raise ValueError
            elif keyword == "surf":
                problem = "it holds a NURBS surface, which Covey cannot keep clear of"
                raise InputError(path, f"line {number}", problem, "Export the model as a polygon mesh.")
        except ValueError:
            raise damaged(path, f"{line[:60]!r} is truncated or malformed", f"line {number}") from None
    vertices = np.array(coordinates).reshape(-1, 3)
    return RawModel(vertices, triangulate(path, vertices, polygons))
