"""One reader per model format, behind one table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np

from planner.domain.mission import Model, Placed
from planner.errors import InputError
from planner.models.clouds.cloud import Cloud
from planner.models.outlines.outline import Outlines
from planner.models.raw import RawModel, check_face_count, check_geometry, damaged
from planner.models.suffixes import FORMATS, WAYPOINT_LISTS
from planner.types import Progress, quiet

Contents = RawModel | Outlines | Cloud

_NO_UP_AXIS = ("stl", "obj", "ply")


def read_model(path: Path, progress: Progress = quiet, settings: Placed | None = None) -> RawModel:
    """A model with at least one face, all coordinates finite and no unused vertex."""
    return as_mesh(path, read_contents(path, progress), settings or Placed(), progress)


def read_contents(path: Path, progress: Progress = quiet) -> Contents:
    """What the file holds. Unlike the mesh that is made of it, that depends on no setting."""
    name = FORMATS.get(path.suffix.lower())
    if name is None:
        raise _unknown(path)
    reader: Callable[[Path], Contents] = getattr(
        import_module(f"planner.models.{name}"), f"read_{name.rpartition('.')[2]}"
    )
    if name == "ifc":
        reader = partial(reader, progress=progress)  # type: ignore[call-arg]
    try:
        with np.errstate(all="ignore"):  # NaN gets its own message below
            contents = reader(path)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        # A damaged file can break a parser at any point.
        problem = f"it is damaged, or not a {path.suffix} file ({type(error).__name__}: {error!s:.100})"
        raise damaged(path, problem) from error
    if not isinstance(contents, RawModel):
        return contents
    return _checked(path, replace(contents, up_stated=contents.up_stated or name not in _NO_UP_AXIS))


def as_mesh(path: Path, contents: Contents, settings: Placed, progress: Progress = quiet) -> RawModel:
    if isinstance(contents, Outlines):
        from planner.models.outlines.prisms import raise_prisms

        height = settings.height if isinstance(settings, Model) else None
        return _checked(path, raise_prisms(path, contents, height, settings.units))
    if isinstance(contents, Cloud):
        from planner.models.clouds.wrap import wrap_cloud  # numba is slow to import

        progress(f"Wrapping {contents.count:,} points")
        return _checked(path, wrap_cloud(path, contents, settings))
    return contents


def _checked(path: Path, model: RawModel) -> RawModel:
    check_face_count(path, len(model.faces))
    check_geometry(path, model.vertices, model.faces)
    if not len(model.faces):
        cure = "Export its surfaces. A point cloud can be LAS, LAZ, E57, PLY, PCD or XYZ."
        raise InputError(path, "", " ".join(("it has no faces.", *model.notes)), cure)
    used = np.zeros(len(model.vertices), bool)
    used[model.faces] = True
    if used.all():
        return model
    return replace(model, vertices=model.vertices[used], faces=(np.cumsum(used) - 1)[model.faces])


def _unknown(path: Path) -> InputError:
    suffix = path.suffix.lower()
    cure = (
        "Export it as STL, OBJ, PLY, GLB, glTF, DAE, IFC, CityJSON or CityGML; as an outline in GeoJSON, "
        "KML or Shapefile; or as a point cloud in LAS, LAZ, E57, PCD or XYZ."
    )
    if suffix in WAYPOINT_LISTS:
        cure = (
            "A waypoint list goes under `inspection.points`, in a mission made from the structure's model "
            "or outline. A point cloud in text must be named .xyz."
        )
    elif suffix in (".dbf", ".shx", ".prj"):
        cure = "Name the .shp file beside it."
    return InputError(path, "", f"Covey reads no {path.suffix or 'such'} files as a model", cure)
