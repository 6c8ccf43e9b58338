"""Whether a photo that was taken off its viewpoint still shows the surface that it was meant for."""

import numpy as np

from planner.airspace.airspace import Airspace
from planner.domain.structure import Structure
from planner.domain.survey import Viewpoint
from planner.geometry.shapes import lengths, unit
from planner.geometry.sight import Sight
from planner.types import Floats
from planner.viewpoints.poses import camera_axes

_LEAST_SHOWN = 0.75  # of that surface
_OWN_PART = 0.7, 0.9  # the least and the most of a picture's width that its neighbours do not stand in for
_RAYS = np.linspace(-6 / 7, 6 / 7, 7)  # across and down that part
_FEWEST_HITS = 3
_FURTHER = 1.5  # times the planned distance; from beyond that, too much detail is lost
_BEHIND = 2.5  # times the distance of the nearest hit; the rest is background
_LIFT = 0.05  # metres before a surface, so that it does not hide itself


class Framing:
    def __init__(self, structure: Structure, airspace: Airspace) -> None:
        inspection = airspace.mission.inspection
        self._airspace, self._inspected = airspace, structure.inspected_faces
        self._sight = Sight(structure.vertices[structure.faces])
        self._tangents = np.tan(np.radians(inspection.field_of_view) / 2)
        own = self._tangents * np.clip(1 - np.array(inspection.overlaps or (0.3, 0.3)), *_OWN_PART)
        across, down = (grid.ravel() for grid in np.meshgrid(own[0] * _RAYS, own[1] * _RAYS))
        self._rays = np.column_stack([np.ones(len(across)), across, down])

    def shows(self, wanted: Viewpoint, taken: Viewpoint) -> bool:
        return self.shown(wanted, taken) >= _LEAST_SHOWN

    def shown(self, wanted: Viewpoint, taken: Viewpoint) -> float:
        """The share of the surface in the middle of the wanted picture that the taken one shows."""
        points, eye = self._surface(wanted), np.array(taken.position)
        rays = points - eye
        depth, across, down = _axes(taken) @ rays.T
        good = (np.abs(across) <= self._tangents[0] * depth) & (np.abs(down) <= self._tangents[1] * depth)
        good &= lengths(rays) <= _FURTHER * lengths(points - wanted.position)
        hits = self._sight.first_hits(np.tile(eye, (len(rays), 1)), unit(rays))[0]
        return float((good & (hits >= lengths(rays) - _LIFT / 2)).mean())

    def _surface(self, view: Viewpoint) -> Floats:
        """Points (n, 3) just before it. Where the model has none, a plane as far off as the nearest part."""
        eye, rays = np.array(view.position), self._rays @ _axes(view)
        metres, faces = self._sight.first_hits(np.tile(eye, (len(rays), 1)), unit(rays))
        own = (faces >= 0) & (faces < self._inspected)
        own &= metres <= _BEHIND * metres[own].min(initial=np.inf)
        if own.sum() < _FEWEST_HITS:
            nearest = float(self._airspace.distance(eye[None])[0])
            metres, own = np.minimum(metres, nearest * lengths(rays)), np.ones(len(rays), np.bool_)
        return np.asarray(eye + unit(rays[own]) * (metres[own, None] - _LIFT))


def _axes(view: Viewpoint) -> Floats:
    return np.asarray(camera_axes(np.array([view.yaw]), np.array([view.pitch]))[0])
