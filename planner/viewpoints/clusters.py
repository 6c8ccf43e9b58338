"""Groups of nearby viewpoints: the operator's unit of progress, and the paper's unit of work."""

import numpy as np

from planner.types import Floats, Ints

MOST_BY_DEFAULT = 24


def cluster(positions: Floats, count: int | None, seed: int) -> Ints:
    """A k-means label (n,) for each of `positions` (n, 3). Labels run from 0 with none unused."""
    if count is None:
        count = min(round(np.sqrt(len(positions)) / 2.5), MOST_BY_DEFAULT)
    count = min(count, len(np.unique(positions, axis=0)))
    if count <= 1:
        return np.zeros(len(positions), np.int64)

    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):  # threads add up in any order, so the same seed would not repeat
        labels = KMeans(count, n_init=3, random_state=seed % 2**32).fit_predict(positions)
    return np.unique(labels, return_inverse=True)[1].astype(np.int64)
