"""Finds the flat faces of the outside surface, however they are cut into triangles."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.geometry.shapes import members, nearby_groups, row_labels, unit
from planner.types import Floats, Ints
from planner.viewpoints.lens import Lens
from planner.viewpoints.samples import Samples

RECESS = 0.25  # of the stand-off: windows and niches this far behind a face belong to it
RELIEF = 0.1  # and ledges this far in front


@dataclass(frozen=True)
class Patch:
    samples: Ints
    normal: Floats  # (3,)
    offset: float  # of the plane from the origin, along the normal


def flat_patches(
    samples: Samples, among: Ints, lens: Lens, tolerance: float, photos: float
) -> Iterator[Patch]:
    """Connected patches of the samples `among`, with normals alike to `tolerance` degrees.

    Each has at least the new area of so many `photos`.
    """
    least = max(math.ceil(photos * lens.new_area / samples.area), 3)
    cell = max(float(lens.steps.min()) / 2, 1.5 * np.sqrt(samples.area))
    for group, normal in _directions(samples[among], tolerance, least, 2 * float(lens.steps.max())):
        facing = among[group]
        for body in (facing[part] for part in nearby_groups(samples.points[facing], cell, least)):
            points = samples.points[body]
            for layer in _layers(points @ normal, lens.distance, least):
                whole = len(layer) == len(body)
                for part in (
                    [layer] if whole else [layer[k] for k in nearby_groups(points[layer], cell, least)]
                ):
                    own_normal = unit(np.median(samples.normals[body[part]], axis=0))
                    yield Patch(body[part], own_normal, float(np.median(points[part] @ own_normal)))


def _directions(
    samples: Samples, tolerance: float, least: int, block: float
) -> Iterator[tuple[Ints, Floats]]:
    """Groups of like normals, the commonest first, each with its own normal."""
    if len(samples) == 0:
        return
    labels = row_labels(np.round(samples.normals / np.radians(tolerance / 2)))
    bins, counts = members(labels), np.bincount(labels)
    means = unit(np.column_stack([np.bincount(labels, component) for component in samples.normals.T]))
    # On a curved or noisy site every direction is common, but few are common in any one block of it.
    local = row_labels(np.column_stack([np.floor(samples.points / block), labels]))
    seeds = np.unique(labels[np.bincount(local)[local] >= max(least / 4, 3)])
    for seed in seeds[np.argsort(-counts[seeds], kind="stable")]:
        if counts[seed] > 0:
            alike = np.flatnonzero((means @ means[seed] > np.cos(np.radians(tolerance))) & (counts > 0))
            if counts[alike].sum() >= least:
                group = np.concatenate([bins[k] for k in alike])
                yield group, unit(np.median(samples.normals[group], axis=0))
                counts[alike] = 0


def _layers(depths: Floats, distance: float, least: int) -> Iterator[Ints]:
    """Groups of like depths, the commonest first."""
    step = RELIEF * distance / 2
    levels = np.round(depths / step).astype(np.int64)
    bins = members(levels)
    level, counts = np.unique(levels, return_counts=True)
    for seed in np.argsort(-counts, kind="stable"):
        if counts[seed] > 0:
            behind = (level[seed] - level) * step / distance
            alike = np.flatnonzero((behind <= RECESS + 1e-9) & (behind >= -RELIEF - 1e-9) & (counts > 0))
            if counts[alike].sum() >= least:
                yield np.concatenate([bins[k] for k in alike])
                counts[alike] = 0
