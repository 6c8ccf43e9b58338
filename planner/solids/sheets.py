"""Looks at the model from above and below: its sheets, and what lies over, under and round each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from planner.domain.mission import Safety
from planner.domain.structure import Structure
from planner.geometry.runs import runs
from planner.geometry.shapes import UP, face_vectors, lengths, linked_groups, row_labels, spread_directions
from planner.geometry.sight import Sight
from planner.geometry.triangle_tree import TriangleTree
from planner.solids.sweep import DOWN, WELD
from planner.types import Bools, Floats, Ints

UPRIGHT = 0.02  # cosine: a face within about a degree of vertical is a wall, and has nothing under it
THIN = 0.03  # metres: surfaces nearer than this are one, as doubled faces are
LEAST_AREA = 4.0  # square metres in plan; a smaller sheet cannot hide a drone
LAND_SHARE = 0.25  # of the model's plan that land must cover, if no pad stands on it
PROBES = (12, 400)  # on one sheet, at one per square metre
MOST_PROBES = 60_000  # beyond the least on each sheet
WIDE = 1.5  # metres each way; a narrower sheet is eaves, a sign or a plate of a lattice

_TURNS = (np.arange(16) + 0.37) * np.pi / 8
LEVEL = np.column_stack([np.cos(_TURNS), np.sin(_TURNS), np.zeros(16)])


@dataclass(frozen=True)
class Column:
    """What the vertical line through each of some points of the model meets. All arrays are (n,)."""

    uncovered: Bools  # nothing above
    gap: Floats  # metres down to the next surface; infinite if there is none
    below: Ints  # that surface's face, or -1
    last: Bools  # that surface is the lowest


class Sheets:
    """A *sheet* is a connected set of faces that are not walls. A *body* is any connected set of faces.

    Probes are points spread over the sheets. Arrays named `probe_…`, and `column`, have one row for each.
    """

    def __init__(self, structure: Structure, mesh: TriangleTree, judged: Bools) -> None:
        """Only the `judged` faces (f,) are put in sheets. The rest are still in the way of rays."""
        self.triangles = structure.vertices[structure.faces]
        self.mesh, self.sight = mesh, Sight(self.triangles)
        vectors = face_vectors(self.triangles)
        self.plan_areas = np.abs(vectors[:, 2])
        self.walls = self.plan_areas <= UPRIGHT * lengths(vectors)
        self.steep = self.plan_areas < np.cos(np.radians(20)) * lengths(vectors)

        corners = row_labels(np.round(structure.vertices / WELD))[structure.faces]
        self.body = _connected(corners)  # per face
        self.faces = np.flatnonzero(judged & ~self.walls)
        self.sheet = np.full(len(corners), -1)  # per face
        self.sheet[self.faces] = _connected(corners[self.faces])
        self.count = int(self.sheet.max()) + 1
        self.areas = np.bincount(self.sheet[self.faces], self.plan_areas[self.faces], self.count)
        self.body_of_sheet = np.zeros(self.count, np.int64)
        self.body_of_sheet[self.sheet[self.faces]] = self.body[self.faces]

        self.probe_faces, self.probe_points = self._spread_probes()
        self.probe_sheets = self.sheet[self.probe_faces]
        self.column = self.column_at(self.probe_points)

    def column_at(self, points: Floats) -> Column:
        uncovered = self.sight.first_hits(points + THIN * UP, UP)[1] < 0
        gap, below = self.sight.first_hits(points + THIN * DOWN, DOWN)
        last = below >= 0
        last[last] = self.sight.first_hits(points[last] + np.outer(gap[last] + 2 * THIN, DOWN), DOWN)[1] < 0
        return Column(uncovered, gap + THIN, below, last)

    def share(self, values: Floats | Bools, among: Bools | None = None) -> Floats:
        """Per sheet, the mean of `values`: one for each probe, or for each of those `among` them."""
        sheets = self.probe_sheets if among is None else self.probe_sheets[among]
        totals = np.bincount(sheets, values, self.count)
        return np.asarray(totals / np.maximum(np.bincount(sheets, minlength=self.count), 1), np.float64)

    def faces_in(self, sheets: Bools) -> Ints:
        return np.asarray(self.faces[sheets[self.sheet[self.faces]]])

    @cached_property
    def bottoms(self) -> Floats:
        """The lowest z of each body."""
        bottoms = np.full(int(self.body.max()) + 1, np.inf)
        np.minimum.at(bottoms, self.body, self.triangles[:, :, 2].min(axis=1))
        return bottoms

    def as_wide_as_land(self, sheets: Bools) -> Bools:
        """Per body, whether its part of these `sheets` covers much of the model's plan."""
        areas = np.bincount(self.body_of_sheet[sheets], self.areas[sheets], int(self.body.max()) + 1)
        return np.asarray(areas > LAND_SHARE * self._plan_area())

    def _plan_area(self) -> float:
        """Square metres within the whole model's outline."""
        corners = self.triangles.reshape(-1, 3)[:, :2]
        return float(shapely.convex_hull(shapely.linestrings(corners[:: 1 + len(corners) // 300_000])).area)

    def heights(self) -> tuple[Floats, Floats]:
        """The lowest and highest z (sheets,)."""
        z, sheet = self.triangles[self.faces, :, 2], self.sheet[self.faces]
        low, high = np.full(self.count, np.inf), np.full(self.count, -np.inf)
        np.minimum.at(low, sheet, z.min(axis=1))
        np.maximum.at(high, sheet, z.max(axis=1))
        return low, high

    def alone(self) -> Bools:
        """The sheets with a wide part that has no thickness, nothing above it and nothing below."""
        alone = self.column.uncovered & (self.column.below < 0)
        bottom, top = self.mesh.bounds[:, 2] + (-1, 1)
        for step in WIDE * LEVEL[::4]:
            beside = (self.probe_points[alone] + step) * (1, 1, 0)
            down = self.sight.first_hits(beside + top * UP, DOWN)[0]
            up = self.sight.first_hits(beside + bottom * UP, UP)[0]
            alone[alone] = np.abs(top - bottom - down - up) < THIN
        return self.share(alone) > 0

    def walled_in(self, probes: Bools, upright: bool = False) -> Floats:
        """For each chosen probe, the share of level lines under it that end on a surface, still under cover.

        A way straight through is a passage, and counts as open, if what covers it was drawn with a thickness.
        With `upright`, only walls count.
        """
        eyes = self._eyes(probes)
        walled = np.zeros((len(LEVEL), len(eyes)), np.bool_)
        for direction, row in zip(LEVEL, walled, strict=True):
            reach, faces = self.sight.first_hits(eyes, direction)
            hit = np.flatnonzero(np.isfinite(reach) & (self.walls[faces] | (not upright)))
            for part in (0.5, 0.95):
                on_the_way = eyes[hit] + np.outer(part * reach[hit], direction)
                hit = hit[self.sight.first_hits(on_the_way, UP)[1] >= 0]
            row[hit] = True
        passage = (
            ~walled.reshape(2, len(LEVEL) // 2, len(eyes)).any(axis=0).all(axis=0)
            & ~self.column.uncovered[probes]
        )
        return np.where(passage, 0.0, walled.mean(axis=0))

    def leaks(self, probes: Bools, safety: Safety) -> Bools:
        """For each chosen probe, whether a straight way leads out from under it, half a leg wide."""
        eyes, radius = self._eyes(probes), safety.clearance / 2
        leaks = np.zeros(len(eyes), np.bool_)
        reach = float(lengths(np.ptp(self.mesh.bounds, axis=0)))
        for direction in np.vstack([spread_directions(26), LEVEL[::2]]):
            free = self.sight.first_hits(eyes, direction)[0]
            length = np.minimum(free - 2 * radius, reach)
            if direction[2] < 0:
                length = np.minimum(length, (safety.min_altitude - radius - eyes[:, 2]) / direction[2])
            tried = np.flatnonzero(~leaks & (length > radius))
            ends = eyes[tried] + np.outer(length[tried], direction)
            out = self.sight.first_hits(ends, UP)[1] < 0
            tried, ends = tried[out], ends[out]
            leaks[tried] = self.mesh.gaps(eyes[tried], ends, radius, 2 * radius) >= radius
        return leaks

    def _eyes(self, probes: Bools) -> Floats:
        """Places well under the chosen probes, lower than beams and fascias reach."""
        points, gap = self.probe_points[probes], self.column.gap[probes]
        height = np.minimum(gap, np.maximum(points[:, 2] - self.mesh.bounds[0, 2], 2.0))
        shares = 0.25 + 0.35 * (np.arange(len(points)) * 0.618 % 1)
        return np.asarray(points + np.outer(shares * height, DOWN))

    def _spread_probes(self) -> tuple[Ints, Floats]:
        wanted = np.minimum(self.areas, PROBES[1])
        wanted = wanted * min(1.0, MOST_PROBES / max(wanted.sum(), 1.0))
        counts = np.where(self.areas >= LEAST_AREA, np.maximum(wanted, PROBES[0]), 0).astype(np.int64)
        ordered = self.faces[np.argsort(self.sheet[self.faces], kind="stable")]
        sheet, step = runs(counts)
        place = (step + 0.5) / counts[sheet]
        marks = np.cumsum(self.areas)[sheet] - place * self.areas[sheet]
        faces = ordered[np.searchsorted(np.cumsum(self.plan_areas[ordered]), marks)]
        weights = np.random.default_rng(0).dirichlet((1, 1, 1), len(faces))
        return faces, (weights[:, :, None] * self.triangles[faces]).sum(axis=1)


def _connected(corners: Ints) -> Ints:
    """A label (f,) from 0 for each face (f, 3), shared by those that are linked through corners."""
    if len(corners) == 0:
        return np.empty(0, np.int64)
    groups = linked_groups(int(corners.max()) + 1, np.vstack([corners[:, :2], corners[:, 1:]]))
    return np.unique(groups[corners[:, 0]], return_inverse=True)[1]
