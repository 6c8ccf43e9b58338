"""Decides which sheets have solid under them: land, roofs over rooms, and sheets in doubt."""

from dataclasses import dataclass

import numpy as np

from planner.domain.mission import Safety
from planner.geometry.shapes import UP, lengths, members, unit
from planner.solids.sheets import LEAST_AREA, LEVEL, Sheets
from planner.solids.shells import standing_shells
from planner.solids.sweep import DOWN, outline
from planner.types import Bools, Floats, Ints

NEAR = 0.5  # metres within which a pad stands on a sheet, or a post on the ground
WALLED = 0.6  # share of its sides that makes a covered space a room
EAVES = 4.0  # metres that a roof may reach past its walls
TOUCHING = 1.5  # metres between a hill's foot and the ground under it
_CORNER_WEIGHTS = np.array([[2, 2, 2], [4, 1, 1], [1, 4, 1], [1, 1, 4]]) / 6


@dataclass(frozen=True)
class Verdicts:
    """Faces of the model, by index."""

    land: Ints
    in_doubt: Ints  # sheets with no thickness, over no known ground
    rooms: list[tuple[Ints, float]]  # each roof or ceiling, and the z of its floor; -inf if it has none


def judge(sheets: Sheets, pads: Floats, safety: Safety) -> Verdicts:
    alone = sheets.alone()
    shells = standing_shells(sheets, alone, pads)
    alone &= ~shells
    roofs = floorless_roofs(sheets, alone)
    with_pad = _with_pad(sheets, pads)
    land = _land(sheets, alone & ~roofs, with_pad, pads)
    hills = _hills(sheets, with_pad, safety.clearance) & ~land & ~roofs & ~shells
    floors = _floors_of_rooms(sheets, ~(land | hills | roofs | shells), safety)
    floors[roofs] = -np.inf
    rooms = floors < np.inf
    in_doubt = alone & ~(land | rooms | _canopies(sheets, pads))

    room_faces = sheets.faces_in(rooms)
    return Verdicts(
        _solid_under(sheets, land | hills, safety),
        sheets.faces_in(in_doubt),
        [
            (room_faces[own], float(floors[sheets.sheet[room_faces[own[0]]]]))
            for own in members(sheets.sheet[room_faces])
        ],
    )


def floorless_roofs(sheets: Sheets, alone: Bools) -> Bools:
    """Of the sheets that are `alone`, those with walls round the space beneath, or under their rim."""
    probes = alone[sheets.probe_sheets]
    roofs = sheets.share(sheets.walled_in(probes, upright=True), probes) > WALLED
    faces = sheets.faces_in(alone & ~roofs)
    for own in members(sheets.sheet[faces]):
        rim = outline(sheets.triangles[faces[own]], DOWN)
        along = np.repeat((rim[:, 1] - rim[:, 0]) * (1, 1, 0), 5, axis=0)
        points = np.linspace(rim[:, 0], rim[:, 1], 11, axis=1)[:, 1::2].reshape(-1, 3)
        depth = np.clip((points[:, 2] - sheets.mesh.bounds[0, 2]) / 2, 0.1, 2.0)
        inward = np.cross(UP, unit(along))
        reach, hit = sheets.sight.first_hits(points + np.outer(depth, DOWN) - 0.2 * inward, inward)
        walled = (reach < EAVES) & sheets.walls[hit]
        roofs[sheets.sheet[faces[own[0]]]] = lengths(along)[walled].sum() > WALLED * lengths(along).sum()
    return roofs


def _with_pad(sheets: Sheets, pads: Floats) -> Bools:
    reach, hit = sheets.sight.first_hits(pads + NEAR * UP, DOWN)
    return np.isin(np.arange(sheets.count), sheets.sheet[hit[reach < 2 * NEAR]])


def _land(sheets: Sheets, open_sheets: Bools, with_pad: Bools, pads: Floats) -> Bools:
    """A body of open sheets is land if a pad stands on it, or if it is large and comes down to the pads."""
    if not open_sheets.any():
        return open_sheets
    bodies, bottoms = sheets.body_of_sheet, sheets.bottoms
    is_land = sheets.as_wide_as_land(open_sheets) & (bottoms < max(pads[:, 2].max(), bottoms.min()) + NEAR)
    is_land[bodies[open_sheets & with_pad]] = True
    # Ledges between cliffs, and ground under a deck, are the same land though they are narrow or covered.
    lowest = sheets.share(sheets.column.below < 0) > 0.5
    ledges = sheets.faces_in(is_land[bodies] & (sheets.areas < LEAST_AREA))
    column = sheets.column_at(sheets.triangles[ledges].mean(axis=1))
    lowest[sheets.sheet[ledges[column.uncovered & (column.below < 0)]]] = True
    return np.asarray(is_land[bodies] & (open_sheets | lowest))


