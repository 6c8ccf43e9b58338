"""One reader per model format, behind one table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np

from planner.errors import InputError
from planner.models.raw import RawModel, check_face_count, check_geometry, damaged
from planner.types import Progress, quiet

# Modules of this package, each with a function `read_<module>`. Some are slow to import.
FORMATS = {
    ".stl": "stl",
    ".obj": "obj",
    ".ply": "ply",
    ".glb": "gltf",
    ".gltf": "gltf",
    ".dae": "collada",
    ".ifc": "ifc",
    ".json": "cityjson",
    ".cityjson": "cityjson",
}
_NO_UP_AXIS = ("stl", "obj", "ply")


def read_model(path: Path, progress: Progress = quiet) -> RawModel:
    """A model with at least one face, all coordinates finite and no unused vertex."""
    name = FORMATS.get(path.suffix.lower())
    if name is None:
        cure = "Export it as STL, OBJ, PLY, GLB, glTF, DAE, IFC or CityJSON."
        raise InputError(path, "", f"Covey reads no {path.suffix or 'such'} files", cure)
    reader: Callable[[Path], RawModel] = getattr(import_module(f"planner.models.{name}"), f"read_{name}")
    if name == "ifc":
        reader = partial(reader, progress=progress)  # type: ignore[call-arg]
    try:
        with np.errstate(all="ignore"):  # NaN gets its own message below
            model = reader(path)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        # A damaged file can break a parser at any point.
        problem = f"it is damaged, or not a {path.suffix} file ({type(error).__name__}: {error!s:.100})"
        raise damaged(path, problem) from error
    check_face_count(path, len(model.faces))
    check_geometry(path, model.vertices, model.faces)
    if not len(model.faces):
        raise InputError(path, "", "it has no faces", "Export surfaces: a point cloud must be meshed first.")
    model = replace(model, up_stated=name not in _NO_UP_AXIS)
    used = np.zeros(len(model.vertices), bool)
    used[model.faces] = True
    if used.all():
        return model
    return replace(model, vertices=model.vertices[used], faces=(np.cumsum(used) - 1)[model.faces])
