"""Tidy rows of photos on flat faces, all at the face's own angles."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from planner.domain.survey import LeftOut
from planner.geometry.shapes import UP
from planner.types import Bools, Floats, Ints
from planner.viewpoints.contours import contour_rows
from planner.viewpoints.lens import Lens, shown
from planner.viewpoints.moves import left_out_at, stand_cameras
from planner.viewpoints.patches import Patch, flat_patches
from planner.viewpoints.poses import angles_of, camera_axes
from planner.viewpoints.samples import Samples
from planner.viewpoints.scene import Scene

# Degrees that normals may differ by, and least size in photos: flat faces first, then gently curved ones.
FLAT, LUMPY = (3.0, 0.6), (16.0, 3.0)
LEVEL = math.cos(math.radians(2))  # a face this level is flown along its sides, not up its slope
OVERHANG = 0.04  # of a picture, at least, beyond each edge of the face
WIDE = 0.45  # share of its photos' new area that a face must fill to get rows in any case
PASS = 5  # photos on a flat face, from which its own grid is better to fly than rows that follow the wall
TALL = 10  # photos from which a plumb column is quicker to fly than its part of as many curved rows
NARROW = 0.12  # and to get them if its neighbours' photos do not show it


@dataclass(frozen=True)
class Layout:
    """The rows on one face."""

    samples: Ints
    aims: Floats  # (k, 5): the middle of each picture on the face, and the angles that look straight at it
    anchors: Floats  # (k, 3): the nearest point that is really there, as the middle may be a hole


def row_views(samples: Samples, lens: Lens, scene: Scene) -> tuple[Floats, list[LeftOut], Bools]:
    """Poses (p, 5) in rows, the places in rows where no camera can be, and which samples lie under rows."""
    wide, narrow = _layouts(samples, lens)
    layouts = wide + sorted(narrow, key=lambda layout: -len(layout.samples))
    aims = np.vstack([np.empty((0, 5)), *(layout.aims for layout in layouts)])
    anchors = np.vstack([np.empty((0, 3)), *(layout.anchors for layout in layouts)])
    layout_of = np.repeat(np.arange(len(layouts)), [len(layout.aims) for layout in layouts])
    poses, placed = stand_cameras(aims, anchors, lens, scene)

    kept = np.arange(len(layouts)) < len(wide)
    if narrow:
        strips = np.unique(np.concatenate([layout.samples for layout in narrow]))
        table = shown(poses[placed], samples[strips], lens.frame, scene.sight)
        firsts = table.indptr[np.searchsorted(layout_of[placed], np.arange(len(layouts) + 1))]
        seen = np.zeros(len(samples), np.bool_)
        for k, layout in enumerate(layouts):
            kept[k] |= seen[layout.samples].mean() < 0.5
            if kept[k]:
                seen[strips[table.indices[firsts[k] : firsts[k + 1]]]] = True

    in_rows = np.zeros(len(samples), np.bool_)
    for layout in itertools.compress(layouts, kept):
        in_rows[layout.samples] = True
    wanted = kept[layout_of]
    return poses[wanted & placed], left_out_at(aims[wanted & ~placed], lens, scene), in_rows


def _layouts(samples: Samples, lens: Lens) -> tuple[list[Layout], list[Layout]]:
    """Those of wide faces, and those of narrow ones."""
    wide: list[Layout] = []
    narrow = []
    taken = np.zeros(len(samples), np.bool_)
    if lens.moving:
        wide = _for_passes(samples, lens)
        taken[np.concatenate([np.empty(0, np.int64), *(layout.samples for layout in wide)])] = True
    for kind in (FLAT, LUMPY):
        for patch in flat_patches(samples, np.flatnonzero(~taken), lens, *kind):
            layout, fill = _on_patch(patch, samples, lens)
            if fill >= WIDE:
                wide.append(layout)
                taken[patch.samples] = True
            elif fill >= NARROW and kind == FLAT:
                narrow.append(layout)
    return wide, narrow


def _for_passes(samples: Samples, lens: Lens) -> list[Layout]:
    """Grids on the flat faces that are large enough for a pass, and rows along what curves between them."""
    layouts, free = [], np.ones(len(samples), np.bool_)
    for patch in flat_patches(samples, np.flatnonzero(free), lens, FLAT[0], WIDE * PASS):
        layout, fill = _on_patch(patch, samples, lens)
        upright = abs(patch.normal @ UP) < 0.01
        facet = np.ptp(layout.aims[:, :3] @ camera_axes(*layout.aims[:1, 3:].T)[0, 1]) < 0.1  # one photo wide
        if fill >= WIDE and (not facet or (upright and len(layout.aims) >= TALL)):
            layouts.append(layout)
            free[patch.samples] = False
    rows = contour_rows(samples, np.flatnonzero(free), lens)
    return layouts + [_layout(under, aims, samples) for under, aims in rows]


def _on_patch(patch: Patch, samples: Samples, lens: Lens) -> tuple[Layout, float]:
    """With the share of its photos' new area that the patch fills."""
    aims = _lay_patch(patch, samples.points[patch.samples], samples.area, lens)
    return _layout(patch.samples, aims, samples), len(patch.samples) * samples.area / (
        len(aims) * lens.new_area
    )


