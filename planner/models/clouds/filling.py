"""Which nodes of a lattice are solid, given those that hold points. A scan shows only some of any surface."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from planner.models.clouds.lattice import Lattice
from planner.types import Bools, Ints

WIDE = 3.0  # metres; anything narrower is a wire, a beam or a wall, and is no roof
SMALL_GAP = 2.5  # metres; in a roof or the ground, so much without a point is only thin scanning
OPENING = 12.0  # metres across a gap in a wall that is closed
ROOF_HOLE = 30.0  # metres from a place where nothing was scanned to what stands round it
WALLED = 5  # of the eight level directions

_DIRECTIONS = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1))
_NEVER = 30_000  # steps


def solid_nodes(lattice: Lattice, taken: Bools, spacing: float) -> Bools:
    """`spacing` is the usual metres between points."""
    level, (top, bottom) = np.arange(lattice.shape[2]), _ends(taken)
    gap, wide = lattice.nodes_across(max(SMALL_GAP, 2 * spacing)), lattice.nodes_across(WIDE)
    highest = ndimage.grey_closing(top, gap, mode="constant", cval=-1)
    # Opening also takes the corners off a roof that lies askew, so they are put back.
    roof = np.minimum(highest, ndimage.grey_dilation(ndimage.grey_opening(highest, wide), wide))
    floor = ndimage.grey_opening(bottom, gap, mode="constant", cval=len(level))
    covered = level <= roof[..., None]
    solid = _closed(taken | (covered & (level <= floor[..., None])))

    # Rays look at walls that are a little thicker, or they would slip through pinholes and corners.
    thickness = (3, 3, 1) if spacing <= lattice.cell else (gap, gap, 3)
    walls = ndimage.maximum_filter(solid, thickness)
    bare_walls = walls & ~ndimage.maximum_filter(covered, (wide, wide, 1))
    indoors, ringed, roofless = (np.zeros(lattice.shape, np.uint8) for _ in range(3))
    for direction in _DIRECTIONS:
        indoors += _steps_to(walls, direction, covered) < _NEVER
        ringed += _steps_to(walls, direction) < ROOF_HOLE / (lattice.cell * np.hypot(*direction))
        roofless += _steps_to(bare_walls, direction, ~walls) < _NEVER
    unseen = ndimage.maximum_filter(floor == len(level), 3)[..., None]
    rooms = ((indoors >= WALLED) & covered) | (unseen & ((ringed == len(_DIRECTIONS)) | (roofless >= WALLED)))
    solid |= ndimage.maximum_filter(rooms & ~walls, thickness)  # a ray that starts in a wall tells nothing
    solid = _closed(solid | _openings(lattice, solid, (level <= highest[..., None]) & ~covered & ~solid))
    air = ndimage.label(~solid)[0]
    return np.asarray(air != air[0, 0, -1])


def _ends(taken: Bools) -> tuple[Ints, Ints]:
    """The highest and lowest level with a point in each column: -1 and one past the top, if it has none."""
    levels, some = taken.shape[2], taken.any(axis=2)
    top = np.where(some, levels - 1 - taken[:, :, ::-1].argmax(axis=2), -1)
    return top, np.where(some, taken.argmax(axis=2), levels)


def _openings(lattice: Lattice, solid: Bools, under: Bools) -> Bools:
    """Of the air `under` narrow things, each short level stretch with a solid at both ends."""
    level = np.ones((3, 3, 3), np.bool_) & [False, True, False]
    stretch, count = ndimage.label(under, level)
    beside = ndimage.maximum_filter(stretch, (3, 3, 1))
    touching = solid & (beside > 0)
    ends = np.unique([beside[touching], ndimage.label(touching, level)[0][touching]], axis=1)
    low, high = np.full((count + 1, 2), _NEVER), np.zeros((count + 1, 2), np.int64)
    np.minimum.at(low, stretch[under], np.argwhere(under)[:, :2])
    np.maximum.at(high, stretch[under], np.argwhere(under)[:, :2])
    short = np.hypot(*(high - low).T) * lattice.cell <= OPENING
    closed = (short & (np.bincount(ends[0], minlength=count + 1) > 1))[stretch]
    return np.asarray(ndimage.maximum_filter(closed, (2, 2, 1)))  # one node thick, it would be blurred away


def _closed(solid: Bools) -> Bools:
    """With every gap of up to two nodes filled."""
    return np.asarray(ndimage.minimum_filter(ndimage.maximum_filter(solid, 3), 3))


def _steps_to(target: Bools, direction: tuple[int, int], through: Bools | None = None) -> NDArray[np.int16]:
    """From each node, the steps in a level direction to a `target`, passing only nodes that are `through`."""
    steps = np.where(target, np.int16(0), np.int16(_NEVER))
    view, passable, (along, aside) = steps, np.ones_like(target) if through is None else through, direction
    if along == 0:
        view, passable, along, aside = view.swapaxes(0, 1), passable.swapaxes(0, 1), aside, 0
    view, passable = view[::along, :: aside or 1], passable[::along, :: aside or 1]
    here, there = (slice(None, -1), slice(1, None)) if aside else (slice(None), slice(None))
    for row in range(len(view) - 2, -1, -1):
        own = view[row, here]
        np.minimum(own, view[row + 1, there] + 1, out=own, where=passable[row, here])
    return steps
