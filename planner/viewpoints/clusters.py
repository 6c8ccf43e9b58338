"""Groups of nearby viewpoints: the operator's unit of progress, and the paper's unit of work."""

from collections.abc import Callable

import numpy as np
from scipy.cluster.vq import kmeans, vq

from planner.types import Floats, Ints

MOST_BY_DEFAULT = 24

Labeller = Callable[[Floats, int, int], Ints]
"""From positions, a number of clusters and a seed to a label for each position."""


def by_scikit_learn(positions: Floats, count: int, seed: int) -> Ints:
    """The paper's own choice."""
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):  # threads add up in any order, so the same seed would not repeat
        return np.asarray(KMeans(count, n_init=3, random_state=seed).fit_predict(positions))


def by_scipy(positions: Floats, count: int, seed: int) -> Ints:
    """For clusters that only show progress: importing scikit-learn would add over a second to a plan."""
    places = np.unique(positions, axis=0)  # two first centres at one place would become one cluster
    centres, _ = kmeans(places, count, iter=5, thresh=1e-3, rng=seed)
    return np.asarray(vq(positions, centres)[0])


def cluster(positions: Floats, count: int | None, seed: int, label: Labeller = by_scikit_learn) -> Ints:
    """A k-means label (n,) for each of `positions` (n, 3). Labels run from 0 with none unused."""
    if count is None:
        count = min(round(np.sqrt(len(positions)) / 2.5), MOST_BY_DEFAULT)
    count = min(count, len(np.unique(positions, axis=0)))
    if count <= 1:
        return np.zeros(len(positions), np.int64)
    return np.unique(label(positions, count, seed % 2**32), return_inverse=True)[1].astype(np.int64)
