"""Checks that sorties stay in the air, and keep from everything by the mission's margins."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from planner.domain.mission import Mission
from planner.domain.sortie import Sortie
from planner.domain.structure import Structure
from planner.final_check.fault import unsafe
from planner.final_check.passes import corner_legs
from planner.final_check.surface import TOLERANCE, Surface
from planner.solids.sweep import Sweep
from planner.types import Bools, Floats, Segment, Vec3

_STEP = 1.0  # metres between the places along a leg that are asked whether they are in a solid
_KERB = 0.6  # metres above a pad where the room that a take-off needs begins to widen
_WIDENING = 0.75  # metres of room per metre of height, which ground sloping at 30 degrees still leaves
_CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))
_SIDES = np.array(
    [c for c in itertools.combinations(range(8), 3) if not np.ptp(_CORNERS[list(c)], axis=0).all()]
)


class Space:
    def __init__(
        self, mission: Mission, structure: Structure, solids: Sequence[Sweep], gates: Mapping[str, Vec3]
    ) -> None:
        self._safety = mission.safety
        self._columns = {
            drone.name: np.array([drone.pad, gates[drone.name]], float) for drone in mission.fleet
        }
        self._model = Surface(structure.vertices, structure.faces)
        self._solids = [(solid, Surface.of(solid.faces)) for solid in solids]
        self._boxes = np.sort(np.array(mission.safety.no_fly, float).reshape(-1, 2, 3), axis=1)
        self._avoided = {"the structure": self._model}
        if solids:
            added = np.concatenate([solid.added_surface for solid in solids])
            self._avoided["what was taken for solid"] = Surface.of(added)
        if len(self._boxes):
            corners = np.where(_CORNERS, self._boxes[:, 1:], self._boxes[:, :1])
            self._avoided["a no-fly box"] = Surface.of(corners[:, _SIDES].reshape(-1, 3, 3))

    def check(self, sorties: Sequence[Sortie], keep_out: Sequence[Segment] = ()) -> None:
        """A closed body cannot be entered unseen: each sortie joins its pad, and crosses no surface."""
        closed = Surface.of(np.array(keep_out, float)) if keep_out else None
        for sortie in sorties:
            path = np.array(sortie.path, float).reshape(-1, 3)
            self._check_ends(sortie, path)
            between_gates = path[0 if sortie.airborne else 1 : -1]
            self._check_in_air(sortie, between_gates)
            for name, surface in self._avoided.items():
                _keep_from(sortie, between_gates, surface, self._safety.clearance, name)
            self._check_columns(sortie, between_gates)
            if closed is not None:
                _keep_from(sortie, path, closed, self._safety.separation, "keep-out space")
            self._check_corners(sortie, closed)

    def _check_corners(self, sortie: Sortie, closed: Surface | None) -> None:
        legs, safety = corner_legs(sortie), self._safety
        if len(legs) == 0:
            return
        starts, ends = legs[:, 0], legs[:, 1]
        outside = (legs[..., 2] < safety.min_altitude - TOLERANCE) | (
            legs[..., 2] > safety.ceiling + TOLERANCE
        )
        _refuse(
            sortie,
            ends,
            outside[:, 0] | outside[:, 1],
            "below min_altitude or above the ceiling, at a corner",
        )
        kept = [(surface, safety.clearance, name) for name, surface in self._avoided.items()]
        if others := [column for name, column in self._columns.items() if name != sortie.drone]:
            kept.append((Surface.of(np.array(others)), safety.separation, "another drone's pad"))
        if closed is not None:
            kept.append((closed, safety.separation, "keep-out space"))
        for surface, distance, name in kept:
            near = surface.too_near(starts, ends, np.full(len(legs), distance))
            near |= surface.distance(ends) < distance - TOLERANCE
            _refuse(
                sortie, ends, near, f"within {distance:g} m of {name}, at a corner that it does not stop at"
            )

    def _check_ends(self, sortie: Sortie, path: Floats) -> None:
        pad, gate = column = self._columns[sortie.drone]
        ends = [path[:-3:-1]] if sortie.airborne else [path[:-3:-1], path[:2]]
        if len(path) < 3 or not all(np.allclose(end, column, rtol=0, atol=1e-6) for end in ends):
            raise unsafe(sortie, "does not use the column above its pad")
        climb = np.linspace(pad, gate, 200)
        room = np.minimum(_WIDENING * (climb[:, 2] - pad[2] - _KERB), self._safety.clearance)
        if (self._model.distance(climb) < room - TOLERANCE).any():
            raise unsafe(sortie, "takes off too near the structure")
        ways_out = np.random.default_rng(0).normal(size=(400, 3))
        ways_out[:, 2] = np.abs(ways_out[:, 2]) * np.linspace(0, 1, 400) ** 3
        if self._model.is_hit(gate, np.vstack([ways_out, (0, 0, 1)])).all():
            raise unsafe(sortie, "takes off inside the structure")

    def _check_in_air(self, sortie: Sortie, path: Floats) -> None:
        heights = path[int(sortie.airborne) :, 2]
        if not (
            heights.min() >= self._safety.min_altitude - TOLERANCE and heights.max() <= self._safety.ceiling
        ):
            raise unsafe(sortie, "leaves the heights between min_altitude and the ceiling")
        along = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1))])
        marks = np.union1d(along, np.arange(0, along[-1], max(_STEP, along[-1] / 1e6)))
        places = np.column_stack([np.interp(marks, along, path[:, axis]) for axis in range(3)])
        for low, high in self._boxes:
            _refuse(sortie, places, ((places > low) & (places < high)).all(axis=1), "in a no-fly box")
        for solid, faces in self._solids:
            inside = faces.is_hit(places, -solid.direction) & (places @ solid.direction < solid.end)
            _refuse(sortie, places, inside, f"in what was taken for solid ({solid.kind})")

    def _check_columns(self, sortie: Sortie, path: Floats) -> None:
        separation = self._safety.separation
        others = [column for name, column in self._columns.items() if name != sortie.drone]
        if others:
            _keep_from(
                sortie, path, Surface.of(np.array(others)), separation, "another drone's take-off and landing"
            )


def _keep_from(sortie: Sortie, path: Floats, surface: Surface, distance: float, name: str) -> None:
    limits = np.full(len(path) - 1, distance)
    if sortie.airborne:  # a hovering drone may have drifted too near; then it must come no nearer
        limits[0] = np.clip(surface.distance(path[:1])[0], 2 * TOLERANCE, distance)
    near = surface.too_near(path[:-1], path[1:], limits) | (surface.distance(path[1:]) < distance - TOLERANCE)
    _refuse(sortie, path[1:], near, f"within {distance:g} m of {name}")


def _refuse(sortie: Sortie, places: Floats, unsafe_at: Bools, where: str) -> None:
    if unsafe_at.any():
        place = places[unsafe_at.argmax()].round(1).tolist()
        raise unsafe(sortie, f"leaves safe airspace on its way to {place}: it would be {where}")
