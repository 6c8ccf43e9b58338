"""From the mission's models to one mesh in the site frame."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from planner.control_points import Placement, place_by_control_points
from planner.domain.mission import Mission, Model, Placed, Terrain
from planner.domain.structure import Part, Structure
from planner.limits import MAX_REACH
from planner.models.formats import read_model
from planner.models.georeference import check_place, on_site, own_frame, stood_on
from planner.models.raw import UPRIGHT, MapFrame, RawModel, join
from planner.models.size import METRES, degrees_fault, size_fault
from planner.types import Floats, Ints, Progress, quiet

_BOX_CORNERS = [(x, y, z) for z in (0, 1) for y in (-0.5, 0.5) for x in (-0.5, 0.5)]
_BOX_FACES = [
    (0, 2, 3), (0, 3, 1), (4, 5, 7), (4, 7, 6), (0, 1, 5), (0, 5, 4),
    (1, 3, 7), (1, 7, 5), (3, 2, 6), (3, 6, 7), (2, 0, 4), (2, 4, 6),
]  # fmt: skip
_FURTHEST_MODEL = 5000  # metres from the site origin to its nearest vertex


Place = Callable[[Floats], Floats]
"""From points (n, 3) in metres, as `origin` counts them, to the site frame."""


def load_structure(mission: Mission, progress: Progress = quiet) -> Structure:
    """The structure, then each obstacle and the terrain, in double precision."""
    site = _Site(mission)
    for key, model in mission.models.items():
        if isinstance(model, Terrain) and model.mesh.suffix.lower() in (".tif", ".tiff"):
            from planner.models.geotiff import read_geotiff  # its library is slow to import

            raw = read_geotiff(mission, model, site.meshes[0][0])
            site.add(key, model, raw, raw.vertices)
        else:
            site.place(key, model, read_model(model.mesh, progress, model) if model.mesh else _box(model))
    return site.structure()


class _Site:
    """The models that have been placed so far. The structure comes first."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self.meshes: list[tuple[Floats, Ints]] = []
        self._parts, self._notes, self._ground = list[Part](), list[str](), [np.empty((0, 3, 3))]
        self._outlines: list[int] = []  # the meshes that stand on whatever ground there is
        self._inspected = 0
        self._drawing: tuple[MapFrame | None, Place] | None = None  # the structure's
        self._placement: Placement | None = None

    def place(self, key: str, model: Model | Terrain, raw: RawModel) -> None:
        mission = self._mission
        if isinstance(model, Model) and model.height and not raw.outline:
            raise mission.error(f"{key}.height", "only an outline takes a height", "Remove it.")
        vertices = in_metres(raw.vertices, raw, model)
        if fault := model_size_fault(vertices, raw, model):
            raise mission.error(f"{key}.{'mesh' if model.mesh else 'box'}", *fault)
        frame = own_frame(raw, model, mission.site)
        if self._drawing and self._shares_drawing(model, raw):
            place, frame = self._drawing[1], None
        elif frame:
            _refuse_to_reshape(mission, key, raw, model, frame)
            place = partial(on_site, frame, mission.site, unit=_unit(raw, model))
        else:
            origin = np.array(model.origin or (0, 0, 0 if raw.outline else vertices[:, 2].min()))
            place = partial(_placed, origin=origin, model=model)
        if key == "structure":
            place = self._by_control_points(place, vertices, in_site_frame=bool(frame and frame.converted))
            self._drawing = raw.frame, place
            self._inspected = len(raw.faces) - (raw.scan.buried if raw.scan else 0)
        placed = place(vertices)
        if frame:
            self._notes += check_place(mission, key, frame, raw, placed)
        _check_near_site(mission, key, placed, vertices, by_its_file=frame is not None)
        if raw.scan and len(raw.scan.ground):
            self._ground.append(
                place(in_metres(raw.scan.ground.reshape(-1, 3), raw, model)).reshape(-1, 3, 3)
            )
        if raw.outline and not (model.origin or model.position or mission.site.control_points):
            self._outlines.append(len(self.meshes))
        self.add(key, model, raw, placed)

    def add(self, key: str, model: Model | Terrain, raw: RawModel, placed: Floats) -> None:
        first = self._parts[-1].faces.stop if self._parts else 0
        self._parts.append(
            Part(
                key,
                range(first, first + len(raw.faces)),
                isinstance(model, Model) and model.one_sided,
                box=model.mesh is None,
                scanned=raw.scan is not None,
                buried=raw.scan.buried if raw.scan else 0,
                on_ground=raw.scan is not None and len(raw.scan.ground) > 0,
            )
        )
        if key == "terrain":
            for index in self._outlines:
                vertices, faces = self.meshes[index]
                self.meshes[index] = stood_on(placed[raw.faces], vertices, faces), faces
        self.meshes.append((placed, raw.faces))
        self._notes += raw.notes

    def structure(self) -> Structure:
        vertices, faces = join(self._mission.source.file or Path("The mission"), self.meshes)
        misplacement = self._placement.error if self._placement else None
        notes, parts, ground = tuple(self._notes), tuple(self._parts), np.concatenate(self._ground)
        return Structure(vertices, faces, self._inspected, notes, parts, misplacement, ground)

    def _shares_drawing(self, model: Model | Terrain, raw: RawModel) -> bool:
        """A mesh that is given no place, and states no other, comes from the structure's drawing."""
        assert self._drawing is not None
        frame, unplaced = self._drawing[0], not (model.origin or model.position or model.heading)
        if not unplaced or model.mesh is None or self._mission.structure.mesh is None:
            return False
        if (frame and frame.converted) or (raw.frame and raw.frame.converted):
            return False
        # A structure that names no grid may well be drawn on this one, as its `origin` then shows.
        if frame is None and raw.frame and raw.frame.offset == (0, 0, 0):
            apart = in_metres(raw.vertices, raw, model) - (self._mission.structure.origin or (0, 0, 0))
            return bool(np.abs(apart).max(axis=1).min() < _FURTHEST_MODEL)
        return raw.frame is None or _same_frame(raw.frame, frame)

    def _by_control_points(self, place: Place, vertices: Floats, in_site_frame: bool) -> Place:
        """A file in degrees has no metres of its own, so its control points are given in the site frame."""
        if not self._mission.site.control_points:
            return place
        points = np.array([point.model for point in self._mission.site.control_points])
        drawn = points if in_site_frame else place(points)
        self._placement = placement = place_by_control_points(self._mission, drawn, place(vertices))
        self._notes += placement.notes
        return lambda points: placement.fit.move(place(points))


