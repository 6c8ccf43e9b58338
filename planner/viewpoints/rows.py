"""Tidy rows of photos on flat faces, all at the face's own angles."""

import math

import numpy as np
from scipy.spatial import KDTree

from planner.airspace.shapes import UP
from planner.types import Bools, Floats
from planner.viewpoints.lens import Lens
from planner.viewpoints.patches import Patch, flat_patches
from planner.viewpoints.poses import angles_of, camera_axes
from planner.viewpoints.samples import Samples

TOLERANCES = (3.0, 16.0)  # degrees: first truly flat faces, then lumpy and gently curved ones
LEVEL = math.cos(math.radians(2))  # a face this level is flown along its sides, not up its slope
LEAST_FILL = 0.3  # share of its photos' new area that a patch must fill to be worth rows
OVERHANG = 0.04  # of a picture, at least, beyond each edge of the face


def lay_rows(samples: Samples, lens: Lens) -> tuple[Floats, Floats, Bools]:
    """Return aims, anchors, and which samples the rows are laid over.

    An aim (k, 5) is the middle of a picture on the face, with the yaw and pitch that look straight at it.
    Its anchor (k, 3) is the nearest point that is really there: the middle may be a window or a hole.
    """
    aims, anchors = [np.empty((0, 5))], [np.empty((0, 3))]
    in_rows = np.zeros(len(samples), np.bool_)
    for tolerance in TOLERANCES:
        for patch in flat_patches(samples, np.flatnonzero(~in_rows), lens, tolerance):
            points = samples.points[patch.samples]
            laid = _lay_patch(patch, points, samples.area, lens)
            if len(points) * samples.area >= LEAST_FILL * len(laid) * lens.new_area:
                aims.append(laid)
                anchors.append(points[KDTree(points).query(laid[:, :3])[1]])
                in_rows[patch.samples] = True
    return np.vstack(aims), np.vstack(anchors), in_rows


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