def _layout(under: Ints, aims: Floats, samples: Samples) -> Layout:
    points = samples.points[under]
    return Layout(under, aims, points[KDTree(points).query(aims[:, :3])[1]])


def _lay_patch(patch: Patch, points: Floats, sample_area: float, lens: Lens) -> Floats:
    yaw, pitch = angles_of(-patch.normal[None])
    yaws = _side_yaws(points) if abs(patch.normal @ UP) > LEVEL else yaw
    layouts = []
    for yaw in yaws:
        right = camera_axes(np.array([yaw]), pitch)[0, 1]
        up = np.cross(patch.normal, right)
        plane = np.array([np.cross(up, patch.normal), up]) / np.linalg.norm(up)
        middles = _grid(points @ plane.T, sample_area, lens) @ plane + patch.offset * patch.normal
        layouts.append(np.column_stack([middles, np.tile([yaw, pitch[0]], (len(middles), 1))]))
    return min(layouts, key=len)


def _side_yaws(points: Floats) -> Floats:
    """The two headings along the sides of the smallest rectangle around a level patch."""
    turns = np.radians(np.arange(90))
    few = points[:: 1 + len(points) // 2000, :2]
    along, across = few @ [np.sin(turns), np.cos(turns)], few @ [np.cos(turns), -np.sin(turns)]
    best = np.argmin(np.ptp(along, axis=0) * np.ptp(across, axis=0))
    return np.array([best, best + 90.0])


def _grid(flat: Floats, sample_area: float, lens: Lens) -> Floats:
    """Middles (k, 2) of pictures that cover the points `flat` (n, 2), row by row."""
    (width, height), (step_across, step_up) = lens.footprint, lens.steps
    low, high = flat.min(axis=0), flat.max(axis=0)
    heights = _spaced(low[1], high[1], height, step_up)
    row_of = np.searchsorted((heights[1:] + heights[:-1]) / 2, flat[:, 1])
    # Ends that only seem to fall short, for want of a sample, keep to the patch's own columns.
    ragged = max(0.15 * step_across, 5 * sample_area / step_up)
    middles = []
    for row, up in enumerate(heights):
        across = np.sort(flat[row_of == row, 0])
        for run in np.split(across, np.flatnonzero(np.diff(across) > max(width, 2 * ragged)) + 1):
            if len(run):
                left = low[0] if run[0] - low[0] < ragged else run[0]
                right = high[0] if high[0] - run[-1] < ragged else run[-1]
                middles += [(x, up) for x in _spaced(left, right, width, step_across)]
    return np.array(middles)


def _spaced(low: float, high: float, size: float, step: float) -> Floats:
    """The fewest middles, at most `step` apart, of pictures of this `size` that cover low..high."""
    span = high - low - size * (1 - 2 * OVERHANG)
    gaps = max(math.ceil(span / step), 0)
    # What the count leaves over goes beyond the edges, to tie faces together, and then into more overlap.
    spacing = min(step, max(span / max(gaps, 1), (high - low) / (gaps + 1)))
    return (low + high) / 2 + spacing * (np.arange(gaps + 1) - gaps / 2)