def in_metres(points: Floats, raw: RawModel, model: Placed) -> Floats:
    """(n, 3) in the file's units and axes -> (n, 3) after `units`, `up` and `scale`."""
    upright: Floats = np.array(UPRIGHT[model.up or raw.up], np.float64)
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
    if model.units is None or (raw.frame and raw.frame.converted):
        return raw.unit or 1.0
    return METRES[model.units]


def _box(model: Model | Terrain) -> RawModel:
    assert isinstance(model, Model), "terrain always has a mesh"
    return RawModel(np.array(_BOX_CORNERS) * np.array(model.box), np.array(_BOX_FACES, np.int64))


def _same_frame(one: MapFrame, other: MapFrame | None) -> bool:
    if other is None or one.offset != other.offset:
        return False
    return one.grid is None or other.grid is None or bool(one.grid.to_2d().equals(other.grid.to_2d()))


def _refuse_to_reshape(mission: Mission, key: str, raw: RawModel, model: Placed, frame: MapFrame) -> None:
    for name, changed in (
        ("up", model.up not in (None, raw.up)),
        ("scale", model.scale != 1),
        ("units", not frame.converted and abs(_unit(raw, model) / (raw.unit or 1.0) - 1) > 1e-5),
    ):
        if changed:
            cure = f"Remove `{name}`, or place the model yourself with `origin`."
            raise mission.error(f"{key}.{name}", "this file places itself, in its own axes and size", cure)


def _placed(points: Floats, origin: Floats, model: Placed) -> Floats:
    return turned(points - origin, model.heading) + np.array(model.position or (0, 0, 0), np.float64)


def _check_near_site(mission: Mission, key: str, placed: Floats, unplaced: Floats, by_its_file: bool) -> None:
    reach = np.abs(placed).max(axis=1)
    if reach.min() > _FURTHEST_MODEL or reach.max() > MAX_REACH:
        x, y, _ = np.median(unplaced, axis=0)
        middle = f"`origin: [{x:.0f}, {y:.0f}, {unplaced[:, 2].min():.1f}]`"
        problem = f"the model lies up to {reach.max() / 1000:,.0f} km from the site origin"
        cure = f"Name the model point that is at the site origin; its middle is {middle}."
        if by_its_file:
            raise mission.error(f"{key}.mesh", problem, "Export only the part near the site.")
        raise mission.error(f"{key}.origin", problem, cure)