def _hills(sheets: Sheets, with_pad: Bools, clearance: float) -> Bools:
    """Sheets that rise from other ground. A canopy does not touch the ground, and a deck does not rise."""
    column, (low, high) = sheets.column, sheets.heights()
    over_ground = column.last & (sheets.body[column.below] != sheets.body[sheets.probe_faces])
    ground = np.full(sheets.count, -np.inf)
    np.maximum.at(
        ground, sheets.probe_sheets[over_ground], (sheets.probe_points[:, 2] - column.gap)[over_ground]
    )
    touches = (sheets.share(over_ground & (column.gap < TOUCHING)) > 0) | (low < ground + NEAR) | with_pad
    rises = (high - low > clearance) & (sheets.share(sheets.steep[sheets.probe_faces]) > 0.02)
    rises |= high - low > 0.1 * np.sqrt(sheets.areas) + 2 * clearance
    bare = column.uncovered & (over_ground | (column.below < 0))
    return np.asarray((sheets.share(bare) > 0.5) & touches & rises)


def _solid_under(sheets: Sheets, land: Bools, safety: Safety) -> Ints:
    """The faces of the land, less those that span it, as a bridge does that was scanned with its valley."""
    column = sheets.column
    layered = land[sheets.probe_sheets] & column.uncovered & (column.below >= 0) & ~column.last
    layered &= column.gap >= 2 * safety.clearance
    # An overhang that is open at the model's edge is rock, though it looks like a span.
    hollow = sheets.share(sheets.leaks(layered, safety), layered) > 0
    faces = sheets.faces_in(land)
    spans = np.zeros(len(faces), np.int64)
    for weights in _CORNER_WEIGHTS:
        gap, below = sheets.sight.first_hits(weights @ sheets.triangles[faces] + NEAR * DOWN, DOWN)
        spans += np.isfinite(gap) & (sheets.body[below] == sheets.body[faces])
    return np.asarray(faces[(spans <= 2) | hollow[sheets.sheet[faces]]])


def _floors_of_rooms(sheets: Sheets, candidates: Bools, safety: Safety) -> Floats:
    """Per sheet, the z of the floor if it covers a walled space that a drone could get into; else inf."""
    column, points = sheets.column, sheets.probe_points
    high_enough = points[:, 2] > sheets.mesh.bounds[0, 2] + safety.clearance
    roomy = candidates[sheets.probe_sheets] & (column.gap >= 2 * safety.clearance) & high_enough
    walled = np.zeros(len(points))
    walled[roomy] = sheets.walled_in(roomy)
    leaky = roomy & (sheets.share(walled[roomy] > WALLED, roomy) > 0.25)[sheets.probe_sheets]
    leaky[leaky] = sheets.leaks(leaky, safety)  # a shut room needs no verdict: no checked leg gets in
    indoors = leaky & (sheets.share(walled[leaky], leaky) > WALLED)[sheets.probe_sheets] & (walled > WALLED)
    floors = np.full(sheets.count, np.inf)
    np.minimum.at(floors, sheets.probe_sheets[indoors], (points[:, 2] - column.gap)[indoors])
    return floors


def _canopies(sheets: Sheets, pads: Floats) -> Bools:
    """Bare sheets over ground that is known from a pad, or from a post that stands at the pads' level."""
    corners = sheets.triangles.reshape(-1, 3)
    feet = corners[corners[:, 2] < pads[:, 2].min() + NEAR]
    starts = np.vstack([pads, feet[:: 1 + len(feet) // 20_000]]) + NEAR * UP
    beside = (starts[:, None] + 0.2 * LEVEL[::4]).reshape(-1, 3)  # a ray up a post's own edge would end on it
    reach, hit = sheets.sight.first_hits(beside, UP)
    held_up = np.isin(np.arange(sheets.count), sheets.sheet[hit[np.isfinite(reach) & (reach > TOUCHING)]])
    floats = sheets.heights()[0] > pads[:, 2].min() + TOUCHING
    return np.asarray(held_up & floats & (sheets.share(sheets.column.uncovered) > 0.95))
