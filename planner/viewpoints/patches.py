"""Finds the flat faces of the outside surface, however they are cut into triangles."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.airspace.shapes import members, nearby_groups, row_labels, unit
from planner.types import Floats, Ints
from planner.viewpoints.lens import Lens
from planner.viewpoints.samples import Samples

RECESS = 0.25  # of the stand-off: windows and niches this far behind a face belong to it
RELIEF = 0.1  # and ledges this far in front
LEAST_AREA = 0.6  # of one photo's new area


@dataclass(frozen=True)
class Patch:
    samples: Ints
    normal: Floats  # (3,)
    offset: float  # of the plane from the origin, along the normal


def flat_patches(samples: Samples, among: Ints, lens: Lens, tolerance: float) -> Iterator[Patch]:
    """Connected patches of the samples `among`, whose normals agree to `tolerance` degrees."""
    least = max(LEAST_AREA * lens.new_area / samples.area, 3)
    cell = max(float(lens.steps.min()) / 2, 1.5 * np.sqrt(samples.area))
    for group, normal in _directions(samples.normals[among], tolerance, least):
        facing = among[group]
        depths = samples.points[facing] @ normal
        for layer in _layers(depths, lens.distance, least):
            for part in nearby_groups(samples.points[facing[layer]], cell):
                if len(part) >= least:
                    yield Patch(facing[layer[part]], normal, float(np.median(depths[layer[part]])))


def _directions(normals: Floats, tolerance: float, least: float) -> Iterator[tuple[Ints, Floats]]:
    """Groups of like normals, the commonest first, each with its own normal."""
    bins = members(row_labels(np.round(normals / np.radians(tolerance / 2))))
    if not bins:
        return
    counts = np.array([len(group) for group in bins])
    means = unit(np.array([normals[group].sum(axis=0) for group in bins]))
    for seed in np.argsort(-counts, kind="stable"):
        if counts[seed] < least / 8:
            continue
        alike = np.flatnonzero((means @ means[seed] > np.cos(np.radians(tolerance))) & (counts > 0))
        if counts[alike].sum() >= least:
            group = np.concatenate([bins[k] for k in alike])
            yield group, unit(np.median(normals[group], axis=0))
            counts[alike] = 0


def _layers(depths: Floats, distance: float, least: float) -> Iterator[Ints]:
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
