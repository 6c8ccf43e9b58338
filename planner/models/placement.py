"""From the mission's models to one mesh in the site frame."""

import math
from pathlib import Path

import numpy as np

from planner.control_points import Placement, place_by_control_points
from planner.domain.mission import Axis, Mission, Model, Placed, Terrain
from planner.domain.structure import Part, Structure
from planner.limits import MAX_REACH
from planner.models.formats import read_model
from planner.models.raw import RawModel, join
from planner.models.size import METRES, degrees_fault, size_fault
from planner.types import Floats, Ints, Progress, quiet

# The shortest turn that brings each axis up. Rows are east, north and up in the model's axes.
_UPRIGHT: dict[Axis, list[list[int]]] = {
    "z": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    "-z": [[1, 0, 0], [0, -1, 0], [0, 0, -1]],
    "y": [[1, 0, 0], [0, 0, -1], [0, 1, 0]],
    "-y": [[1, 0, 0], [0, 0, 1], [0, -1, 0]],
    "x": [[0, 0, -1], [0, 1, 0], [1, 0, 0]],
    "-x": [[0, 0, 1], [0, 1, 0], [-1, 0, 0]],
}
_BOX_CORNERS = [(x, y, z) for z in (0, 1) for y in (-0.5, 0.5) for x in (-0.5, 0.5)]
_BOX_FACES = [
    (0, 2, 3), (0, 3, 1), (4, 5, 7), (4, 7, 6), (0, 1, 5), (0, 5, 4),
    (1, 3, 7), (1, 7, 5), (3, 2, 6), (3, 6, 7), (2, 0, 4), (2, 4, 6),
]  # fmt: skip
_FURTHEST_MODEL = 5000  # metres from the site origin to its nearest vertex


def load_structure(mission: Mission, progress: Progress = quiet) -> Structure:
    """The structure, then each obstacle and the terrain, in double precision."""
    meshes: list[tuple[Floats, Ints]] = []
    parts, notes, structure_origin = list[Part](), list[str](), np.zeros(3)
    placement: Placement | None = None
    for key, model in mission.models.items():
        if isinstance(model, Terrain) and model.mesh.suffix.lower() in (".tif", ".tiff"):
            from planner.models.geotiff import read_geotiff  # its library is slow to import

            raw = read_geotiff(mission, model, meshes[0][0])
            placed = raw.vertices
        else:
            raw = read_model(model.mesh, progress) if model.mesh else _box(model)
            vertices = in_metres(raw.vertices, raw, model)
            if fault := model_size_fault(vertices, raw, model):
                raise mission.error(f"{key}.{'mesh' if model.mesh else 'box'}", *fault)
            origin = np.array(model.origin or (0, 0, vertices[:, 2].min()))
            if key == "structure":
                structure_origin = origin
                placement = _by_control_points(mission, vertices, origin)
                notes += placement.notes if placement else ()
            if key == "structure" or _shares_coordinates(model, mission.structure):
                placed = _placed(vertices - structure_origin, mission.structure)
                placed = placement.fit.move(placed) if placement else placed
            else:
                placed = _placed(vertices - origin, model)
            _check_near_site(mission, key, placed, vertices)
        first = parts[-1].faces.stop if parts else 0
        one_sided = isinstance(model, Model) and model.one_sided
        parts.append(Part(key, range(first, first + len(raw.faces)), one_sided, box=model.mesh is None))
        meshes.append((placed, raw.faces))
        notes += raw.notes
    vertices, faces = join(mission.source.file or Path("The mission"), meshes)
    misplacement = placement.error if placement else None
    return Structure(vertices, faces, len(parts[0].faces), tuple(notes), tuple(parts), misplacement)


def in_metres(points: Floats, raw: RawModel, model: Placed) -> Floats:
    """(n, 3) in the file's units and axes -> (n, 3) after `units`, `up` and `scale`."""
    upright: Floats = np.array(_UPRIGHT[model.up or raw.up], np.float64)
    return np.asarray(points @ upright.T * (_unit(raw, model) * model.scale))


def model_size_fault(
    vertices: Floats, raw: RawModel, model: Model | Terrain, setting: str = "`{}: {}`"
) -> tuple[str, str] | None:
    confirmed = model.units is not None or model.scale != 1 or model.mesh is None or raw.on_grid
    return degrees_fault(raw.vertices) or size_fault(
        np.ptp(vertices, axis=0), _unit(raw, model), confirmed, setting
    )


def turned(points: Floats, heading: float) -> Floats:
    """(n, 3), clockwise from above by `heading` degrees."""
    cos, sin = math.cos(math.radians(heading)), math.sin(math.radians(heading))
    turn: Floats = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    return points @ turn


def _unit(raw: RawModel, model: Placed) -> float:
    return METRES[model.units] if model.units else raw.unit or 1.0


def _box(model: Model | Terrain) -> RawModel:
    assert isinstance(model, Model), "terrain always has a mesh"
    return RawModel(np.array(_BOX_CORNERS) * np.array(model.box), np.array(_BOX_FACES, np.int64))


def _shares_coordinates(obstacle: Model | Terrain, structure: Model) -> bool:
    """A mesh that is given no place of its own is taken to come from the same drawing as the structure."""
    unplaced = obstacle.origin is None and obstacle.position is None and obstacle.heading == 0
    return unplaced and obstacle.mesh is not None and structure.mesh is not None


def _placed(vertices: Floats, model: Placed) -> Floats:
    return turned(vertices, model.heading) + np.array(model.position or (0, 0, 0), np.float64)


def _by_control_points(mission: Mission, vertices: Floats, origin: Floats) -> Placement | None:
    if not mission.site.control_points:
        return None
    points = np.array([point.model for point in mission.site.control_points])
    drawn, placed = (_placed(each - origin, mission.structure) for each in (points, vertices))
    return place_by_control_points(mission, drawn, placed)


def _check_near_site(mission: Mission, key: str, placed: Floats, unplaced: Floats) -> None:
    reach = np.abs(placed).max(axis=1)
    if reach.min() > _FURTHEST_MODEL or reach.max() > MAX_REACH:
        x, y, _ = np.median(unplaced, axis=0)
        middle = f"`origin: [{x:.0f}, {y:.0f}, {unplaced[:, 2].min():.1f}]`"
        problem = f"the model lies up to {reach.max() / 1000:,.0f} km from the site origin"
        cure = f"Name the model point that is at the site origin; its middle is {middle}."
        raise mission.error(f"{key}.origin", problem, cure)
