"""Gets every kernel compiled or loaded, so that no search has to wait for it."""

from functools import cache
from pathlib import Path

import numpy as np

from planner.search.kernels.annealing import anneal
from planner.search.kernels.graph import Graph
from planner.search.limit import Limit
from planner.search.search import Search
from planner.search.shortest import distances_from
from planner.search.task import Legs, Vehicle
from planner.types import Progress, quiet


def warm_up(progress: Progress = quiet) -> bool:
    """Returns whether it had to compile."""
    compiling = not _is_compiled()
    if compiling:
        progress("Compiling the route search: about 15 s, on the first run only")
    _run_every_kernel()
    return compiling


def _is_compiled() -> bool:
    compiled = anneal.stats  # type: ignore[attr-defined]
    if compiled.cache_hits or compiled.cache_misses:
        return True
    return compiled.cache_path is not None and any(Path(compiled.cache_path).glob(f"*{anneal.__qualname__}*"))


@cache
def _run_every_kernel() -> None:
    legs = Legs(np.eye(3), np.array([[-1], [0], [0]]), np.ones((3, 1)))
    search = Search(legs, [Vehicle()], Limit(trials=2))
    search.start()
    search.run()
    distances_from(Graph(np.zeros(2, np.int64), np.zeros(0, np.int64), np.zeros(0), np.ones(1, bool)), 0)
