"""Gets the airspace's kernels compiled or loaded, so that no drone has to hover while that happens."""

import numpy as np
from numba.core import event
from scipy.sparse import csr_array

from planner.airspace.graph_search import find_chains
from planner.geometry.triangle_tree import TriangleTree
from planner.types import Progress


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, progress: Progress) -> None:
        self._progress, self._said = progress, False

    def on_start(self, _: object) -> None:
        if not self._said:
            self._said = True
            self._progress("Compiling the clearance checks: about 4 s, on the first run only")

    def on_end(self, _: object) -> None:
        """Nothing more to say."""


def warm_up_airspace(progress: Progress) -> None:
    origin = np.zeros((1, 3))
    with event.install_listener("numba:compile", _Announcer(progress)):
        TriangleTree(np.zeros((1, 3, 3))).nearest(origin)
        ends, doors = np.zeros((1, 2, 3)), np.zeros((1, 2, 1), np.int64)
        find_chains(csr_array((1, 1)), origin, np.ones(1, np.bool_), ends, doors)
