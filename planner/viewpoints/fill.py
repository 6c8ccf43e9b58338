"""Adds photos for what the rows do not show: curves, lattices, recesses and small parts."""

import heapq

import numpy as np
from scipy.sparse import csr_array

from planner.geometry.shapes import row_labels
from planner.types import Bools, Floats, Ints
from planner.viewpoints.lens import Lens, shown, shown_by_any
from planner.viewpoints.moves import spare_room
from planner.viewpoints.pose_search import search_poses
from planner.viewpoints.samples import Samples
from planner.viewpoints.scene import Scene

WORTH_FOR_OVERLAP = 0.5  # of a photo's new area: what a photo taken for overlap's sake must add
WORTH_FOR_GAPS = 0.02  # of the footprint: what a photo into a gap must add,
WORTH_OF_WHOLE = 0.0005  # or this share of the whole surface, if that is less
GAP_ROUNDS = ((0.25, 1.0), (0.5, 1.0), (0.8, 0.0))  # variety of angles, and share of the spare room kept
MOST_TARGETS = 30_000  # in one round
MOST_GAP_TARGETS = 6_000


def fill_curved(
    poses: Floats, samples: Samples, lens: Lens, scene: Scene, rng: np.random.Generator
) -> Floats:
    """More poses (p, 5), whose pictures' cores cover the `samples` that those of `poses` do not."""
    rest = samples[~shown_by_any(poses, samples, lens.core, scene.sight)]
    targets = rest[_spread(rest, 0.4 * float(lens.steps.min()), MOST_TARGETS, rng)]
    options, _ = search_poses(targets, lens, scene, spare_room(lens, scene), 0.02, rng)
    least = WORTH_FOR_OVERLAP * lens.new_area / samples.area
    return options[_greedy_cover(shown(options, rest, lens.core, scene.sight), least)]


def fill_gaps(poses: Floats, samples: Samples, lens: Lens, scene: Scene, rng: np.random.Generator) -> Floats:
    """More poses (p, 5), for the `samples` that `poses` do not show at all."""
    least = min(WORTH_FOR_GAPS * float(lens.footprint.prod()) / samples.area, WORTH_OF_WHOLE * len(samples))
    missed = samples[~shown_by_any(poses, samples, lens.frame, scene.sight)]
    rest, added = missed, np.empty((0, 5))
    for variety, keep in GAP_ROUNDS:
        targets = rest[_spread(rest, 0.2 * float(lens.footprint.min()), MOST_GAP_TARGETS, rng)]
        options, _ = search_poses(targets, lens, scene, keep * spare_room(lens, scene), variety, rng)
        table = shown(options, rest, lens.frame, scene.sight)
        chosen = _greedy_cover(table, least)
        added = np.vstack([added, options[chosen]])
        rest = rest[np.setdiff1d(np.arange(len(rest)), table[chosen].indices)]
    return added[_still_worth(shown(added, missed, lens.frame, scene.sight), least)]


def _spread(samples: Samples, cell: float, most: int, rng: np.random.Generator) -> Ints:
    """One sample from each cell of a grid and each rough direction; at most `most`."""
    shuffled = rng.permutation(len(samples))
    keys = np.hstack([np.floor(samples.points / cell), np.round(0.75 * samples.normals)])[shuffled]
    firsts = np.sort(np.unique(row_labels(keys), return_index=True)[1])[:most]
    return np.sort(shuffled[firsts])


def _greedy_cover(table: csr_array, least: float) -> Ints:
    """Rows of `table`, each the one that adds most, while that is at least `least` columns."""
    least = max(least, 1)
    wanted = np.ones(table.shape[1], np.bool_)
    queue = [(-gain, row) for row, gain in enumerate(np.diff(table.indptr).tolist()) if gain >= least]
    heapq.heapify(queue)
    chosen = []
    while queue:
        _, row = heapq.heappop(queue)
        columns = table.indices[table.indptr[row] : table.indptr[row + 1]]
        gain = int(np.count_nonzero(wanted[columns]))
        if gain < least:
            continue
        if queue and gain < -queue[0][0]:  # gains only fall, so stale ones are upper bounds
            heapq.heappush(queue, (-gain, row))
        else:
            chosen.append(row)
            wanted[columns] = False
    return np.array(chosen, np.int64)


def _still_worth(table: csr_array, least: float) -> Bools:
    """Which rows of `table` to keep, once those that later ones have made useless are dropped."""
    times_shown = np.bincount(table.indices, minlength=table.shape[1])
    keep = np.ones(table.shape[0], np.bool_)
    for row in np.argsort(np.diff(table.indptr), kind="stable"):
        columns = table.indices[table.indptr[row] : table.indptr[row + 1]]
        if np.count_nonzero(times_shown[columns] == 1) < max(least, 1):
            keep[row] = False
            times_shown[columns] -= 1
    return keep
